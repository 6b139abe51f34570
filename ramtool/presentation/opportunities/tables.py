"""The tables of a plan of work packages. A line's times are dates and hours; a case's are plain numbers."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from ramtool.core.formatting import format_list, moment, number
from ramtool.presentation.opportunities.sentences import format_bare_cost, format_cost
from ramtool.presentation.tables import ColumnSpec, Style, TableSpec
from ramtool.scheduling.opportunistic.individual_optimum import IndividualOptimum
from ramtool.scheduling.opportunistic.plan import PlannedOperation, WorkPackage
from ramtool.services.opportunities.records import OpportunisticResult

RECURSION_NOTE = (
    "Row k is the last work package of the best plan of the first k operations, among plans that package only "
    "neighbours in order of due date. The plan itself may be better than the last row's."
)
_NAMES_IN_A_ROW = 6
_WINDOW = "How far it may move before that costs more than one stop."


class NumberedPackage(NamedTuple):
    number: int
    package: WorkPackage


def _style(text: Callable[[Any], str], cell_format: str = "", right: bool = True) -> Style:
    return Style(lambda value: "" if value is None else text(value), cell_format, right)


_NUMBER, _PRECISE = _style(lambda value: number(round(value, 6))), _style(lambda value: number(value, 4))


def time_unit(dated: bool) -> str:
    """For the title of a length of time. A case's times are in whatever unit it was typed in."""
    return " (h)" if dated else ""


def time_style(dated: bool) -> Style:
    return _style(moment, right=False) if dated else _style(lambda time: number(time, 5))


def cost_rate_title(dated: bool) -> str:
    return f"Cost rate (¤/{'h' if dated else 'unit of time'})"


def work_package_table(result: OpportunisticResult, *, recursion: bool = False) -> TableSpec[NumberedPackage]:
    dated, cost = bool(result.calendar), _cost_style(result)

    def names(row: NumberedPackage) -> str:
        return format_list([each.name for each in row.package.operations], _NAMES_IN_A_ROW)

    columns: list[ColumnSpec[NumberedPackage]] = [
        ColumnSpec("k" if recursion else "Work\npackage", lambda row: row.number, _NUMBER, 1.1, "number"),
        ColumnSpec("Start", lambda row: _time(result, row.package.start), time_style(dated), 2, "start"),
        ColumnSpec(f"Duration{_below(dated)}", lambda row: row.package.duration, _NUMBER, 1.15, "duration"),
        ColumnSpec("Operations", lambda row: len(row.package.operations), _NUMBER, 1.4, "operations"),
        ColumnSpec(
            "Penalty\n(¤)", lambda row: row.package.penalty, cost, key="penalty", help="Of moving its operations."
        ),
        ColumnSpec(
            "Saving\n(¤)",
            lambda row: row.package.saving,
            cost,
            key="saving",
            help="Stop costs and downtime saved, less the penalty.",
        ),
        ColumnSpec(
            "Opportunity",
            lambda row: None if row.package.opportunity is None else row.package.opportunity + 1,
            _NUMBER,
            1.5,
            "opportunity",
        ),
        ColumnSpec("Work", names, width=3.6, key="work", stretch=True),
    ]
    packages = result.plan.recursion_table if recursion else result.plan.groups
    rows = [NumberedPackage(*each) for each in enumerate(packages, 1)]
    return TableSpec("Recursion table" if recursion else "Work packages", columns, rows)


def operation_table(result: OpportunisticResult, packages: Iterable[WorkPackage]) -> TableSpec[PlannedOperation]:
    dated, descriptions = bool(result.calendar), {each.id: each.description for each in result.plan.problem.components}
    columns: list[ColumnSpec[PlannedOperation]] = [
        ColumnSpec(
            "Operation", lambda row: row.name, width=2, help="The component, and which of its operations it is."
        ),
        ColumnSpec("Description", lambda row: descriptions[row.component], width=4, stretch=True),
        ColumnSpec(f"Duration{_below(dated)}", lambda row: row.duration, _NUMBER),
        ColumnSpec(
            f"Shift{_below(dated)}",
            lambda row: row.shift,
            _NUMBER,
            help="Operating time after its best date; negative when it is brought forward.",
        ),
        ColumnSpec(
            "Penalty\n(¤)", lambda row: row.penalty, _cost_style(result), help="The expected cost of the shift."
        ),
    ]
    rows = [operation for package in packages for operation in package.operations]
    return TableSpec("Operations", columns if any(descriptions.values()) else [columns[0], *columns[2:]], rows)


def dated_operation_table(result: OpportunisticResult) -> TableSpec[PlannedOperation]:
    """All operations of the plan, each with its work package and its start."""
    numbers = {each.name: at for at, package in enumerate(result.plan.groups, 1) for each in package.operations}
    table = operation_table(result, result.plan.groups)
    first: Sequence[ColumnSpec[PlannedOperation]] = (
        ColumnSpec("Work package", lambda row: numbers[row.name], _NUMBER),
        ColumnSpec("Start", lambda row: _time(result, row.start), time_style(bool(result.calendar)), 1.5),
    )
    return TableSpec("Work package operations", [*first, *table.columns], table.rows)


def best_interval_table(result: OpportunisticResult) -> TableSpec[IndividualOptimum]:
    plan, dated, cost = result.plan, bool(result.calendar), _cost_style(result)
    first_dates = {component: _time(result, time) for component, time in plan.first_dates.items()}

    def if_planned(value: Callable[[IndividualOptimum], float]) -> Callable[[IndividualOptimum], float | None]:
        return lambda row: None if row.run_to_failure else value(row)

    def remark(row: IndividualOptimum) -> str:
        if row.run_to_failure:
            return f"Run to failure; repairs cost {format_cost(result, plan.expected_repair_cost(row))}"
        return "Overdue" if row.overdue else "" if row.component.id in first_dates else "After the horizon"

    unit = _below(dated)
    columns: list[ColumnSpec[IndividualOptimum]] = [
        ColumnSpec("Component", lambda row: row.component.id, width=2, tip=lambda row: row.component.description),
        ColumnSpec(
            "Full preventive\ncost (¤)", lambda row: row.full_preventive_cost, cost, help="With the stop and downtime."
        ),
        ColumnSpec("Full repair\ncost (¤)", lambda row: row.full_corrective_cost, cost, help="With downtime."),
        ColumnSpec(f"Best\ninterval{time_unit(dated)}", if_planned(lambda row: row.interval), _PRECISE),
        ColumnSpec(cost_rate_title(dated).replace(" (", "\n("), if_planned(lambda row: row.cost_rate), _NUMBER),
        ColumnSpec("First date\nalone", lambda row: first_dates.get(row.component.id), time_style(dated), 1.5),
        ColumnSpec(f"Shift from{unit}", if_planned(lambda row: row.shift_window[0]), _NUMBER, help=_WINDOW),
        ColumnSpec(f"Shift to{unit}", if_planned(lambda row: row.shift_window[1]), _NUMBER, help=_WINDOW),
        ColumnSpec("Remark", remark, width=3, stretch=True),
    ]
    return TableSpec("Best intervals alone", columns, plan.optima)


def _below(dated: bool) -> str:
    return time_unit(dated).replace(" ", "\n")


def _cost_style(result: OpportunisticResult) -> Style:
    return _style(lambda cost: format_bare_cost(result, cost), "#,##0.00")


def _time(result: OpportunisticResult, time: float) -> datetime | float:
    return result.calendar.minute_at(time) if result.calendar else time
