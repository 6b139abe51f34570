"""A search for plans of any size: insert the tasks one by one, then keep taking some out and putting them back."""

import math
from collections.abc import Callable

import numpy as np

from ramtool.scheduling.stops import annealing, routing
from ramtool.scheduling.stops.annealing import BEST, TRIAL
from ramtool.scheduling.stops.plan import Stop, StopExecution, Stops, in_order
from ramtool.scheduling.stops.risk import failure_by_age
from ramtool.scheduling.stops.search_state import (
    AGE_STEPS,
    RUN,
    STATE,
    STOP,
    TASK,
    Floats,
    open_stop,
    recount,
    set_cost,
)
from ramtool.scheduling.stops.workload import Workload

_LABELS = 200_000
_ATTEMPTS = 30
_LEAST_PENALTY, _MOST_PENALTY = 1.0, 1e4


class InsertionSearch:
    """`build` or `load` gives it a plan, `improve` anneals that, and `best` returns the best valid plan seen."""

    def __init__(self, work: Workload, seed: int = 0) -> None:
        self._work = work
        self._random = np.random.default_rng(seed)
        annealing.seed(seed)
        self._tasks = _task_records(work)
        self._states = _state_records(work)
        self._runs = np.zeros((3, work.executions), RUN)
        self._runs["task"] = np.repeat(np.arange(len(work.tasks)), self._tasks["count"])
        self._stops = np.zeros((3, work.executions + 2), STOP)
        self._orders = np.tile(np.arange(work.executions + 2), (3, 1))
        self._curves = _failure_curves(work)
        self._clashes = np.zeros((len(work.tasks) if work.clashes else 0,) * 2, bool)
        for pair in work.clashes:
            self._clashes[pair] = True
        self._labels = np.zeros(max(_LABELS, 4 * routing.STRETCHES * self._tasks["count"].max()), routing.LABEL)
        self._tightest_first = np.argsort(self._tasks["reach"], kind="stable")
        self._state = self._states[TRIAL]
        self._trial = (self._state, self._tasks, self._runs[TRIAL], self._stops[TRIAL], self._orders[TRIAL])

    @property
    def cost(self) -> float:
        """The cost of the current plan, in units of downtime."""
        return float(self._state["cost"])

    @property
    def best_cost(self) -> float:
        return float(self._state["best"])

    def load(self, stops: Stops, only: set[int] | None = None) -> bool:
        """Start from a plan, or from `only` some of its tasks. False if its stops collide."""
        place = {task.id: index for index, task in enumerate(self._work.tasks)}
        next_run = self._tasks["first"].tolist()
        runs = self._runs[TRIAL]
        self._orders[TRIAL] = np.arange(self._orders.shape[1])
        for slot, stop in enumerate(sorted(stops, key=lambda stop: stop.end)):
            self._stops[TRIAL]["end"][slot] = stop.end
            for execution in stop.executions:
                index = place[execution.task]
                limited = self._state["limited"] and not self._state["together"]
                lead = stop.end - execution.start if limited else self._work.tasks[index].duration
                runs["stop"][next_run[index]], runs["lead"][next_run[index]] = slot, lead
                next_run[index] += 1
        self._state["stops"] = len(stops)
        self._tasks["placed"] = [only is None or index in only for index in range(len(self._tasks))]
        return self._refresh()

    def build(self, fallback: Stops, expired: Callable[[], bool], tight_first: bool = False) -> bool:
        """Insert every task into an empty plan.

        A task that finds no path goes first in the next attempt. If it fails again it keeps its place in `fallback`,
        a valid plan or an empty one.
        """
        tasks = self._work.tasks
        overdue = [index for index, task in enumerate(tasks) if task.overdue]
        first = list(overdue) if self._state["limited"] else []
        pinned: set[int] = set()
        for attempt in range(_ATTEMPTS):
            if not self.load(fallback, pinned):
                return False
            if self._state["limited"] and overdue and not pinned.intersection(overdue):
                self._reserve_first_stop(overdue, attempt)
            usual = self._tightest_first.tolist() if tight_first else range(len(tasks))
            failed = []
            for index in dict.fromkeys([*first, *usual]):
                if expired():
                    return False
                if index not in pinned and not self._insert(index, caution=float(attempt % 2)):
                    failed.append(index)
            if not failed:
                return self._refresh()
            if fallback:
                pinned.update(index for index in failed if index in first)
            first = [*failed, *first]
        return False

    def improve(self, rounds: int, temperature: float) -> None:
        """`temperature` is the rise in cost that is accepted about one time in three."""
        state = self._state
        annealing.anneal(
            *(self._states, self._tasks, self._runs, self._stops, self._orders),
            *(self._curves, self._clashes, self._labels, self._tightest_first, rounds, temperature),
        )
        factor = 1.2 if state["off_date"] else 0.9
        state["penalty"] = min(_MOST_PENALTY, max(_LEAST_PENALTY, factor * state["penalty"]))

    def least_shifted(self, expired: Callable[[], bool]) -> Stops | None:
        """The best plan, with each task moved to stops nearer its due dates where that costs nothing."""
        if not math.isfinite(self.best_cost):
            return None
        state = self._state
        state["shift_weight"] = 1e3 * state["epsilon"]
        for index in reversed(range(len(self._tasks))):
            if expired():
                break
            self._restore_best()
            self._tasks["placed"][index] = 0
            self._refresh()
            self._stops[TRIAL]["noise"] = 0
            placed = self._insert(index, caution=1.0) and self._refresh()
            if placed and not state["off_date"] and self.cost <= self.best_cost + 1e-3 * state["epsilon"]:
                self._keep(TRIAL, BEST)
        state["shift_weight"] = 0
        self._restore_best()
        return self._plan()

    def best(self) -> Stops | None:
        if not math.isfinite(self.best_cost):
            return None
        self._keep(TRIAL, annealing.ACCEPTED)
        self._restore_best()
        plan = self._plan()
        self._keep(annealing.ACCEPTED, TRIAL)
        self._refresh()
        return plan

    def _reserve_first_stop(self, overdue: list[int], attempt: int) -> None:
        """A stop cannot grow back from time 0, so the one for overdue tasks starts out long enough for them."""
        tasks = [self._work.tasks[index] for index in overdue]
        shared = sum(task.duration * task.workers for task in tasks) / self._state["workers"]
        # Later attempts leave more room, for the gaps and for the other tasks that fall due meanwhile.
        end = (shared + tasks[0].duration) * self._random.uniform(1, 1 + 0.3 * min(attempt, 10))
        slot = open_stop(self._state, self._stops[TRIAL], self._orders[TRIAL], end)
        self._stops[TRIAL]["length"][slot] = end
        self._state["longest"] = max(self._state["longest"], end)

    def _insert(self, index: int, caution: float) -> bool:
        return routing.insert(*self._trial, self._curves, self._clashes, self._labels, index, math.inf, caution)

    def _keep(self, source: int, target: int) -> None:
        annealing.keep(self._states, self._runs, self._stops, self._orders, source, target)

    def _restore_best(self) -> None:
        self._keep(BEST, TRIAL)
        self._tasks["placed"] = 1
        self._refresh()

    def _refresh(self) -> bool:
        """Recount and cost the current plan, and keep it if it is a whole valid plan and the best so far."""
        state = self._state
        valid = recount(*self._trial, -1)
        set_cost(*self._trial, self._curves)
        if valid and self._tasks["placed"].all() and not state["off_date"] and self.cost < self.best_cost:
            state["best"] = self.cost
            self._keep(TRIAL, BEST)
        return valid

    def _plan(self) -> Stops:
        state, runs = self._state, self._runs[TRIAL]
        starts, ends, sizes = (self._stops[TRIAL][field].tolist() for field in ("start", "end", "members"))
        members: dict[int, list[StopExecution]] = {}
        for index, slot, lead, due in zip(
            *(runs[field].tolist() for field in ("task", "stop", "lead", "due")), strict=True
        ):
            task, start = self._work.tasks[index], max(0.0, starts[slot])
            if state["together"] or (state["lone_keeps_date"] and sizes[slot] == 1):
                at = start
            elif state["limited"]:
                at = ends[slot] - lead
            else:
                at = min(due, ends[slot] - task.duration, task.horizon)
            members.setdefault(slot, []).append(StopExecution(task.id, max(start, at)))
        return in_order(Stop(max(0.0, starts[slot]), ends[slot], tuple(own)) for slot, own in members.items())


