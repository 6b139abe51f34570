"""Writes a file of the current format, with every kind of decision, setting and result: python -m tests.formats.make

A file that is there stands for what users have saved, so a further one is added. `--amend` writes the last one again,
which is right only until it is released. Each `fill_NAME.py` stores what one further feature keeps.
"""

import dataclasses
import importlib
import json
import lzma
import os
import sys
import tempfile
from datetime import date
from pathlib import Path

from ramtool.history.choices import Exclusion, GroupRule
from ramtool.services import analysis
from ramtool.services.importing import finding_actions, findings
from ramtool.services.importing.checking import check_data
from ramtool.services.importing.files import import_sources
from ramtool.services.importing.sources import open_files, to_sources
from ramtool.services.planning_basis import LineCosts, PlanningHorizon, save_basis
from ramtool.services.project import DocumentKind, Project
from ramtool.services.record_check import overrule_reading
from ramtool.services.review.analyst import remember_analyst
from ramtool.services.review.candidates import schedule_candidates
from ramtool.services.review.decisions import accept, edit, reject
from ramtool.services.review.reviewing import current_review, review_fleet
from ramtool.services.sample import create_sample
from ramtool.services.schedule.calendar import HOLIDAY, BucketCalendar, SpecialDays, save_calendar
from ramtool.services.schedule.comparison_runs import compare_intervals
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.schedule.scenarios import save_scenario
from ramtool.services.schedule.solving import schedule_line
from ramtool.services.spares import current_spares
from ramtool.services.stops import solving, task_tables
from ramtool.services.stops.lines import LineRules, rules_kind
from ramtool.services.stops.sources import LineSource, TableSource
from ramtool.store.schema import FORMAT
from tests.formats.kinds import saved_files, settings_classes, table_rows

LINE = "L01"
EXPORT = """date,serial,part,kind
2026-01-05,FIL-101,BLT-101,corrective
2001-01-05,FIL-101,BLT-101,corrective
no date,FIL-101,BLT-101,corrective
none either,FIL-101,BLT-101,corrective
"""


def records(project, folder):
    (folder / "events.csv").write_text(EXPORT)
    (folder / "parts.csv").write_text("part,description,unit_cost\n000123,Spare,12.5\n")
    opened, _ = open_files([folder / "events.csv", folder / "parts.csv"], [], [])
    import_sources(project, [dataclasses.replace(source, remember=True) for source in to_sources(opened, [])[0]])
    refusal = next(each for each in findings.data_findings(project) if findings.held_rows(project, each))
    first, second = findings.held_rows(project, refusal).rows
    finding_actions.retry(project, refusal, [["2026-02-09", *first[1:]], list(second)])
    finding_actions.dismiss(project, check_data(project)[0])
    with project.change("note") as change:
        change.update("events", 1, {"note": "Größe ±5 µm"})


def choices(project):
    for shape in settings_classes():
        project.decide("settings", DocumentKind(shape.TOPIC, shape), {"": shape()})
    # Before any result, which it would put out of date.
    overrule_reading(project, "late_booking")
    analysis.analyse(project)
    analysis.choose_groups(project, "BLT-101", [[GroupRule("climate", ("tropical",))]])
    analysis.choose_model(project, "BLT-101", "weibull")
    analysis.exclude_lives(project, "BLT-101", [Exclusion("FIL-101", "Drive/Belt", "2024-01-01T00:00:00", 0)])
    review = current_review(project, LINE)
    schedule_candidates(project, review, {review.candidates[0].id: 6000.0})
    review_fleet(project)
    review = current_review(project, LINE)
    first, second, third = (task.id for task in review.tasks[:3])
    accept(project, review, [first])
    edit(project, review, {second: 1500.0})
    reject(project, review, [third])
    save_calendar(
        project, LINE, BucketCalendar(special_days=(SpecialDays(HOLIDAY, date(2026, 12, 24), date(2026, 12, 26)),))
    )
    project.decide("rules", rules_kind(LINE), {"": LineRules({first: 0.05}, ((first, second),))})
    save_basis(project, LINE, PlanningHorizon(weeks=40), LineCosts(300.0, 150.0))


def plans(project):
    schedule = schedule_line(project, LINE, time_limit=3)
    ScheduleDraft(schedule).fix(project, schedule.plan.executions[:1])
    schedule_line(project, LINE, time_limit=3)
    current_spares(project, LINE)
    compare_intervals(project, LINE, time_limit=3)
    save_scenario(project, LINE, "As planned")
    for source in (LineSource(LINE), TableSource(task_tables.add_example(project, "four-tasks-small"))):
        solving.plan_source(project, source, time_limit=3)
        solving.sweep(project, source, tolerances=(0.0, 0.1), time_limit=3)
    for path in sorted(Path(__file__).parent.glob("fill_*.py")):
        importlib.import_module(f"tests.formats.{path.stem}").fill(project, LINE)


def main():
    number = len(saved_files(FORMAT)) + ("--amend" not in sys.argv)
    stem = f"format-{FORMAT}" + (f"-{number}" if number > 1 else "")
    target = Path(__file__).with_name(f"{stem}.ramtool.xz")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["RAMTOOL_HOME"] = name
        remember_analyst("the analyst")
        create_sample(folder / "work.ramtool", size="tiny")
        with Project.open(folder / "work.ramtool") as project:
            records(project, folder)
            choices(project)
            plans(project)
            project.save_copy(folder / "compact.ramtool")
            contents = {"tables": table_rows(project), "saving_per_year": current_review(project, LINE).saving_per_year}
        target.write_bytes(lzma.compress((folder / "compact.ramtool").read_bytes()))
    target.with_name(f"{stem}.json.xz").write_bytes(lzma.compress(json.dumps(contents).encode()))


if __name__ == "__main__":
    main()
