from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from ramtool.core.errors import InputError
from ramtool.core.progress import SILENT
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.opportunities.sentences import conclusion, opportunity_advice
from ramtool.presentation.tables import TableSpec
from ramtool.report.line_data import line_report_data
from ramtool.report.sections.opportunities import opportunities
from ramtool.scheduling.opportunistic.individual_optimum import optimise
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.services.cases import example_path
from ramtool.services.line import LinePart, LineTask, planning_line
from ramtool.services.opportunities.component_records import task_of
from ramtool.services.opportunities.components import task_component
from ramtool.services.opportunities.editing import LineInputsEditor, OpportunityCaseEditor, TypedOpportunity
from ramtool.services.opportunities.records import (
    OPPORTUNITY_CASES,
    LineInputs,
    LineStop,
    OpportunitySettings,
    line_decisions,
)
from ramtool.services.opportunities.solving import (
    plan_case_work_packages,
    plan_line_work_packages,
    read_opportunity_file,
)
from ramtool.services.planning_basis import LineCosts, PlanningBasis, PlanningHorizon, save_basis
from ramtool.services.project import Project, ProjectSettings
from ramtool.services.review import decisions as review_decisions
from ramtool.services.review.reviewing import current_review

BASIS = PlanningBasis("L", datetime(2026, 1, 1), costs=LineCosts(downtime_cost=10, stop_cost=50))
WEIBULL = Distribution.weibull(4000, 3)


def converted(*lives, interval=1000.0, **options):
    parts = tuple(LinePart("p", str(k), 2, 1, 1, 500 + 100 * k, 3, None, life) for k, life in enumerate(lives))
    task = LineTask("s/t", "s", "t", "m", "", 1000, interval, 2, ("crew",), 1, 70, None, 0, parts)
    component, basis = task_component(task, 30, BASIS, 3.0, **options)
    return optimise(component, OpportunisticProblem(50, 10, ())), basis


def test_one_weibull_part_converts_exactly_and_random_parts_change_nothing():
    optimum, basis = converted(WEIBULL, Distribution("exponential", {"mean": 900.0}), None)
    assert (optimum.component.shape, optimum.component.scale) == pytest.approx((3, 4000 / 2 ** (1 / 3)))
    assert (optimum.full_preventive_cost, optimum.full_corrective_cost) == pytest.approx((50 + 70 + 60 + 20, 530))
    assert basis == "Weibull fit"


def test_mixed_parts_keep_the_tasks_optimum_and_nearly_its_penalties():
    lives = (
        WEIBULL,
        Distribution("lognormal", {"mu": 8.3, "sigma": 0.4}),
        Distribution("normal", {"mu": 5e3, "sigma": 1e3}),
    )
    optimum, basis = converted(*lives)

    def cost(age):
        return 200 + sum(2 * (530 + 100 * k) * life.cumulative_hazard(age) for k, life in enumerate(lives))

    ages = np.arange(500.0, 4000.0, 0.1)
    best = ages[np.argmin(cost(ages) / ages)]
    assert (optimum.interval, optimum.cost_rate) == pytest.approx((best, cost(best) / best), rel=1e-4)
    moved = best * np.array([0.8, 1.2])
    assert optimum.penalty(moved - best) == pytest.approx(cost(moved) - moved * optimum.cost_rate, rel=0.2)
    assert basis == "Equivalent Weibull"


@pytest.mark.parametrize(
    ("lives", "options"), [((None,), {}), ((), {}), ((WEIBULL,), {"hold": "edited"}), ((WEIBULL,), {"cap": 1000})]
)
def test_a_held_task_keeps_its_reviewed_interval(lives, options):
    optimum, basis = converted(*lives, **options)
    assert optimum.interval == pytest.approx(1000)
    assert basis.startswith("Held")


def test_a_reviewed_interval_is_the_best_one_and_has_the_cost_rate_of_the_fits():
    optimum, basis = converted(WEIBULL, interval=1300, reviewed=True)
    assert (
        converted(WEIBULL)[0].interval == pytest.approx(4000 * (200 / (2 * 530 * 2)) ** (1 / 3))
        and basis == "Fitted at the reviewed interval"
    )
    assert (optimum.interval, optimum.cost_rate) == pytest.approx((1300, (200 + 2 * 530 * (1300 / 4000) ** 3) / 1300))
    assert converted(WEIBULL, interval=100, reviewed=True)[0].interval == pytest.approx(100)


