"""Small fleets, written out by hand or simulated, for the tests of the review."""

from datetime import datetime, timedelta

from ramtool.presentation.review.savings import Savings
from ramtool.services.review.decisions import DecidedTask

START = datetime(2020, 1, 1)


def day(number):
    return START + timedelta(days=number)


def undecided(review):
    return Savings.of(review, [DecidedTask(task, None) for task in review.tasks])


def fill(project, **tables):
    """One machine M with a belt that task T replaces; `tables` stand in for the usual ones."""
    usual = {
        "machines": [{"machine": "M"}],
        "parts": [{"part": "belt", "unit_cost": 80, "failure_cost": 900, "replace_hours": 0.5, "repair_hours": 2}],
        "bom": [{"machine": "M", "position": "Drive/Belt", "part": "belt"}],
        "installations": [installation("A")],
        "events": [],
        "crews": [{"crew": "fitter", "hourly_cost": 40, "hours_per_week": 10}],
        "tasks": [task("T")],
        "task_parts": [{"task": "T", "position": "Drive/Belt"}],
    }
    with project.change("fill") as change:
        for name, rows in (usual | tables).items():
            change.insert(name, rows)
    return project


def installation(serial, **cells):
    usual = {"machine": "M", "line": "L", "commissioned": START, "observed_until": day(999), "hours_per_day": 10}
    return {"serial": serial, **usual, **cells}


def task(name, **cells):
    return {"task": name, "machine": "M", "interval_hours": 2000, "duration_hours": 1, "crew": "fitter", **cells}


def event(number, kind="corrective", **cells):
    return {"date": day(number), "serial": "A", "part": "belt", "position": "Drive/Belt", "kind": kind, **cells}


def failures(serial="A"):
    """A belt that lasts 80 to 120 days."""
    return [event(number, serial=serial) for number in (100, 190, 310, 405, 485, 600, 705, 790, 900)]
