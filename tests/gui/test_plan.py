"""The Plan page, with real clicks, drags and keys, on a plant with six tasks."""

import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from ramtool.core.errors import InfeasibleError
from ramtool.core.formatting import money
from ramtool.features import FEATURES
from ramtool.gui.jobs import Job
from ramtool.gui.pages.plan.edit_dialogs import MoveDialog
from ramtool.gui.sidebar import OUT_OF_DATE
from ramtool.gui.widgets.table import ResultTable
from ramtool.services.plan.editing import apply_edit
from ramtool.services.plan.edits import AddJob, SkipJobs
from ramtool.services.plan.reading import draft_plan, latest_plan, plan_in_force
from ramtool.services.plan.settings import PlanSearchSettings, PlanSettings
from ramtool.services.plan.solving import plan_site
from ramtool.services.project import Project
from tests.gui.driver import PATIENCE_MS
from tests.gui.plan_driver import at, at_bar, at_row, click, dialog, drag, middle, press
from tests.small_plant import SITE, fill_small_plant, shift, window

KEY, MODIFIER = Qt.Key, Qt.KeyboardModifier
WEEK = timedelta(weeks=1)


@pytest.fixture(scope="module")
def planned_path(tmp_path_factory):
    with Project.create(tmp_path_factory.mktemp("plan") / "small.ramtool") as project:
        fill_small_plant(project)
        plan_site(project, SITE, gap=1.0)
        return project.path


@pytest.fixture
def page(ui, planned_path, tmp_path):
    ui.open(shutil.copy(planned_path, tmp_path / "small.ramtool"))
    return ui.page("plan")


@pytest.fixture
def solving_here(ui, monkeypatch):
    """A solve ends at its first valid plan, and saves the seconds that a worker takes to start."""

    def compute(title, step, *args, on_best, on_done, **options):
        job = Job(title, None, on_done)
        try:
            ui.session.jobs.succeeded.emit(job, step(ui.project, *args, gap=1.0, **options))
        except InfeasibleError as error:
            ui.session.jobs.failed.emit(job, error)

    monkeypatch.setattr(ui.session, "compute", compute)


def stored(ui):
    return latest_plan(ui.project, SITE)


def jobs_of(view, task):
    return [job for job in view.jobs if job.task.task == task]


def free_saturday(view, job):
    """The nearest window with no job but the weekly one."""
    stopped = {each.shift for each in view.jobs if each.task.task != "grease"}
    free = (shift for shift in view.shifts if job.task.line in shift.windows and shift.id not in stopped)
    return min(free, key=lambda shift: abs(shift.start - job.start))


def change_words(before, after):
    change = after.cost - before.cost
    return "the same" if abs(change) < 0.005 else f"{money(abs(change))} {'more' if change > 0 else 'less'}"


def open_job(ui, page, job):
    """By a click on its stop, and one on its bar."""
    pane = page.tabs.current
    click(ui, at_bar(pane.year, next(stop for stop in page.view.stops if job.id in stop.jobs)))
    click(ui, at_bar(pane.timetable, job))
    return pane


def test_an_empty_project_says_what_is_missing(empty_ui):
    page = empty_ui.page("plan")
    assert page.is_empty and page.headline.text() == "There is nothing to plan yet."
    empty_ui.trigger("plan")
    assert "no installations" in empty_ui.error
    empty_ui.trigger("issue")
    assert "no draft" in empty_ui.error


def test_the_site_is_planned_from_the_menu_and_one_undo_takes_the_plan_away(empty_ui, monkeypatch):
    ui = empty_ui
    monkeypatch.setattr(ui.session, "compute", partial(ui.session.compute, gap=1.0))
    fill_small_plant(ui.project)
    ui.session.notify()
    page = ui.page("plan")
    assert page.headline.text() == "There is no plan for Leeds yet."
    ui.trigger("plan")
    view = stored(ui)
    stops = f"{len(view.stops)} stops with"
    assert page.headline.text().startswith(f"Draft for Leeds: {len(view.jobs)} jobs (1 more missed) and {stops}")
    assert money(view.saving.total.plan.total) in page.headline.text()
    assert page.subtitle.text().startswith("Lines L1, L2 and L3, 2027-01-04 to ")
    ui.trigger("undo")
    assert page.is_empty


