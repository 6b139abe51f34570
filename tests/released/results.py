"""What the public functions return: each is called once, and the documented attributes of its result are listed."""

import contextlib
import inspect
import numbers
import tempfile
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path

import numpy as np

from ramtool import api

_DEPTH = 4
_KINDS = (
    (bool | np.bool_, "boolean"),
    (numbers.Real, "number"),
    (str, "text"),
    (date, "date"),
    (np.ndarray, "array"),
    (Mapping, "mapping"),
    (tuple | list, "sequence"),
)


def attribute_paths(value, path, documented, depth=0):
    """Lines such as `review().tasks[].id is text`. None says nothing of its kind, so only its path is listed."""
    yield path
    if inspect.isroutine(value):
        yield f"{path} is a method"
        return
    own = type(value).__module__.startswith("ramtool.")
    if not own and (kind := next((name for shape, name in _KINDS if isinstance(value, shape)), None)):
        yield f"{path} is {kind}"
        if kind in ("mapping", "sequence"):
            for item in list(value.values() if kind == "mapping" else value)[:20]:
                yield from attribute_paths(item, f"{path}[]", documented, depth)
    elif own and depth < _DEPTH:
        for name in documented & set(dir(value)):
            yield from attribute_paths(getattr(value, name), f"{path}.{name}", documented, depth + 1)


def _life_data():
    data = api.LifeData.of(failures=[1600, 3400, 5300, 7500, 9300], suspensions=[6000, 10000, 10000])
    fit, fits = api.fit_model(data), api.compare_models(data)
    yield "fit_model()", fit
    yield "compare_models()", fits
    yield "fit_many()", api.fit_many([data], "weibull")
    yield "best_fit()", api.best_fit(fits.values())
    yield "failure_pattern()", api.failure_pattern(fit)
    bounds = api.Bounds(fit)
    yield "Bounds.parameters()", bounds.parameters()
    yield "Bounds.b_life()", bounds.b_life(0.1)
    yield "Bounds.mean()", bounds.mean()
    yield "Bounds.conditional_reliability()", bounds.conditional_reliability(further=1000, age=4000)
    for estimate in (api.kaplan_meier, api.nelson_aalen, api.turnbull):
        yield f"{estimate.__name__}()", estimate(data)
    yield "log_rank()", api.log_rank(data, np.arange(len(data)) % 2)
    yield "best_age()", api.best_age(api.Distribution.weibull(4000, 3), api.ReplacementCosts(100, 1200))


def _projects():
    api.create_sample("sample.ramtool", size="tiny")
    with api.Project.open("sample.ramtool") as project:
        yield "Project.fleet().lines", project.fleet().lines
        yield "Project.rows()", project.rows("parts")
        analysis = api.analyse(project)
        yield "analyse()", analysis
        item = project.rows("bom")[0]
        serial = next(row["serial"] for row in project.rows("installations") if row["machine"] == item["machine"])
        yield "analyse().group_of()", analysis.group_of(serial, item["position"], item["part"])
        yield "review()", api.review(project, "L01")
        yield "schedule_line()", api.schedule_line(project, "L01", time_limit=1)
        yield "group_line()", api.group_line(project, "L01", time_limit=1)
        stops = [api.LineStop(datetime(2026, 9, 14), 15.0)]
        yield "regroup_line().plan", api.regroup_line(project, "L01", stops=stops).plan
        yield "plan_line_work_packages()", api.plan_line_work_packages(project, "L01")
        review = api.review(project, "L01")
        yield "set_candidate_intervals()", api.set_candidate_intervals(project, review, {review.candidates[0].id: 5000})
        yield "Project.settings(CostSettings)", project.settings(api.CostSettings)
    Path("events.csv").write_text("date,serial,part\n2024-01-13,S1,P\n2024-06-02,S1,P\nsoon,S1,P\n")
    with api.Project.create("imported.ramtool") as project:
        yield "import_files()", api.import_files(project, "events.csv")


def _problems():
    belt = api.BucketTask("belt", ("fitter",), 2, 120, 2000, frequency=3, rate_before=0.01, rate_after=0.2)
    buckets = api.BucketProblem(6, (api.BucketCrew("fitter", 50, (8, 8, 0, 8, 8, 16)),), (belt,))
    yield "schedule_buckets()", api.schedule_buckets(buckets, time_limit=5)
    tasks = (api.StopTask("pump", period=700, duration=15), api.StopTask("belt", period=750, duration=8))
    stops = api.StopProblem(horizon=2500, tasks=tasks, tolerance=0.1)
    yield "plan_stops()", api.plan_stops(stops, time_limit=2)
    yield "sweep_tolerance()", api.sweep_tolerance(stops, (0.0, 0.1), time_limit=2)
    components = (
        api.Component("Pump", 108, 1.7, preventive_cost=585, corrective_cost=232, preventive_duration=3, age=171),
        api.Component("Fan", 84, 1.5, preventive_cost=345, corrective_cost=236, preventive_duration=8, age=161),
    )
    plan = api.plan_groups(api.GroupingProblem(30, 20, components, opportunities=(api.Opportunity(40, 15),)))
    yield "plan_groups()", plan
    yield "plan_groups().group_in()", plan.group_in(0)
    yield "plan_groups().rolled_forward()", plan.rolled_forward(60)


def _policies():
    belt = api.WearComponent("Belt", 1.45, 0.42, failure_level=45, preventive_cost=30, corrective_cost=75)
    system = api.WearSystem((belt,), 150, inspection_cost=50, downtime_cost_per_hour=100, lost_cost_per_day=20)
    quick = api.PolicySearchSettings(particles=3, iterations=2, search_inspections=200, inspections=400)
    search = api.search_policies(system, quick)
    yield "search_policies()", search
    yield "evaluate_policy()", api.evaluate_policy(system, search.multi_level.policy, seed=1)
    yield "decide()", api.decide(system, search.multi_level.policy, [36.0])
    yield "fit_wear()", api.fit_wear([api.Reading("a", time, wear) for time, wear in enumerate((0, 1, 2.5, 3, 4.7))])


def returned(documented):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for calls in (_life_data, _projects, _problems, _policies):
            for path, value in calls():
                yield from attribute_paths(value, path, documented)
