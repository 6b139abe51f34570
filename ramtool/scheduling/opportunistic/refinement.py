"""Improve on consecutive work packages by re-ordering the operations and running the recursion again."""

import numpy as np

from ramtool.core.progress import Progress
from ramtool.scheduling.opportunistic.operations import Floats, Indices, Operations
from ramtool.scheduling.opportunistic.partial_plan import PartialPlan, PlanBuilder
from ramtool.scheduling.opportunistic.problem import TOLERANCE
from ramtool.scheduling.opportunistic.recursion import Recursion, previous_occurrences, recurse

_SETS_KEPT = 2000
_SETS_TRIED = 50
# Penalties that each stage may evaluate. A count rather than a time, so that every machine finds the same plan.
_WORK_LIMIT = 8_000_000
# Up to this many operations every set is tried in full, unless there are dozens of opportunities as well.
_SMALL, _SMALL_WORK_LIMIT = 100, 100_000_000
_REASSIGN_ROUNDS = 40


def fill_opportunities(builder: PlanBuilder, held: Recursion, progress: Progress) -> Recursion:
    """For each opportunity in turn, try gathering in it the sets of operations that would gain most there."""
    operations, problem = builder.operations, builder.problem
    components, nominal = operations.components, operations.nominal
    durations = operations.curves.duration[components]
    keys, pinned, earlier = nominal, np.zeros(len(nominal), dtype=bool), 0.0
    work_limit = _SMALL_WORK_LIMIT if len(nominal) <= _SMALL else _WORK_LIMIT
    for index, opportunity in enumerate(problem.opportunities):
        progress.report("Filling the opportunities", index / len(problem.opportunities))
        time = opportunity.start - problem.t_begin - earlier
        time -= durations[~pinned & (keys < time)].sum()
        earlier += opportunity.duration
        gains = problem.setup_cost + problem.downtime_cost_rate * durations
        gains -= operations.curves.penalty(components, time - nominal)
        candidates = np.flatnonzero(~pinned & (gains > 0))
        work, winner = 0, None
        for members in _best_sets(candidates, gains, durations, components, opportunity.duration):
            if progress.cancelled:
                return held
            trial_keys = keys.copy()
            trial_keys[members] = time
            trial = _try_order(operations, np.argsort(trial_keys, kind="stable"))
            if trial is None:
                continue
            if trial.score > held.score + TOLERANCE:
                held, winner = trial, (trial_keys, members)
            work += trial.work
            if work > work_limit / len(problem.opportunities):
                break
        if winner:
            keys, pinned[winner[1]] = winner[0], True
    return held


def _best_sets(
    candidates: Indices, gains: Floats, durations: Floats, components: Indices, room: float
) -> list[Indices]:
    """A beam search for the sets of highest gain that fit the room and repeat no component."""
    total, used, sets = np.zeros(1), np.zeros(1), np.zeros(1, dtype=object)
    same_component: dict[int, int] = {}
    for bit, operation in enumerate(candidates):
        floor = total[-1] if len(total) == _SETS_KEPT else -np.inf
        fits = np.flatnonzero((used + durations[operation] <= room + TOLERANCE) & (total + gains[operation] > floor))
        conflicting = same_component.get(components[operation], 0)
        same_component[components[operation]] = conflicting | 1 << bit
        if conflicting:
            fits = fits[sets[fits] & conflicting == 0]
        total = np.concatenate([total, total[fits] + gains[operation]])
        kept = np.argsort(-total, kind="stable")[:_SETS_KEPT]
        total, used = total[kept], np.concatenate([used, used[fits] + durations[operation]])[kept]
        sets = np.concatenate([sets, sets[fits] | 1 << bit])[kept]
    return [
        candidates[[bool(mask >> bit & 1) for bit in range(len(candidates))]] for mask in sets[:_SETS_TRIED] if mask
    ]


def _try_order(operations: Operations, order: Indices, use_opportunities: bool = True) -> Recursion | None:
    """None if the order puts a component's occurrences out of turn."""
    previous = previous_occurrences(operations.components[order])
    if np.any((previous >= 0) & (order[previous] > order)):
        return None
    return recurse(operations, order, use_opportunities=use_opportunities, drop_dominated=len(order) > _SMALL)


