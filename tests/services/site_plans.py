"""The small plant with a plan, and a check of a view that shares no code with the plan's own."""

import itertools
import shutil
from collections import defaultdict
from dataclasses import replace

import pytest

from ramtool.services.plan import solving
from ramtool.services.plan.problem import problem_on, site_problem
from ramtool.services.plan.solving import plan_site
from ramtool.services.project import Project
from tests.small_plant import SITE, fill_small_plant

PRICED = ("valves", "chucks")


def with_life_models(project, site, **options):
    """Two tasks get failure costs that rise with the cube of the age, as if they had a history."""
    plain = site_problem(project, site, **options)

    def priced(task):
        if task.duration not in (3, 4):
            return task
        shares = [step / 4 for step in range(25)]
        points = tuple((share * task.interval, 600 * share**3) for share in shares)
        return replace(task, failure_costs=points, failure_counts=tuple(shares), has_life_model=True)

    return problem_on(replace(plain.work, tasks=tuple(map(priced, plain.work.tasks))), plain.rows)


def solve(project, site=SITE, **options):
    """The first valid plan, which needs no worker."""
    return plan_site(project, site, **{"gap": 1.0, "time_limit": 60} | options)


@pytest.fixture(scope="session")
def planned_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "plant.ramtool"
    with Project.create(path) as project, pytest.MonkeyPatch.context() as patch:
        patch.setattr(solving, "site_problem", with_life_models)
        solve(fill_small_plant(project))
    return path


@pytest.fixture
def project(planned_path, tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "site_problem", with_life_models)
    with Project.open(shutil.copy(planned_path, tmp_path / "plant.ramtool")) as project:
        yield project


def jobs_of(view, task):
    return [job for job in view.jobs if job.task.task == task]


def beside(view, job, steps):
    """The shift so many of its line's windows later."""
    shifts = [shift for shift in view.shifts if job.task.line in shift.windows]
    return shifts[[shift.id for shift in shifts].index(job.shift) + steps]


def places(view):
    return {job.id: (job.task.id, job.shift, job.start, job.pinned, job.timed, job.added) for job in view.jobs}


def timetable_faults(view):
    """Jobs outside their windows, people in two places at once, and more people than heads."""
    faults, of_person = [], defaultdict(list)
    for job in view.jobs:
        shift, task = view.shift_by_id[job.shift], job.task
        window = shift.windows.get(task.line)
        if task.needs_stop and (not window or window.closed or job.start < window.start or job.end > window.end):
            faults.append((job.id, "window"))
        if len(set(job.people)) != task.workers or max(job.people) > shift.heads.get(task.crew, 0):
            faults.append((job.id, "heads"))
        for person in job.people:
            of_person[task.crew, person].append(job)
    for jobs in of_person.values():
        faults += [(b.id, "twice") for a, b in itertools.pairwise(jobs) if b.start < a.end]
    return faults