def test_a_line_has_the_reviews_intervals_and_pays_every_worker(tiny_project):
    line = planning_line(tiny_project, "L01")
    wages = {crew.crew: crew.hourly_cost for crew in line.crews}
    result = plan_line_work_packages(tiny_project, "L01")
    optima = {each.component.id: each for each in result.plan.optima}
    tasks = [task for task in line.scheduled if task.interval_hours and task.needs_stop]
    assert [optima[task.id].interval for task in tasks] == pytest.approx([task.interval for task in tasks])
    pair = replace(max(tasks, key=lambda task: task.workers), parts=())
    wage = min(wages[crew] for crew in pair.crews)
    assert pair.workers == 2
    assert task_component(pair, wage, BASIS, 3)[0].preventive_cost == pair.fixed_cost + 2 * wage * pair.duration
    assert "saves" not in conclusion(result)

    own = plan_line_work_packages(tiny_project, "L01", settings=OpportunitySettings("fitted"))
    assert [each.interval for each in own.plan.optima] != pytest.approx([each.interval for each in optima.values()])
    assert any("differ from the Review's" in notice for notice in own.notices)


def test_a_task_that_runs_to_failure_is_costed_but_not_planned():
    optimum, _ = converted(WEIBULL, interval=None)
    assert optimum.run_to_failure
    assert optimum.repair_cost(WEIBULL.mean) == pytest.approx(2 * 530)


def test_a_line_is_planned_around_its_stop_saved_and_rolled_forward(tiny_project):
    editor, first = LineInputsEditor(tiny_project, "L01"), plan_line_work_packages(tiny_project, "L01")
    date = first.calendar.start + timedelta(days=100)
    editor.set_opportunities([TypedOpportunity(date, 15)])
    assert editor.saved().stale
    result = plan_line_work_packages(tiny_project, "L01")
    assert result.calendar.date_at(result.plan.group_in(0).start) == date
    assert result.plan.total_saving > result.plan.idle_saving
    with Project.open(tiny_project.path) as reopened:
        assert LineInputsEditor(reopened, "L01").saved().value == result

    editor.roll_forward(date + timedelta(hours=1))
    rolled = plan_line_work_packages(tiny_project, "L01")
    assert (editor.opportunities(), rolled.plan.problem.opportunities) == ([], ())
    ages = {component.id: component.age for component in rolled.plan.problem.components}
    assert all(ages[each.component] == pytest.approx(0, abs=1e-6) for each in result.plan.group_in(0).operations)
    editor.back_to_records()
    assert plan_line_work_packages(tiny_project, "L01").plan == first.plan


def test_typed_values_and_decided_intervals_reach_the_problem(tiny_project):
    editor, ids = (
        LineInputsEditor(tiny_project, "L01"),
        [each.component.id for each in plan_line_work_packages(tiny_project, "L01").plan.optima],
    )
    review_decisions.edit(tiny_project, current_review(tiny_project, "L01"), {ids[0]: 777})
    editor.components().type_cell(ids[1], "age", "12")
    editor.components().type_cell(ids[1], "preventive_cost", "34")
    with pytest.raises(InputError, match="re-plan first"):
        editor.roll_forward(editor.saved().value.calendar.start)
    optima = plan_line_work_packages(tiny_project, "L01").plan.optima
    assert optima[0].interval == pytest.approx(777)
    assert (optima[1].component.age, optima[1].component.preventive_cost) == (12, 34)
    assert task_of(tiny_project.fleet(), "L01", ids[0]) == tuple(ids[0].split("/"))


def test_past_and_overlapping_stops_are_refused_by_date_and_what_ifs_are_not_saved(tiny_project):
    editor, plain = LineInputsEditor(tiny_project, "L01"), plan_line_work_packages(tiny_project, "L01")
    start = plain.calendar.start
    with pytest.raises(InputError, match="in the past"):
        editor.set_opportunities([TypedOpportunity(start - timedelta(days=1), 5)])
    with pytest.raises(InputError, match=f"overlaps that of {start:%Y-%m-%d}"):
        editor.set_opportunities([TypedOpportunity(start, 50), TypedOpportunity(start + timedelta(days=1), 5)])
    assert plan_line_work_packages(tiny_project, "L01", stops=[LineStop(start, 5)]).plan.problem.opportunities
    assert editor.saved().value == plain