def reassign(
    builder: PlanBuilder, plan: PartialPlan, progress: Progress, use_opportunities: bool = True
) -> PartialPlan:
    """Move operations to the stops that suit them best at the plan's present dates, for as long as that pays."""
    work, stalls = 0, 0
    for turn in range(_REASSIGN_ROUNDS):
        if progress.cancelled or work > _WORK_LIMIT or stalls == 2:
            break
        progress.report("Moving operations between stops", max(turn / _REASSIGN_ROUNDS, work / _WORK_LIMIT))
        order = _reassigned_order(builder, plan, turn % 2, use_opportunities)
        trial = _try_order(builder.operations, order, use_opportunities)
        stalls += 1
        if trial is not None:
            work += trial.work
            if trial.score > plan.score + 1e-7 * abs(plan.score) + TOLERANCE:
                plan, stalls = trial.best(builder), 0
    return plan


def _reassigned_order(builder: PlanBuilder, plan: PartialPlan, parity: int, use_opportunities: bool) -> Indices:
    """Only every other occurrence moves, so that the dates on both sides of it can be taken as fixed."""
    operations, problem = builder.operations, builder.problem
    steps, components = plan.steps(), operations.components
    durations = operations.curves.duration[components]
    # The places to go: every opportunity, then the plan's ordinary stops.
    opportunities = problem.opportunities if use_opportunities else ()
    times = [_time_of_opportunity(builder, steps, index) for index in range(len(opportunities))]
    place = np.zeros(len(components), dtype=np.int64)
    for step in steps:
        place[list(step.choice.members)] = len(times) if step.choice.opportunity is None else step.choice.opportunity
        if step.choice.opportunity is None:
            times.append(step.operating_time)
    place_times = np.array(times)
    costs, due = _costs_by_place(operations, place_times[place], place_times)
    movable = np.array([item.occurrence % 2 == parity for item in operations.items])

    ordinary_costs = costs[:, len(opportunities) :]
    # With no ordinary stop to join, an operation gets one of its own.
    outside_cost = np.minimum(ordinary_costs.min(axis=1, initial=np.inf), problem.setup_cost)
    keys = np.where(movable, due, place_times[place])
    if ordinary_costs.size:
        joins = movable & (ordinary_costs.min(axis=1) <= problem.setup_cost)
        keys[joins] = place_times[len(opportunities) + ordinary_costs.argmin(axis=1)][joins]

    room = [
        opportunity.duration - durations[~movable & (place == index)].sum()
        for index, opportunity in enumerate(opportunities)
    ]
    gains = (outside_cost + problem.downtime_cost_rate * durations)[:, None] - costs[:, : len(opportunities)]
    pairs = np.argwhere(movable[:, None] & (gains > 0))
    gain_per_time = gains[pairs[:, 0], pairs[:, 1]] / np.maximum(durations[pairs[:, 0]], TOLERANCE)
    for operation, index in pairs[np.argsort(-gain_per_time, kind="stable")].tolist():
        if movable[operation] and durations[operation] <= room[index] + TOLERANCE:
            room[index] -= durations[operation]
            keys[operation], movable[operation] = times[index], False
    return np.lexsort((due, keys))


def _time_of_opportunity(builder: PlanBuilder, steps: list[PartialPlan], index: int) -> float:
    before = [step for step in steps if step.opportunities_behind <= index]
    return builder.opportunity_time(before[-1] if before else builder.empty, index)


def _costs_by_place(operations: Operations, times: Floats, places: Floats) -> tuple[Floats, Floats]:
    """What each operation would cost at each place beyond its cheapest time, and that time, its neighbours fixed."""
    curves, components = operations.curves, operations.components
    interval, slack = curves.interval[components], curves.slack[components]
    previous = previous_occurrences(components)
    due = np.where(previous < 0, curves.first_due[components], times[previous] + interval)
    # The time at which the next occurrence would be exactly due; NaN for a last one.
    ideal = np.full(len(times), np.nan)
    ideal[previous[previous >= 0]] = (times - interval)[previous >= 0]
    cheapest = np.maximum(np.where(np.isnan(ideal), due, (due + ideal) / 2), 0.0)

    at = np.column_stack([cheapest, np.broadcast_to(places, (len(times), len(places)))])
    own_shift, next_shift = at - due[:, None], np.nan_to_num(ideal[:, None] - at)
    costs = curves.penalty(components[:, None], own_shift) + curves.penalty(components[:, None], next_shift)
    costs -= costs[:, :1]
    out_of_turn = (np.minimum(own_shift, next_shift) <= -interval[:, None]) & (at != times[:, None])
    too_late = (at > np.maximum(due + slack, 0.0)[:, None] + TOLERANCE) | (next_shift > slack[:, None] + TOLERANCE)
    costs[out_of_turn | too_late] = np.inf
    return costs[:, 1:], cheapest
