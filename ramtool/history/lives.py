"""Turns a fleet's events into each part's lives, and reports the flaws and assumptions."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from ramtool.core.formatting import format_examples
from ramtool.domain.records import BomItem, Finding, Fleet
from ramtool.domain.tables import PREVENTIVE
from ramtool.history.choices import CENSORED, GAPS
from ramtool.history.data_issues import MOST_UNKNOWN_SOCKETS, DataIssues
from ramtool.history.life_table import FAILED, REPAIRED, REPLACED, Lives
from ramtool.history.observation import Observation
from ramtool.history.operating_hours import seconds
from ramtool.history.position_inference import infer_preventive_positions
from ramtool.history.renewals import EVENT_COLUMNS, OtherWork, other_work
from ramtool.history.sockets import (
    ANY_POSITION,
    NEW,
    LifeRow,
    MaskedSegment,
    ObservationWindow,
    Replacement,
    SocketPool,
    gaps,
    replay,
)

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["EVENT_COLUMNS", "FleetHistory", "PartHistory"]


@dataclass(frozen=True, eq=False)
class PartHistory:
    part: str
    pools: list[SocketPool]
    # Every (serial, position) that holds the part, as indexes.
    places: np.ndarray
    findings: list[Finding] = field(default_factory=list)
    # The items that only its events show.
    unlisted: tuple[BomItem, ...] = ()
    other_work: OtherWork = field(default_factory=OtherWork)
    rule: str = CENSORED

    @property
    def unplaced_failures(self) -> int:
        """Those whose position is only estimated."""
        events = (event for pool in self.pools if len(pool.sockets) > 1 for event in pool.replacements)
        return sum(event.quantity for event in events if event.unplaced and event.outcome != REPLACED)

    @cached_property
    def renewing_share(self) -> float:
        """Of all its failures, fitted or not. Half a replacement is added, so that even a repaired part has an end."""
        outcomes = Counter(event.outcome for pool in self.pools for event in pool.replacements)
        return 1 - outcomes[REPAIRED] / (outcomes[REPAIRED] + outcomes[FAILED] + 0.5)

    def as_recorded(self) -> tuple[Lives, list[MaskedSegment]]:
        """The certain lives, and the stretches in which the socket of an event is unknown. Repairs are left out."""
        rows: list[LifeRow] = []
        segments: list[MaskedSegment] = []
        for window, sockets, events in self.pools:
            replacements = [event for event in events if event.outcome != REPAIRED]
            if self.rule == GAPS:
                gaps(window, next(iter(sockets)), replacements, rows)
            else:
                segments += replay(window, sockets, replacements, rows)
        return Lives.from_rows(rows), [segment for segment in segments if segment.sockets <= MOST_UNKNOWN_SOCKETS]


class FleetHistory:
    """The events in their installations' operating hours, from which the lives of any part are quickly made."""

    def __init__(
        self, fleet: Fleet, events: "pd.DataFrame", rule: str = CENSORED, overruled: Collection[str] = ()
    ) -> None:
        self.observation = Observation(fleet, events, overruled)
        self._fleet, self._rule, self._issues = fleet, rule, self.observation.issues
        self.serials, self._windows = self.observation.serials, self.observation.windows
        self._machines = [fleet.installations[serial].machine for serial in self.serials]
        self._serials_of: dict[str, list[int]] = defaultdict(list)
        for index, machine in enumerate(self._machines):
            self._serials_of[machine].append(index)

        self._other_work = other_work(events)
        events = self.observation.renewals
        named = {item.position for item in fleet.bom} | set(events["position"].dropna().unique())
        self.positions = tuple(sorted(named | {""}))
        self._position_index = {position: index for index, position in enumerate(self.positions)}
        self._bom: dict[str, dict[str, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
        for item in fleet.bom:
            self._bom[item.part][item.machine][self._position_index[item.position]] = item.quantity

        self._streams = self._sort_into_streams(events)
        self.parts = tuple(sorted(self._bom.keys() | self._other_work.keys() | set(events["part"].unique())))

    @property
    def findings(self) -> list[Finding]:
        """Those that concern no one part."""
        return [*self._issues.findings(), *self._assumptions()]

    def of(self, part: str) -> PartHistory:
        issues, streams = DataIssues(), self._streams.get(part, {})
        layouts = self._layouts(part, streams, issues)
        pools, places = [], []
        for serial in sorted({serial for machine in layouts for serial in self._serials_of[machine]}):
            machine, stream = self._machines[serial], streams.get(serial, [])
            # Without a bill of materials, only its events show that an installation holds the part.
            if not stream and machine not in self._bom.get(part, ()):
                continue
            window = self._windows[serial]
            places += [(serial, position) for position in layouts[machine]]
            for sockets, replacements in _pools(layouts[machine], stream):
                _check_lengths(window, sockets, [one for one in replacements if one.outcome != REPAIRED], issues)
                pools.append(SocketPool(window, sockets, replacements))
                if self._rule == CENSORED and sum(sockets.values()) > MOST_UNKNOWN_SOCKETS:
                    masked = replay(window, sockets, [one for one in replacements if one.outcome != REPAIRED], [])
                    issues.add("too_many_sockets", (one.event for segment in masked for one in segment.replacements))
        where = np.array(places, dtype=np.int64).reshape(-1, 2)
        other = self._other_work.get(part) or OtherWork()
        unlisted = tuple(self._unlisted(part, layouts, other))
        return PartHistory(part, pools, where, issues.findings(part), unlisted, other, self._rule)

    def _unlisted(self, part: str, layouts: dict[str, dict[int, int]], other: OtherWork) -> Iterator[BomItem]:
        for machine, layout in layouts.items():
            for position, quantity in layout.items():
                if position not in self._bom.get(part, {}).get(machine, ()):
                    yield BomItem(machine, self.positions[position], part, quantity)
        never_replaced = defaultdict(set)
        for serial, name in other.places:
            if (machine := self._fleet.installations[serial].machine) not in layouts:
                never_replaced[machine].add(name)
        for machine, names in sorted(never_replaced.items()):
            yield from (BomItem(machine, name, part) for name in sorted(names - {""} or names))

    def _sort_into_streams(self, events: "pd.DataFrame") -> dict[str, dict[int, list[Replacement]]]:
        placed = infer_preventive_positions(self._fleet, events) if self._rule == CENSORED else {}
        serial_index = {serial: index for index, serial in enumerate(self.serials)}
        streams: dict[str, dict[int, list[Replacement]]] = defaultdict(lambda: defaultdict(list))
        outcomes = np.where(
            events["kind"] == PREVENTIVE, REPLACED, np.where(events["repaired"], REPAIRED, FAILED)
        ).tolist()
        names = "id", "serial", "part", "position", "quantity", "booking_error", "heap_error"
        columns = [events[name].tolist() for name in names]
        table = zip(events["hours"].tolist(), outcomes, seconds(events["date"]).tolist(), *columns, strict=True)
        for row, (at, outcome, date, event, serial, part, position, quantity, *errors) in enumerate(table):
            stream = streams[part][serial_index[serial]]
            for name, share in placed.get(row, ()):
                stream.append(Replacement(at, outcome, False, self._position_index[name], event, share, date, *errors))
                quantity -= share
            if quantity:
                where = self._position_index.get(position, ANY_POSITION) if position else ANY_POSITION
                stream.append(Replacement(at, outcome, where == ANY_POSITION, where, event, quantity, date, *errors))
        self._issues.add("position_from_task", events["id"].to_numpy()[sorted(placed)].tolist())
        return streams

    def _layouts(
        self, part: str, streams: dict[int, list[Replacement]], issues: DataIssues
    ) -> dict[str, dict[int, int]]:
        """For each machine the number of sockets by position: those of the BOM, and those that only events show."""
        listed = self._bom.get(part, {})
        layouts = {machine: dict(sockets) for machine, sockets in listed.items()}
        unplaced: dict[str, int] = {}
        for serial, stream in streams.items():
            machine = self._machines[serial]
            known, layout = listed.get(machine, {}), layouts.setdefault(machine, {})
            for replacement in stream:
                if replacement.position in known or (replacement.unplaced and known):
                    continue
                if self._fleet.bom:
                    issues.add("not_in_bom", [replacement.event])
                if replacement.unplaced:
                    unplaced[machine] = max(unplaced.get(machine, 1), replacement.quantity)
                else:
                    layout[replacement.position] = max(layout.get(replacement.position, 1), replacement.quantity)
        for machine, quantity in unplaced.items():
            if not layouts[machine]:
                layouts[machine][self._position_index[""]] = quantity
        return layouts

    def _assumptions(self) -> Iterator[Finding]:
        def about(code: str, serials: list[str], text: str) -> Iterator[Finding]:
            if serials:
                yield Finding(code, f"{format_examples(serials, 'installation')}: {text}", "note", "installations")

        installations = [self._fleet.installations[serial] for serial in self.serials]
        yield from about(
            "no_commissioning",
            [one.serial for one in installations if not one.commissioned],
            "no commissioning date, so the first replacement of each piece only starts the clock.",
        )
        yield from about(
            "no_hours_per_day",
            [one.serial for one in installations if not one.hours_per_day],
            "no hours per day, so 24 are assumed where no meter reading says otherwise.",
        )
        yield from about(
            "no_observed_until",
            [one.serial for one in installations if not one.observed_until],
            "no end of observation, so the date of the project's last event is assumed.",
        )
        if self._streams and not self._fleet.bom:
            text = "There is no bill of materials, so each part is given as many pieces as its largest event replaced."
            yield Finding("no_bom", text, "note", "bom")
        if self._rule == GAPS:
            text = "Only gaps between failures are used. This is biased: it ignores every part that did not fail."
            yield Finding("gap_rule", text)


def _pools(layout: dict[int, int], stream: list[Replacement]) -> Iterator[tuple[dict[int, int], list[Replacement]]]:
    """Positions have histories of their own, unless an event might belong to any of them."""
    if any(replacement.unplaced for replacement in stream):
        if len(layout) > 1:
            yield layout, sorted(stream)
            return
        stream = [replacement._replace(unplaced=False, position=next(iter(layout))) for replacement in stream]
    by_position = defaultdict(list)
    for replacement in sorted(stream):
        by_position[replacement.position].append(replacement)
    for position, sockets in layout.items():
        yield {position: sockets}, by_position[position]


def _check_lengths(
    window: ObservationWindow, sockets: dict[int, int], replacements: list[Replacement], issues: DataIssues
) -> None:
    """More parts replaced at one instant than there are sockets means that some of them had no life."""
    total, least, before = sum(sockets.values()), min(sockets.values()), window.first.hours
    for replacement in replacements:
        if replacement.hours <= before or replacement.quantity > least:
            break
        before = replacement.hours
    else:
        return
    for hours, batch in groupby(replacements, key=lambda replacement: replacement.hours):
        together = list(batch)
        if len(together) > 1:
            used: dict[int, int] = defaultdict(int)
            for replacement in together:
                used[replacement.position] += replacement.quantity
            for position, quantity in used.items():
                if (quantity if position in sockets else sum(used.values())) > sockets.get(position, total):
                    rows = [one.event for one in together if position in (ANY_POSITION, one.position)]
                    issues.add("zero_length_life" if len(rows) > 1 else "quantity_above_sockets", rows)
        elif together[0].quantity > sockets.get(together[0].position, total):
            issues.add("quantity_above_sockets", [together[0].event])
        if window.first.age == NEW and hours <= window.first.hours:
            issues.add("zero_length_life", (replacement.event for replacement in together))
