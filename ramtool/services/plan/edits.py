"""What a planner can do to a plan. Jobs are named by their ids, tasks by "serial/task", shifts by theirs."""

from dataclasses import dataclass
from datetime import date, datetime


@dataclass(frozen=True)
class MoveJobs:
    """Move jobs to another shift, and pin them. `start` is for a single job; None finds the best time."""

    jobs: tuple[int, ...]
    shift: str
    start: datetime | None = None


@dataclass(frozen=True)
class MoveStop:
    """Move all the jobs of a line's stop, and pin them. One whose task has a job there already is skipped."""

    line: str
    shift: str
    to: str


@dataclass(frozen=True)
class SetStart:
    """Set a job's start within its shift, and pin it. The shift's other jobs make room."""

    job: int
    start: datetime


@dataclass(frozen=True)
class PinJobs:
    jobs: tuple[int, ...]
    pinned: bool = True


@dataclass(frozen=True)
class SkipJobs:
    jobs: tuple[int, ...]
    reason: str = ""


@dataclass(frozen=True)
class RestoreJobs:
    """Put skipped jobs back."""

    jobs: tuple[int, ...]


@dataclass(frozen=True)
class AddJob:
    task: str
    shift: str
    start: datetime | None = None


@dataclass(frozen=True)
class CloseWindow:
    """Close a line's windows that open on a date. Their jobs go to the best other shifts."""

    line: str
    day: date


@dataclass(frozen=True)
class ReopenWindow:
    """The tasks whose limits had given way go back. The next solve may use the window for any."""

    line: str
    day: date


PlanEdit = MoveJobs | MoveStop | SetStart | PinJobs | SkipJobs | RestoreJobs | AddJob | CloseWindow | ReopenWindow
