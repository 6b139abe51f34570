"""The words of life data: what a heading says that its column holds, and what a status says of a unit."""

import re
import unicodedata
from functools import lru_cache

from ramtool.importing.headings import squash
from ramtool.importing.vocabulary import flag

FAILED, SURVIVED = "failure", "suspension"


@lru_cache(maxsize=4096)
def phrase(text: str) -> str:
    """Lower-case words without accents: 'nAtRisk', 'N_at_risk' and 'n. at risk' are one."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200]).replace("#", " number ")
    letters = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def _any_of(words: str) -> re.Pattern[str]:
    """Whole words of a phrase, set apart by commas; a final * stands for any ending."""
    return re.compile(rf"\b(?:{words.replace(', ', '|')})\b".replace("*", r"\w*"))


TIME = _any_of(
    "time*, life*, lives, ages?, hours?, hrs?, h, cycles?, k?cycles, minutes, seconds, days?, weeks?, months?, years, "
    "km, kilomet*, miles, mileage, odometer, distance, duration, revolutions, revs, ttf, tbf, runtime, "
    "readout*, read point, \\w{0,12}zeit, \\w{0,12}stunden, \\w{0,12}dauer, laufleistung, zyklen, tage, alter, "
    "tiempo, tempo, temps, horas, heures, ore, dias, jours, giorni, ciclos, cicli, duree, durata, vida, edad, idade"
)
LOWER = _any_of(
    "lower*, earliest, low, lo, left(?! (?:cens|trunc)\\w+), start*, begin*, from, after, ^t?min, "
    "l$, xl, tl, lb, t ?1, time ?1, "
    "von, beginn, anfang, unter*, desde, inicio, inferior*, debut, inizio"
)
UPPER = _any_of(
    "upper*, latest, high, hi, right(?! (?:cens|trunc)\\w+), end*, stop*, finish, ^to(?! fail\\w+), to$, "
    "until, before, ^t?max, "
    "[ur]$, x[ru], t[ru], ub, t ?2, time ?2, bis, ober*, hasta, ate, fin, fim, fine, final, superior*"
)
LAST_INSPECTED = _any_of(
    "(?:last|latest) (?:time )?(?:insp|seen|ok|good|check|known|test|read|observ|work|run|pass|surv|alive|visit)*, "
    "lastinsp*, prev*, prior, preceding, letzte*, ultim[ao], dernier*, anterior"
)
BOUND = _any_of("lower*, upper*, bound, time ?2, t ?2, interval")
FOUND = _any_of("by, found, before")
INSPECTION = _any_of("insp*, readout*, read point, check*, interval*, period, found, visit")
ENTRY = _any_of("entry, entered, left trunc*, truncation, truncated, ^trunc, age at start, start(?:ing)? age")
MODE = _any_of("modes?, cause, mechanism, failure (?:type|code|reason), ausfallart, ursache, modo, causa")
INSTALLATION = _any_of(
    "install*, instal[ae]*, fitted, fitting, fitment, at fit, mount*, commission*, when new, (?:put|went) (?:on|in), "
    "(?:km|hours|hrs|miles|mileage|odo\\w*|meter|smr|smu|reading|date) (?:on|in)$, "
    "\\w{0,12}einbau*, eingebaut, inbetriebnahme*, monta[gjd]*, pose"
)
REMOVAL = _any_of(
    "remov*, replac*, change*, scrap*, retire*, uninstall*, dismount*, decommission*, off$, out$, out of service, "
    "\\w{0,12}ausbau*, ausgebaut, desmonta*, smonta*, demonta*, depose, retir[ao]*, remocao, rimozione"
)
IN_SERVICE = _any_of("(?:in|into|entered) ?service, deliver*, sold, sale, shipped")
CURRENT = _any_of("current*, now, today*, present, latest, last (?:seen|read\\w*), aktuell*, actual, atual, attuale")
METER = _any_of(
    "odo*, (?:hour)?meter, reading, smr, smu, counter, (?:km ?|kilometer|zahler|tacho)stand, ho[dr][oi]metro, compteur"
)
START = _any_of("start*, begin*, initial, anfang*, inicial, iniziale, debut")
DATE = _any_of("date, \\w{0,12}datum, fecha, data")
MEASURE = _any_of("km, miles, hours, hrs, cycles, days, weeks, months, years")
SYSTEM = _any_of("system, machine, engine, vehicle, truck, aircraft, asset, equipment, serial*, ^unit(?: id| no)?$")
AGE = _any_of("ages?, alter, edad, idade")
ELAPSED = _any_of("since, to fail*, to remov*, until, life*, ttf, duration, run, downtime")
LABOUR = _any_of("repair*, labou?r, man, wrench")
SUBSET = _any_of("subset*, subconjunto, sottoinsieme, sous ensemble, teilmenge*, ^group$")
GROUP = _any_of(
    "subset*, subconjunto, sottoinsieme, sous ensemble, teilmenge*, ^group(?: id| name)?$, ^gr(?:upp[eo]|upo|oupe)$"
)
COUNT = _any_of(
    "count*, qty, quantit*, quant, freq*, (?:number|no|num|nr|nb|n) (?:of|in|at|units|items|parts), how many, "
    "^(?:case )?(?:weights?|wts?)$, multiplicity, occurrences, replicates, pcs, pieces, amount, cnt, "
    "anzahl, menge, stuck*, haufigkeit, cantidad, frecuencia, nombre, effectif, aantal, antal, "
    "pezzi, pecas, piezas, qtde?, qta, qte, cant, conteggio, contagem, conteo, recuento, numerosita, ilosc, liczba, "
    "(?:numero|num|no?) (?:no|em|en|en el|nello|in) (?:estado|stato), "
    "(?:numero|num|no?) (?:d[ei] )?(?:unidades|unita|itens|elementos|elementi|casos|casi|componentes|componenti)"
)
# These head row numbers as often as counts.
COUNT_OR_NUMBER = re.compile(
    r"n|no|nr|num|number|numero|units|unidades|unites|einheiten|items|itens|total|obs|observations|w"
)
SAMPLE_SIZE = _any_of("(?:sample|group|batch|lot) size, ^population$")
UNITS = _any_of("units, items, specimens, samples, devices, parts, components")
AT_RISK = _any_of(
    "\\w?risk, on test, under test, in test, entering, exposed, sample size, ss, population, at start, starting, "
    "inspected, tested, examined, checked, ^r$, riesgo, risco, risque"
)
SAMPLED = _any_of("inspected, tested, examined, checked, sampled")
REMOVED = _any_of("n?cens*, susp*, remov*, withdraw*, lost, retired, pulled, taken off, drop*, zensiert*")
CUMULATIVE = _any_of("cum*, kum*, acum*, so far, to date, running total")
IDENTIFIER = _any_of(
    "id, serial*, sn, s n, index, row, rank, order, tag, code, ref*, name, "
    "^(?:unit|item|specimen|sample|part|test|run|asset|case)(?: no| nr| number)?$, \\w+ (?:no|nr|number)$"
)
CONDITION = _any_of(
    "temp, temperatur*, deg*, celsius, kelvin, volt*, kv, amps?, stress, strain, load, force, torque, pressure, "
    "speed, rpm, hz, humidity, rh, mpa, psi, bar, kg, mm, size, length, diameter, thickness, cost*, price, year, "
    "lot, batch, site, plant, line, station, position, location, supplier, vendor, design, model, type, class, "
    "level, grade, shift, rig, operator, sex, gender, percent*, pct, rate, probability, reliability, hazard, "
    "repairs, starts, overhauls, downtime"
)
# Headings that say "this is the status" without saying what a 1 in it means.
NEUTRAL = _any_of("status, state, outcome, result, delta, ^[ed]$, zustand, estado, etat, stato, f (?:or )?s")
OTHER_CENSORING = _any_of("left, interval")
USAGE = _any_of("operat*, ^running, ^working, ^in service, remaining, planned, scheduled")
CODED = _any_of("code, flag, indicator")
CENSORING = _any_of("r?cens*, iscens*, rightcens*, ^c$, zens*")

_FAILED = _any_of(
    "ttf, returns, returned, claims, "
    "n?fail*, isfail*, hasfail*, dead, died, deaths?, broke*, break*, burst, crack*, fractur*, ruptur*, defect*, "
    "fault*, worn, seized, leak*, reject*, n?events?, observed, uncensored, corrective, unplanned, unscheduled, nok, "
    "ausf[ae]ll*, ausgefallen, defekt*, kaputt, falh*, fall[ao]*, averi*, avari*, panne*, defaill*, guast*, rott[oa]"
)
_SURVIVED = _any_of(
    "[nr]?cens*, iscens*, rightcens*, susp*, issusp*, surviv*, running, runs, run ?outs?, alive, living, working, "
    "works, in ?service, in use, in operation, operating, operational, operable, serviceable, function*, active, "
    "intact, healthy, good, ok, okay, pass, passe[ds], passing, success*, unfailed, unbroken, nonfail*, "
    "still \\w+, remaining, ongoing, preventive, planned, scheduled, withdraw*, "
    "zensiert*, lauft, in betrieb, uberleb*, intakt, funktion*, funcion*, funzion*, fonction*, "
    "sobreviv*, superviv*, sopravv*, sospes*, en servicio, en service, en marche, em servico, em operacao, in servizio"
)
_NEGATION = _any_of(
    "not, no(?! of), non, never, without, didn t, hasn t, free, nicht, kein*, ohne, sin, sem, nao, sans"
)
_STATUS_WORDS = {
    squash(word): status
    for status, words in {
        FAILED: "f, exact, e, complete, uncensored, u, ng, bad, cm",
        SURVIVED: "s, c, r, right, right censored, rc, uf, nf, dnf, ro, pm",
        "left": "l, left, left censored, left cens, lc, failed before",
        "interval": "i, int, interval, interval censored, interval cens, ic, interval failure",
    }.items()
    for word in words.split(",")
}
_TICKS = frozenset("x*+✓✔√☑✗✘×•●")
_OTHER_FLAGS = {"t": True, "sim": True, "j": True, "nao": False, "nee": False}


def opposite(status: str) -> str:
    return {FAILED: SURVIVED, SURVIVED: FAILED}.get(status, "")


def sense(text: str) -> str:
    """Whether words speak of failure or of survival: 'Not failed' and 'Still running?' of survival. "" if unclear."""
    words = phrase(text)
    failed, survived = _FAILED.search(words), _SURVIVED.search(words)
    negated = _NEGATION.search(words)
    # "No. failed" counts failures.
    if negated and re.match(r"\s*no\.", text.casefold()):
        negated = None
    if failed and survived:
        if negated:
            return SURVIVED if negated.start() < failed.start() and survived.start() < negated.start() else ""
        # In "Event censored" and "Operating hours at failure" one of the words is idle.
        return SURVIVED if failed[0].startswith(("event", "observed")) else FAILED * (survived[0] == "operating")
    found = FAILED if failed else SURVIVED if survived else ""
    return opposite(found) if negated else found


def heading_sense(heading: str) -> str:
    """As `sense`, without a legend such as '(yes/no)'."""
    bare = re.sub(r"[(\[].*|\b(yes|y)\W+(or\W+)?(no|n)\b", "", heading, flags=re.IGNORECASE).strip() or heading
    return {"f": FAILED, "s": SURVIVED, "c": SURVIVED, "rc": SURVIVED}.get(phrase(bare)) or sense(bare)


def status_word(text: str) -> str:
    """The status that a cell names, or ""."""
    if len(text) > 60:
        return ""
    if re.fullmatch(r"no failures?", phrase(text)):
        return SURVIVED
    return _STATUS_WORDS.get(squash(text)) or sense(text)


def yes_or_no(text: str) -> bool | None:
    """True for 1, yes or a tick, False for their opposites, and None for anything else."""
    if text.casefold() in _TICKS:
        return True
    answer = flag(text)
    return _OTHER_FLAGS.get(phrase(text)) if answer is None else answer


def legend(heading: str) -> dict[str, str]:
    """The codes that a heading explains, as in 'Status (1 = failed, 0 = running)' or 'Failed (0) / Running (1)'."""
    code, words = r"(-?\d|\b(?:yes|no|true|false|[a-z])\b)", r"([^\W\d_][^\d=,;/()\[\]]+)"
    text = heading[:200].casefold()
    for pairs in (
        re.findall(rf"{code}\s*(?:=|:|\bif\b|\bfor\b|(?<=\d)\s*-)\s*{words}", text),
        [pair[::-1] for pair in re.findall(rf"{words}[=(]\s*(-?\d)(?!\s*(?:/|or)\s*\d)", text)],
    ):
        if found := {value: status for value, meaning in pairs if (status := status_word(meaning.strip()))}:
            return found
    return {}
