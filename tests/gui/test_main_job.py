"""From failure records to both plans, without leaving the window."""

import pytest

from ramtool.gui.widgets.table import ResultTable
from ramtool.scheduling.capacity.check import assess
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.workload import Workload
from ramtool.services.project import Project
from ramtool.services.sample import create_sample
from ramtool.services.schedule.settings import ScheduleSearchSettings
from ramtool.services.stops.settings import StopSearchSettings

TYPED_HOURS = 1234


def test_an_edited_interval_reaches_both_plans_and_all_is_there_after_reopening(ui, tmp_path):
    path = tmp_path / "plant.ramtool"
    create_sample(path, size="tiny")
    with Project.open(path) as project:
        project.save_settings(ScheduleSearchSettings(time_limit=3))
        project.save_settings(StopSearchSettings(time_limit=3))
    ui.open(path)
    assert ui.page("review").is_empty

    ui.trigger("analyse")
    table = next(
        each for each in ui.page("review").findChildren(ResultTable) if each.accessibleName() == "Revised intervals"
    )
    task = table.rows[0].review
    assert task.revision.interval != TYPED_HOURS
    ui.type_in_cell(table, 0, table.header().index("Planned (h)"), str(TYPED_HOURS))

    ui.trigger("schedule")
    assert ui.window.page_name == "schedule"
    schedule = ui.window.page.draft.schedule
    week = 7 * ui.project.fleet().installations[task.serial].hours_per_day
    assert {each.id: each.frequency for each in schedule.problem.tasks}[task.id] == round(TYPED_HOURS / week)
    assert any(run.task == task.id for run in schedule.plan.executions)
    assert assess(schedule.problem, schedule.plan.executions).valid

    ui.trigger("group")
    assert ui.window.page_name == "stops"
    grouping = ui.window.page.grouping
    assert {each.id: each.period for each in grouping.problem.tasks}[task.id] == pytest.approx(TYPED_HOURS)
    assert list(faults(Workload.of(grouping.problem), grouping.plan.stops)) == []
    assert 0 < grouping.plan.downtime < grouping.as_is.downtime

    names = ("overview", "life", "review", "schedule", "stops")
    headlines = [ui.page(name).headline.text() for name in names]
    ui.answer("save_file", tmp_path / "other.ramtool")
    ui.trigger("new")
    ui.open(path)
    for name, headline in zip(names, headlines, strict=True):
        page = ui.page(name)
        assert (page.headline.text(), page.is_empty, page.stale_banner.isVisible()) == (headline, False, False)
    assert ui.page("schedule").draft.schedule.plan == schedule.plan
    assert ui.page("stops").grouping.plan == grouping.plan
