"""Remedies and the worth of a head, from the Plan page."""

from ramtool.services.plan.reading import latest_plan
from ramtool.services.plan.solving import plan_site
from ramtool.services.plan.worth import capacity_worth
from tests.services.test_plan_remedies import fill_short_of_a_head, fill_with_long_stops
from tests.small_plant import SITE


def page_with_quick_solves(ui, monkeypatch):
    """Jobs run in this process, and stop at the first valid plan."""

    def compute(title, step, site, on_best=None, on_done=None, **options):
        if title.startswith("Planning"):
            ui.session.edit(lambda project: plan_site(project, site, gap=1.0, time_limit=600, **options))
        else:
            ui.session.edit(lambda project: capacity_worth(project, site, moves=100))

    monkeypatch.setattr(ui.session, "compute", compute)
    ui.session.notify()
    page = ui.page("plan")
    ui.settle()
    return page


def test_a_remedy_is_applied_with_a_click_and_can_be_undone(empty_ui, monkeypatch):
    ui = empty_ui
    fill_short_of_a_head(ui.project)
    page = page_with_quick_solves(ui, monkeypatch)
    ui.click("Plan the site")
    pane = page.tabs.current.diagnosis
    assert [conflict.tasks for conflict in pane.conflicts.rows] == [("F1/valves",)]
    assert pane.remedies.model().index(0, 0).data().startswith("One more mechanic on Sat 2027-")
    assert pane.conflicts.geometry().bottom() >= pane.height() - 1
    ui.click("Apply and plan again")
    assert latest_plan(ui.project, SITE).valid and ui.project.count("shifts") == 2
    ui.trigger("undo")
    ui.trigger("undo")
    assert ui.project.count("shifts") == 1 and pane.remedies.isVisible()


def test_the_worth_of_a_head_is_worked_out_and_applied(empty_ui, monkeypatch):
    ui = empty_ui
    before = plan_site(fill_with_long_stops(ui.project), SITE, gap=1.0)
    page = page_with_quick_solves(ui, monkeypatch)
    ui.click_tab("What if")
    ui.click("Work out the worth")
    assert page.tabs.current.headline.text().startswith("One more mechanic on every shift is worth most")
    ui.click("Apply and plan again")
    assert latest_plan(ui.project, SITE).cost < before.cost and ui.project.rows("shifts")[0]["heads"] == 2
