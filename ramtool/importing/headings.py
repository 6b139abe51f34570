"""The headings under which users' files hold our columns: plain words, SAP PM and Maximo.

Each list runs from the best match to the weakest, and the column's own name comes before all of them.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache

from ramtool.domain.tables import TABLES

LIFE = "life"

_SERIAL = (
    "serial number, serial no, equipment, equnr, equipment number, equipment no, equipment id, assetnum, asset, "
    "asset number, asset id, asset no, machine id, machine number, machine no, installation, sernr, serialnum, sn, "
    "unit id, tag, seriennummer, matricola"
)
_PART = (
    "part number, part no, part id, part code, material, matnr, material number, itemnum, item number, item no, "
    "component, comp, spare part, spare, idnrk, item, object part, assembly, bautl, part name, ersatzteil, bauteil"
)
_MACHINE = "machine type, machine model, model, model number, typbz, construction type, assettype, asset type"
_DESCRIPTION = "name, text, short text, material description, maktx, bezeichnung"
_QUANTITY = "qty, menge, itemqty, quantity withdrawn, requirement quantity, pieces, count"
_POSITION = "bom position, path, socket"
_TASK = "task id, task no, task number, pmnum, maintenance item, maintenance plan, warpl, jpnum, job plan"
_CREW = "work center, work centre, main work center, main workctr, arbpl, craft, crewid, trade, team"

_SYNONYMS: dict[str, dict[str, str]] = {
    "machines": {"machine": f"{_MACHINE}, machine id", "description": _DESCRIPTION},
    "parts": {
        "part": _PART,
        "description": _DESCRIPTION,
        "unit_cost": "unit price, price, cost, moving price, standard price, verpr, stprs, avgcost, stdcost",
        "supplier": "vendor, lifnr, manufacturer",
        "lead_time_days": "lead time, planned delivery time, pl deliv time, plifz, deliverytime",
        "replace_hours": "replacement, replacement hours, replacement time, replace time",
        "repair_hours": "repair, repair time, mttr",
    },
    "bom": {"machine": _MACHINE, "position": _POSITION, "part": _PART, "quantity": _QUANTITY},
    "installations": {
        "serial": _SERIAL,
        "machine": f"{_MACHINE}, object type, eqart",
        "line": "production line, line id",
        "customer": "client, kunde",
        "location": "site, siteid, plant, maintenance plant, maintplant, swerk, functional location, tplnr",
        "commissioned": "commissioning date, commissioning, commissioned on, start-up date, inbdt, installdate, "
        "installation date, installed, in service date",
        "observed_until": "observed to, decommissioned",
        "hours_per_day": "use, daily hours, operating hours per day, h per day",
    },
    "events": {
        "date": "event date, failure date, faildate, malfunction start, malfunct start, start of malfunction, ausvn, "
        "replacement date, actual start, actstart, actual start date, act start, gstri, actual finish, actfinish, "
        "actual finish date, basic start date, bsc start date, bas start date, bsc start, gstrp, reportdate, "
        "reported date, notification date, notif date, qmdat, posting date, budat, reference date, datetime, "
        "timestamp, start date, work date, created on, erdat, datum, eckstarttermin, data, fecha",
        "time": "time of day, malfunction start time, malfunct start time, auztv, actual start time, start time",
        "serial": f"{_SERIAL}, machine, unit, functional location, functional loc, func location, tplnr",
        "part": f"{_PART}, failure, failed part, failed component, failurecode, failure class",
        "position": _POSITION,
        "kind": "event type, event kind, order type, auart, pm type, worktype, maintenance type, wo type, "
        "auftragsart, notification type, notifictn type, qmart, preventive, is preventive, planned, is planned, "
        "scheduled, corrective, breakdown, msaus, failed, is failure, unplanned, type, susp sugg, suspension",
        "quantity": _QUANTITY,
        "meter_hours": "meter, meter reading, hour meter, operating hours, running hours, counter reading, smu",
        "downtime_hours": "downtime, breakdown duration, breakdown dur, auszt",
        "work_order": "order, aufnr, wonum, wo, order number, order no, work order number, wo number, auftrag, "
        "notification, qmnum",
        "note": "notes, short text, original shorttext, ktext, qmtxt, kurztext, description, text, comment, comments",
    },
    "crews": {
        "crew": _CREW,
        "hourly_cost": "hourly rate, cost per hour, rate",
        "hours_per_week": "capacity, weekly hours",
    },
    "tasks": {
        "task": _TASK,
        "machine": _MACHINE,
        "interval_hours": "interval, cycle, periodicity, frequency",
        "duration_hours": "duration, normal duration, estdur, jpduration",
        "description": _DESCRIPTION,
        "crew": f"crews, {_CREW}",
        "max_interval_hours": "longest interval, max interval, maximum interval",
        "workers": "people, number of workers",
    },
    "task_parts": {"task": _TASK, "position": _POSITION},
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


def squash(heading: str) -> str:
    """A heading's letters and digits alone: 'Work order' and 'WORK_ORDER' are one."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def unit_in(heading: str) -> str:
    """The unit in 'Downtime (min)'."""
    match = _UNIT_IN_HEADING.search(heading)
    return match[1].strip().casefold() if match else ""


@cache
def _ranked(table: str) -> dict[str, list[str]]:
    own = [column.name for column in TABLES[table].columns] if table in TABLES else []
    return {
        name: [squash(word) for word in (name, *_SYNONYMS.get(table, {}).get(name, "").split(",")) if word]
        for name in dict.fromkeys([*own, *_SYNONYMS.get(table, {})])
    }


@cache
def _all_known() -> frozenset[str]:
    return frozenset(word for table in _SYNONYMS for words in _ranked(table).values() for word in words)


def stem(heading: str) -> str:
    """A squashed heading without its unit."""
    return squash(_UNIT_IN_HEADING.sub("", heading))


def is_known(heading: str) -> bool:
    return len(heading) < 80 and stem(heading) in _all_known()


def match_headings(table: str, header: Sequence[str]) -> dict[str, str]:
    """Column of `table` → the heading that best stands for it. No heading is used twice."""
    ranked: Mapping[str, list[str]] = _ranked(table)
    candidates = sorted(
        (words.index(spelling), place, name, heading)
        for place, heading in enumerate(header)
        for spelling in {squash(heading), stem(heading)}
        for name, words in ranked.items()
        if spelling in words
    )
    matched: dict[str, str] = {}
    for _, _, name, heading in candidates:
        if name not in matched and heading not in matched.values():
            matched[name] = heading
    return {name: matched[name] for name in ranked if name in matched}
