"""What a summary says of failures and downtime, and how trials and decisions are shown."""

import pytest

from ramtool import api
from ramtool.policies.revision import Losses
from ramtool.policies.task_interval import revise
from ramtool.policies.task_problem import TaskProblem
from ramtool.policies.unit_expected_cost import ReplacementCosts
from ramtool.presentation.overview import overview
from ramtool.presentation.review.cost_curves import revision_chart
from ramtool.presentation.review.decisions import printed_reason
from ramtool.presentation.review.losses import total_losses_sentence
from ramtool.presentation.review.positions import role_column
from ramtool.presentation.review.savings import changes_for_most
from ramtool.services.review.decisions import decided_tasks
from ramtool.services.review.rows import TaskReview, total_losses
from tests.policies.test_task import part
from tests.services.review_fleets import failures, fill, installation, task


def test_the_totals_are_those_of_the_rows_and_follow_the_decisions(tmp_path):
    with api.Project.create(tmp_path / "plant.ramtool") as project:
        events, tasks = [*failures(), *failures("B")], [task("T", interval_hours=1200)]
        review = api.review(fill(project, events=events, tasks=tasks, installations=map(installation, "AB")), "L")
        revision = review.task("A/T").revision
        before, after = (3652.5 * side.failures for side in (revision.before, revision.after))
        seen = overview(project)
        assert [side.failures for side in seen.savings.losses] == pytest.approx([2 * before, 2 * after])
        assert f"Yearly failures fall from {2 * before:.1f} to " in seen.headline

        api.reject_intervals(project, review, ["A/T"], who="Berg")
        assert [side.failures for side in overview(project).savings.losses] == pytest.approx(
            [2 * before, before + after]
        )
        rejected, waiting = map(printed_reason, decided_tasks(project, review))
        assert rejected == f"Rejected by Berg: 1,200 h stays. The advice not taken: {waiting}"
        assert waiting == revision.reason


def test_a_total_says_which_way_it_goes_and_skips_what_is_unknown():
    rows = [(Losses(330, 90), Losses(451, 60)), (Losses(None, 10), Losses(None, 10)), (Losses(5, 5), Losses())]
    words = "Yearly failures rise from 330 to 451; downtime falls from 100 to 70 h."
    assert total_losses_sentence(total_losses(rows)) == words
    assert total_losses_sentence(total_losses(rows[1:])) == "Yearly downtime stays at 10 h."
    assert total_losses_sentence(total_losses([])) == ""
    assert changes_for_most([0, 70, 85, 95, 100]) == 2


def test_a_trial_has_no_sure_saving_and_shows_its_part_and_where_the_fits_point():
    costs = ReplacementCosts(100, 300)
    clutch = part("clutch", 300_000, 3, error=0.3, failures=3, oldest=820, costs=costs)
    revision = revise(
        TaskProblem(750, (part("spring", 5000, 2, oldest=9000, costs=ReplacementCosts(100, 900)), clutch))
    )
    assert revision.trial and TaskReview("A", "T", "", 4000, None, revision).sure_saving_per_year is None
    assert [role_column(revision).value(each) for each in revision.parts] == ["drives", "trial"]
    chart = revision_chart("", revision, revision.interval)
    (goal,) = (series.x[0] for series in chart.series if series.name == "Fits point to")
    assert 1.7 * revision.interval < goal == revision.trial_towards < max(chart.series[0].x)
