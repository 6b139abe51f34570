"""The work of a schedule: each execution, each bucket's total, and the windows that were widened."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from ramtool.core.formatting import hours, moment, pluralise
from ramtool.presentation.tables import DAY, FIGURE, HUNDREDTHS, NUMBER, ColumnSpec, Style, TableSpec
from ramtool.presentation.task_names import task_title
from ramtool.scheduling.capacity.check import assess, by_task
from ramtool.scheduling.capacity.problem import BucketProblem, Execution
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.due_windows import nearest_due
from ramtool.services.schedule.result import Schedule, TaskLabel


@dataclass(frozen=True)
class WorkItem:
    execution: Execution
    # None for a problem file, which has no dates.
    begins: datetime | None
    serial: str
    task: str
    description: str
    # Of all its workers and jobs together.
    hours: float
    due: datetime | None
    # Buckets after (above 0) or before the one in which it is due.
    late_by: int
    fixed: bool
    parts: str
    workers: int = 1
    # Above 1 where the interval is shorter than a bucket.
    jobs: float = 1.0


@dataclass(frozen=True)
class BucketWork:
    # None stands for all buckets together.
    bucket: int | None
    begins: datetime
    items: Sequence[WorkItem]


@dataclass(frozen=True)
class WidenedWindowRow:
    """A task whose window was widened. Windows are the shortest and the longest interval, in buckets."""

    task: str
    description: str
    asked: tuple[int, int]
    widened: tuple[int, int]
    # The plan really goes outside the window that was asked for.
    used: bool


# A bucket shorter than a day may begin at any hour.
BEGINS = Style(moment, right=False)
YES_NO = Style(lambda true: "yes" if true else "no", right=False)
_WIDENED_SHOWN = 20


def parts_words(pieces: Mapping[str, int]) -> str:
    return ", ".join(f"{amount} × {part}" for part, amount in pieces.items())


def timing_words(late_by: int, noun: str) -> str:
    """'on time', '2 weeks late'."""
    return f"{pluralise(abs(late_by), noun)} {'late' if late_by > 0 else 'early'}" if late_by else "on time"


def work_list(draft: ScheduleDraft) -> list[WorkItem]:
    return work_items(draft.schedule.problem, draft.executions, draft.schedule, draft.fixed)


def work_items(
    problem: BucketProblem,
    executions: Iterable[Execution],
    schedule: Schedule | None = None,
    fixed: Collection[Execution] = (),
) -> list[WorkItem]:
    """Every execution, by bucket, crew and task. A line's `schedule` adds the dates, descriptions and parts."""
    tasks, items = {task.id: task for task in problem.tasks}, []
    for name, runs in by_task(executions).items():
        task, label = tasks[name], schedule.labels[name] if schedule else TaskLabel("", name, "", "", 0.0, {})
        parts, first_due = parts_words(label.parts), label.first_due
        # Due buckets. The solver counts an execution at the end of its bucket, but a reader goes by the dates.
        due_in = [task.frequency - task.age, *(run.bucket + task.frequency for run in runs[:-1])]
        if held := label.due_buckets:
            due_in = list(held) if len(held) == len(runs) else [nearest_due(held, run.bucket) for run in runs]
        dates = [schedule.buckets.begins(bucket) if schedule else None for bucket in due_in[1:]]
        if schedule and first_due and (not held or first_due < schedule.buckets.start):
            due_in[0] = schedule.buckets.holding(first_due)
        items += [
            WorkItem(
                execution=run,
                begins=schedule.buckets.begins(run.bucket) if schedule else None,
                serial=label.serial,
                task=label.task,
                description=label.description,
                hours=task.duration_for(run.crew),
                due=due,
                late_by=run.bucket - bucket,
                fixed=run in fixed,
                parts=parts,
                workers=label.workers,
                jobs=label.jobs,
            )
            for run, bucket, due in zip(runs, due_in, [first_due, *dates], strict=True)
        ]
    return sorted(items, key=lambda item: (item.execution.bucket, item.execution.crew, item.execution.task))


def work_columns(noun: str) -> list[ColumnSpec[WorkItem]]:
    """`noun` is what a bucket is called: "week"."""
    return [
        ColumnSpec(noun.capitalize(), lambda item: item.execution.bucket, NUMBER, key="bucket"),
        ColumnSpec("Begins", lambda item: item.begins, BEGINS, key="begins"),
        ColumnSpec("Crew", lambda item: item.execution.crew, key="crew"),
        ColumnSpec("Serial", lambda item: item.serial, key="serial"),
        ColumnSpec("Task", lambda item: item.execution.task, width=2.1, key="task"),
        ColumnSpec("Description", lambda item: item.description, width=3.6, key="description", stretch=True),
        ColumnSpec(
            "Duration\n(h)",
            lambda item: item.hours / item.workers / item.jobs,
            HUNDREDTHS,
            key="duration",
            help="One job.",
        ),
        ColumnSpec("Workers", lambda item: item.workers, NUMBER, key="workers"),
        ColumnSpec("Jobs", lambda item: item.jobs, NUMBER, 0.7, "jobs", f"Several, if due more than once a {noun}."),
        ColumnSpec("Labour\n(h)", lambda item: item.hours, HUNDREDTHS, key="labour", help="Duration × workers × jobs."),
        ColumnSpec(
            "Due",
            lambda item: item.due,
            DAY,
            key="due",
            help=f"One interval after the task was last done; after a planned execution, in whole {noun}s.",
        ),
        ColumnSpec(
            f"Late by\n({noun}s)",
            lambda item: item.late_by,
            NUMBER,
            key="late_by",
            help=f"From the {noun} that holds the due date to the planned one; negative when early.",
            tone=lambda item: "bad" if item.late_by > 0 else None,
            tip=lambda item: timing_words(item.late_by, noun),
        ),
        ColumnSpec("Fixed", lambda item: item.fixed, YES_NO, key="fixed"),
        ColumnSpec("Parts", lambda item: item.parts, width=3, key="parts", stretch=True),
    ]


