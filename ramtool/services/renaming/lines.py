"""Carrying what has been decided for lines.

What concerns a task goes with its installation to any line. What concerns a whole line goes once the last
installation has gone, so that a line can be renamed one cell at a time.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from ramtool.services.opportunities.records import LineInputs, line_decisions
from ramtool.services.project import Change, DocumentKind
from ramtool.services.renaming.renames import Renames
from ramtool.services.review.decisions import interval_decisions
from ramtool.services.schedule.calendar import BucketCalendar, FixedExecution, calendar_kind, fixed_kind
from ramtool.services.schedule.scenarios import Scenario, scenario_kind
from ramtool.services.stops.lines import LineRules, rules_kind
from ramtool.store import queries, table_lookup

T = TypeVar("T")
# Line → key → decision.
ByLine = dict[str, dict[str, T]]


def carry_line_decisions(change: Change, renames: Renames) -> list[str]:
    """Returns remarks on what became of a line that has joined another."""
    carrier = _Carrier(change, renames)
    carrier.carry(interval_decisions, carrier.with_tasks)
    carrier.carry(fixed_kind, carrier.fixed_executions)
    carrier.carry(rules_kind, carrier.stop_rules)
    carrier.carry(line_decisions, carrier.opportunities)
    carrier.carry(calendar_kind, carrier.calendars)
    carrier.carry(scenario_kind, carrier.scenarios)
    carrier.carry_the_rest()
    return carrier.remarks


class _Carrier:
    def __init__(self, change: Change, renames: Renames) -> None:
        self._change, self._renames = change, renames
        self._lines = set(renames.before.lines)
        self._kinds = table_lookup.document_kinds(change.connection)
        self._carried: set[str] = set()
        self.remarks: list[str] = []

    def carry(self, kind_of: Callable[[str], DocumentKind[T]], move: Callable[[ByLine[T]], ByLine[T]]) -> None:
        self._carried.add(kind_of("").name.partition("/")[0])
        # What a deleted line has left under a name that is now used again is overwritten, not taken over.
        lines = sorted(line for line in {*self._lines, *self._renames.after.lines} if kind_of(line).name in self._kinds)
        stored = {line: kind_of(line).read(self._change.connection) for line in lines}
        moved = move({line: decisions for line, decisions in stored.items() if line in self._lines})
        for line in {*stored, *moved}:
            old, new = stored.get(line, {}), moved.get(line, {})
            differing = {key: new.get(key) for key in {*old, *new} if old.get(key) != new.get(key)}
            self._change.decide(kind_of(line), differing)

    def carry_the_rest(self) -> None:
        """Any other kind named "<what>/<line>" goes with its line as it is. Only one that names tasks needs more."""
        connection, lines = self._change.connection, {*self._lines, *self._renames.after.lines}
        by_what: dict[str, ByLine[bytes]] = defaultdict(dict)
        for kind in sorted(self._kinds):
            what, _, line = kind.partition("/")
            if line in lines and what not in self._carried:
                by_what[what][line] = queries.bodies(connection, kind)
        for what, stored in by_what.items():
            moved = self._with_lines({line: each for line, each in stored.items() if line in self._lines}, what)
            for line in {*stored, *moved}:
                self._change.put_bodies(f"{what}/{line}", dict.fromkeys(stored.get(line, {})) | moved.get(line, {}))

    def with_tasks(self, by_task: Mapping[str, Mapping[str, T]]) -> ByLine[T]:
        moved: ByLine[T] = defaultdict(dict)
        for line, entries in by_task.items():
            for task, value in entries.items():
                new_line, new_task = self._renames.task(line, task)
                # One that moves takes the place of one that a deleted task has left.
                if (new_line, new_task) != (line, task) or task not in moved[line]:
                    moved[new_line][new_task] = value
        return moved

    def fixed_executions(self, stored: ByLine[FixedExecution]) -> ByLine[FixedExecution]:
        moved: ByLine[FixedExecution] = defaultdict(dict)
        for line, executions in stored.items():
            for execution in executions.values():
                renamed = self._execution(execution)
                moved[self._renames.task(line, execution.task)[0]][renamed.key] = renamed
        return moved

    def stop_rules(self, stored: ByLine[LineRules]) -> ByLine[LineRules]:
        rules = _single(stored)
        tolerances = self.with_tasks({line: each.tolerances for line, each in rules.items()})
        pairs = defaultdict(list)
        for line, each in rules.items():
            for first, second in each.incompatible:
                # A pair holds only while its tasks are on one line, so it is enough that it follows the first.
                new_line, new_first = self._renames.task(line, first)
                pairs[new_line].append((new_first, self._renames.task_id(second)))
        return {line: {"": LineRules(tolerances[line], tuple(pairs[line]))} for line in {*tolerances, *pairs}}

    def opportunities(self, stored: ByLine[LineInputs]) -> ByLine[LineInputs]:
        inputs = _single(stored)
        edits = self.with_tasks({line: each.edits for line, each in inputs.items()})
        rest = {
            line: {
                "": replace(each, edits={}, ages={self._renames.task_id(task): age for task, age in each.ages.items()})
            }
            for line, each in inputs.items()
            if each.stops or each.ages_at
        }
        moved = _single(self._with_lines(rest, "opportunities"))
        return {line: {"": replace(moved.get(line, LineInputs()), edits=edits[line])} for line in {*edits, *moved}}

    def calendars(self, stored: ByLine[BucketCalendar]) -> ByLine[BucketCalendar]:
        return self._with_lines(
            {line: {"": self._calendar(each)} for line, each in _single(stored).items()}, "calendar"
        )

    def scenarios(self, stored: ByLine[Scenario]) -> ByLine[Scenario]:
        moved = self._with_lines(stored, "scenarios")
        return {line: {name: self._scenario(line, each) for name, each in moved[line].items()} for line in moved}

    def _with_lines(self, stored: ByLine[T], what: str) -> ByLine[T]:
        heirs = self._renames.lines
        moved = {line: decisions for line, decisions in stored.items() if line not in heirs}
        for line in (line for line in stored if line in heirs):
            if heirs[line] in moved:
                self.remarks.append(f"Line {heirs[line]} has its own {what}, so it takes none from line {line}.")
            else:
                moved[heirs[line]] = stored[line]
                if heirs[line] in self._lines:
                    self.remarks.append(f"Line {heirs[line]} has taken over the {what} of line {line}.")
        return moved

    def _execution(self, execution: FixedExecution) -> FixedExecution:
        return replace(
            execution, task=self._renames.task_id(execution.task), crew=self._renames.name("crews", execution.crew)
        )

    def _calendar(self, calendar: BucketCalendar) -> BucketCalendar:
        days = (
            replace(each, crew=each.crew and self._renames.name("crews", each.crew)) for each in calendar.special_days
        )
        return replace(calendar, special_days=tuple(days))

    def _scenario(self, line: str, scenario: Scenario) -> Scenario:
        """The choices that restoring it brings back. Its plan keeps the old names, and is out of date."""
        return replace(
            scenario,
            schedule=replace(scenario.schedule, line=line),
            calendar=self._calendar(scenario.calendar),
            fixed={each.key: each for each in map(self._execution, scenario.fixed.values())},
            intervals={self._renames.task_id(task): decision for task, decision in scenario.intervals.items()},
        )


def _single(stored: ByLine[T]) -> dict[str, T]:
    """For the kinds that have one decision for each line."""
    return {line: decisions[""] for line, decisions in stored.items() if "" in decisions}
