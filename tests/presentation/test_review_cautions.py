"""Where the review's costs come from, and what it warns of beside a saving."""

import itertools
import math
import statistics

import pytest

from ramtool.presentation.overview import overview
from ramtool.presentation.review.candidates import candidate_facts, candidate_rows
from ramtool.presentation.review.savings import Savings
from ramtool.presentation.review.sentences import notices
from ramtool.report.writing import write_report
from ramtool.services.project import Project
from ramtool.services.review.candidates import accept_candidates, schedule_candidates
from ramtool.services.review.decisions import decided_tasks
from ramtool.services.review.reviewing import current_review, review, review_fleet
from ramtool.services.review.settings import CostSettings
from tests.report.test_deliverables import pages
from tests.services.review_fleets import day, event, failures, fill, installation
from tests.services.test_candidates import BELT, booked, untasked


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "plant.ramtool") as project:
        yield project


def facts(project):
    found = current_review(project, "L")
    rows = candidate_rows(found, decided_tasks(project, found))
    return " ".join(candidate_facts(next(row for row in rows if row.subject.serial == "A")))


def test_an_entered_failure_cost_is_not_credited_to_the_orders(project, tmp_path):
    untasked(
        project, parts=[{"part": "belt", "failure_cost": 5000}], events=booked(failures() + failures("B"), cost=300)
    )
    make_up = "A failure costs 5,300: 300 from 18 orders + 5,000 failure cost from the parts table."
    assert make_up in facts(project)
    write_report(project, tmp_path / "report.pdf", "L")
    first, *others = pages(tmp_path / "report.pdf")
    assert "5,000 for belt" in first and make_up in " ".join(others)
    project.save_settings(CostSettings(failure_cost_factor=2))
    assert "10,300: 300 from 18 orders + 10,000" in facts(project) and "what-if" in facts(project)


def test_orders_that_give_only_hours_are_credited_with_no_cost_and_a_net_cost_is_explained(project):
    events = [event(number, "preventive", labour_hours=1) for number in (300, 600, 900)]
    found = untasked(project, parts=[{"part": "belt"}], installations=[installation("A")], events=events)
    schedule_candidates(project, found, {BELT: 3652.5 / 4})
    found = current_review(project, "L")
    words = Savings.of(found, decided_tasks(project, found)).headline
    assert "net, resting on default costs," in words and "orders" not in words
    assert "150: 100 unit cost by default + 1 h from 3 orders at 50.00 an hour by default." in facts(project)
    assert "the planned replacements alone, 4 a year, cost 600." in facts(project)


def test_a_saving_whose_bounds_include_a_loss_is_of_low_confidence_and_on_the_first_page(project, tmp_path):
    events = booked([event(number) for number in (60, 190, 280, 450, 560, 760, 900)], cost=1000)
    tables = {"parts": [{"part": "belt", "failure_cost": 1000}], "installations": [installation("A")]}
    found = untasked(project, events=events, **tables)
    belt = found.candidate(BELT)
    low, high = belt.revision.saving_bounds
    assert low < 0 < belt.revision.saving_rate < high and belt.confidence == "low" and "may lose" in belt.reason
    assert belt.revision.saving_bounds_at(belt.revised + 0.01) == pytest.approx((low, high), abs=0.02 * (high - low))
    accept_candidates(project, found, [BELT])
    write_report(project, tmp_path / "report.pdf", "L", time_limit=2)
    first = pages(tmp_path / "report.pdf")[0]
    assert "1 planned new task may lose money" in first and "saves between -" in first


@pytest.mark.parametrize(("dearest", "mixed"), [(1900, False), (2000, True)])
def test_orders_whose_standard_deviation_exceeds_their_mean_may_mix_jobs(project, dearest, mixed):
    events = booked(failures() + failures("B"), cost=300)
    events[0]["cost"] = dearest
    costs = [each["cost"] for each in events]
    assert (statistics.stdev(costs) > statistics.mean(costs)) == mixed
    found = untasked(project, parts=[{"part": "belt", "failure_cost": 5000}], events=events)
    belt = found.candidate(BELT)
    assert (belt.confidence == "low", "mix different jobs" in belt.reason) == (mixed, mixed)
    assert any(f"belt: 300 to {dearest:,}" in words for words in notices(found)) == mixed


@pytest.mark.parametrize(("position", "quantity", "warned"), [("belt", 1, True), ("belt", 4, False), ("Fan", 1, False)])
def test_random_failures_of_a_part_with_no_quantity_may_hide_wear_out(project, position, quantity, warned):
    gaps = (-30 * math.log(1 - (7 * step % 31) / 31) for step in range(1, 31))
    events = [event(number, position=position) for number in itertools.accumulate(gaps)]
    bom = [{"machine": "M", "position": position, "part": "belt", "quantity": quantity}]
    found = untasked(project, bom=bom, events=events, installations=[installation("A")])
    assert ("hide wear-out" in found.candidates[0].reason) == warned
    assert any("hide wear-out" in words for words in notices(found)) == warned


def test_a_machine_whose_records_ended_years_ago_may_be_retired(project):
    machines = [installation("A"), installation("B", line="K", commissioned=day(1700), observed_until=day(1750))]
    review_fleet(fill(project, installations=machines, events=failures()))
    (warning,) = (words for words in overview(project).notices if "retired" in words)
    saving = current_review(project, "L").saving_per_year
    assert "(A in 2022)" in warning and f"about {float(f'{saving:.3g}'):,.0f} a year" in warning
    assert [any("retired" in words for words in notices(review(project, line))) for line in "LK"] == [True, False]


@pytest.mark.parametrize(
    ("hours_per_day", "metered", "kind"),
    [(None, False, "calendar"), (None, True, "operating"), (8, False, "operating")],
)
def test_hours_are_calendar_hours_with_no_hours_per_day_and_no_meter(project, tmp_path, hours_per_day, metered, kind):
    events = [each | {"meter_hours": 1000 * place if metered else None} for place, each in enumerate(failures(), 1)]
    untasked(project, installations=[installation("A", hours_per_day=hours_per_day)], events=events)
    write_report(project, tmp_path / "report.pdf", "L")
    assert f"hours are {kind} hours" in pages(tmp_path / "report.pdf")[0]
