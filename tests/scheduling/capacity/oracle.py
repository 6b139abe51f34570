"""The rules of a bucket problem written out naively on its JSON form, and brute force over them."""

import itertools
import math
from collections import Counter

import numpy as np


def task(name="A", **changes):
    usual = {"crews": ["fitter"], "duration": 2, "fixed_cost": 100, "failure_cost": 1000, "frequency": 3}
    return {"id": name, **usual, "rate_before": 0.01, "rate_after": 0.3, **changes}


def problem(*tasks, capacity=4, buckets=6, **changes):
    crews = [{"id": "fitter", "hourly_cost": 10, "capacity": capacity}]
    return {"buckets": buckets, "crews": crews, "tasks": list(tasks), **changes}


def _of(value, crew):
    return value[crew] if isinstance(value, dict) else value


def _failures_by(task, age):
    table = task.get("expected_failures")
    if not table:
        return sum(task["rate_before"] if at < task["frequency"] else task["rate_after"] for at in range(age))
    return sum(table[min(at + 1, len(table) - 1)] - table[min(at, len(table) - 2)] for at in range(age))


def route_cost(problem, task, route):
    """`route` gives a crew or None for each bucket. Steps through them one by one; infinite if a rule is broken."""
    wages = {crew["id"]: crew["hourly_cost"] for crew in problem["crews"]}
    price = {c: _of(task["fixed_cost"], c) + _of(task["duration"], c) * wages[c] for c in task["crews"]}
    fixed = [run for run in problem.get("fixed", []) if run["task"] == task["id"]]
    if any(route[run["bucket"] - 1] != run["crew"] for run in fixed):
        return math.inf
    if not all(any(route[first - 1 : last]) for first, last in task.get("due_windows", [])):
        return math.inf

    def wear(young, old):
        return task["failure_cost"] * (_failures_by(task, old) - _failures_by(task, young))

    age, cost, longest = task.get("age", 0), 0.0, task.get("max_interval", math.inf)
    allowed = max(longest, age + problem.get("catch_up", 1))
    for crew in route:
        cost += wear(age, age + 1)
        age += 1
        if crew is not None:
            if age < task.get("min_interval", 1):
                return math.inf
            cost, age, allowed = cost + price[crew], 0, longest
        elif age >= allowed:
            return math.inf
    reach, cheapest = task.get("max_interval", 4 * task["frequency"]), min(price.values())
    rate = min((cheapest + wear(0, cycle)) / cycle for cycle in range(1, reach + 1))
    return cost + min(cheapest + wear(age, end) - rate * (end - age) for end in range(age + 1, max(age + 1, reach) + 1))


def _hours(task, route):
    return Counter({(crew, at): _of(task["duration"], crew) for at, crew in enumerate(route) if crew})


def _fits(problem, load):
    hours = {crew["id"]: np.broadcast_to(crew["capacity"], problem["buckets"]) for crew in problem["crews"]}
    return all(used <= hours[crew][at] + 1e-9 for (crew, at), used in load.items())


def plan_cost(problem, executions):
    """The cost of a plan's executions; infinite if it breaks a rule."""
    cost, load = 0.0, Counter()
    for each in problem["tasks"]:
        own = {run.bucket: run.crew for run in executions if run.task == each["id"]}
        route = [own.get(bucket) for bucket in range(1, problem["buckets"] + 1)]
        cost += route_cost(problem, each, route)
        load += _hours(each, route)
    return cost if _fits(problem, load) else math.inf


def least_cost(problem):
    """Tries every route of every task; infinite if no plan exists."""
    options = []
    for each in problem["tasks"]:
        routes = itertools.product([None, *each["crews"]], repeat=problem["buckets"])
        costed = [(route_cost(problem, each, route), _hours(each, route)) for route in routes]
        options.append(sorted(((c, h) for c, h in costed if c < math.inf and _fits(problem, h)), key=lambda o: o[0]))
    if not all(options):
        return math.inf
    best = math.inf

    def extend(index, cost, load):
        nonlocal best
        if index == len(options):
            best = cost
            return
        rest = sum(later[0][0] for later in options[index + 1 :])
        for extra, hours in options[index]:
            if cost + extra + rest >= best:
                break
            if _fits(problem, load + hours):
                extend(index + 1, cost + extra, load + hours)

    extend(0, 0.0, Counter())
    return best


