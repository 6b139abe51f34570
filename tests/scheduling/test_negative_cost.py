import math

from ramtool.scheduling.bounded_plan import relative_gap
from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit
from ramtool.scheduling.capacity.problem import BucketCrew, BucketProblem, BucketTask
from ramtool.scheduling.capacity.solve import schedule_buckets


def test_a_cost_below_zero_is_explained_and_not_called_optimal():
    # The part fails only when new, so its age at the horizon is a credit.
    task = BucketTask("T", ("c",), 1.0, 10.0, 1000.0, 400, expected_failures=(0.0, 1.0, 1.0), age=5, max_interval=500)
    plan = schedule_buckets(BucketProblem(4, (BucketCrew("c", 1.0, 8.0),), (task,)), 5)
    assert plan.cost < 0 and plan.status == "feasible"
    assert "below zero" in plan.notices[-1]


def test_only_a_real_cost_is_optimal():
    assert relative_gap(-100, -150) == 0.5
    statuses = [BucketPlan((), CostSplit(cost), cost).status for cost in (0.0, 5.0, -5.0, math.inf, math.nan)]
    assert statuses == ["optimal", "optimal", "feasible", "feasible", "feasible"]
