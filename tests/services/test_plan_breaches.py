"""What an edit is said to drop and to break, and how the pieces of a long job stay together."""

import shutil
from datetime import timedelta

import pytest

from ramtool.core.errors import InputError
from ramtool.presentation.plan.edits import outcome_sentence
from ramtool.services.plan import edits
from ramtool.services.plan.editing import apply_edit
from ramtool.services.plan.reading import draft_plan
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.project import Project
from tests.services.site_plans import beside, jobs_of, solve, timetable_faults
from tests.small_plant import SITE, fill_small_plant, shift, small_tables, task

WEEK = timedelta(weeks=1)


@pytest.fixture(scope="module")
def planned_path(tmp_path_factory):
    tasks = [*small_tables()["tasks"], task("overhaul", "packer", 12, interval_days=320)]
    with Project.create(tmp_path_factory.mktemp("plan") / "long.ramtool") as project:
        solve(fill_small_plant(project, tasks=tasks))
        return project.path


@pytest.fixture
def project(planned_path, tmp_path):
    with Project.open(shutil.copy(planned_path, tmp_path / "long.ramtool")) as project:
        yield project


def said(project, edit):
    before, outcome = draft_plan(project), apply_edit(project, SITE, edit)
    return outcome.view, outcome_sentence(before, edit, outcome.changes, outcome.breaches)


def dates(view, name="overhaul"):
    return [job.start.date() for job in sorted(jobs_of(view, name), key=lambda job: job.task.id)]


def test_a_closed_window_names_the_job_that_it_drops_and_no_earlier_skip(project):
    view = draft_plan(project)
    skipped, lost = jobs_of(view, "grease")[3], jobs_of(view, "grease")[20]
    apply_edit(project, SITE, edits.SkipJobs((skipped.id,)))
    view, words = said(project, edits.CloseWindow("L1", lost.start.date()))
    assert f"drops F1/grease on {lost.start.date()}" in words and str(skipped.start.date()) not in words
    assert [job.task for job in view.missed if job.cause == "closed window"] == ["F1/grease"]


def test_a_skip_a_move_and_an_added_job_are_each_one_dated_breach(project):
    view = draft_plan(project)
    skipped, moved, doubled = (jobs_of(view, "belts")[place] for place in (1, 3, 5))
    apply_edit(project, SITE, edits.SkipJobs((skipped.id,)))
    steps = next(
        steps
        for steps in (1, 2, 3)
        if len(apply_edit(project, SITE, edits.MoveJobs((moved.id,), beside(view, moved, steps).id)).view.breaches) > 1
    )
    extra = beside(view, doubled, 2)
    breaches = apply_edit(project, SITE, edits.AddJob("P1/belts", extra.id)).view.breaches
    assert all(each.accepted for each in breaches)
    breaches = [each for each in breaches if each.rule == "due window"]
    assert [(each.date.date(), each.accepted) for each in breaches] == [
        (when.date(), True) for when in (skipped.start, moved.start + steps * WEEK, extra.start)
    ]
    for breach, words in zip(breaches, ("is skipped", "and is due between", "has an added job"), strict=True):
        assert words in breach.message


def test_the_later_piece_follows_the_first_and_a_solve_keeps_both(project):
    view = draft_plan(project)
    first, _ = jobs_of(view, "overhaul")
    for steps in (-6, 2):
        to = beside(view, first, steps)
        moved, words = said(project, edits.MoveJobs((first.id,), to.id))
        assert dates(moved) == [to.start.date(), beside(view, first, steps + 1).start.date()]
        assert f"moves P1/overhaul to {dates(moved)[1]}" in words
        assert moved.valid and "gap" not in [breach.rule for breach in moved.breaches]
    solved = solve(project)
    assert (dates(solved), timetable_faults(solved)) == (dates(moved), [])
    unpinned = apply_edit(project, SITE, edits.PinJobs((first.id,), False)).view
    assert not any(job.pinned for job in unpinned.jobs)


def test_a_gap_between_pieces_is_named_and_an_earlier_piece_makes_way(project):
    view = draft_plan(project)
    first, second = jobs_of(view, "overhaul")
    later = beside(view, second, 2)
    gaps = [each for each in said(project, edits.MoveJobs((second.id,), later.id))[0].breaches if each.rule == "gap"]
    words = f"P1/overhaul is left unfinished from {first.start.date()} until {later.start.date()}."
    assert [(gap.message, gap.accepted) for gap in gaps] == [(words, True)]
    moved, _ = said(project, edits.MoveJobs((second.id,), first.shift))
    assert dates(moved) == [beside(view, first, -1).start.date(), first.start.date()]
    with pytest.raises(InputError, match=r"No shift before .* can take P1/overhaul \(1 of 2\)"):
        apply_edit(project, SITE, edits.MoveJobs((second.id,), jobs_of(view, "grease")[0].shift))
    with pytest.raises(InputError, match="must come in a later shift"):
        apply_edit(project, SITE, edits.MoveJobs((first.id, second.id), later.id))


def test_a_long_job_is_added_and_taken_out_whole(project):
    view = draft_plan(project)
    there = jobs_of(view, "grease")[5]
    added = [job for job in said(project, edits.AddJob("P1/overhaul (1 of 2)", there.shift))[0].jobs if job.added]
    assert [job.start.date() for job in added] == [there.start.date(), (there.start + WEEK).date()]
    assert said(project, edits.SkipJobs((added[1].id,)))[0].job_by_id.keys() == view.job_by_id.keys()


def test_a_closed_window_leaves_a_moved_long_job_in_order(project):
    view = draft_plan(project)
    first, _ = jobs_of(view, "overhaul")
    to = beside(view, first, -6)
    apply_edit(project, SITE, edits.MoveJobs((first.id,), to.id))
    closed, words = said(project, edits.CloseWindow("L3", to.start.date()))
    assert closed.valid and dates(closed) == dates(view) and "moves P1/overhaul" in words


def test_fewer_heads_make_just_the_jobs_that_need_more_unworkable(project):
    with project.change("an electrician more") as change:
        change.insert("shifts", [shift("electrician", 1, "Sat")])
    assert draft_plan(project).stale and not draft_plan(project).unworkable
    start = draft_plan(project).start
    with project.change("one mechanic") as change:
        change.insert("shifts", [shift("mechanic", 1, "Mon-Sat", first=start, last=start + 60 * WEEK)])
    view = draft_plan(project)
    short = {job.shift for job in view.jobs if job.task.crew == "mechanic" and max(job.people) > 1}
    assert short and {view.job_by_id[job].shift for job in view.unworkable} == short


def test_hours_that_are_not_plannable_are_neither_available_nor_rounds(project):
    before = draft_plan(project).loads
    project.save_settings(PlanSettings(plannable=0.75))
    after = solve(project).loads
    assert [load.available for load in after] == pytest.approx([0.75 * load.available for load in before])
    assert [load.rounds for load in after] == pytest.approx([load.rounds for load in before])
    assert not any(load.rounds for load in after if load.crew == "electrician")
