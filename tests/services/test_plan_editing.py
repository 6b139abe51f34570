"""The planner's edits: their cost, what they may break, and what a re-solve makes of them."""

import contextlib
import itertools
import random
from datetime import date, timedelta

import pytest

from ramtool.core.errors import InputError
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.services.plan import edits, storing
from ramtool.services.plan.editing import apply_edit, discard_draft, preview_edit, withdraw_choices
from ramtool.services.plan.reading import draft_plan, plan_basis
from tests.services.site_plans import beside, jobs_of, places, planned_path, project, solve, timetable_faults
from tests.small_plant import SITE

__all__ = ["planned_path", "project"]


def edit(project, change):
    apply_edit(project, SITE, change)
    return draft_plan(project)


def test_moving_a_job_pins_it_and_a_preview_gives_the_same_cost_without_saving(project):
    before = draft_plan(project)
    job = jobs_of(before, "belts")[1]
    move = edits.MoveJobs((job.id,), beside(before, job, 1).id)
    preview = preview_edit(project, SITE, move)
    assert draft_plan(project) is before
    after = edit(project, move)
    assert (after.job_by_id[job.id].shift, after.job_by_id[job.id].pinned) == (move.shift, True)
    assert preview.changes.new_cost == after.cost == preview.view.cost
    assert [(each.kind, each.job, each.old, each.new) for each in preview.changes.jobs] == [
        ("moved", job.id, job.start, job.start.replace(hour=6, minute=0) + timedelta(days=7))
    ]
    assert project.undo().label == f"move job {job.id}"
    assert places(draft_plan(project)) == places(before)


def test_a_set_start_lengthens_the_stop_at_the_lines_cost_and_outlives_a_solve(project):
    before = draft_plan(project)
    job = next(job for job in jobs_of(before, "valves") if job.start.month != 8)
    stop = next(stop for stop in before.stops if job.id in stop.jobs)
    assert (stop.hours, len(stop.jobs), stop.start.hour) == (4, 2, 6)
    start = stop.start + timedelta(hours=3, minutes=30)
    after = edit(project, edits.SetStart(job.id, start))
    assert after.cost - before.cost == pytest.approx(3.5 * 300)
    solved = solve(project)
    assert solved.job_by_id[job.id].start == start
    # The other job has followed it.
    assert next(stop for stop in solved.stops if job.id in stop.jobs).hours == 4


def test_an_added_job_costs_its_work_and_its_stop_and_a_solve_keeps_it_beside_the_others(project):
    before = draft_plan(project)
    job = jobs_of(before, "belts")[2]
    after = edit(project, edits.AddJob("P1/belts", beside(before, job, 2).id))
    assert after.cost - before.cost == pytest.approx(90 + 2 * 2 * 50 + 100 + 2 * 300)
    assert (after.valid, [breach.accepted for breach in after.breaches]) == (True, [True])
    (new,) = after.job_by_id.keys() - before.job_by_id.keys()
    solved = solve(project)
    assert (len(jobs_of(solved, "belts")), solved.job_by_id[new].added) == (len(jobs_of(before, "belts")) + 1, True)
    assert edit(project, edits.SkipJobs((new,))).skipped == ()


def test_an_id_is_not_used_again_even_after_an_undo(project):
    before = draft_plan(project)
    add = edits.AddJob("P1/belts", beside(before, jobs_of(before, "belts")[2], 2).id)
    first = max(edit(project, add).job_by_id)
    project.undo()
    assert max(edit(project, add).job_by_id) == first + 1


@pytest.mark.parametrize("task", ["grease", "valves", "chucks"])
def test_a_skip_passes_a_soft_limit_and_a_solve_neither_refills_it_nor_stretches_other_intervals(project, task):
    before = draft_plan(project)
    previous, job, following = jobs_of(before, task)[:3]
    after = edit(project, edits.SkipJobs((job.id,), "No parts"))
    assert [(skip.id, skip.reason) for skip in after.skipped] == [(job.id, "No parts")]
    assert (after.obstacles, [breach.accepted for breach in after.breaches]) == ((), [True])
    solved = solve(project)
    assert not [each for each in jobs_of(solved, task) if previous.shift < each.shift < following.shift]
    assert [breach.accepted for breach in solved.breaches] == [True]
    restored = edit(project, edits.RestoreJobs((job.id,)))
    assert (restored.job_by_id[job.id].shift, restored.skipped) == (job.shift, ())


