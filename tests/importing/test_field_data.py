"""Public maintenance records, from the file to the fit. The expected values were computed apart, and checked in R."""

import csv
import re
from dataclasses import replace

import pytest

from ramtool.core.paths import bundled
from ramtool.history.choices import AnalysisSettings
from ramtool.history.life_table import FAILED
from ramtool.importing.life import propose_life_mapping, read_lives
from ramtool.importing.reading import read_sheets
from ramtool.lifetime.fitting import fit
from ramtool.services.analysis import analyse
from ramtool.services.importing.files import import_files, import_sources
from ramtool.services.importing.result import ImportSource
from ramtool.services.importing.sources import open_files

EXAMPLES = bundled("resources") / "examples"


def weibull(data, hours_in_unit=24):
    parameters = fit(data, "weibull").distribution.parameters
    return data.failures, data.suspensions, parameters["scale"] / hours_in_unit, parameters["shape"]


def lives_by_part(project):
    project.save_settings(AnalysisSettings(propose_groups=False))
    analysis = analyse(project)
    return {part: analysis.lives_of(part).data() for part in analysis.parts}


def check(project, expected):
    lives = lives_by_part(project)
    for part, figures in expected.items():
        assert weibull(lives[part]) == pytest.approx(figures, rel=2e-5), part


@pytest.mark.parametrize("names", [("machines", "failures", "maint"), ("maint", "failures", "machines")])
def test_microsofts_sample_needs_no_mapping(project, reference_data, names):
    for name in names:
        import_files(project, reference_data / "field" / f"PdM_{name}.csv")
    assert project.count("events") == 3286 + 18
    check(
        project,
        {
            "comp1": (192, 619, 175.543, 1.65806),
            "comp2": (259, 605, 151.244, 1.50964),
            "comp3": (131, 678, 212.492, 1.83805),
            "comp4": (179, 634, 179.858, 1.88769),
        },
    )


def test_microsofts_sample_with_late_entry(project, reference_data):
    opened, _ = open_files((reference_data / "field").glob("PdM_*.csv"))
    late = {"observed_from": "2015-01-01 06:00"}
    mappings = [replace(each.mapping, constants=each.mapping.constants or late) for each in opened]
    import_sources(project, [ImportSource(each.sheet, mapping) for each, mapping in zip(opened, mappings, strict=True)])
    check(
        project,
        {
            "comp1": (192, 615, 143.643, 1.72629),
            "comp2": (259, 603, 118.514, 1.62101),
            "comp3": (131, 677, 173.018, 1.90503),
            "comp4": (179, 632, 148.065, 1.9376),
        },
    )


def test_cleaned_excavator_orders(project, reference_data):
    path = reference_data / "field" / "excavators_cleaned.csv"
    result = import_files(project, path, mapping=EXAMPLES / "excavators_cleaned.mapping.json")
    assert [each.rows for each in result.findings if each.code == "shifted-row"] == [(1812,)]
    assert result.added["events"] + result.filtered["events"] + result.refused["events"] == 5485
    check(
        project,
        {
            "GET": (184, 5, 46.2115, 0.71244),
            "Track": (50, 12, 125.914, 0.65764),
            "Pump": (27, 20, 299.751, 0.937142),
            "Air Conditioning": (60, 4, 141.552, 0.814171),
            "Starting System": (13, 5, 685.273, 0.692955),
            "Grease System": (64, 4, 127.936, 0.885134),
        },
    )


def test_keyword_rules_on_the_raw_excavator_orders_give_fits_per_part(project, reference_data):
    path = reference_data / "field" / "excavators_raw.csv"
    result = import_files(project, path, mapping=EXAMPLES / "excavators_raw.mapping.json")
    orders = [row for row in csv.DictReader(path.read_text().splitlines()) if row["PMType"] in ("PM01", "PM02")]
    assert (result.added["events"], result.filtered["events"]) == (len(orders), 5485 - len(orders))
    costs = [float(row["Cost"]) for row in orders]
    assert [row["cost"] for row in project.rows("events")] == [cost if cost >= 0 else None for cost in costs]
    assert {"Idler/Left", "Idler/Right", "Hose"} <= {item.position for item in project.fleet().bom}
    # Counted apart from the importer: a day with a corrective replacement is a failure, but for the machine's first.
    replaced = r"\b(replac|swap|renew|(ex)?changed?\b|changing|changeout|c/o\b|c/out|fit new)"
    days = {}
    for row in orders:
        text = row["OriginalShorttext"].lower()
        fitting = re.search(r"\b(o?ring|seal|clamp|bracket|bolt|reel\b)", text)
        if re.search(replaced, text) and re.search(r"\bhose", text) and not fitting:
            days.setdefault(row["Asset"], {}).setdefault(row["BscStartDate"], set()).add(row["PMType"])
    failures = sum("PM01" in each[day] for each in days.values() for day in sorted(each)[1:])
    project.save_settings(AnalysisSettings(propose_groups=False))
    assert (analyse(project).lives_of("Hose").outcome == FAILED).sum() == failures
    assert not [each for each in result.findings if each.code == "accessory"]
    # As the guide prints them.
    assert result.actions == {"replace": 753, "repair": 1392, "inspect": 39, "service": 80, "no part": 3106}
    # Oils, plugs and bungs cost up to 2,501 and a final drive 60,294 or more; the fan's idler pulley cost 447.
    for part, count, least in (("Final drive", 9, 60_000), ("Idler", 15, 1_800), ("Slew gearbox", 12, 4_000)):
        booked = [row["cost"] for row in project.rows("events") if (row["part"], row["action"]) == (part, "replace")]
        assert len(booked) == count and min(filter(None, booked)) > least
    again = import_files(project, path)
    assert not any(again.added.values()) and not any(again.updated.values())


def test_the_chillers_oil_and_vibration_analyses_are_inspections(project, reference_data):
    path = reference_data / "field" / "chiller_work_orders.csv"
    import_files(project, path, mapping=EXAMPLES / "chiller_work_orders.mapping.json")
    orders = {row["wo_id"]: row for row in csv.DictReader(path.read_text().splitlines())}
    events = {row["work_order"]: row for row in project.rows("events")}
    assert events.keys() == orders.keys()
    analyses = [name for name, row in orders.items() if row["primary_code_description"].endswith("Analysis")]
    assert len(analyses) == 720 and {events[name]["action"] for name in analyses} == {"inspect"}
    assert not [row for row in events.values() if row["part"] == "Compressor" and row["action"] in ("replace", None)]
    for name, row in orders.items():
        hours, minutes, *_ = map(int, row["actual_labor_hours"].split(":"))
        assert events[name]["labour_hours"] == hours + minutes / 60


def test_titan_batches(reference_data):
    (sheet,) = read_sheets(reference_data / "field" / "titan_gc_summary_loc.csv.gz")
    table = read_lives(sheet, propose_life_mapping(sheet, time="days"))
    for batch, figures in {"new": (62, 11308, 133024, 1.02108), "old": (5027, 13810, 2596.05, 2.63845)}.items():
        data = table.data.select([group == batch for group in table.groups])
        assert weibull(data, 1) == pytest.approx(figures, rel=2e-5)


def test_the_simulated_fleet_imports_whole(project, reference_data):
    folder = reference_data / "fleet" / "tables"
    result = import_files(project, folder)
    assert result.added == {path.stem: len(path.read_text().splitlines()) - 1 for path in folder.iterdir()}
    assert all(each.severity == "note" for each in result.findings)
