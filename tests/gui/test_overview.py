from PySide6.QtCore import Qt

from ramtool.core.formatting import format_estimate
from ramtool.gui.pages.overview.failure_costs import FailureCostsDialog
from ramtool.presentation.plan.fleet_saving import REVIEW_ALONE
from ramtool.presentation.plan.saving_terms import reconciliation
from ramtool.services.importing.files import import_files
from ramtool.services.plan.editing import apply_edit
from ramtool.services.plan.edits import AddJob
from ramtool.services.plan.reading import draft_plan
from ramtool.services.plan.settings import PlanSearchSettings
from ramtool.services.plan.sites import site_of
from ramtool.services.review.results import REVIEW
from ramtool.services.review.settings import CostSettings
from tests.services.review_fleets import event, failures, fill


def test_it_leads_with_the_saving_and_opens_a_change(tiny_ui, qtbot):
    page = tiny_ui.page("overview")
    assert f"save about {page.tiles.tiles[0].figure} a year" in page.headline.text()
    savings = [change.sure_saving_per_year for change in page.changes.rows if change.sure_saving_per_year is not None]
    assert savings == sorted(savings, reverse=True)
    assert [tile.title.split()[0] for tile in page.tiles.tiles[3:]] == ["Record", "Back-test"]
    assert "wearing out" in page.lives.text()
    assert page.changes.verticalScrollBar().maximum() == 0
    tiny_ui.session.set_line("L02")
    tiny_ui.settle()
    wanted = next(change.id for change in page.changes.rows[1].changes if change.line == "L02")
    tiny_ui.click_cell(page.changes, 1)
    assert page.why.text() == page.changes.rows[1].on("L02").reason
    qtbot.keyClick(page.changes, Qt.Key.Key_Return)
    tiny_ui.settle()
    assert (tiny_ui.window.page_name, tiny_ui.session.line) == ("review", "L02")
    table = tiny_ui.window.page.tabs.pane("Tasks").table
    assert table.current().review.id == wanted
    assert tiny_ui.window.focusWidget() is table


def test_it_offers_to_plan_and_then_shows_the_plans_saving_through_edits_and_undo(tiny_ui):
    ui, page = tiny_ui, tiny_ui.page("overview")
    ui.project.save_settings(PlanSearchSettings(time_limit=1))
    assert page.against_review.text() == REVIEW_ALONE
    ui.click("Plan on the calendar")
    assert ui.window.page_name == "plan"
    view = draft_plan(ui.project, site_of(ui.project.fleet(), "L01"))
    figure = format_estimate(view.saving.per_year)
    assert figure in ui.window.page.headline.text()
    ui.page("overview")
    assert figure == page.tiles.tiles[0].figure and f"saves about {figure} a year" in page.headline.text()
    assert page.step_button.text() == "Check and issue the plan"
    line = page.against_review.text()
    words = reconciliation(view.saving.total)
    assert line.startswith(words) and "Expected failures go from" in line
    assert ui.page("review").in_plan.text().endswith(words[1:])

    job = view.jobs[-1]
    used = {each.shift for each in view.jobs if each.task == job.task}
    free = next(shift for shift in view.shifts if job.task.line in shift.windows and shift.id not in used)
    ui.session.edit(lambda project: apply_edit(project, view.site, AddJob(job.task.id, free.id)))
    ui.page("overview")
    assert page.against_review.text() != line
    ui.click("The saving in full")
    pane = ui.window.page.tabs.current
    assert pane.review.text().startswith(page.against_review.text().partition(" Expected")[0])
    assert pane.terms.rows[-1].amount == round(draft_plan(ui.project, view.site).saving.per_year)
    ui.trigger("undo")
    assert ui.page("overview").against_review.text() == line


def test_one_line_alone_and_going_out_of_date(tiny_ui):
    page = tiny_ui.page("overview")
    page.scope.setCurrentText("Line L01")
    assert {line for change in page.changes.rows for line in change.lines} == {"L01"}
    tiny_ui.session.edit(lambda project: project.save_settings(CostSettings(unit_cost_factor=2)))
    tiny_ui.settle()
    assert "costs" in page.stale_banner.text.text() and page.step_button.text() == "Update the review"


def test_the_next_step_leads_from_an_empty_project_to_the_review(empty_ui):
    page = empty_ui.page("overview")
    assert page.is_empty
    empty_ui.session.edit(lambda project: fill(project, events=[*failures(), event(-20)]))
    empty_ui.settle()
    assert "holds 10 events of 1 part" in page.headline.text()
    empty_ui.click("Analyse and review", within=page)
    assert len(page.changes.rows) == 1
    assert any("commission" in finding.message for finding in page.findings.rows)
    empty_ui.click("Decide the intervals")
    assert empty_ui.window.page_name == "review"


def test_from_bare_records_the_steps_lead_to_the_costs_and_the_candidates_and_draft_no_task(empty_ui, tmp_path):
    ui, months = empty_ui, ((year, month) for year in (2021, 2022, 2023) for month in (1, 4, 7, 10))
    rows = "".join(f"{year}-{month:02}-{10 + month},S2,P\n" for year, month in months)
    (tmp_path / "log.csv").write_text(f"date,serial,part\n2021-01-13,S1,Q\n{rows}")
    ui.session.edit(lambda project: import_files(project, tmp_path / "log.csv"))
    page = ui.page("overview")
    ui.session.set_line("S2")
    ui.click("Analyse and review", within=page)
    assert page.headline.text().endswith("against running to failure, resting on default costs.")
    assert page.tiles.tiles[0].remark == "none with high confidence"
    ui.click("Enter the costs")
    (dialog,) = (each for each in ui.window.findChildren(FailureCostsDialog) if each.isVisible())
    assert next(iter(dialog.boxes)) == "P"
    dialog.boxes["P"].selectAll()
    ui.qtbot.keyClicks(dialog.boxes["P"], "900")
    ui.click("OK", within=dialog)
    assert {name: part.failure_cost for name, part in ui.project.fleet().parts.items()} == {"P": 900, "Q": None}
    ui.session.set_line("S1")
    ui.page("overview")
    ui.click("Decide on the candidates")
    assert (ui.window.page_name, ui.session.line, ui.project.fleet().tasks) == ("review", "S2", {})
    ui.click("Accept")
    assert ui.page("overview").step_button.text() == "Plan the work"


def test_beside_todays_tasks_the_candidates_are_stated_apart_and_can_be_ranked(empty_ui):
    ui, positions = empty_ui, [{"machine": "M", "position": name, "part": "belt"} for name in ("Drive/Belt", "Fan")]
    events = [*failures(), *(each | {"position": "Fan"} for each in failures())]
    ui.session.edit(lambda project: fill(project, bom=positions, events=events))
    ui.trigger("analyse")
    page, review = ui.page("overview"), ui.project.result(REVIEW, "L").value
    tasks, *_, losses, candidates = page.headline.text().split(". ")
    assert losses.startswith("Yearly failures")
    assert format_estimate(review.tasks[0].revised_saving_per_year) in tasks
    assert f"{format_estimate(review.candidates[0].saving_per_year)} a year against running to failure" in candidates
    page.subject.setCurrentText("Candidates")
    ui.click("Open in Review")
    assert ui.window.page.tabs.pane("Candidates").table.current().id == "A/Fan/belt"
