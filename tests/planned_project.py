"""A small project with plans, whose names would do harm if they were ever read as anything but text."""

from ramtool.services.opportunities.solving import plan_line_work_packages
from ramtool.services.plan.settings import PlanSearchSettings
from ramtool.services.plan.sites import site_of
from ramtool.services.plan.solving import plan_site
from ramtool.services.project import Project
from ramtool.services.review.decisions import accept
from ramtool.services.review.reviewing import current_review, review_fleet
from ramtool.services.sample import create_sample
from ramtool.services.schedule.comparison_runs import compare_intervals
from ramtool.services.schedule.settings import ScheduleSearchSettings
from ramtool.services.spares import current_spares
from ramtool.services.stops.settings import StopSearchSettings
from ramtool.services.stops.solving import plan_line_stops

FORMULA, MARKUP, SQL = "=1+1", "<b>x</b>", "'; DROP TABLE parts; --"
LINE = f"{MARKUP} & 1"


def build(path):

    create_sample(path, size="tiny")
    with Project.open(path) as project:
        _rename(project)
        project.save_settings(ScheduleSearchSettings(time_limit=2))
        project.save_settings(StopSearchSettings(time_limit=2, points=3, sweep_time_limit=3))
        project.save_settings(PlanSearchSettings(time_limit=1))
        review_fleet(project)
        review = current_review(project, LINE)
        accept(project, review, [review.tasks[0].id])
        current_spares(project, LINE)
        compare_intervals(project, LINE, time_limit=2)
        plan_line_stops(project, LINE)
        plan_line_work_packages(project, LINE)
        plan_site(project, site_of(project.fleet(), LINE), gap=1.0)
    return path


def _rename(project):
    parts, tasks, installations = (project.rows(table) for table in ("parts", "tasks", "installations"))
    of_line = [(table, row) for table in ("lines", "stop_windows") for row in project.rows(table)]
    with project.change("rename") as change:
        for part, name in zip(parts, (FORMULA, MARKUP, SQL), strict=False):
            change.update("parts", part["id"], {"part": name})
        for part in parts:
            change.update("parts", part["id"], {"description": f"{MARKUP} {part['description']}"})
        for number, task in enumerate(tasks):
            change.update("tasks", task["id"], {"description": (FORMULA, MARKUP, SQL)[number % 3]})
        for one in installations:
            conditions = {f"<i>{name}</i>": f"{MARKUP} {level}" for name, level in one["conditions"].items()}
            line = LINE if one["line"] == "L01" else one["line"]
            change.update("installations", one["id"], {"line": line, "conditions": conditions})
        for table, row in of_line:
            if row["line"] == "L01":
                change.update(table, row["id"], {"line": LINE})