def test_cancel_ends_a_real_search_and_keeps_its_best_plan_as_one_undo_step(empty_ui, monkeypatch):
    ui = empty_ui
    # No plan is within a gap below zero, so nothing but Cancel ends this search in time.
    monkeypatch.setattr(ui.session, "compute", partial(ui.session.compute, gap=-1.0, time_limit=3600))
    fill_small_plant(ui.project)
    ui.session.notify()
    page = ui.page("plan")
    ui.trigger("plan", wait=False)
    # The first plan is shown before the baseline is made, and those of the search have their saving.
    ui.qtbot.waitUntil(lambda: bool(page.view and page.view.saving), timeout=PATIENCE_MS)
    offered = page.view
    assert ui.session.jobs.busy and stored(ui) is None
    ui.click(ui.window.status.job.cancel)
    assert (ui.error, page.view, page.view.valid) == ("", stored(ui), True)
    assert page.view.cost <= offered.cost and page.edits.by_name["add"].isEnabled()
    ui.trigger("undo")
    assert page.is_empty


def test_a_plan_with_no_task_points_to_the_candidates(empty_ui, solving_here):
    fill_small_plant(empty_ui.project, tasks=[])
    empty_ui.session.notify()
    page = empty_ui.page("plan")
    empty_ui.trigger("plan")
    assert page.is_empty and "no task in force" in page.headline.text() and not page.issue_button.isVisible()
    empty_ui.click("See the candidates")


def test_the_issue_dialog_asks_to_accept_missed_jobs_broken_rules_and_assumed_deadlines(ui, page):
    apply_edit(ui.project, SITE, SkipJobs((jobs_of(page.view, "belts")[3].id,)))
    ui.session.notify()
    ui.settle()
    # Christmas Day is a Saturday.
    assert "jobs (1 more missed)" in page.headline.text()
    ui.click_tab("Missed jobs")
    assert [(jobs[0].task, jobs[0].cause) for jobs in page.tabs.current.missed.rows] == [("F1/grease", "holiday")]
    ui.click("Issue…")
    said = " ".join(label.text() for label in dialog().findChildren(QLabel))
    assert "Your edits break 1 rule." in said and "1 statutory task (C1/guards)" in said
    missed, rules = (table.rows for table in dialog().findChildren(ResultTable))
    assert (missed, rules) == ([list(page.view.missed)], list(page.view.breaches))
    ui.qtbot.keyClick(dialog().by, KEY.Key_Return)
    assert plan_in_force(ui.project, SITE) is None
    ui.click(dialog().acceptance)
    ui.click("Issue", within=dialog())
    assert page.view.state == "in force"


def test_a_plan_says_what_a_changed_calendar_makes_impossible(ui, page):
    with ui.project.change("a holiday") as change:
        job = jobs_of(page.view, "belts")[3]
        midnight = job.start.replace(hour=0, minute=0)
        change.insert("shifts", [shift("mechanic", 0, "Sat", first=midnight, last=midnight)])
    ui.session.notify()
    ui.settle()
    lost = {each.id for each in page.view.jobs if each.shift == job.shift and each.task.crew == "mechanic"}
    assert page.view.unworkable == lost and "1 shift of this plan cannot be worked" in page.breach_banner.text.text()
    ui.click(page.breach_banner.button)
    assert page.editor.shift_id == job.shift and "no longer fits" in page.edit_bar.text.text()


def test_the_timetable_shows_the_rounds_and_the_move_dialog_opens_with_prices(ui, page):
    pane = open_job(ui, page, jobs_of(page.view, "belts")[3])
    assert "mechanic, rounds" in pane.timetable.names and "P1/round" in pane.rounds.text()
    move = MoveDialog(page.editor)
    assert next(iter(move.shifts.previews)) == page.editor.shift_id
    move.reject()


def test_a_plan_that_a_search_offers_is_shown_and_cannot_be_edited(ui, page):
    before = page.view
    page._offer(replace(before, jobs=before.jobs[:3], stops=(), bound=None))
    assert "3 jobs (1 more missed) and no stop" in page.headline.text() and "not proven" in page.subtitle.text()
    assert "still improving" in page.edit_bar.text.text() and not page.edits.by_name["add"].isEnabled()
    ui.session.jobs.busy_changed.emit(False)
    ui.session.notify()
    ui.settle()
    assert page.view is before and page.edits.by_name["add"].isEnabled()


