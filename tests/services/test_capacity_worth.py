"""An option is priced on today's jobs and limits, and against its wages."""

from datetime import date

import pytest

from ramtool.presentation.plan.worth import worth_headline, worth_table
from ramtool.scheduling.calendar.check import CalendarChecker
from ramtool.services.plan.amendments import amended_problem
from ramtool.services.plan.capacity_options import FurtherWindows, head_options, longer_option
from ramtool.services.plan.capacity_problem import FurtherCapacity
from ramtool.services.plan.editing import apply_edit
from ramtool.services.plan.edits import CloseWindow, PinJobs
from ramtool.services.plan.reading import plan_basis
from ramtool.services.plan.remedy_records import Amendment, CapacityOption, CapacityWorth, OptionWorth
from ramtool.services.plan.solving import plan_site, with_choices
from ramtool.services.plan.worth import capacity_worth
from ramtool.services.project import Project
from tests.small_plant import SITE, fill_small_plant, shift, task, window


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "plant.ramtool") as project:
        yield project


def test_todays_plan_is_valid_and_costs_the_same_with_each_option(project):
    """The electricians' weekday shift begins earlier once the Saturday's mechanics join it."""
    shifts = [shift("mechanic", 4, "Sat"), shift("electrician", 2, "Mon-Fri", "08:00")]
    tasks = [
        task("grease", "filler", 1, interval_days=7),
        task("belts", "packer", 2, interval_days=10),
        task("overhaul", "capper", 20, interval_days=200),
        task("panel", "filler", 1, interval_days=9, crew="electrician", needs_stop="no"),
    ]
    view = plan_site(fill_small_plant(project, tasks=tasks, shifts=shifts), SITE, gap=1.0)
    apply_edit(project, SITE, PinJobs(tuple(job.id for job in view.jobs if job.task.task == "panel")[::2]))
    view = apply_edit(project, SITE, CloseWindow("L1", date(2027, 3, 6))).view
    present = amended_problem(plan_basis(project, SITE)[0], Amendment())
    (before, jobs), further = with_choices(project, SITE, present), FurtherWindows(present)
    for option in (*head_options(present), *map(further.on_weekdays, (0, 2, 6)), further.on_day(date(2027, 3, 7))):
        amended = amended_problem(present, option.amendment)
        like = FurtherCapacity(present, before, amended, with_choices(project, SITE, amended)[0])
        like.problem.validate()
        checked = CalendarChecker(like.problem).check(like.jobs(jobs))
        assert not checked.broken and checked.costs.total == pytest.approx(view.cost, rel=1e-3)
    longer = amended_problem(present, longer_option(present).amendment)
    like = FurtherCapacity(present, before, longer, with_choices(project, SITE, longer)[0])
    assert sum("overhaul" in each.id for each in like.problem.tasks) == 2, "three pieces of 8 h become two of 10 h"


def test_a_window_that_makes_room_for_missed_jobs_is_no_loss(project):
    tasks = [task("clean", "filler", 1, interval_days=3.5)]
    fill_small_plant(project, tasks=tasks, shifts=[shift("mechanic", 1, "Sat")], stop_windows=[window("L1", "Sat")])
    plan_site(project, SITE, gap=1.0)
    options = capacity_worth(project, SITE, moves=20).options
    assert [each.saving for each in options] == pytest.approx([0] * len(options))
    assert max(each.recovered for each in options if each.option.kind == "weekday") >= 50


def test_an_option_is_judged_against_its_wages():
    def result(*amounts):
        options = (
            OptionWorth(CapacityOption("head", Amendment(), crew, wages=wages), saving, saving, saving)
            for crew, saving, wages in amounts
        )
        return CapacityWorth(tuple(options), 0, 0, 3, 1, 364)

    dear, cheap = ("fitter", 788, 23_600), ("oiler", 500, 100)
    assert worth_headline(result(dear)).startswith("No option was shown to be worth its wages.")
    assert worth_headline(result(dear, cheap)).startswith("One more oiler on every shift is worth most")
    table = worth_table(result(dear, cheap))
    assert [table.columns[-1].text(row) for row in table.rows] == ["Not worth its wages", "Worth its wages"]
