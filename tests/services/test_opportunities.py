from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from ramtool.core.errors import InputError
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.opportunities.sentences import stop_advice
from ramtool.scheduling.opportunistic.individual_optimum import optimise
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.services.cases import example_path
from ramtool.services.line import LinePart, LineTask
from ramtool.services.opportunities.components import task_component
from ramtool.services.opportunities.editing import CaseEditor, LineEditor, TypedOpportunity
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
from ramtool.services.project import Project
from ramtool.services.review import decisions as review_decisions
from ramtool.services.review.reviewing import current_review

SETTINGS = OpportunitySettings(setup_cost=50, downtime_cost_rate=10)
WEIBULL = Distribution.weibull(4000, 3)


def converted(*lives, interval=1000.0, **options):
    parts = tuple(LinePart("p", str(k), 2, 1, 1, 500 + 100 * k, 3, None, life) for k, life in enumerate(lives))
    task = LineTask("s/t", "s", "t", "m", "", 1000, interval, 2, ("crew",), 1, 70, None, 0, parts)
    component, basis = task_component(task, 30, SETTINGS, **options)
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


def test_a_task_that_runs_to_failure_is_costed_but_not_planned():
    optimum, _ = converted(WEIBULL, interval=None)
    assert optimum.run_to_failure
    assert optimum.repair_cost(WEIBULL.mean) == pytest.approx(2 * 530)


def test_a_line_is_planned_around_its_stop_saved_and_rolled_forward(tiny_project):
    editor, first = LineEditor(tiny_project, "L01"), plan_line_work_packages(tiny_project, "L01")
    date = first.calendar.start + timedelta(days=100)
    editor.set_stops([TypedOpportunity(date, 15)])
    assert editor.saved().stale
    result = plan_line_work_packages(tiny_project, "L01")
    assert result.calendar.date_at(result.plan.group_in(0).start) == date
    assert result.plan.total_saving > result.plan.idle_saving
    with Project.open(tiny_project.path) as reopened:
        assert LineEditor(reopened, "L01").saved().value == result

    editor.roll_forward(date + timedelta(hours=1))
    rolled = plan_line_work_packages(tiny_project, "L01")
    assert (editor.stops(), rolled.plan.problem.opportunities) == ([], ())
    ages = {component.id: component.age for component in rolled.plan.problem.components}
    assert all(ages[each.component] == pytest.approx(0, abs=1e-6) for each in result.plan.group_in(0).operations)
    editor.back_to_records()
    assert plan_line_work_packages(tiny_project, "L01").plan == first.plan


def test_typed_values_and_decided_intervals_reach_the_problem(tiny_project):
    editor, ids = (
        LineEditor(tiny_project, "L01"),
        [each.component.id for each in plan_line_work_packages(tiny_project, "L01").plan.optima],
    )
    review_decisions.edit(tiny_project, current_review(tiny_project, "L01"), {ids[0]: 777})
    editor.edit_component(editor.components()[1], "age", 12.0)
    editor.edit_component(editor.components()[1], "preventive_cost", 34.0)
    with pytest.raises(InputError, match="re-plan first"):
        editor.roll_forward(editor.saved().value.calendar.start)
    optima = plan_line_work_packages(tiny_project, "L01").plan.optima
    assert optima[0].interval == pytest.approx(777)
    assert (optima[1].component.age, optima[1].component.preventive_cost) == (12, 34)
    assert editor.task_of(optima[0].component) == tuple(ids[0].split("/"))


def test_past_and_overlapping_stops_are_refused_by_date_and_what_ifs_are_not_saved(tiny_project):
    editor, plain = LineEditor(tiny_project, "L01"), plan_line_work_packages(tiny_project, "L01")
    start = plain.calendar.start
    with pytest.raises(InputError, match="in the past"):
        editor.set_stops([TypedOpportunity(start - timedelta(days=1), 5)])
    with pytest.raises(InputError, match=f"overlaps that of {start:%Y-%m-%d}"):
        editor.set_stops([TypedOpportunity(start, 50), TypedOpportunity(start + timedelta(days=1), 5)])
    assert plan_line_work_packages(tiny_project, "L01", stops=[LineStop(start, 5)]).plan.problem.opportunities
    assert editor.saved().value == plain