def test_stops_are_checked_against_the_records_before_there_is_a_plan(tiny_project):
    editor = LineInputsEditor(tiny_project, "L01")
    with pytest.raises(InputError, match="in the past"):
        editor.set_opportunities([TypedOpportunity(editor.start - timedelta(days=1), 5)])
    with pytest.raises(InputError, match="in the past"):
        plan_line_work_packages(tiny_project, "L01", stops=[LineStop(editor.start - timedelta(days=1), 5)])
    late = plan_line_work_packages(tiny_project, "L01", stops=[LineStop(editor.start + timedelta(days=9000), 5)])
    assert late.calendar.start == editor.start
    assert opportunity_advice(late, 0).startswith("The plan ends before the opportunity")


def test_a_stop_that_the_records_have_overtaken_is_left_out_and_blocks_nothing(tiny_project):
    editor = LineInputsEditor(tiny_project, "L01")
    past, later = (
        TypedOpportunity(editor.start - timedelta(days=3), 5),
        TypedOpportunity(editor.start + timedelta(days=50), 5),
    )
    tiny_project.decide("as it was stored", line_decisions("L01"), {"": LineInputs((LineStop(past.start, 5),))})
    editor.set_opportunities([past, later])
    result = plan_line_work_packages(tiny_project, "L01")
    assert [result.calendar.date_at(each.start) for each in result.plan.problem.opportunities] == [later.start]
    assert any(text.startswith("Left out") and f"{past.start:%Y-%m-%d}" in text for text in result.notices)


def test_values_typed_for_a_task_that_has_been_renamed_are_not_dropped_silently(tiny_project):
    tiny_project.decide("as it was stored", line_decisions("L01"), {"": LineInputs(edits={"S/Old": {"scale": 5.0}})})
    assert any("not used for 1 task (S/Old)" in text for text in plan_line_work_packages(tiny_project, "L01").notices)


def test_a_tasks_own_longest_interval_can_be_shortened_and_restored_but_not_lifted(tiny_project):
    editor, task = LineInputsEditor(tiny_project, "L01"), tiny_project.rows("tasks")[0]
    with tiny_project.change("limit a task") as change:
        change.update("tasks", task["id"], {"max_interval_hours": task["interval_hours"]})
    plan_line_work_packages(tiny_project, "L01")
    limits = {name: row["max_interval"] for name, row in editor.components().rows().items()}
    limited, free = (next(name for name, limit in limits.items() if bool(limit) is wanted) for wanted in (True, False))
    for lifted in ("", str(1.01 * limits[limited])):
        with pytest.raises(InputError, match="only on the Data page"):
            editor.components().type_cell(limited, "max_interval", lifted)
    for component in (limited, free):
        editor.components().type_cell(component, "max_interval", str(round(0.5 * limits[limited])))
        assert editor.differs_from_records
        editor.components().type_cell(component, "max_interval", "")
        assert not editor.differs_from_records


def test_a_line_is_planned_on_its_own_horizon_and_costs(tiny_project):
    editor, before = LineInputsEditor(tiny_project, "L01"), plan_line_work_packages(tiny_project, "L01")
    start, daily = before.calendar.start + timedelta(days=10), before.calendar.hours_per_day
    typed = before.plan.problem.components[0].id
    editor.components().type_cell(typed, "age", "5")
    save_basis(tiny_project, "L01", PlanningHorizon(start.date(), 8), LineCosts(downtime_cost=70, stop_cost=900))
    result = plan_line_work_packages(tiny_project, "L01")
    problem = result.plan.problem
    # The line is closed for five of the 56 days.
    assert (problem.setup_cost, problem.downtime_cost_rate, problem.horizon) == (900, 70, 51 * daily)
    ages = [5, *(each.age for each in before.plan.problem.components[1:])]
    assert [each.age for each in problem.components] == pytest.approx([age + 10 * daily for age in ages])
    assert result.calendar.start == start

    assert plan_line_work_packages(tiny_project, "L01", stop_cost=1).plan.problem.setup_cost == 1
    assert (editor.saved().value, editor.saved().stale) == (result, False)
    for change in ({"horizon": PlanningHorizon(weeks=9)}, {"costs": LineCosts(1, 1)}):
        save_basis(tiny_project, "L01", **change)
        assert editor.saved().stale
        tiny_project.undo()


def test_the_notice_of_a_default_cost_has_the_present_currency(tiny_project):
    save_basis(tiny_project, "L01", costs=LineCosts(downtime_cost=70))
    plan_line_work_packages(tiny_project, "L01")
    tiny_project.save_settings(ProjectSettings("CHF"))
    saved = LineInputsEditor(tiny_project, "L01").saved()
    assert not saved.stale and "default stop cost (250 CHF) is" in saved.value.notices[0]