def test_the_year_shows_the_calendar_and_a_click_opens_a_shift_by_person(ui, page):
    job = jobs_of(page.view, "valves")[1]
    pane = open_job(ui, page, job)
    assert {"Window", "Holiday", "Line shut down"} <= {entry[0] for entry in pane.year.plot.legend.entries}
    assert "Shut down" in pane.year.plot.readout(datetime(2027, 8, 11, 12, tzinfo=UTC).timestamp(), 1)
    assert pane.title.text() == f"Sat {job.start:%Y-%m-%d}, 06:00 to 14:00"
    people = ["mechanic 1", "mechanic 2", "mechanic 3", "mechanic 4", "electrician 1", "electrician 2"]
    assert sorted(pane.timetable.names) == sorted(["Line L1", "Line L2", "Line L3", "mechanic, rounds", *people])
    assert len({bar.row for bar in pane.timetable.bars if bar.item == job}) == 2
    assert pane.jobs.selected() == [job] and f"Job {job.id}: F1/valves" in page.edit_bar.text.text()
    ui.click("›")
    assert page.editor.shift_id == next(each.shift for each in page.view.jobs if each.shift > job.shift)


def test_a_job_dragged_from_the_timetable_on_to_the_year_shows_its_cost_first(ui, page):
    before = page.view
    job = jobs_of(before, "chucks")[1]
    goal, pane = free_saturday(before, job), open_job(ui, page, job)
    drop = drag(ui, at_bar(pane.timetable, job), at(pane.year, middle(goal), 1))
    foretold = page.edit_bar.text.text()
    assert stored(ui) is before
    drop()
    after = stored(ui)
    assert (after.job_by_id[job.id].shift, after.job_by_id[job.id].pinned) == (goal.id, True)
    assert f"would cost {change_words(before, after)}" in foretold
    assert f"costs {change_words(before, after)}" in page.edit_bar.text.text()
    assert money(after.saving.total.plan.total) in page.headline.text() and page.editor.shift_id == goal.id
    ui.trigger("undo")
    assert page.view.jobs == before.jobs


def test_a_job_is_dragged_along_the_timetable_and_esc_lets_go(ui, page):
    job = jobs_of(page.view, "valves")[1]
    chart = open_job(ui, page, job).timetable
    noon = job.start.replace(hour=12, minute=0)
    row = next(bar.row for bar in chart.bars if bar.item == job)
    beyond_the_window = at(chart, noon + timedelta(hours=1), row)
    drop = drag(ui, at_bar(chart, job), beyond_the_window)
    assert "at 10:00" in page.edit_bar.text.text()
    ui.qtbot.keyClick(chart.plot, KEY.Key_Escape)
    drop()
    assert stored(ui).job_by_id[job.id] == job
    drag(ui, at_bar(chart, job), beyond_the_window)()
    assert stored(ui).job_by_id[job.id].end == noon + timedelta(hours=2)
    press(ui, chart.plot, KEY.Key_Left, MODIFIER.ShiftModifier)
    assert f"{stored(ui).job_by_id[job.id].start:%H:%M}" == "09:45"


def test_a_whole_stop_is_dragged_along_the_year(ui, page):
    job = jobs_of(page.view, "belts")[3]
    stop, goal = next(each for each in page.view.stops if job.id in each.jobs), free_saturday(page.view, job)
    year = page.tabs.current.year
    drag(ui, at_bar(year, stop), at(year, middle(goal), 2))()
    assert {stored(ui).job_by_id[each].shift for each in stop.jobs} == {goal.id}
    assert (page.editor.stop.line, page.editor.stop.shift) == ("L3", goal.id)


def test_the_list_marks_statutory_jobs_and_its_rows_are_dragged_on_to_the_year(ui, page):
    ui.click_tab("Jobs")
    pane, job = page.tabs.current, jobs_of(page.view, "belts")[3]
    pane.filter.mark.setCurrentText("Statutory")
    assert pane.jobs.rows == jobs_of(page.view, "guards") != []
    assert pane.jobs.model().index(0, pane.jobs.header().index("Remarks")).data() == "statutory"
    pane.filter.clear()
    pane.search.setText(f"job {job.id}")
    assert job in pane.jobs.rows and all(str(job.id) in f"{each.id} {each.start}" for each in pane.jobs.rows)
    goal = free_saturday(page.view, job)
    drag(ui, at_row(pane.jobs, job.__eq__), at(pane.year, middle(goal), 2))()
    assert stored(ui).job_by_id[job.id].shift == goal.id
    assert [each.id for each in pane.jobs.selected()] == [job.id]


