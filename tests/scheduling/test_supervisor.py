"""The supervisor with real worker processes, its time budget, and what makes a plan optimal."""

import math
import os
import pickle
import sys
import time

import pytest

from ramtool.core.errors import InputError
from ramtool.core.formatting import set_currency
from ramtool.core.progress import Progress
from ramtool.core.worker import Worker
from ramtool.scheduling import supervisor as supervisor_module
from ramtool.scheduling.capacity.plan import BucketPlan, CostSplit
from ramtool.scheduling.stops.plan import StopPlan
from ramtool.scheduling.stops.solve import plan_stops
from ramtool.scheduling.supervisor import Supervisor
from ramtool.scheduling.time_budget import TimeBudget
from tests.scheduling.stops.test_solving import simulated_line

AMPLE = 300


class Recorder(Progress):
    def __init__(self, cancel_when=lambda _: False):
        self.reports, self.updates, self._cancel_when = [], [], cancel_when

    def report(self, text, fraction=None):
        self.reports.append((text, fraction))

    @property
    def cancelled(self):
        return self._cancel_when(self)

    def supervisor(self, seconds=AMPLE):
        return Supervisor(TimeBudget(seconds, self), self.updates.extend, lambda: f"{len(self.updates)} plans")


@pytest.fixture(autouse=True)
def no_process_is_left(monkeypatch):
    workers = []

    def recorded(*arguments):
        workers.append(Worker(*arguments))
        return workers[-1]

    monkeypatch.setattr(supervisor_module, "Worker", recorded)
    yield
    assert all(worker.process.poll() is not None for worker in workers)


def count(first, last, progress):
    progress.report(f"Counting to {last}")
    for number in range(first, last + 1):
        progress.offer(number)
    return last


def hang(progress):
    progress.report("Proving")
    progress.offer("first")
    time.sleep(3600)


def stop_when_asked(progress):
    progress.offer("first")
    while not progress.cancelled:
        time.sleep(0.01)
    progress.offer("last")
    return "stopped"


def die(progress):
    progress.offer("first")
    os._exit(9)


def fault(progress):
    progress.offer("first")
    raise MemoryError("no room")


def refuse(progress):
    raise InputError("Task A, period: too short.")


def test_every_update_and_result_of_every_worker_arrives():
    seen = Recorder()
    with seen.supervisor() as supervisor:
        supervisor.start("low", count, 1, 50)
        supervisor.start("high", count, 101, 150)
        supervisor.run()
    assert sorted(seen.updates, key=lambda number: number > 100) == [*range(1, 51), *range(101, 151)]
    assert supervisor.results == {"low": 50, "high": 150} and not supervisor.notices
    assert supervisor.activities == {"Counting to 50", "Counting to 150"}


def test_progress_gives_the_activity_the_best_plan_and_the_share_of_time_used():
    seen = Recorder(lambda seen: any(text == "Proving: 1 plans" for text, _ in seen.reports))
    with seen.supervisor() as supervisor:
        supervisor.start("solver", hang)
        supervisor.run()
    (first, began), (last, ended) = seen.reports[0], seen.reports[-1]
    assert (first, last) == ("Searching: 0 plans", "Proving: 1 plans") and 0 <= began < ended < 1


def test_the_time_limit_holds_against_a_worker_that_never_stops():
    began = time.monotonic()
    with Recorder().supervisor(0.5) as supervisor:
        supervisor.start("solver", hang)
        supervisor.run()
        supervisor.wind_down(0.2)
    assert 0.5 <= time.monotonic() - began < 2.5 and not supervisor.results and not supervisor.notices


def test_after_cancel_a_worker_can_still_hand_over_its_last_plan():
    seen = Recorder(lambda seen: bool(seen.updates))
    with seen.supervisor() as supervisor:
        supervisor.start("search", stop_when_asked)
        supervisor.run()
        assert seen.updates == ["first"]
        supervisor.wind_down(AMPLE)
    assert seen.updates == ["first", "last"] and supervisor.results == {"search": "stopped"}


def test_a_worker_that_is_cancelled_before_it_has_read_its_job_has_not_failed():
    with Recorder().supervisor() as supervisor:
        supervisor.start("search", count, bytes(10**7), 0)
        supervisor.wind_down(AMPLE)
    assert not supervisor.failures and not supervisor.notices


@pytest.mark.parametrize(("crash", "cause"), [(die, "ended unexpectedly"), (fault, "no room")])
def test_a_crash_leaves_what_was_offered_and_the_other_workers(crash, cause):
    seen = Recorder()
    with seen.supervisor() as supervisor:
        supervisor.start("solver", crash)
        supervisor.start("search", count, 1, 1)
        supervisor.run()
    assert set(seen.updates) == {"first", 1} and supervisor.results == {"search": 1}
    assert list(supervisor.failures) == ["solver"]
    assert supervisor.notices[0].startswith("The solver ended early.") and cause in supervisor.notices[0]


def test_bad_input_found_by_a_worker_is_raised_and_ends_the_others():
    with pytest.raises(InputError, match="Task A"), Recorder().supervisor() as supervisor:
        supervisor.start("solver", hang)
        supervisor.start("search", refuse)
        supervisor.run()


def test_a_worker_can_be_started_once_another_has_ended():
    seen = Recorder()
    with seen.supervisor() as supervisor:

        def dispatch():
            if not supervisor.running:
                turn = len(seen.updates)
                supervisor.start("solver", count, turn, turn)

        supervisor.run(lambda: len(seen.updates) == 2, dispatch)
    assert seen.updates == [0, 1]


def test_without_any_worker_the_first_plan_is_returned_and_its_cost_shown_in_the_currency(monkeypatch, tmp_path):
    problem = simulated_line(30, objective="risk", downtime_cost=100, life_cost=1)
    set_currency("EUR")
    seen = Recorder(lambda seen: len(seen.reports) > 1)
    plan_stops(problem, AMPLE, progress=seen)
    assert seen.reports[1][0].endswith(" EUR so far")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    plan = plan_stops(problem, AMPLE)
    assert plan.stops and plan.status == "feasible" and "The search could not be started" in plan.notices[0]


def test_a_budget_keeps_its_deadline_when_it_is_shortened_or_sent_to_a_worker(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    cancelled = Recorder(lambda _: True)
    budget = TimeBudget(10, cancelled)
    now[0] = 104.0
    sent = pickle.loads(pickle.dumps(budget.shortened(1)))
    assert (budget.left, budget.used, budget.share(0.5).left, budget.share(0.5, at_most=2).left) == (6, 0.4, 3, 2)
    assert sent.left == 5 and not sent.expired() and budget.shortened(1).expired()
    now[0] = 109.0
    assert sent.expired()


@pytest.mark.parametrize(
    ("objective", "bound", "gap", "status"),
    [
        (10_000, 9_999.5, 5e-5, "optimal"),
        (10_000, 9_998, 2e-4, "feasible"),
        (10_000, 10_001, 0, "optimal"),
        (10_000, -math.inf, math.inf, "feasible"),
        (10_000, math.nan, math.nan, "feasible"),
        (0, 0, 0, "optimal"),
    ],
)
def test_both_plans_are_optimal_only_within_a_hundredth_of_a_percent(objective, bound, gap, status):
    for plan in (BucketPlan((), CostSplit(labour=objective), bound), StopPlan((), objective, bound)):
        assert (plan.gap, plan.status) == (pytest.approx(gap, nan_ok=True), status)
