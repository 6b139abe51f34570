"""The stops with their dates, and the work in each."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

from ramtool.core.formatting import format_list, hours, pluralise
from ramtool.presentation.tables import AMOUNT, DAY, HUNDREDTHS, MOMENT, NUMBER, WHOLE, ColumnSpec, TableSpec
from ramtool.scheduling.stops.indicators import direction, idle_times, is_overdue, peak_workers
from ramtool.scheduling.stops.plan import TimedExecution, visits
from ramtool.services.stops.results import StopPlanResult

TIMINGS = {-1: "advanced", 0: "on its date", 1: "delayed"}
OVERDUE = "overdue"
PEAK_WORKERS = "Peak workers"
_STOPS_SHOWN, _TASKS_NAMED = 200, 4


@dataclass(frozen=True)
class StopWork:
    """One execution. Lengths of time are operating hours."""

    stop: int
    task: str
    description: str
    start: datetime
    end: datetime
    due: datetime
    # Its start, counted from that of its stop.
    offset: float
    duration: float
    # From its due date; positive when delayed or overdue.
    shift: float
    # One of `TIMINGS`, or "overdue" for a task that was due before the plan began.
    timing: str
    workers: int


@dataclass(frozen=True)
class DatedStop:
    # From 1.
    number: int
    # Its start, in operating hours from that of the horizon.
    at: float
    start: datetime
    end: datetime
    length: float
    idle: float
    peak_workers: int
    risk: float | None
    work: tuple[StopWork, ...]


def dated_stops(result: StopPlanResult) -> list[DatedStop]:
    problem, stops, date_at = result.problem, result.plan.stops, functools.cache(result.calendar.minute_at)
    members: list[list[TimedExecution]] = [[] for _ in stops]
    for run in sorted(visits(problem, stops), key=lambda run: (run.start, run.task.id)):
        members[run.stop_index].append(run)
    risks = result.indicators.risk_by_stop or (None,) * len(stops)
    rows = zip(stops, members, idle_times(problem, stops), risks, strict=True)
    return [
        DatedStop(
            place,
            stop.start,
            date_at(stop.start),
            date_at(stop.end),
            stop.length,
            idle,
            peak_workers(own),
            risk,
            tuple(_work(run, date_at) for run in own),
        )
        for place, (stop, own, idle, risk) in enumerate(rows, 1)
    ]


def _work(run: TimedExecution, date_at: Callable[[float], datetime]) -> StopWork:
    task, moved = run.task, direction(run)
    return StopWork(
        stop=run.stop_index + 1,
        task=task.id,
        description=task.description,
        start=date_at(run.start),
        end=date_at(run.end),
        due=date_at(run.due),
        offset=max(0.0, round(run.start - run.stop.start, 6)),
        duration=task.duration,
        shift=run.start - run.due if moved or is_overdue(run) else 0.0,
        timing=OVERDUE if is_overdue(run) else TIMINGS[moved],
        workers=task.workers,
    )


WORK_COLUMNS: list[ColumnSpec[StopWork]] = [
    ColumnSpec("Stop", lambda work: work.stop, NUMBER, key="stop"),
    ColumnSpec("Task", lambda work: work.task, width=1.85, key="task"),
    ColumnSpec("Description", lambda work: work.description, width=3.2, key="description", stretch=True),
    ColumnSpec("Start", lambda work: work.start, MOMENT, key="start"),
    ColumnSpec("Start after\n(h)", lambda work: work.offset, HUNDREDTHS, 0.9, "offset", "From the start of its stop."),
    ColumnSpec("Duration\n(h)", lambda work: work.duration, HUNDREDTHS, 1.05, "duration"),
    ColumnSpec("Workers", lambda work: work.workers, NUMBER, 1, "workers"),
    ColumnSpec("Due", lambda work: work.due, DAY, key="due", tip=lambda work: work.timing.capitalize()),
    ColumnSpec(
        "After due\n(h)",
        lambda work: work.shift,
        AMOUNT,
        key="moved_by",
        help="Operating hours after the due date, negative when advanced. For overdue work, all its lateness.",
    ),
    ColumnSpec("Timing", lambda work: work.timing, key="timing"),
]


def stop_table(stops: Sequence[DatedStop], unit: str = "h") -> TableSpec[DatedStop]:
    """With no `unit`, as for a problem file, times are plain numbers and not dates."""
    per = f"\n({unit})" if unit else ""
    columns: list[ColumnSpec[DatedStop]] = [
        ColumnSpec("Stop", lambda stop: stop.number, NUMBER, 0.5, "stop"),
        ColumnSpec("Start", lambda stop: stop.start if unit else stop.at, MOMENT if unit else HUNDREDTHS, 1.5, "start"),
        ColumnSpec(
            "End", lambda stop: stop.end if unit else stop.at + stop.length, MOMENT if unit else HUNDREDTHS, 1.5, "end"
        ),
        ColumnSpec(f"Length{per}", lambda stop: stop.length, HUNDREDTHS, 1, "length", "Operating hours."),
        ColumnSpec(f"Idle{per}", lambda stop: stop.idle, HUNDREDTHS, 0, "idle", "While no task of the stop is done."),
        ColumnSpec("Tasks", lambda stop: len(stop.work), NUMBER, 1, "tasks"),
        ColumnSpec(
            PEAK_WORKERS.replace(" ", "\n"), lambda stop: stop.peak_workers, NUMBER, 0, "workers", "The most at once."
        ),
        ColumnSpec(f"Labour{per}", _labour, HUNDREDTHS, 1, "labour"),
        ColumnSpec("Risk\n(¤)", lambda stop: stop.risk, WHOLE, 1, "risk"),
        ColumnSpec("Work", _task_names, width=0, key="work"),
    ]
    return TableSpec("Stops", columns, stops, limit=_STOPS_SHOWN)


def _labour(stop: DatedStop) -> float:
    return sum(work.duration * work.workers for work in stop.work)


def _task_names(stop: DatedStop) -> str:
    return format_list(sorted(work.task for work in stop.work), _TASKS_NAMED)


def work_table(stops: Sequence[DatedStop]) -> TableSpec[StopWork]:
    return TableSpec("Work in stops", WORK_COLUMNS, [work for stop in stops for work in stop.work], limit=0)


def stop_sentence(stop: DatedStop) -> str:
    return (
        f"The line stands for {hours(stop.length)} of its operating time, with up to "
        f"{pluralise(stop.peak_workers, 'person', 'people')} at work."
    )
