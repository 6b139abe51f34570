from datetime import datetime

import pytest

from ramtool.core.formatting import money
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.stops.summary import headline
from ramtool.presentation.stops.work import dated_stops
from ramtool.presentation.task_names import task_title
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask
from ramtool.scheduling.stops.solve import plan_stops
from ramtool.services.stops.results import DatedStopProblem, StopPlanResult


def planned(*tasks, downtime_cost=0.0, name="line L"):
    problem = StopProblem(900, tasks, 0.1, downtime_cost=downtime_cost)
    return StopPlanResult.of(DatedStopProblem(name, problem, datetime(2025, 1, 1)), plan_stops(problem))


@pytest.mark.parametrize(("downtime_cost", "said"), [(0, True), (100_000, False)])
def test_the_headline_states_a_risk_that_outweighs_the_downtime_saved(downtime_cost, said):
    seal = StopTask("seal", 1000, 1, 500, parts=(StopPart(100_000, Distribution.weibull(2000, 1)),))
    result = planned(seal, StopTask("test", 1000, 1, 420, tolerance=0), downtime_cost=downtime_cost, name="table")
    # The seal waits 80 h for the test: 100,000 × (exp(−1,000 / 2,000) − exp(−1,080 / 2,000)).
    assert "50.0% less than with each task on its due date" in headline(result)
    assert ("But it adds" in headline(result), f"adds {money(2378)} of risk" in headline(result)) == (said, said)


def test_overdue_work_is_not_on_its_date():
    result = planned(StopTask("overdue", 1000, 1, 1300), StopTask("on time", 1000, 1, 500))
    work = [(each.timing, each.shift) for stop in dated_stops(result) for each in stop.work]
    assert work == [("overdue", 300), ("on its date", 0)]
    assert (result.indicators.overdue, result.indicators.on_date) == (0.5, 0.5)


@pytest.mark.parametrize(
    ("task", "description", "title"),
    [
        ("D/Replace Idler (2)", "Replace Idler at Idler/Right", "D/Replace Idler (2) at Idler/Right"),
        ("D/Replace Hose", "Replace Hose", "D/Replace Hose"),
        ("P1/OIL", "Change oil", "P1/OIL Change oil"),
        ("P1/Seal", "Sealant check", "P1/Seal Sealant check"),
    ],
)
def test_a_title_does_not_repeat_the_tasks_name(task, description, title):
    assert task_title(task, description) == title
