"""Solving, storing and issuing a site's plan."""

import itertools
import pickle
import random
import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime

import pytest

from ramtool.core.errors import InfeasibleError, InputError
from ramtool.core.progress import Progress
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.scheduling.calendar.plan import CalendarCosts, CalendarJob, CalendarPlan
from ramtool.services.plan import edits, solving
from ramtool.services.plan.editing import apply_edit
from ramtool.services.plan.issuing import issue_plan
from ramtool.services.plan.matching import pairs_in_order
from ramtool.services.plan.reading import draft_plan, issued_plan, latest_plan, plan_in_force
from ramtool.services.plan.sites import sites
from ramtool.services.plan.summaries import plan_summaries
from ramtool.services.project import Project
from ramtool.store.schema import plan_problems, undo_steps
from tests.services.site_plans import beside, jobs_of, places, planned_path, project, solve, timetable_faults
from tests.small_plant import SITE, fill_small_plant, shift, small_tables, task

__all__ = ["planned_path", "project"]


def update(project, table, where, **cells):
    with project.change("edit") as change:
        for row in project.rows(table):
            if where.items() <= row.items():
                change.update(table, row["id"], cells)


def stored(project, table):
    with project.reading() as connection:
        return connection.execute(table.select()).all()


def test_the_view_has_the_plants_work_on_its_calendar(project):
    view = draft_plan(project)
    assert (view.site, view.lines, view.state, view.obstacles) == (SITE, ("L1", "L2", "L3"), "draft", ())
    assert (timetable_faults(view), len(jobs_of(view, "grease"))) == ([], 51)
    assert [(each.id, each.person_hours_a_week) for each in view.rounds] == [("P1/round", pytest.approx(1.75))]
    assert view.closures[0] == ("L1", datetime(2027, 8, 2), datetime(2027, 8, 16))
    assert {(crew, start.date()) for crew, start, _ in view.holidays} >= {("mechanic", date(2027, 12, 24))}
    assert sum(load.jobs for load in view.loads) == sum(job.task.duration * job.task.workers for job in view.jobs)
    assert sum(stop.cost for stop in view.stops) == pytest.approx(view.costs.stops)
    assert all(load.peak <= load.heads and load.jobs + load.rounds <= load.available for load in view.loads)
    assert plan_summaries(project)[0].saving == view.saving != None  # noqa: E711