def test_a_proposed_task_is_planned_once_accepted_a_service_keeps_its_interval_and_work_without_a_stop_is_left_out(
    tiny_project,
):
    machine = tiny_project.fleet().on_line("L01")[0]
    position = next(item.position for item in tiny_project.fleet().bom if item.machine == machine.machine)
    common = {"machine": machine.machine, "interval_hours": 600.0, "duration_hours": 1.0}
    with tiny_project.change("add tasks") as change:
        change.insert("tasks", [{"task": "Grease", "type": "service", **common}])
        change.insert("tasks", [{"task": "Draft", "proposed": "yes", **common}])
        change.insert("tasks", [{"task": "Listen", "type": "inspect", "needs_stop": "no", **common}])
        change.insert("task_parts", [{"task": "Draft", "position": position}])

    def planned(task):
        result = plan_line_work_packages(tiny_project, "L01")
        at = [each.component.id for each in result.plan.optima].index(f"{machine.serial}/{task}")
        return result.plan.optima[at], result.bases[at], result.calendar.hours_per_day / machine.daily_hours

    service, basis, stretch = planned("Grease")
    assert (service.interval, basis) == (pytest.approx(600 * stretch), "Held: it replaces no part")
    about_draft = [text for text in plan_line_work_packages(tiny_project, "L01").notices if "/Draft" in text]
    assert any("nobody has accepted" in text for text in about_draft)
    assert not any("Run to failure" in text for text in about_draft)
    assert f"{machine.serial}/Draft" not in LineInputsEditor(tiny_project, "L01").components().rows()
    review_decisions.edit(tiny_project, current_review(tiny_project, "L01"), {f"{machine.serial}/Draft": 900})
    assert planned("Draft")[0].interval == pytest.approx(900 * stretch)

    editor = LineInputsEditor(tiny_project, "L01")
    assert f"{machine.serial}/Listen" not in editor.components().rows()
    assert any("need no stop" in text and "Listen" in text for text in editor.saved().value.notices)
    with tiny_project.change("stop for it") as change:
        change.update("tasks", tiny_project.rows("tasks")[-1]["id"], {"needs_stop": "yes"})
    assert editor.saved().stale


def test_the_report_has_the_plan_only_while_it_is_up_to_date(tiny_project):
    def chapter():
        return opportunities(
            line_report_data(tiny_project, "L01", alone=False, studies=False, time_limit=None, progress=SILENT)
        )

    assert chapter() is None
    editor = LineInputsEditor(tiny_project, "L01")
    editor.set_opportunities([TypedOpportunity(editor.start + timedelta(days=100), 15, "Audit")])
    plan = plan_line_work_packages(tiny_project, "L01").plan
    tables = {block.title: block for block in chapter().blocks if isinstance(block, TableSpec)}
    packages = tables["Work packages"]
    saving = next(column for column in packages.columns if column.heading == "Saving (EUR)")
    assert sum(map(saving.value, packages.rows)) == pytest.approx(plan.total_saving)
    assert len(tables["Work package operations"].rows) == len(plan.individual)
    assert tables["Work in opportunity 1"].rows == list(plan.group_in(0).operations)
    editor.set_opportunities([])
    assert chapter() is None


def test_cases_do_not_overwrite_or_outdate_each_other(tiny_project):
    title, case, _ = read_opportunity_file(example_path("opportunities", "five-components"))
    first = OpportunityCaseEditor(tiny_project, OPPORTUNITY_CASES.add(tiny_project, title, case))
    assert OPPORTUNITY_CASES.add(tiny_project, title, case) == title
    plan_case_work_packages(tiny_project)
    other = replace(case, source="mine")
    second = OpportunityCaseEditor(tiny_project, OPPORTUNITY_CASES.add(tiny_project, title, other))
    second.components().paste("1\t9\t2,5\t3\t4\nNew\t1,200\t2\t3\t4\t\t\t7\n")
    assert [(each.id, each.scale, each.shape, each.age) for each in second.case.problem.components[::5]] == [
        ("1", 9, 2.5, 92),
        ("New", 1200, 2, 7),
    ]
    assert second.name == f"{title} (2)" and not first.saved().stale
    with pytest.raises(InputError, match="a, shape"):
        first.components().paste("a\t1\tx\t3\t4")
    first.components().remove({"1"})
    assert first.saved().stale
    tiny_project.undo()
    assert not first.saved().stale
