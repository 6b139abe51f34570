"""A schedule's conclusion, its headline figures and its cost split."""

from collections.abc import Sequence
from dataclasses import dataclass

from ramtool.core.formatting import format_list, hours, money, number, percent, pluralise
from ramtool.presentation.document import Figures
from ramtool.presentation.schedule.crew_load import crew_loads
from ramtool.presentation.schedule.work import WorkItem, work_list
from ramtool.presentation.tables import MONEY, SHARE, ColumnSpec, TableSpec
from ramtool.scheduling.capacity.check import Assessment
from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit
from ramtool.services.line_to_plan import HORIZON_ADVICE, first_due_words
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.result import Schedule


@dataclass(frozen=True)
class CostRow:
    item: str
    cost: float
    share: float | None


COST_COLUMNS: list[ColumnSpec[CostRow]] = [
    ColumnSpec("Item", lambda row: row.item, width=3, stretch=True),
    ColumnSpec("Cost (¤)", lambda row: row.cost, MONEY),
    ColumnSpec("Share", lambda row: row.share, SHARE),
]


def headline(schedule: Schedule) -> str:
    plan, buckets = schedule.plan, schedule.buckets
    if not schedule.problem.tasks:
        return (
            f"Every task of line {schedule.line} runs to failure, so there is nothing to schedule. "
            "The Review has the reasons, and the candidates for new tasks."
        )
    if not plan.executions and (later := schedule.later_tasks):
        return (
            f"Line {schedule.line}: no work within the {pluralise(buckets.count, buckets.noun)} of the horizon. "
            f"In force: {first_due_words(later)}. {HORIZON_ADVICE}"
        )
    quality = "proven optimal" if plan.status == "optimal" else f"proven within {percent(plan.gap, 2)} of optimal"
    return (
        f"Line {schedule.line}: {pluralise(len(plan.executions), 'execution')} "
        f"in {pluralise(buckets.count, buckets.noun)} "
        f"cost {money(plan.cost)}, {quality}."
    )


def edited_plan_words(schedule: Schedule, assessment: Assessment) -> str:
    """What an edited plan costs against the solved one, and the rules that it breaks."""
    change, noun = assessment.costs.total - schedule.plan.cost, schedule.buckets.noun
    overloads, breaches = assessment.overloads, assessment.breaches
    faults = [f"{item.crew} is {hours(item.hours)} over in {noun} {item.bucket}" for item in overloads[:1]]
    if len(overloads) > 1:
        faults.append(
            f"there {'is' if len(overloads) == 2 else 'are'} {pluralise(len(overloads) - 1, 'more overload')}"
        )
    if len(breaches) == 1:
        faults.append(f"{breaches[0].task} {breaches[0].cause.replace('bucket', noun)} in {noun} {breaches[0].bucket}")
    elif breaches:
        faults.append(f"{len(breaches)} intervals fall outside their windows")
    state = f"but {format_list(faults)}" if faults else "and no crew is overloaded"
    return f"costs {money(assessment.costs.total)} ({money(abs(change))} {'less' if change < 0 else 'more'}), {state}"


def status_sentence(plan: BucketPlan) -> str:
    return (
        f"{pluralise(len(plan.executions), 'execution')} cost {money(plan.cost)}. Status: {plan.status}. "
        f"No plan costs less than {money(plan.bound)} (gap {percent(plan.gap, 2)})."
    )


def coverage_sentence(draft: ScheduleDraft) -> str:
    return f"The plan covers {draft.schedule.buckets.span}. Its executions: {_punctuality(work_list(draft))}."


def cost_note(schedule: Schedule) -> str:
    words = (
        "Wear left at the horizon is a charge for the tasks' ages at the end, so that putting work off does not look "
        "free. The total covers the tasks in force and their parts, and not the parts that no task replaces. "
        "Where the line has a downtime cost, each job pays for its own downtime, as in the Review: buckets share no "
        "stops. So the total is not comparable with the Plan's or the other studies'."
    )
    if cost := schedule.run_to_failure_cost:
        words += f" Tasks that run to failure or are not accepted add {money(cost)} of expected failures to it."
    return words


def schedule_figures(draft: ScheduleDraft) -> Figures:
    plan, loads = draft.schedule.plan, crew_loads(draft)
    used, capacity = sum(each.load for each in loads), sum(each.capacity for each in loads)
    return Figures(
        [
            (
                "Cost",
                money(draft.assessment.costs.total),
                "with your moves" if draft.edited else "of the tasks in force",
            ),
            ("Lower bound", money(plan.bound), f"the solved plan is {percent(plan.gap, 2)} above it"),
            ("Load", percent(used / capacity if capacity else None, 0), f"{number(used)} of {hours(capacity)}"),
            ("Executions", number(len(draft.executions)), _punctuality(work_list(draft))),
        ]
    )


def _punctuality(work: Sequence[WorkItem]) -> str:
    early, late = sum(item.late_by < 0 for item in work), sum(item.late_by > 0 for item in work)
    return f"{early:,} early, {len(work) - early - late:,} on time, {late:,} late"


def cost_items(costs: CostSplit) -> dict[str, float]:
    return {
        "Spares, fixed costs, any downtime": costs.spares,
        "Labour": costs.labour,
        "Expected failures": costs.failures,
        "Wear left at the horizon": costs.closing,
    }


def cost_table(costs: CostSplit) -> TableSpec[CostRow]:
    items = cost_items(costs) | {"Total": costs.total}
    rows = [CostRow(item, cost, cost / costs.total if costs.total else None) for item, cost in items.items()]
    return TableSpec("Cost of the schedule", COST_COLUMNS, rows)
