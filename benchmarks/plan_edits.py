"""The processor time of each edit of a site's draft, and the size of its undo step.

    python benchmarks/plan_edits.py PROJECT SITE

The baseline is one check of the whole plan from nothing. The project is copied, and planned if it has no draft.
"""

import contextlib
import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.services.plan import edits
from ramtool.services.plan.editing import apply_edit, preview_edit
from ramtool.services.plan.reading import draft_plan, plan_basis
from ramtool.services.plan.solving import plan_site
from ramtool.services.plan.view import PlanView
from ramtool.services.project import Project
from ramtool.store.schema import undo_steps

STOPS = 10


def milliseconds(step: Callable[[], object]) -> float:
    began = time.process_time()
    step()
    return 1000 * (time.process_time() - began)


def edits_of(view: PlanView) -> Iterator[edits.PlanEdit]:
    """Each kind, on the stops with the most jobs."""
    for stop in sorted(view.stops, key=lambda stop: -len(stop.jobs))[:STOPS]:
        job = view.job_by_id[stop.jobs[-1]]
        alike = [one for one in view.shifts if stop.line in one.windows and one.start.weekday() == stop.start.weekday()]
        other = min((one for one in alike if one.id != stop.shift), key=lambda one: abs(one.start - stop.start)).id
        yield from (edits.MoveJobs((job.id,), other), edits.MoveStop(stop.line, stop.shift, other))
        yield from (edits.SetStart(job.id, stop.start), edits.PinJobs((job.id,)), edits.SkipJobs((job.id,)))
        yield from (edits.AddJob(job.task.id, other), edits.CloseWindow(stop.line, stop.start.date()))


def measure(project: Project, site: str) -> None:
    view, basis = draft_plan(project, site) or plan_site(project, site), plan_basis(project, site)
    assert basis
    check = statistics.median(milliseconds(lambda: CalendarChecker(basis[1]).check(basis[2])) for _ in range(5))
    print(f"{len(view.tasks)} tasks, {len(view.jobs)} jobs; a whole check takes {check:.0f} ms")
    figures = defaultdict(list)

    def preview(edit: edits.PlanEdit) -> object:
        return preview_edit(project, site, edit).changes

    def save(edit: edits.PlanEdit) -> object:
        return apply_edit(project, site, edit), draft_plan(project, site)

    for edit in edits_of(view):
        with contextlib.suppress(InputError):
            times = milliseconds(partial(preview, edit)), milliseconds(partial(save, edit))
            with project.reading() as connection:
                size = len(connection.execute(undo_steps.select().order_by(undo_steps.c.id)).all()[-1].body)
            figures[type(edit).__name__].append((*times, size / 1000))
            project.undo()
    print(f"{'median':12} {'preview':>10} {'× check':>8} {'saved and shown':>16} {'undo step':>10}")
    for name, rows in figures.items():
        shown, saved, size_kb = map(statistics.median, zip(*rows, strict=True))
        print(f"{name:12} {shown:7.0f} ms {shown / check:8.1f} {saved:13.0f} ms {size_kb:7.1f} kB")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder, Project.open(shutil.copy(sys.argv[1], Path(folder))) as copy:
        measure(copy, sys.argv[2])