def tiny_problem(seed):
    """Small enough for brute force, with every optional rule now and then. Some have no plan."""
    random = np.random.default_rng(seed)

    def whole(least, most):
        return int(random.integers(least, most + 1))

    buckets, names = whole(1, 5), ["north", "south"][: whole(1, 2)]
    crews = [
        {"id": name, "hourly_cost": whole(0, 40), "capacity": random.choice([0, 3, 3.1, 4, 4, 5.5], buckets).tolist()}
        for name in names
    ]
    tasks = []
    for index in range(whole(2, 4)):
        skilled = names if whole(0, 1) else [str(random.choice(names))]
        each = task(f"T{index}", crews=skilled, frequency=whole(1, 3), age=whole(0, 5), failure_cost=whole(0, 3000))
        each["duration"] = whole(0, 6) / 2 if whole(0, 1) else {crew: random.uniform(1, 3) for crew in skilled}
        each["fixed_cost"] = whole(0, 200) if whole(0, 1) else {crew: whole(20, 200) for crew in skilled}
        if whole(0, 1):
            each["expected_failures"] = [0.0, *np.cumsum(random.uniform(0, 0.4, whole(1, 6))).tolist()]
        if whole(0, 2) == 0:
            each["min_interval"] = whole(1, 3)
        if whole(0, 1):
            each["max_interval"] = each.get("min_interval", 1) + whole(0, 3)
        tasks.append(each)
    fixed = [{"task": t["id"], "bucket": whole(1, buckets), "crew": t["crews"][-1]} for t in tasks if whole(0, 6) == 0]
    catch_up, split = whole(1, 3), whole(1, buckets)
    if whole(0, 2) == 0:
        tasks[0]["due_windows"] = [[whole(1, split), split], *[[split + 1, buckets]] * (split < buckets)]
    return {"buckets": buckets, "crews": crews, "tasks": tasks, "fixed": fixed, "catch_up": catch_up}


def simulated_line(seed, tasks=286, buckets=52, load=0.9, windows=False):
    """A simulated line whose tasks, done on time, would take the share `load` of each crew's hours."""
    random = np.random.default_rng(seed)
    skills = [["mechanic"], ["mechanic"], ["mechanic", "specialist"], ["electrician"], ["electrician", "specialist"]]
    made, needed = [], Counter()
    for index in range(tasks):
        frequency = int(random.choice([3, 4, 6, 8, 12, 13, 17, 26, 26, 39, 52]))
        duration = float(random.choice([0.25, 0.5, 0.5, 0.75, 1, 1, 1.5, 2, 3, 4]))
        crews, shape = skills[random.integers(len(skills))], random.uniform(1.6, 4)
        fixed_cost = float(random.lognormal(5, 0.8))
        failure_cost = (fixed_cost + 50 * duration) * random.uniform(4, 15)
        # The failures at which the task's frequency is its best interval.
        at_frequency = (fixed_cost + 50 * duration) / failure_cost / (shape - 1)
        table = at_frequency * (np.arange(2 * frequency + 1) / frequency) ** shape
        each = {"id": f"T{index}", "crews": crews, "duration": duration, "fixed_cost": fixed_cost}
        each |= {"failure_cost": failure_cost, "frequency": frequency, "age": int(random.integers(frequency))}
        each["expected_failures"] = table.tolist()
        if windows:
            each |= {"min_interval": max(1, int(0.75 * frequency)), "max_interval": math.ceil(1.25 * frequency)}
        made.append(each)
        for crew, share in zip(crews, (0.7, 0.3) if len(crews) > 1 else (1.0,), strict=True):
            needed[crew] += share * duration / frequency
    wages = {"mechanic": 48, "electrician": 56, "specialist": 95}
    crews = [
        {"id": crew, "hourly_cost": wage, "capacity": max(4.0, round(2 * needed[crew] / load) / 2)}
        for crew, wage in wages.items()
    ]
    return {"buckets": buckets, "crews": crews, "tasks": made, "catch_up": 4}


def assignment_problem(text):
    """A generalised assignment instance in OR-Library's form, as one bucket."""
    agents, jobs, *numbers = map(int, text.split())
    costs, needs = np.reshape(numbers[: 2 * agents * jobs], (2, agents, jobs)).transpose(0, 2, 1).tolist()
    names = [f"agent {index}" for index in range(agents)]
    crews = [{"id": n, "hourly_cost": 0, "capacity": c} for n, c in zip(names, numbers[-agents:], strict=True)]
    once = {"crews": names, "failure_cost": 0, "frequency": 1, "max_interval": 1}
    tasks = [
        task(f"job {job}", duration=dict(zip(names, needs[job], strict=True)), **once)
        | {"fixed_cost": dict(zip(names, costs[job], strict=True))}
        for job in range(jobs)
    ]
    return {"buckets": 1, "crews": crews, "tasks": tasks}
