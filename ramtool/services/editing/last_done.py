"""When each task of a site was last done, and typed dates as the preventive events that record it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time

from ramtool.core.errors import InputError
from ramtool.core.formatting import day, pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.hierarchy import AssetHierarchy
from ramtool.domain.tables import PREVENTIVE
from ramtool.services.line_ages import last_jobs, observed_dates
from ramtool.services.plan.sites import site_lines
from ramtool.services.planning_basis import planning_basis
from ramtool.services.project import Project


@dataclass(frozen=True)
class LastDone:
    """One task on one installation. `done` is None if no job is on record."""

    line: str
    serial: str
    task: str
    description: str
    never_late: bool
    done: datetime | None
    commissioned: datetime | None
    # Today, or the day on which the line's records end if that is later.
    latest: date

    @property
    def id(self) -> str:
        return f"{self.serial}/{self.task}"

    def check(self, when: datetime) -> None:
        if when.date() > self.latest:
            raise InputError(f"{self.id}: {day(when)} is in the future.")
        if self.commissioned and when < self.commissioned:
            raise InputError(f"{self.id}: {day(when)} is before it was commissioned, on {day(self.commissioned)}.")
        if self.done and when.date() <= self.done.date():
            raise InputError(
                f"{self.id}: a job on {day(self.done)} is on record, so enter a later date. If that one is wrong, "
                "correct it under Data → History → Events."
            )


def list_last_done(project: Project, site: str, *, progress: Progress = SILENT) -> list[LastDone]:
    """As the plan reads the events."""
    fleet, read = project.fleet(), observed_dates(project).fleet.installations
    hierarchy, lines, found = AssetHierarchy(fleet), site_lines(fleet, site), []
    for index, line in enumerate(lines):
        progress.report(f"Reading the jobs of line {line}", index / len(lines))
        end = planning_basis(project, line).records_end
        for one in fleet.on_line(line):
            progress.check()
            new, until = read[one.serial].commissioned, read[one.serial].observed_until
            latest = max(date.today(), until.date() if until else date.min)
            for name, job in last_jobs(project, one, hierarchy, end).items():
                task, done = fleet.tasks[name], job.date if job and job.date != new else None
                about = task.description or "", task.never_late
                found.append(LastDone(line, one.serial, name, *about, done, new, latest))
    return found


def record_last_done(project: Project, dates: Mapping[LastDone, datetime]) -> None:
    """One undo step. One date that cannot hold refuses them all.

    A project with no events is also marked as observed until today. Its records would otherwise end with the latest of
    these dates, and its plan would start in the past.
    """
    for row, when in dates.items():
        row.check(when)
    if not dates:
        return
    events = [{"date": when, "serial": row.serial, "task": row.task, "kind": PREVENTIVE} for row, when in dates.items()]
    installations = [] if project.count("events") else project.rows("installations")
    today = datetime.combine(date.today(), time())
    with project.change(f"record {pluralise(len(events), 'task')} as done") as change:
        change.insert("events", events)
        for one in installations:
            if not one["observed_until"] and (one["commissioned"] or today) <= today:
                change.update("installations", one["id"], {"observed_until": today})
