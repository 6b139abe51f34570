"""Rows that are valid by themselves but contradict the rest of the project."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from ramtool.core.formatting import counting_order
from ramtool.domain.hierarchy import assemblies_above
from ramtool.domain.records import Fleet
from ramtool.history.data_issues import IF_THE_DATE_IS_RIGHT
from ramtool.history.flaws.dates import ObservedDates
from ramtool.importing.sheet import name_values

if TYPE_CHECKING:
    import pandas as pd

EVENT_COLUMNS = ("date", "serial", "part", "position", "meter_hours")
# By `Column.names`: what is wrong with names that nothing has.
UNKNOWN_NAMES = {
    "line": "no installation is on the line {}",
    "task": "the machine has no task {}",
    "crew": "the table of crews lacks {}",
    "position": "the machine's BOM has no position {}",
    "member": "the line has no serial, serial/position or redundancy group {}",
}


@dataclass(frozen=True, eq=False)
class Inconsistency:
    code: str
    cause: str
    ids: np.ndarray


def doubtful_events(events: "pd.DataFrame", observed: ObservedDates) -> Iterator[Inconsistency]:
    """`events` has `id` and `EVENT_COLUMNS`."""
    import pandas as pd

    fleet = observed.fleet
    codes, serials = pd.factorize(events["serial"])
    installations = [fleet.installations[serial] for serial in serials]
    dates, ids = events["date"].to_numpy("datetime64[s]"), events["id"].to_numpy()

    def days(name: str) -> np.ndarray:
        return np.array([getattr(each, name) for each in installations], "datetime64[D]")[codes]

    day = dates.astype("datetime64[D]")
    machines = np.array([each.machine for each in installations], object)[codes]
    early = day < days("commissioned")
    mistyped = observed.plausible.excludes(day.astype(np.int64)) & ~early
    for code, cause, wrong in (
        ("before-commissioning", "dated before the machine was commissioned", early),
        (
            "mistyped-date",
            "dated far from all other records, so taken as mistyped, and left out of the fits. " + IF_THE_DATE_IS_RIGHT,
            mistyped,
        ),
        (
            "after-observation",
            "dated long after the machine was retired (its observed_until), and left out of the fits",
            (day > days("observed_until")) & ~mistyped,
        ),
        ("future-date", "dated in the future", dates > np.datetime64(datetime.now() + timedelta(days=2))),
        ("meter-backwards", "the hour meter runs backwards here", _backwards(codes, dates, events["meter_hours"])),
        (
            "not-in-bom",
            "the machine's BOM has no such part, or not at this position",
            _foreign(events, machines, fleet),
        ),
    ):
        if wrong.any():
            yield Inconsistency(code, cause, ids[wrong])


def _backwards(serials: np.ndarray, dates: np.ndarray, meter_hours: "pd.Series") -> np.ndarray:
    """Readings below the one before them, and that one too: either may be the slip."""
    meters = meter_hours.to_numpy(float)
    read = np.flatnonzero(~np.isnan(meters))
    order = read[np.lexsort((meters[read], dates[read], serials[read]))]
    falls = np.flatnonzero((np.diff(meters[order]) < 0) & (np.diff(serials[order]) == 0))
    wrong = np.zeros(len(meters), bool)
    wrong[order[falls]] = wrong[order[falls + 1]] = True
    return wrong


def _foreign(events: "pd.DataFrame", machines: np.ndarray, fleet: Fleet) -> np.ndarray:
    listed: set[tuple[str, str | None, str | None]]
    listed = {(item.machine, item.part, position) for item in fleet.bom for position in (item.position, None)}
    # Work on no particular part may be on an assembly, or on the whole machine.
    listed |= {
        (item.machine, None, at) for item in fleet.bom for at in (item.position, *assemblies_above(item.position), None)
    }
    with_bom = {item.machine for item in fleet.bom}
    places = zip(machines, events["part"].to_numpy(), events["position"].to_numpy(), strict=True)
    return np.fromiter((place not in listed and place[0] in with_bom for place in places), bool, len(events))


def unknown_names(named: str, names: Sequence[str]) -> str:
    return UNKNOWN_NAMES[named].format(name_values(sorted(set(names), key=counting_order)))


def reversed_observation(fleet: Fleet) -> list[str]:
    """The serials whose observation ends before it begins."""
    return [
        each.serial
        for each in fleet.installations.values()
        if each.observed_until
        and any(day and day > each.observed_until for day in (each.commissioned, each.observed_from))
    ]


def doubtful_redundancy(rows: Sequence[Mapping[str, Any]]) -> Iterator[Inconsistency]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["line"], row["group"]].append(row)

    def holds_itself(line: str, group: str) -> bool:
        seen, waiting = set[str](), [group]
        while waiting:
            members = {row["member"] for row in groups.get((line, waiting.pop()), ())} - seen
            seen |= members
            waiting += members
        return group in seen

    for code, cause, wrong in (
        (
            "too-few-members",
            "more members are needed than there are in the redundancy group {}",
            [key for key, members in groups.items() if max(row["needed"] for row in members) > len(members)],
        ),
        (
            "circular-group",
            "the redundancy group {} is its own member, through another",
            [key for key in groups if holds_itself(*key)],
        ),
    ):
        if wrong:
            ids = np.array([row["id"] for key in wrong for row in groups[key]])
            yield Inconsistency(code, cause.format(name_values([group for _, group in wrong])), ids)
