"""Matching the headings of users' files to our columns, by name and by `Column.synonyms`."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache

from ramtool.domain.tables import TABLES
from ramtool.domain.tables.translations import TRANSLATIONS
from ramtool.importing.extra_columns import EXTRA_COLUMNS, target

LIFE = "life"

# Columns that are read but belong to no table of a project, in the form of `Column.synonyms`.
_UNSTORED: dict[str, dict[str, str]] = {
    "events": {
        "time": "time of day, malfunction start time, malfunct start time, auztv, actual start time, start time"
    },
    LIFE: {
        "time": "times, life, lives, lifetime, time to failure, ttf, failure time, failure times, state end time, "
        "time to f or s, age, duration, hours, operating hours, days, cycles, km, miles, distance, months, years, "
        "time lower, lower, t, zeit",
        "status": "state, state f or s, f or s, f s, failed, dead, event, failure, censored, censor, censoring, "
        "suspended, suspension, running, observed, outcome, category, type",
        "count": "quantity, qty, number in state, frequency, freq, n, number of units, units",
        "time_upper": "upper, upper time, upper bound",
        "entry": "entry time, entry age, truncation, left truncation",
        "group": "subset id, subset, batch, population",
        "mode": "failure mode, cause",
    },
}
_UNIT_IN_HEADING = re.compile(r"\s*[(\[]([^)\]]*)[)\]]\s*$")
# SAP says in which unit a quantity is: "Qty in UnE", "Menge in ErfassME", "Qtd.em UM registro".
_IN_UNIT = re.compile(
    r"[\s_.]+(?:(?:in|em|en)[\s_.]+)?(?:une|eun|bun|cun|uom|u?me|eme|bme|um[ber]?|uqs|erfass|base un|un(?:it|\.)? ?of)"
    r"(?:\b|(?<=erfass)|(?<=base un)).*",
    re.IGNORECASE,
)
QUANTITY_WORD = re.compile(r"qty|quantit|menge|anzahl|quantidade|cantidad|\b(?:qtd|ctd|qt[eéaà])\b", re.IGNORECASE)
_SMALL_WORDS = re.compile(
    r"(?<=[\s_.-])(?:(?:de|do|da|du|di|del|des|della|la|le|au|en|em|in)[\s_.]|[dl]['’]|dell['’])", re.IGNORECASE
)


def squash(heading: str) -> str:
    """A heading's letters and digits alone: 'Work order' and 'WORK_ORDER' are one."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def unit_in(heading: str) -> str:
    """The unit in 'Downtime (min)'."""
    match = _UNIT_IN_HEADING.search(heading)
    return match[1].strip().casefold() if match else ""


@cache
def _ranked(table: str) -> dict[str, list[str]]:
    # Last comes the heading on the Data page, which copied rows carry.
    columns = TABLES[table].columns if table in TABLES else ()
    own = {
        column.name: f"{column.synonyms}, {_translations(table, column.name)}, {column.label} {column.unit}"
        for column in columns
    }
    return {
        name: [squash(word) for word in (name, *synonyms.split(",")) if word.strip()]
        for name, synonyms in (own | _UNSTORED.get(table, {})).items()
    }


def _translations(table: str, name: str) -> str:
    return f"{TRANSLATIONS.get(name, '')}, {TRANSLATIONS.get(f'{table}.{name}', '')}"


@cache
def _all_known() -> frozenset[str]:
    extras = (each for columns in EXTRA_COLUMNS["events"].values() for each in columns if each.choices)
    others = (squash(word) for each in (*extras, target("bom", "level")) for word in each.synonyms.split(","))
    return frozenset(
        (*others, *(word for table in (*TABLES, LIFE) for words in _ranked(table).values() for word in words))
    )


def stem(heading: str) -> str:
    """A squashed heading without its unit."""
    return squash(_UNIT_IN_HEADING.sub("", heading))


def spellings(heading: str) -> set[str]:
    """The forms in which a heading is looked up: 'Data-base do início' is also 'databaseinicio'."""
    forms = {squash(heading), stem(heading), stem(_SMALL_WORDS.sub("", heading))}
    if QUANTITY_WORD.search(heading):
        bare = stem(_IN_UNIT.sub("", heading))
        forms |= {bare, bare.replace("qty", "quantity"), bare.replace("quantity", "qty")}
    return forms


def is_known(heading: str) -> bool:
    return len(heading) < 80 and not _all_known().isdisjoint(spellings(heading))


def best_first(words: Sequence[str], header: Sequence[str]) -> list[str]:
    """The headings that are among these squashed words, in the order of the words."""
    ranks = {heading: [words.index(each) for each in spellings(heading) if each in words] for heading in header}
    return sorted((heading for heading in header if ranks[heading]), key=lambda heading: min(ranks[heading]))


def ranked_headings(table: str, name: str, header: Sequence[str]) -> list[str]:
    """Every heading that can stand for a column, the best first."""
    return best_first(_ranked(table)[name], header)


def match_headings(table: str, header: Sequence[str]) -> dict[str, str]:
    """Column of `table` → the heading that best stands for it. No heading is used twice."""
    ranked: Mapping[str, list[str]] = _ranked(table)
    candidates = sorted(
        (words.index(spelling), place, name, heading)
        for place, heading in enumerate(header)
        for spelling in spellings(heading)
        for name, words in ranked.items()
        if spelling in words
    )
    matched: dict[str, str] = {}
    for _, _, name, heading in candidates:
        if name not in matched and heading not in matched.values():
            matched[name] = heading
    return {name: matched[name] for name in ranked if name in matched}
