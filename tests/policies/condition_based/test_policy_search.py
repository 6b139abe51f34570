from dataclasses import replace

import numpy as np
import pytest

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import Progress
from ramtool.policies.condition_based.decision import LEAVE, REFIT
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.search import search_policies
from ramtool.policies.condition_based.settings import IntervalGrid, PolicySearchSettings
from ramtool.policies.condition_based.studies import convergence, interval_curve, policy_sensitivity, scaled, wear_paths
from ramtool.policies.condition_based.system import WearComponent, WearSystem

SMALL = PolicySearchSettings(particles=12, iterations=12, search_inspections=600, inspections=4000)
GOOD = Policy(68, 0.4, 0.65, 1 - 1e-11)


class CancelAfter(Progress):
    def __init__(self, reports):
        self.left = reports

    def report(self, text, fraction=None):
        self.left -= 1

    @property
    def cancelled(self):
        return self.left <= 0


def test_even_the_quick_conveyor_search_meets_the_reference(conveyor):
    search = search_policies(conveyor, PolicySearchSettings().quick())
    assert search.multi_level.cost_rate <= 16.15
    assert search.single_level.cost_rate <= 16.87
    assert all(64 <= best.policy.interval <= 71 for best in (search.multi_level, search.single_level))
    assert 0.035 <= search.gain <= 0.053
    assert search.single_level.policy.economic == search.single_level.policy.structural


def test_the_search_finds_a_closed_form_optimum():
    system = WearSystem((WearComponent("Unit", 0.1, 2.0, 20.0, 100, 4000, 2.0, 1.0),), 150, 50, 100, 0)
    fixed = PolicySearchSettings(10, 10, particles=15, iterations=15, search_inspections=40_000, inspections=400_000)
    threshold = 1 - np.geomspace(1e-4, 0.9, 2000)
    inspections = 1 + (20 + 2 * np.log(1 - threshold)) / 2
    exact = (50 * inspections + 450 + 100 * threshold + 4000 * (1 - threshold)) / (10 * inspections - 3 / 24)
    assert search_policies(system, fixed).single_level.cost_rate == pytest.approx(exact.min(), rel=0.01)


def test_a_seed_repeats_its_result_on_any_number_of_threads(conveyor, monkeypatch):
    first = search_policies(conveyor, SMALL)
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    assert search_policies(conveyor, SMALL) == first
    assert search_policies(conveyor, replace(SMALL, seed=1)) != first
    assert (np.diff(first.single_level_history + first.multi_level_history) <= 0).all()


def test_the_default_range_follows_the_shortest_life(conveyor):
    grid = IntervalGrid.of(conveyor, PolicySearchSettings())
    assert (grid.at(0), grid.at(0.503), grid.at(1), grid.step) == (18, 68, 118, 1)
    with pytest.raises(InputError, match="Shortest interval"):
        IntervalGrid.of(conveyor, PolicySearchSettings(50, 40))


def test_an_interval_on_a_bound_is_flagged_and_hopeless_ranges_are_refused(conveyor):
    assert (
        "on a bound" in search_policies(conveyor, replace(SMALL, shortest_interval=45, longest_interval=55)).notices[0]
    )
    slow = WearSystem((WearComponent("Unit", 1, 10, 1, 1, 1, 900),), 1, 1, 1, 1)
    with pytest.raises(InputError, match="no time to run"):
        search_policies(slow, replace(SMALL, shortest_interval=2, longest_interval=3))


@pytest.mark.parametrize(("reports", "lengths"), [(4, (3, 0)), (16, (12, 3))])
def test_cancel_returns_the_best_so_far(conveyor, reports, lengths):
    search = search_policies(conveyor, SMALL, progress=CancelAfter(reports))
    assert (len(search.single_level_history), len(search.multi_level_history)) == lengths
    assert "cancelled" in search.notices[0]
    assert search.multi_level.cost_rate < 20


def test_cancel_before_any_trial_has_no_result(conveyor):
    with pytest.raises(Cancelled):
        search_policies(conveyor, SMALL, progress=CancelAfter(0))


def test_the_gain_vanishes_without_disassembly_but_not_without_set_up(conveyor):
    larger = replace(SMALL, particles=20, iterations=20)
    gains = {(point.study, point.factor): point.search.gain for point in policy_sensitivity(conveyor, larger)}
    assert len(gains) == 15
    assert gains["setup", 0] > 0.025
    assert abs(gains["disassembly", 0]) < 0.01 and abs(gains["both", 0]) < 0.01
    halved = scaled(conveyor, "both", 0.5)
    assert (halved.setup_cost, halved.components[0].disassembly_hours) == (75, 0.2)
    assert len(policy_sensitivity(conveyor, SMALL, progress=CancelAfter(100))) == 1


def test_the_evidence_agrees_with_the_cost_rate(conveyor):
    runs = np.array(convergence(conveyor, GOOD, 4000, 0).runs)
    assert len(runs) == 20 and runs[:, -1].std() < runs[:, 0].std() / 2
    assert runs[:, -1].mean() == pytest.approx(16.04, abs=0.04)
    curve = interval_curve(conveyor, GOOD, replace(SMALL, search_inspections=4000))
    assert curve.intervals[np.argmin(curve.cost_rates)] == 68
    for path in wear_paths(conveyor, GOOD, 0):
        for found, action, left in zip(path.found, path.actions, path.left, strict=True):
            assert left > found if action == REFIT else left == pytest.approx(found if action == LEAVE else 0)
