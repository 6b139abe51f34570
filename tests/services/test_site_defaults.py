"""The three studies on the site's calendar."""

from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest

from ramtool.presentation.stops.summary import headline, stop_figures
from ramtool.presentation.stops.work import dated_stops
from ramtool.report.sections.work_lists import bucket_lists
from ramtool.report.stop_calendar import calendar_bytes
from ramtool.services.opportunities.editing import LineInputsEditor, TypedOpportunity
from ramtool.services.opportunities.solving import plan_line_work_packages
from ramtool.services.project import Project
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.schedule.solving import line_problems, schedule_line
from ramtool.services.site_defaults import SiteDefaultSettings, study_basis
from ramtool.services.stops.results import STOPS
from ramtool.services.stops.settings import StopSettings
from ramtool.services.stops.solving import plan_line_stops
from tests.small_plant import SITE, START, fill_small_plant, installation, shift, task

AUGUST = datetime(2027, 8, 2), datetime(2027, 8, 16)
NO_SEARCH = 1e-6


@pytest.fixture
def plant(tmp_path):
    """Fills a project with the small plant, whose line L1 runs from Monday to Friday."""
    with Project.create(tmp_path / "plant.ramtool") as project:
        lines = [{"line": line, "site": SITE, "operating_days": "Mon-Fri"} for line in ("L1", "L2", "L3")]
        yield lambda **tables: fill_small_plant(project, lines=lines, **tables)


def test_the_clock_runs_on_operating_days_and_stands_in_a_closure(plant):
    basis, site = study_basis(plant(), "L1")
    calendar = basis.calendar
    assert (basis.hours, site.closures) == (pytest.approx(50 * 112), (AUGUST,))
    assert calendar.hours_at(START + timedelta(5)) == calendar.hours_at(START + timedelta(7)) == pytest.approx(112)
    assert (calendar.minute_at(112), calendar.minute_at(30 * 112)) == (START + timedelta(7), AUGUST[1])
    for hours in np.random.default_rng(0).uniform(-20_000, 30_000, 200):
        assert calendar.hours_at(calendar.date_at(hours)) == pytest.approx(hours)


def test_a_line_has_its_share_of_the_hours_on_shift_unless_the_planner_says_otherwise(plant):
    project = plant()
    # Hours of a mechanic a day, by today's tasks.
    work = {"L1": 1 / 7 + 4 * 2 * 16 / 1500, "L2": 3 * 16 / 1000, "L3": 0.25 + 2 * 2 / 30}
    share = work["L1"] / sum(work.values())
    (mechanics,) = line_problems(project, "L1").crews
    # Christmas takes the Friday and the Saturday of week 51.
    assert mechanics.capacity == pytest.approx([share * 4 * 8 * (4 if week == 51 else 6) for week in range(1, 53)])

    schedule = schedule_line(project, "L1", time_limit=300)
    # The greasing is due by days and the valves by hours, so only the valves wait for the closure.
    done = {
        name: [run.bucket for run in schedule.plan.executions if run.task == f"F1/{name}"]
        for name in ("grease", "valves")
    }
    assert done == {"grease": list(range(1, 53)), "valves": [13, 27, 42]}
    assert all("on the Plan page" in sheet.blocks[0].words for sheet in bucket_lists(ScheduleDraft(schedule)))
    taken, beyond = schedule.notices[:2]
    assert f"{share:.0%} of mechanic" in taken and "2027-08-02 to 2027-08-15" in taken and "stop windows" in beyond

    project.save_settings(SiteDefaultSettings(crew_hours=False, operating_days=False))
    assert project.result(SCHEDULE, "L1").changed == ("site defaults",)
    assert line_problems(project, "L1").crews[0].capacity == pytest.approx([40] * 52)
    assert study_basis(project, "L1")[0].hours == 52 * 112


def crowded(count, **cells):
    """`count` monthly tasks on one machine, and three mechanics on Saturdays beside one on weekdays."""
    return {
        "installations": [installation("F1", "filler", "L1")],
        "tasks": [task(f"T{number}", "filler", 1, interval_hours=500, **cells) for number in range(count)],
        "shifts": [shift("mechanic", 3, "Sat"), shift("mechanic", 1, "Mon-Fri")],
    }


@pytest.mark.parametrize("kind", ["replace", "inspect"])
def test_stops_keep_to_the_heads_of_the_windows_and_to_operating_days(plant, kind):
    project = plant(**crowded(9, type=kind))
    result = plan_line_stops(project, "L1", time_limit=NO_SEARCH)
    assert (result.problem.workers, result.indicators.peak_workers) == (3, 3)
    assert set(Counter(run.task for stop in result.plan.stops for run in stop.executions).values()) == {11}
    assert not any(stop.start.weekday() > 4 or AUGUST[0] <= stop.start < AUGUST[1] for stop in dated_stops(result))
    said = " ".join((headline(result), *(" ".join(figure) for figure in stop_figures(result).items)))
    assert "up to 3 people" in said and "without breakdowns" in said and "as-is" not in said and "less" not in said

    assert calendar_bytes("plant", result).count(b"DESCRIPTION:A study of") == len(result.plan.stops)

    with project.change("a fourth mechanic") as change:
        change.update("shifts", project.rows("shifts")[0]["id"], {"heads": 4})
    assert project.result(STOPS, "L1").changed == ("shifts",)
    project.save_settings(StopSettings(workers=9))
    assert plan_line_stops(project, "L1", time_limit=NO_SEARCH).problem.workers == 9
    project.save_settings(StopSettings(), SiteDefaultSettings(heads=False))
    assert plan_line_stops(project, "L1", time_limit=NO_SEARCH).problem.workers is None


def test_heads_that_leave_no_plan_are_raised_and_that_is_said(plant):
    result = plan_line_stops(plant(**crowded(6, never_late="yes")), "L1", time_limit=NO_SEARCH)
    assert result.problem.workers == 6 and any("site's 3 heads" in notice for notice in result.notices)


def test_an_opportunity_keeps_its_date_while_the_line_stands_and_a_closure_can_be_one(plant):
    editor = LineInputsEditor(plant(**crowded(2)), "L1")
    weekend = [TypedOpportunity(START + timedelta(days), 8) for days in (26, 27)]
    # Ten weekdays and two Saturdays of 8 h.
    assert editor.closures() == [TypedOpportunity(AUGUST[0], 96, "Closure")]
    editor.set_opportunities([*weekend, *editor.closures()])
    result = plan_line_work_packages(editor.project, "L1")
    dates = [result.calendar.minute_at(each.start) for each in result.plan.problem.opportunities]
    assert dates == [*(each.start for each in weekend), AUGUST[0]] and not editor.closures()
    ordinary = [result.calendar.minute_at(each.start) for each in result.plan.groups if each.opportunity is None]
    assert result.plan.group_in(0) and all(start.weekday() < 5 for start in ordinary)
