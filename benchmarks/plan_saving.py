"""The sample's plans against today's intervals planned by habit, by the fitted lives and by the true ones.

python -m benchmarks.plan_saving [--sites 8] [--moves 20000] [--size full] [--project FILE]

The search stops after so many moves, so that the figures do not depend on the machine.
"""

import argparse
import functools
import json
import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.scoring import Truth, true_reliability
from ramtool.cli.output import print_table
from ramtool.core.formatting import percent
from ramtool.scheduling.calendar.search import improve
from ramtool.scheduling.calendar.solve import plan_calendar
from ramtool.services.line import planning_line
from ramtool.services.plan.problem import site_problem
from ramtool.services.plan.saving import CostedPlan, habit_plans, plan_baseline, plan_saving
from ramtool.services.plan.saving_records import LineSaving, YearlyCosts, summed, together
from ramtool.services.plan.site_records import SiteProblem
from ramtool.services.plan.sites import sites
from ramtool.services.project import Project
from ramtool.services.sample import create_sample, generate_sample

_STEPS = 600
# For a mean life.
_AGES = np.append(0, np.geomspace(0.01, 1e7, 4000))


@functools.cache
def true_failures(part_text: str, span: float) -> tuple[np.ndarray, float]:
    """The renewal function at even steps, by the midpoint rule, and its final slope. It shares no code with ramtool."""
    part = json.loads(part_text)
    share, step = part.get("renewing_share", 1.0), span / _STEPS
    failed = 1 - true_reliability(part, np.arange(_STEPS + 1) * step) ** share
    midway = 1 - true_reliability(part, (np.arange(_STEPS) + 0.5) * step) ** share
    added = np.zeros(_STEPS + 1)
    for at in range(1, _STEPS + 1):
        added[at] = (failed[at] + added[1:at] @ midway[at - 1 : 0 : -1] - added[:at].sum()) / (1 - midway[0])
    return added.cumsum() / share, 1 / share / np.trapezoid(true_reliability(part, _AGES) ** share, _AGES)


def with_true_lives(project: Project, site: SiteProblem, truth: Truth) -> SiteProblem:
    """The costs of a failure stay the project's."""
    known = {f"{task['serial']}/{task['task']}": task for task in truth["tasks"]}
    lines = {line.name: planning_line(project, line.name) for line in site.work.lines}
    curves, rates, horizon = {}, {}, site.problem.horizon
    for line, task in ((name, task) for name, one in lines.items() for task in one.tasks if task.id in known):
        span = 2.0 ** np.ceil(np.log2(max(task.age + horizon[line], task.interval or 0, task.current_interval or 0)))
        costs = {part.position: part.quantity * (part.failure_cost + part.failure_downtime_cost) for part in task.parts}
        curve, rate = np.zeros(_STEPS + 1), 0.0
        for part in known[task.id]["parts"]:
            failures, slope = true_failures(json.dumps(part), span / task.stretch)
            curve, rate = curve + costs[part["position"]] * failures, rate + costs[part["position"]] * slope
        curves[task.id], rates[task.id] = (np.linspace(0, span, _STEPS + 1), curve), rate / task.stretch
    tasks = []
    for task in site.problem.tasks:
        piece = site.pieces.get(task.id)
        if (name := piece.task if piece else task.id) in curves and not (piece and piece.number > 1):
            ages = curves[name][0] * horizon[task.clock_name] / horizon[task.line]
            tasks.append(replace(task, failure_costs=tuple(zip(ages.tolist(), curves[name][1].tolist(), strict=True))))
        else:
            tasks.append(task)
    work = replace(site.work, tasks=tuple(replace(x, failure_cost_rate=rates.get(x.id, 0.0)) for x in site.work.tasks))
    return replace(site, work=work, problem=replace(site.problem, tasks=tuple(tasks)))


def measure(project: Project, name: str, truth: Truth, moves: int) -> tuple[LineSaving, LineSaving, float]:
    """By the fitted lives, by the true ones, and the processor time of the baseline."""
    site = site_problem(project, name)
    started = time.process_time()
    baseline = plan_baseline(project, site)
    seconds = time.process_time() - started
    plan = CostedPlan(site, plan_calendar(site.problem, gap=1.0, start=improve(site.problem, moves)).jobs)
    sides = (
        CostedPlan(with_true_lives(project, side.site, truth), side.jobs, unplaced=side.unplaced)
        for side in (*habit_plans(project, site), plan)
    )
    true = LineSaving(name, *(summed(YearlyCosts, list(side.lines().values())) for side in sides))
    return plan_saving(baseline, site, plan.jobs).total, true, seconds


def print_results(results: dict[str, tuple[LineSaving, LineSaving, float]]) -> None:
    def amounts(one: LineSaving) -> tuple[object, ...]:
        figures = (one.today.total, one.per_year, one.from_intervals, one.from_grouping)
        return *map(round, figures), percent(one.per_year / one.today.total)

    fitted, true, seconds = zip(*results.values(), strict=True)
    rows = (results | {"all": (together(fitted), together(true), sum(seconds))}).items()
    titles = ("Site", "By habit", "Saving", "Intervals", "Grouping", "Share")
    print("A year, by the fitted lives")
    print_table((*titles, "Review"), [(name, *amounts(one), round(one.review.saving)) for name, (one, _, _) in rows])
    print("\nThe same plans, by the true lives")
    print_table(titles, [(name, *amounts(one)) for name, (_, one, _) in rows])
    print("\nStops within the horizon, and their hours a year in the long run")
    print_table(
        ("Site", "Stops by habit", "Planned", "Downtime by habit (h)", "Planned (h)", "Less", "Baseline (s)"),
        [
            (
                name,
                one.today.stop_count,
                one.plan.stop_count,
                round(one.today.yearly_downtime),
                round(one.plan.yearly_downtime),
                percent(1 - one.plan.yearly_downtime / one.today.yearly_downtime),
                round(spent, 1),
            )
            for name, (one, _, spent) in rows
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, help="only the first so many")
    parser.add_argument("--moves", type=int, default=20_000)
    parser.add_argument("--size", default="full")
    parser.add_argument("--project", type=Path, help="a sample of that size that has been reviewed, to save the time")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sample.ramtool"
        if args.project:
            shutil.copy(args.project, path)
        truth = (generate_sample(size=args.size) if args.project else create_sample(path, size=args.size)).truth
        with Project.open(path) as project:
            names = list(sites(project.fleet()))[: args.sites]
            print_results({name: measure(project, name, truth, args.moves) for name in names})


if __name__ == "__main__":
    main()
