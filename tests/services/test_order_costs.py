"""What follow-up orders do to the mean cost of a failure."""

from dataclasses import replace

import pytest

from ramtool.history.flaws.results import FOLLOW_UPS, Flaw
from ramtool.services.analysis import current_analysis
from ramtool.services.project import Project
from ramtool.services.review.order_costs import order_means
from tests.services.test_candidates import UNPRICED, event, untasked


@pytest.mark.parametrize(("applied", "cost", "hours"), [(True, 650, 4), (False, 1300 / 3, 4)])
def test_a_follow_up_adds_its_cost_to_the_failure_and_is_no_failure_itself(tmp_path, applied, cost, hours):
    events = [event(100, cost=500, labour_hours=6), event(102, cost=100), event(300, cost=700, labour_hours=2)]
    with Project.create(tmp_path / "fleet.ramtool") as project:
        untasked(project, parts=UNPRICED, events=events)
        second = next(row["id"] for row in project.rows("events") if row["cost"] == 100)
        read = replace(current_analysis(project), flaws=(Flaw(FOLLOW_UPS, applied, row_ids=(second,)),))
        means = order_means(project, read)["belt"]
    assert (means.corrective_cost.value, means.corrective_hours.value) == pytest.approx((cost, hours))
    assert means.corrective_cost.orders == 3