def test_a_statutory_job_cannot_be_dragged_late(ui, page):
    before, job = page.view, jobs_of(page.view, "guards")[0]
    ui.session.show("plan", task=job.task.id)
    ui.settle()
    chart = page.tabs.current.chart
    drag(ui, at_bar(chart, job), at(chart, job.start + 16 * WEEK, chart.rows[job.task.id]))()
    assert stored(ui) is before
    assert page.edit_bar.text.text().startswith("Not changed.") and "guards" in page.edit_bar.text.text()


def test_a_broken_rule_is_named_and_bars_issuing(ui, page):
    job = jobs_of(page.view, "belts")[3]
    far = free_saturday(page.view, job)
    for task in ("F1/valves", "C1/chucks"):
        apply_edit(ui.project, SITE, AddJob(task, far.id, far.start + timedelta(hours=1)))
    ui.session.notify()
    ui.settle()
    open_job(ui, page, page.view.job_by_id[job.id])
    ui.click("Move…")
    click(ui, at_row(dialog().shifts, far.__eq__))
    ui.qtbot.keyClicks(dialog().start, "15:00")
    assert "not in the shift" in dialog().outcome.text() and not dialog().accept_button.isEnabled()
    dialog().start.setText("07:30")
    ui.click("Move", within=dialog())
    assert stored(ui).job_by_id[job.id].start == far.start + timedelta(hours=1.5)
    assert page.breach_banner.isVisible() and "mechanic" in page.breach_banner.text.text()
    assert "mechanic 5 (lacking)" in page.tabs.current.timetable.names
    ui.trigger("issue")
    assert not dialog().accept_button.isVisible()
    ui.click("Show the broken rules", within=dialog())
    assert page.tabs.current.rules.rows == list(stored(ui).breaches)
    ui.trigger("undo")
    assert not page.breach_banner.isVisible()


def test_jobs_are_pinned_skipped_put_back_and_added_by_keys_and_buttons(ui, page):
    job = jobs_of(page.view, "grease")[5]
    jobs = open_job(ui, page, job).jobs
    press(ui, jobs, KEY.Key_P)
    assert stored(ui).job_by_id[job.id].pinned
    ui.click("Unpin")
    assert not stored(ui).job_by_id[job.id].pinned
    press(ui, jobs, KEY.Key_Delete)
    ui.qtbot.keyClicks(dialog().reason, "No grease")
    ui.click("Skip", within=dialog())
    assert [(each.id, each.reason) for each in stored(ui).skipped] == [(job.id, "No grease")]
    ui.click_tab("Changes")
    ui.click("Put back")
    assert stored(ui).job_by_id[job.id].shift == job.shift

    ui.click_tab("Timetable")
    before = stored(ui)
    ui.click("Add a job…")
    ui.qtbot.keyClicks(dialog().search, "chucks")
    shift, foretold = dialog().shifts.current(), dialog().outcome.text()
    ui.click("Add", within=dialog())
    (added,) = (each for each in stored(ui).jobs if each.id not in before.job_by_id)
    assert (added.task.id, added.shift) == ("C1/chucks", shift.id) and page.editor.jobs == [added]
    assert change_words(before, stored(ui)) in foretold


def test_a_window_is_closed_from_the_context_menu_and_reopened(ui, page):
    job = jobs_of(page.view, "chucks")[1]
    stop, year = next(each for each in page.view.stops if job.id in each.jobs), page.tabs.current.year
    click(ui, at_bar(year, stop), Qt.MouseButton.RightButton)
    next(action for action in year.plot.actions() if action.text() == "Close window").trigger()
    ui.settle()
    assert stored(ui).shift_by_id[stop.shift].windows["L2"].closed
    assert stored(ui).job_by_id[job.id].shift != stop.shift
    ui.click("Reopen window")
    assert not stored(ui).shift_by_id[stop.shift].windows["L2"].closed
    ui.trigger("undo")
    ui.click_tab("Changes")
    ui.click("Reopen")
    assert not stored(ui).shift_by_id[stop.shift].windows["L2"].closed