def test_a_statutory_job_is_never_late_but_may_come_sooner_and_takes_the_later_ones_along(project):
    before = draft_plan(project)
    job = jobs_of(before, "guards")[0]
    for refused in (edits.SkipJobs((job.id,)), edits.MoveJobs((job.id,), beside(before, job, 12).id)):
        with pytest.raises(InputError, match="statutory task C1/guards is"):
            apply_edit(project, SITE, refused)
    assert draft_plan(project) is before
    after = edit(project, edits.MoveJobs((job.id,), beside(before, job, -10).id))
    dates = [each.start for each in jobs_of(after, "guards")] + [after.end]
    assert dates[0].date() == job.start.date() - timedelta(weeks=10)
    assert all((later - earlier).days <= 184 for earlier, later in itertools.pairwise(dates))


def test_an_edit_that_breaks_another_rule_is_kept_and_flagged_until_a_solve_mends_it(project):
    before = draft_plan(project)
    job = jobs_of(before, "valves")[0]
    outcome = apply_edit(project, SITE, edits.MoveJobs((job.id,), beside(before, job, 9).id))
    assert [(breach.rule, breach.jobs) for breach in outcome.breaches if breach.rule == "late"] == [("late", (job.id,))]
    assert (outcome.view.status, "It breaks" in outcome.view.obstacles[0]) == ("invalid", True)
    solved = solve(project)
    assert (solved.valid, solved.job_by_id[job.id].shift) == (True, outcome.view.job_by_id[job.id].shift)
    assert solved.moved.old_cost == outcome.view.cost


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda view, job: edits.MoveJobs((job.id,), "2027-01-05 06:00"), "line L1 has no window"),
        (lambda view, job: edits.MoveJobs((job.id,), beside(view, job, 1).id), "has a job in the shift of"),
        (lambda view, job: edits.MoveJobs((job.id,), "soon"), "no shift soon"),
        (lambda view, job: edits.MoveStop("L1", "2027-01-05 06:00", job.shift), "has no stop"),
        (lambda view, job: edits.SetStart(job.id, job.start.replace(hour=13, minute=30)), "can start from"),
        (lambda view, job: edits.PinJobs((10**6,)), "no job 1000000"),
        (lambda view, job: edits.SkipJobs(()), "No job is chosen"),
        (lambda view, job: edits.RestoreJobs((job.id,)), "not a skipped job"),
        (lambda view, job: edits.AddJob("P1/round", job.shift), "no task P1/round"),
        (lambda view, job: edits.CloseWindow("L1", date(2027, 1, 5)), "no window of line L1"),
        (lambda view, job: edits.ReopenWindow("L1", job.start.date()), "no closed window"),
    ],
)
def test_an_impossible_edit_is_refused_with_its_reason(project, make, words):
    before = draft_plan(project)
    with pytest.raises(InputError, match=words):
        apply_edit(project, SITE, make(before, jobs_of(before, "grease")[2]))
    assert draft_plan(project) is before


def test_a_whole_stop_moves_and_leaves_the_other_lines_alone(project):
    before = draft_plan(project)
    job = jobs_of(before, "chucks")[0]
    stop, to = next(stop for stop in before.stops if job.id in stop.jobs), beside(before, job, -1).id
    after = edit(project, edits.MoveStop("L2", stop.shift, to))
    assert {each.id for each in after.jobs if each.shift != before.job_by_id[each.id].shift} == set(stop.jobs)
    assert {(after.job_by_id[each].shift, after.job_by_id[each].pinned) for each in stop.jobs} == {(to, True)}


def test_a_weekly_job_does_not_tie_its_stop_to_its_week(project):
    before = draft_plan(project)
    job = jobs_of(before, "valves")[0]
    after = edit(project, edits.MoveStop("L1", job.shift, to := beside(before, job, -1).id))
    assert [(skip.task.task, skip.shift) for skip in after.skipped] == [("grease", job.shift)]
    assert (after.job_by_id[job.id].shift, job.shift in {s.shift for s in after.stops if s.line == "L1"}) == (to, False)


def test_a_pin_too_far_for_one_interval_and_too_near_for_two_can_be_solved(project):
    before = draft_plan(project)
    job = jobs_of(before, "chucks")[0]
    edit(project, edits.MoveJobs((job.id,), "2027-03-27 06:00"))
    assert solve(project).job_by_id[job.id].shift == "2027-03-27 06:00"