def work_table(work: Sequence[WorkItem], noun: str) -> TableSpec[WorkItem]:
    return TableSpec("Scheduled work", work_columns(noun), work, limit=0)


def execution_words(draft: ScheduleDraft, item: WorkItem) -> str:
    run, buckets = item.execution, draft.schedule.buckets
    task, timing = draft.tasks[run.task], timing_words(item.late_by, buckets.noun)
    rhythm = f"Every {pluralise(task.frequency, buckets.noun)} ({task.min_interval} to {task.max_interval} allowed)"
    if task.due_windows:
        rhythm = f"Held to every {hours(draft.schedule.labels[run.task].interval)} of running on average"
    return (
        f"{task_title(run.task, item.description)}\n{buckets.name(run.bucket)}, {run.crew}, {hours(item.hours)} of "
        f"labour{', fixed' if item.fixed else ''}\n{rhythm}; this one is {timing}"
    )


def bucket_table(draft: ScheduleDraft) -> TableSpec[BucketWork]:
    """A row for every bucket, the empty ones too."""
    buckets, work = draft.schedule.buckets, defaultdict(list)
    for item in work_list(draft):
        work[item.execution.bucket].append(item)
    number = Style(lambda bucket: str(bucket or "All"))
    columns: list[ColumnSpec[BucketWork]] = [
        ColumnSpec(buckets.noun.capitalize(), lambda row: row.bucket, number, 0.75, "bucket"),
        ColumnSpec("Begins", lambda row: row.begins, BEGINS, 1.25, "begins"),
        ColumnSpec("Tasks", lambda row: len(row.items), NUMBER, 0.7, "tasks"),
        ColumnSpec("Load\n(h)", lambda row: sum(item.hours for item in row.items), HUNDREDTHS, 0.9, "load"),
        ColumnSpec("Work", _tasks_by_serial, width=7.5, key="work"),
    ]
    rows = [BucketWork(bucket, buckets.begins(bucket), work[bucket]) for bucket in range(1, buckets.count + 1)]
    return TableSpec("The plan", columns, rows, in_workbook=False)


def _tasks_by_serial(row: BucketWork) -> str:
    serials = itertools.groupby(sorted(row.items, key=lambda item: (item.serial, item.task)), lambda item: item.serial)
    return "; ".join(f"{serial}: {', '.join(item.task for item in own)}" for serial, own in serials)


def widened_table(schedule: Schedule) -> TableSpec[WidenedWindowRow]:
    unit = f"({schedule.buckets.noun}s)"
    columns: list[ColumnSpec[WidenedWindowRow]] = [
        ColumnSpec("Task", lambda row: row.task, width=2),
        ColumnSpec("Description", lambda row: row.description, width=3, stretch=True),
        ColumnSpec(f"Window asked {unit}", lambda row: _window(row.asked), FIGURE, 1.3),
        ColumnSpec(f"Widened to {unit}", lambda row: _window(row.widened), FIGURE, 1.3),
        ColumnSpec("Plan goes outside", lambda row: row.used, YES_NO),
    ]
    return TableSpec("Widened windows", columns, _widened_rows(schedule), limit=_WIDENED_SHOWN)


def _window(ends: tuple[int, int]) -> str:
    return f"{ends[0]} to {ends[1]}"


def _widened_rows(schedule: Schedule) -> list[WidenedWindowRow]:
    tasks, runs = {task.id: task for task in schedule.problem.tasks}, by_task(schedule.plan.executions)
    rows = []
    for asked in schedule.widened:
        task = tasks[asked.task]
        narrow = replace(task, min_interval=asked.min_interval, max_interval=asked.max_interval)
        alone = replace(schedule.problem, tasks=(narrow,), fixed=())
        rows.append(
            WidenedWindowRow(
                task.id,
                schedule.labels[task.id].description,
                (asked.min_interval, asked.max_interval),
                (task.min_interval, task.max_interval or 0),
                bool(assess(alone, runs[task.id]).breaches),
            )
        )
    return sorted(rows, key=lambda row: not row.used)