def test_a_solve_keeps_a_pin_lists_what_moved_and_is_one_undo(ui, page, solving_here):
    job = jobs_of(page.view, "belts")[3]
    press(ui, open_job(ui, page, job).timetable.plot, KEY.Key_Right, MODIFIER.AltModifier)
    edited = stored(ui)
    assert edited.job_by_id[job.id].start.date() == (job.start + WEEK).date()
    ui.click("Plan", within=page)
    solved = stored(ui)
    assert solved.job_by_id[job.id].shift == edited.job_by_id[job.id].shift
    ui.click_tab("Changes")
    shifts = [{each.id: each.shift for each in view.jobs} for view in (edited, solved)]
    moved = {name for name in shifts[0] | shifts[1] if shifts[0].get(name) != shifts[1].get(name)}
    assert {change.job for change in page.tabs.current.moves.rows} == moved
    ui.trigger("undo")
    assert page.view.jobs == edited.jobs


def test_the_crews_load_counts_jobs_and_rounds(ui, page):
    ui.click_tab("Crews")
    pane = page.tabs.current
    click(ui, at_row(pane.crews, lambda total: total.crew == "mechanic"))
    own = [job.task for job in page.view.jobs if job.task.crew == "mechanic"]
    assert pane.crews.current().jobs == pytest.approx(sum(task.duration * task.workers for task in own))
    assert pane.crews.current().rounds == pytest.approx(0.25 * 365, rel=0.05)
    assert [each.id for each in pane.rounds.rows] == ["P1/round"]


def test_an_edit_of_the_plan_in_force_starts_a_draft_and_both_can_be_shown(ui, page):
    ui.click("Issue…")
    dialog().by.setText("Pat")
    ui.click(dialog().acceptance)
    ui.click("Issue", within=dialog())
    assert page.headline.text().startswith("Plan in force for Leeds") and "by Pat" in page.subtitle.text()
    assert draft_plan(ui.project, SITE) is None and not page.issue_button.isVisible()
    job = page.view.jobs[0]
    open_job(ui, page, job)
    ui.click("Pin")
    assert page.headline.text().startswith("Draft") and not plan_in_force(ui.project, SITE).job_by_id[job.id].pinned
    press(ui, page.versions, KEY.Key_Down)
    assert page.view.state == "in force" and not page.edits.by_name["pin"].isEnabled()


def test_undecided_intervals_have_a_way_forward(tiny_ui, solving_here):
    ui = tiny_ui
    page = ui.page("plan")
    ui.click("Plan the site")
    undecided = page.view.undecided
    assert undecided > 1 and f"{undecided} intervals are undecided" in page.subtitle.text()
    ui.trigger("issue")
    assert any("Nobody has decided" in label.text() for label in dialog().findChildren(QLabel))
    ui.click("Plan on decided and today's intervals", within=dialog())
    if dialog().acceptance.isVisible():
        ui.click(dialog().acceptance)
    ui.click("Issue", within=dialog())
    assert (page.view.state, page.view.undecided) == ("in force", 0)


def test_when_nothing_fits_the_page_opens_on_the_conflict(empty_ui, solving_here):
    ui = empty_ui
    fill_small_plant(ui.project, stop_windows=[window(line, "Sat") for line in ("L1", "L3")] + [window("L2", "Sun")])
    ui.project.save_settings(PlanSearchSettings(time_limit=3))
    ui.trigger("plan")
    page = ui.window.page
    assert not ui.error and page.headline.text().startswith("No plan")
    assert page.tabs.current.diagnosis.conflicts.rows and not page.tabs.tabBar().isVisible()


def test_a_change_marks_the_plan_out_of_date(ui, page):
    entry = ui.window.sidebar.pages.item(list(FEATURES).index("plan"))
    assert not entry.data(OUT_OF_DATE)
    ui.session.edit(lambda project: project.save_settings(PlanSettings(tolerance=0.3)))
    ui.settle()
    assert entry.data(OUT_OF_DATE) and "plan settings" in page.stale_banner.text.text()


def test_a_read_only_plan_is_shown_and_not_edited(ui, planned_path, tmp_path):
    path = shutil.copy(planned_path, tmp_path / "protected.ramtool")
    path.chmod(0o444)
    ui.open(path)
    page = ui.page("plan")
    assert page.view.jobs and "read-only" in page.edit_bar.text.text()
    assert not page.edits.by_name["move"].isEnabled() and not any(bar.movable for bar in page.tabs.current.year.bars)