def test_stops_are_checked_against_the_records_before_there_is_a_plan(tiny_project):
    editor = LineEditor(tiny_project, "L01")
    with pytest.raises(InputError, match="in the past"):
        editor.set_stops([TypedOpportunity(editor.start - timedelta(days=1), 5)])
    with pytest.raises(InputError, match="in the past"):
        plan_line_work_packages(tiny_project, "L01", stops=[LineStop(editor.start - timedelta(days=1), 5)])
    late = plan_line_work_packages(tiny_project, "L01", stops=[LineStop(editor.start + timedelta(days=9000), 5)])
    assert late.calendar.start == editor.start
    assert stop_advice(late, 0).startswith("The plan ends before the stop")


def test_a_stop_that_the_records_have_overtaken_is_left_out_and_blocks_nothing(tiny_project):
    editor = LineEditor(tiny_project, "L01")
    past, later = (
        TypedOpportunity(editor.start - timedelta(days=3), 5),
        TypedOpportunity(editor.start + timedelta(days=50), 5),
    )
    tiny_project.decide("as it was stored", line_decisions("L01"), {"": LineInputs((LineStop(past.start, 5),))})
    editor.set_stops([past, later])
    result = plan_line_work_packages(tiny_project, "L01")
    assert [result.calendar.date_at(each.start) for each in result.plan.problem.opportunities] == [later.start]
    assert any(text.startswith("Left out") and f"{past.start:%Y-%m-%d}" in text for text in result.notices)


def test_values_typed_for_a_task_that_has_been_renamed_are_not_dropped_silently(tiny_project):
    tiny_project.decide("as it was stored", line_decisions("L01"), {"": LineInputs(edits={"S/Old": {"scale": 5.0}})})
    assert any("not used for 1 task (S/Old)" in text for text in plan_line_work_packages(tiny_project, "L01").notices)


def test_a_tasks_own_longest_interval_can_be_shortened_and_restored_but_not_lifted(tiny_project):
    editor, task = LineEditor(tiny_project, "L01"), tiny_project.rows("tasks")[0]
    with tiny_project.change("limit a task") as change:
        change.update("tasks", task["id"], {"max_interval_hours": task["interval_hours"]})
    plan_line_work_packages(tiny_project, "L01")
    limited = next(each for each in editor.components() if each.max_interval)
    for lifted in (None, 1.01 * limited.max_interval):
        with pytest.raises(InputError, match="only on the Data page"):
            editor.edit_component(limited, "max_interval", lifted)
    for component in (limited, next(each for each in editor.components() if not each.max_interval)):
        editor.edit_component(component, "max_interval", 0.5 * limited.max_interval)
        assert editor.differs_from_records
        editor.edit_component(component, "max_interval", None)
        assert not editor.differs_from_records


def test_cases_do_not_overwrite_or_outdate_each_other(tiny_project):
    title, case, _ = read_opportunity_file(example_path("opportunities", "five-components"))
    first = CaseEditor(tiny_project, OPPORTUNITY_CASES.add(tiny_project, title, case))
    assert OPPORTUNITY_CASES.add(tiny_project, title, case) == title
    plan_case_work_packages(tiny_project)
    other = replace(case, source="mine")
    second = CaseEditor(tiny_project, OPPORTUNITY_CASES.add(tiny_project, title, other))
    second.paste_components("1\t9\t2,5\t3\t4\nNew\t1,200\t2\t3\t4\t\t\t7\n")
    assert [(each.id, each.scale, each.shape, each.age) for each in second.components()[::5]] == [
        ("1", 9, 2.5, 92),
        ("New", 1200, 2, 7),
    ]
    assert second.name == f"{title} (2)" and not first.saved().stale
    with pytest.raises(InputError, match="a, shape"):
        first.paste_components("a\t1\tx\t3\t4")
    first.remove_components({"1"})
    assert first.saved().stale
    tiny_project.undo()
    assert not first.saved().stale