def test_reading_and_editing_a_plan_load_neither_the_review_nor_numba(planned_path):
    code = (
        "import sys; from ramtool.services.project import Project; from ramtool.services.plan import editing, edits;"
        "view = editing.preview_edit(Project.open(sys.argv[1]), 'Leeds', edits.SkipJobs((1,))).view;"
        "print(view.state, *{'numba', 'mip', 'ramtool.services.review.reviewing'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, planned_path], text=True) == "draft\n"


def test_a_plan_goes_out_of_date_stays_as_it_was_made_and_one_undo_takes_a_solve_back(project):
    before = draft_plan(project)
    update(project, "tasks", {"task": "belts"}, interval_days=45)
    stale = draft_plan(project)
    assert (stale.changed, places(stale), stale.cost) == (("tasks",), places(before), before.cost)
    with pytest.raises(InputError, match="out of date"):
        issue_plan(project)
    after = solve(project)
    old, new = before.job_by_id, after.job_by_id
    assert (after.stale, len(jobs_of(after, "belts")), after.moved.old_cost) == (False, 8, before.cost)
    assert {job.id for job in jobs_of(after, "belts")} < {job.id for job in jobs_of(before, "belts")}
    assert {change.job for change in after.moved.jobs if change.kind == "removed"} == old.keys() - new.keys()
    assert {(change.job, change.old, change.new) for change in after.moved.jobs if change.kind == "moved"} == {
        (job, old[job].start, new[job].start) for job in new if new[job].shift != old[job].shift
    }
    assert len(stored(project, plan_problems)) == 1
    project.undo()
    assert draft_plan(project) == stale
    project.redo()
    assert draft_plan(project) == after


def test_a_pin_follows_its_shift_to_another_hour_and_is_released_with_a_notice_when_that_is_gone(project):
    job = next(job for job in jobs_of(draft_plan(project), "chucks") if job.start.month != 8)
    apply_edit(project, SITE, edits.PinJobs((job.id,)))
    update(project, "shifts", {"days": "Mon-Sat"}, start="05:00")
    assert solve(project).job_by_id[job.id].shift == f"{job.start.date()} 05:00"
    with project.change("holiday") as change:
        change.insert("shifts", [shift("mechanic", 0, "Sat", first=job.start, last=job.start)])
    after = solve(project)
    assert not any(each.pinned for each in after.jobs)
    assert after.notices[0].startswith(f"Released 1 pinned job (C1/chucks on {job.start.date()})")


def test_a_fresh_solve_drops_the_planners_choices_and_keeps_the_ids(project):
    before = draft_plan(project)
    apply_edit(project, SITE, edits.PinJobs((before.jobs[0].id,)))
    apply_edit(project, SITE, edits.CloseWindow("L3", date(2027, 1, 9)))
    after = solve(project, fresh=True)
    assert places(after) == places(before)
    assert after.shifts == before.shifts


def test_a_bound_outlives_a_pin_but_not_a_skip_or_the_end_of_a_pin_that_it_rested_on(project, monkeypatch):
    def proving(*arguments, **options):
        plan = plan_calendar(*arguments, **options)
        return replace(plan, bound=plan.cost)

    plan_calendar = solving.plan_calendar
    monkeypatch.setattr(solving, "plan_calendar", proving)
    first, second = jobs_of(draft_plan(project), "chucks")[:2]
    apply_edit(project, SITE, edits.PinJobs((first.id,)))
    solved = solve(project)
    outcomes = {}
    for name, edit in {
        "pin": edits.PinJobs((second.id,)),
        "move": edits.MoveJobs((second.id,), beside(solved, second, -1).id),
        "unpin": edits.PinJobs((first.id,), False),
        "skip": edits.SkipJobs((second.id,)),
    }.items():
        view = apply_edit(project, SITE, edit).view
        outcomes[name] = view.status == "optimal", view.bound == solved.cost
        project.undo()
    assert outcomes == {"pin": (True, True), "move": (False, True), "unpin": (False, False), "skip": (False, False)}


def test_a_solve_offers_views_and_cancel_saves_the_best(tmp_path):
    class Impatient(Progress):
        offered = ()

        def offer(self, best):
            self.offered += (pickle.loads(pickle.dumps(best)),)

        @property
        def cancelled(self):
            return bool(self.offered)

    with Project.create(tmp_path / "new.ramtool") as project:
        view = solve(fill_small_plant(project), gap=0.0, progress=(progress := Impatient()))
        assert (view.valid, view is draft_plan(project)) == (True, True)
        assert view.cost <= progress.offered[0].cost


def test_a_read_only_project_is_planned_without_saving(project):
    before = draft_plan(project)
    project.path.chmod(0o444)
    with Project.open(project.path) as protected:
        view = solve(protected, start=date(2027, 2, 1))
        assert (view.start, view.valid, draft_plan(protected)) == (datetime(2027, 2, 1), True, before)


def test_with_no_plan_the_error_names_the_task_and_the_draft_stays(project):
    before = places(draft_plan(project))
    update(project, "tasks", {"task": "guards"}, workers=3)
    with pytest.raises(InfeasibleError, match="C1/guards"):
        solve(project, time_limit=1)
    assert places(draft_plan(project)) == before


def test_a_job_longer_than_a_shift_is_skipped_and_restored_whole(tmp_path):
    tasks = [*small_tables()["tasks"], task("overhaul", "packer", 12, interval_days=120)]
    with Project.create(tmp_path / "long.ramtool") as project:
        pieces = jobs_of(solve(fill_small_plant(project, tasks=tasks)), "overhaul")[2:4]
        apply_edit(project, SITE, edits.SkipJobs((pieces[1].id,)))
        assert [skip.id for skip in solve(project).skipped] == [job.id for job in pieces]
        view = apply_edit(project, SITE, edits.RestoreJobs((pieces[0].id,))).view
        assert (view.skipped, [view.job_by_id[job.id].shift for job in pieces]) == ((), [job.shift for job in pieces])


def test_issuing_keeps_the_ids_who_and_when_and_the_earlier_plans(project):
    draft = draft_plan(project)
    first = issue_plan(project, by="A. Planner")
    assert (first.state, first.number, first.issued_by, places(first)) == ("in force", 1, "A. Planner", places(draft))
    assert abs(datetime.now() - first.issued_at).total_seconds() < 600
    with pytest.raises(InputError, match="no draft for Leeds"):
        issue_plan(project)
    apply_edit(project, SITE, edits.SkipJobs((draft.jobs[0].id,)))
    assert (places(plan_in_force(project)), latest_plan(project, SITE).state) == (places(draft), "draft")
    second = issue_plan(project)
    assert second.job_by_id.keys() == first.job_by_id.keys() - {draft.jobs[0].id}
    assert issued_plan(project, SITE, 1) == replace(first, state="superseded")
    assert [(each.number, each.state) for each in plan_summaries(project)] == [(1, "superseded"), (2, "in force")]
    assert len(stored(project, plan_problems)) == 1
    project.undo()
    assert (plan_in_force(project), draft_plan(project).skipped) == (first, second.skipped)


def test_a_plan_on_undecided_intervals_is_not_issued_but_one_on_todays_is(tiny_project):
    site = next(iter(sites(tiny_project.fleet())))
    draft = solve(tiny_project, site)
    assert draft.undecided == plan_summaries(tiny_project)[0].undecided > 0
    with pytest.raises(InputError, match="Nobody has decided"):
        issue_plan(tiny_project, site)
    assert solve(tiny_project, site, intervals="decided").undecided == 0
    assert issue_plan(tiny_project, site).intervals == "decided"


def test_an_edits_undo_step_is_much_smaller_than_the_plan(project):
    view = draft_plan(project)
    for edit in (edits.SkipJobs((view.jobs[3].id,)), edits.CloseWindow("L1", date(2027, 3, 6))):
        apply_edit(project, SITE, edit)
        assert len(stored(project, undo_steps)[-1].body) < len(stored(project, plan_problems)[0].body) / 2


@pytest.mark.parametrize("seed", range(40))
def test_old_and_new_dates_pair_as_well_as_by_trying_every_way(seed):
    chance, reach = random.Random(seed), 7
    old, new = (sorted(chance.sample(range(30), chance.randint(0, 5))) for _ in range(2))

    def score(pairs):
        distances = [abs(old[i] - new[j]) for i, j in pairs]
        return max(distances, default=0) <= reach, distances.count(0), sum(reach - each for each in distances)

    every = (
        list(zip(left, right, strict=True))
        for size in range(min(len(old), len(new)) + 1)
        for left in itertools.combinations(range(len(old)), size)
        for right in itertools.combinations(range(len(new)), size)
    )
    assert score(pairs_in_order(old, new, reach)) == max(map(score, every))


@pytest.mark.parametrize(("share_saved", "kept"), [(0.001, True), (0.01, False)])
def test_a_re_solve_moves_many_jobs_only_for_a_saving_and_keeps_its_bound(project, monkeypatch, share_saved, kept):
    def solver(bound, move):
        def plan_calendar(problem, seconds, *, start, progress, **_):
            first = CalendarPlan(start, CalendarChecker(problem).check(start).costs, 0.0)
            progress.offer(first)
            jobs = tuple(job for job in start if not (move and job.task.endswith("grease")))
            used = {job.shift for job in start if job.task.endswith("grease")}
            task = next(job.task for job in start if job.task.endswith("grease"))
            others = [each.id for each in problem.shifts if each.id not in used][: 30 * move]
            jobs += tuple(CalendarJob(task, each, 0.0) for each in others)
            return CalendarPlan(jobs, CalendarCosts(first.cost * (1 - share_saved * move)), bound * first.cost)

        monkeypatch.setattr(solving, "plan_calendar", plan_calendar)
        return solving.plan_site(project)

    before, after = solver(0.9, move=False), solver(0.0, move=True)
    assert (places(after) == places(before), any("would move 30 jobs" in each for each in after.notices)) == (
        kept,
        kept,
    )
    assert not kept or after.bound == before.bound > 0