def _task_records(work: Workload) -> np.ndarray:
    records = np.zeros(len(work.tasks), TASK)
    for field in ("period", "duration", "age", "reach", "horizon", "last_end", "workers", "count"):
        records[field] = [getattr(task, field) for task in work.tasks]
    records["first"] = records["count"].cumsum() - records["count"]
    return records


def _state_records(work: Workload) -> np.ndarray:
    problem = work.problem
    records = np.zeros(3, STATE)
    records["workers"] = problem.workers or math.inf
    records["risk_weight"] = 1 / problem.downtime_cost if problem.objective == "risk" else 0.0
    records["life_cost"] = problem.life_cost
    records["epsilon"] = min(1e-6, 1e-11 * work.span)
    records["penalty"], records["best"] = _LEAST_PENALTY, math.inf
    records["together"], records["limited"] = problem.together, problem.has_concurrency_limits
    # Overlapping stops would have to share the workers, so with such limits the search keeps stops apart.
    records["exclusive"] = problem.has_concurrency_limits or not problem.together
    records["lone_keeps_date"] = problem.lone_task_keeps_date
    return records


def _failure_curves(work: Workload) -> Floats:
    if work.problem.objective != "risk":
        return np.zeros((0, 0, 0))
    tasks = {task.id: task for task in work.problem.tasks}
    return np.array(
        [
            np.column_stack(failure_by_age(tasks[task.id], np.linspace(0, task.period + task.reach, AGE_STEPS + 1)))
            for task in work.tasks
        ]
    )