@pytest.mark.parametrize("task", ["valves", "guards", "belts"])
def test_a_closed_windows_jobs_go_elsewhere_and_it_stays_closed_until_it_is_reopened(project, task):
    before = draft_plan(project)
    job = next(job for job in jobs_of(before, task) if job.start.month != 8)
    line, day = job.task.line, job.start.date()
    after = edit(project, edits.CloseWindow(line, day))
    assert after.job_by_id[job.id].shift != job.shift
    with project.change("another cost") as change:
        change.update("crews", 1, {"hourly_cost": 55})
    for view in (after, solve(project)):
        assert (view.shift_by_id[job.shift].windows[line].closed, view.valid) == (True, True)
        assert timetable_faults(view) == []
    with pytest.raises(InputError, match="its window closed"):
        apply_edit(project, SITE, edits.AddJob(job.task.id, job.shift))
    reopened = edit(project, edits.ReopenWindow(line, day))
    assert (reopened.shift_by_id[job.shift].windows[line].closed, reopened.valid) == (False, True)
    assert len(jobs_of(reopened, "grease")) == len(jobs_of(before, "grease"))


def test_a_remedy_withdraws_pins_skips_and_closures_in_its_own_step(project):
    before = draft_plan(project)
    pinned, skipped = jobs_of(before, "chucks")[0], jobs_of(before, "valves")[1]
    for each in (edits.PinJobs((pinned.id,)), edits.SkipJobs((skipped.id,)), edits.CloseWindow("L1", date(2027, 1, 9))):
        edited = edit(project, each)
    problem = plan_basis(project, SITE)[1]
    with project.change("remedy") as change:
        choices = {"pins": problem.fixed, "skips": problem.excluded[:1], "windows": [("L1", "2027-01-09 06:00")]}
        withdraw_choices(change, project.fleet(), SITE, **choices)
    assert plan_basis(project, SITE)[1] == plan_basis(project, SITE)[0].problem
    assert not draft_plan(project).shift_by_id["2027-01-09 06:00"].windows["L1"].closed
    project.undo()
    assert places(draft_plan(project)) == places(edited)


def test_a_discarded_draft_comes_back_with_undo(project):
    before = places(draft_plan(project))
    discard_draft(project, SITE)
    assert draft_plan(project) is None
    with pytest.raises(InputError, match="no plan for Leeds yet"):
        apply_edit(project, SITE, edits.PinJobs((1,)))
    project.undo()
    assert places(draft_plan(project)) == before


def random_edit(view, chance):
    job = chance.choice([job for job in view.jobs if job.task.task != "grease" or chance.random() < 0.2])
    near = [shift for shift in view.shifts if job.task.line in shift.windows and abs(shift.start - job.start).days < 30]
    shift, closed = chance.choice(near), [w for each in view.shifts for w in each.windows.values() if w.closed]
    return chance.choice(
        [
            edits.MoveJobs((job.id,), shift.id),
            edits.MoveStop(job.task.line, job.shift, shift.id),
            edits.SetStart(job.id, job.start.replace(hour=chance.randint(6, 11))),
            edits.PinJobs((job.id,), not job.pinned),
            edits.SkipJobs((job.id,)),
            edits.AddJob(job.task.id, shift.id),
            edits.CloseWindow(job.task.line, job.start.date()),
            *(edits.RestoreJobs((skip.id,)) for skip in view.skipped[:1]),
            *(edits.ReopenWindow(window.line, window.start.date()) for window in closed[:1]),
        ]
    )


@pytest.mark.parametrize("seed", range(2))
def test_any_edits_leave_a_plan_that_reads_back_can_be_solved_again_and_can_be_undone(project, seed):
    chance, views = random.Random(seed), [draft_plan(project)]
    while len(views) < 10:
        with contextlib.suppress(InputError):
            if (view := edit(project, random_edit(views[-1], chance))) is not views[-1]:
                views.append(view)
    edited = views[-1]
    storing._decoded.clear()
    assert draft_plan(project) == edited
    solved = solve(project)
    _, problem, jobs = plan_basis(project, SITE)
    checked = CalendarChecker(problem).check(jobs)
    assert (checked.broken, checked.costs.total) == ((), pytest.approx(solved.cost))
    assert (solved.valid, timetable_faults(solved), solved.skipped) == (True, [], edited.skipped)
    assert all(solved.job_by_id[job.id].shift == job.shift for job in edited.jobs if job.pinned)
    for view in reversed(views):
        project.undo()
        storing._decoded.clear()
        assert draft_plan(project) == view
