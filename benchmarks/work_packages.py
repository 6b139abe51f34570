"""Work packages: a sample line with five opportunities, and how often each search is optimal on small cases."""

import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from ramtool.scheduling.opportunistic.individual_optimum import optimise
from ramtool.scheduling.opportunistic.problem import Component, OpportunisticProblem, Opportunity
from ramtool.scheduling.opportunistic.solve import plan_work_packages
from ramtool.services.line import planning_line
from ramtool.services.opportunities.records import LineStop, OpportunitySettings
from ramtool.services.opportunities.solving import plan_line_work_packages
from ramtool.services.project import Project
from ramtool.services.sample import create_sample

SEARCHES = ("consecutive", "refined", "auto")
# Days from the start, and hours.
STOPS = ((45, 15), (120, 8), (175, 48), (255, 15), (335, 24))
CASES = 100


def sample_line() -> None:
    with tempfile.TemporaryDirectory() as folder:
        create_sample(Path(folder) / "sample.ramtool")
        with Project.open(Path(folder) / "sample.ramtool") as project:
            start = planning_line(project, "L01").start
            stops = [LineStop(start + timedelta(days=days), hours) for days, hours in STOPS]
            for label, search in (("auto, first call", "auto"), *((search, search) for search in SEARCHES)):
                began = time.perf_counter()
                plan = plan_line_work_packages(
                    project, "L01", stops=stops, settings=OpportunitySettings(search=search)
                ).plan
                print(
                    f"{label:17} {len(plan.optima)} tasks, {len(plan.individual)} operations: "
                    f"saving {plan.total_saving:,.0f} in {time.perf_counter() - began:.2f} s"
                )


def small_case(rng: np.random.Generator, opportunities: int) -> OpportunisticProblem:
    """Five simulated components of about the paper's size."""
    stops = [Opportunity(120 * k + rng.uniform(20, 100), rng.uniform(5, 18)) for k in range(opportunities)]
    problem, components = OpportunisticProblem(30, 20, (), opportunities=tuple(stops)), []
    for number in range(5):
        scale, shape, planned, repair, duration = rng.uniform((50, 1.3, 100, 50, 2), (160, 2.7, 600, 190, 8))
        new = Component(str(number), scale, shape, planned, repair, duration, duration)
        components.append(replace(new, age=rng.uniform(0, optimise(new, problem).interval)))
    return replace(problem, components=tuple(components))


def small_cases() -> None:
    rng = np.random.default_rng(1)
    for opportunities in (0, 1, 2):
        savings: list[list[float]] = []
        while len(savings) < CASES:
            problem = small_case(rng, opportunities)
            if len(plan_work_packages(problem, "consecutive").individual) <= 8:
                savings.append([plan_work_packages(problem, search).total_saving for search in SEARCHES])
        found = np.array(savings)
        missed = (found[:, -1:] - found[:, :-1]) / np.maximum(found[:, -1:], 1e-9)
        for search, shares in zip(SEARCHES, missed.T, strict=False):
            print(
                f"{opportunities} opportunities, {search:12} optimal in {np.sum(shares < 1e-7)} of {CASES}; "
                f"saving missed: mean {shares.mean():.1%}, worst {shares.max():.0%}"
            )


if __name__ == "__main__":
    sample_line()
    small_cases()
