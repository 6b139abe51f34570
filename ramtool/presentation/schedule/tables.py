"""A schedule in sentences and rows, for the window, the command and the reports."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from ramtool.core.formatting import format_estimate, format_list, hours, money, percent, pluralise
from ramtool.scheduling.capacity.check import Assessment, assess, by_task, intervals
from ramtool.scheduling.capacity.plan import CostSplit
from ramtool.scheduling.capacity.problem import SLACK, Execution
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.result import Schedule, cost_items


@dataclass(frozen=True)
class WorkItem:
    execution: Execution
    begins: datetime
    serial: str
    task: str
    description: str
    hours: float
    # Buckets after (above 0) or before the end of the task's interval.
    late_by: int
    fixed: bool
    parts: str


@dataclass(frozen=True)
class CrewLoad:
    crew: str
    bucket: int
    begins: datetime
    load: float
    capacity: float
    # What one more hour would save, by the linear relaxation.
    hour_value: float

    @property
    def overloaded(self) -> bool:
        return self.load > self.capacity + 2 * SLACK


@dataclass(frozen=True)
class CostRow:
    item: str
    cost: float
    share: float | None


@dataclass(frozen=True)
class WindowRow:
    """A task whose window was widened. Windows are the shortest and the longest interval, in buckets."""

    task: str
    description: str
    asked: tuple[int, int]
    widened: tuple[int, int]
    # The plan really goes outside the window that was asked for.
    used: bool


def headline(schedule: Schedule) -> str:
    plan, buckets = schedule.plan, schedule.buckets
    if not schedule.problem.tasks:
        return f"Every task of line {schedule.line} runs to failure, so there is nothing to schedule."
    quality = "proven optimal" if plan.status == "optimal" else f"proven within {percent(plan.gap, 2)} of optimal"
    return (
        f"Line {schedule.line}: {pluralise(len(plan.executions), 'execution')} "
        f"in {pluralise(buckets.count, buckets.noun)} "
        f"cost {money(plan.cost)}, {quality}."
    )


def verdict(schedule: Schedule, assessment: Assessment) -> str:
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


def cost_rows(costs: CostSplit) -> list[CostRow]:
    items = cost_items(costs) | {"Total": costs.total}
    return [CostRow(item, cost, cost / costs.total if costs.total else None) for item, cost in items.items()]


def parts_words(pieces: Mapping[str, int]) -> str:
    return ", ".join(f"{amount} × {part}" for part, amount in pieces.items())


def timing_words(late_by: int, noun: str) -> str:
    """'on time', '2 weeks late'."""
    return f"{pluralise(abs(late_by), noun)} {'late' if late_by > 0 else 'early'}" if late_by else "on time"


def work_list(draft: ScheduleDraft) -> list[WorkItem]:
    """Every execution, by bucket, crew and task."""
    schedule, items = draft.schedule, []
    for name, runs in by_task(draft.executions).items():
        task, label = draft.tasks[name], schedule.labels[name]
        parts = parts_words(label.parts)
        items += [
            WorkItem(
                execution=run,
                begins=schedule.buckets.begins(run.bucket),
                serial=label.serial,
                task=label.task,
                description=label.description,
                hours=task.duration_for(run.crew),
                late_by=interval - task.frequency,
                fixed=run in draft.fixed,
                parts=parts,
            )
            for run, interval in zip(runs, intervals(task, runs), strict=True)
        ]
    return sorted(items, key=lambda item: (item.execution.bucket, item.execution.crew, item.execution.task))


def punctuality(items: Iterable[WorkItem]) -> tuple[int, int, int]:
    """How many executions are early, on time and late."""
    signs = [(item.late_by > 0) - (item.late_by < 0) for item in items]
    return signs.count(-1), signs.count(0), signs.count(1)


def crew_loads(draft: ScheduleDraft) -> list[CrewLoad]:
    schedule = draft.schedule
    values = {(value.crew, value.bucket): value.value for value in schedule.plan.hour_values}
    return [
        CrewLoad(crew.id, at, schedule.buckets.begins(at), load, crew.hours_in(at), values.get((crew.id, at), 0.0))
        for crew in schedule.problem.crews
        for at, load in enumerate(draft.assessment.load[crew.id], 1)
    ]


def best_hour(schedule: Schedule) -> str:
    if not schedule.plan.hour_values:
        if schedule.plan.status != "optimal":
            return "The search ended with no price on any bucket's hours."
        return "No bucket has a price on its hours: one more hour would save next to nothing."
    best = schedule.plan.hour_values[0]
    place = schedule.buckets.name(best.bucket)
    return f"One more hour is worth most for {best.crew} in {place}: it would save about {format_estimate(best.value)}."


def widened_rows(schedule: Schedule) -> list[WindowRow]:
    tasks, runs = {task.id: task for task in schedule.problem.tasks}, by_task(schedule.plan.executions)
    rows = []
    for asked in schedule.widened:
        task = tasks[asked.task]
        narrow = replace(task, min_interval=asked.min_interval, max_interval=asked.max_interval)
        alone = replace(schedule.problem, tasks=(narrow,), fixed=())
        rows.append(
            WindowRow(
                task.id,
                schedule.labels[task.id].description,
                (asked.min_interval, asked.max_interval),
                (task.min_interval, task.max_interval or 0),
                bool(assess(alone, runs[task.id]).breaches),
            )
        )
    return sorted(rows, key=lambda row: not row.used)
