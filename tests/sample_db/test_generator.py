import json
import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from scipy import stats

from ramtool.cli.main import main
from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import Progress
from ramtool.domain.tables import TABLES
from ramtool.services.project import Project, ProjectSettings
from ramtool.services.sample import SEED, SIZES, create_sample, generate_sample
from sample_db import catalogue, files, generator


@pytest.fixture(scope="module")
def full():
    return generate_sample(clean=True)


def true_distribution(part):
    if part["model"] == "weibull":
        return stats.weibull_min(part["shape"], scale=part["scale"])
    return stats.lognorm(part["sigma"], scale=math.exp(part["mu"]))


def test_the_committed_tables_are_those_of_the_seed_and_are_small():
    assert (generator.SEED, tuple(catalogue.SIZES)) == (SEED, SIZES)
    assert files.read_registry() == generator.new_registry(SEED, "full")
    assert sum(path.stat().st_size for path in files.FOLDER.rglob("*.csv")) < 3e6


def test_the_fleet_has_the_size_of_the_papers_case(full):
    tables = full.tables
    assert set(Counter(row["line"] for row in tables["installations"]).values()) == {5}
    assert (len(full.truth["lines"]), len(tables["bom"]), len(full.truth["tasks"])) == (8, 2500, 8 * 286)
    assert 100_000 <= len(tables["events"]) <= 200_000
    assert len({tuple(row["conditions"].values()) for row in tables["installations"]}) == 4


def test_the_fleet_holds_every_kind_of_part(full):
    shapes = [part["shape"] for task in full.truth["tasks"] for part in task["parts"] if "shape" in part]
    assert min(shapes) < 0.8 and 1.0 in shapes and max(shapes) > 3
    failed = {event["part"] for event in full.tables["events"] if event["kind"] == "corrective"}
    assert 50 < len(full.tables["parts"]) - len(failed) < len(failed)
    assert max(Counter(item["part"] for item in full.tables["bom"]).values()) > 5
    medians = defaultdict(set)
    for task in full.truth["tasks"]:
        for part in task["parts"]:
            medians[part["part"]].add(part.get("scale") or part["mu"])
    assert 0.1 < np.mean([len(values) > 1 for values in medians.values()]) < 0.5


def test_todays_intervals_are_both_too_short_and_too_long(full):
    def rate(task, interval):
        ages, total = np.linspace(0, interval, 200), 0.0
        for part in task["parts"]:
            alive = true_distribution(part).sf(ages)
            cost = part["failure_cost"] + (part["preventive_cost"] - part["failure_cost"]) * alive[-1]
            total += part["quantity"] * cost / np.trapezoid(alive, ages)
        return total

    tasks = full.truth["tasks"][:60]
    assert sum(rate(task, 0.75 * task["current"]) < rate(task, task["current"]) for task in tasks) > 12
    assert sum(rate(task, 1.3 * task["current"]) < rate(task, task["current"]) for task in tasks) > 12


def test_the_events_follow_the_true_distributions(full):
    """Under the true distributions the number of failures equals the lives' cumulative hazard, within chance."""
    installations = {row["serial"]: row for row in full.tables["installations"]}
    events = defaultdict(list)
    for event in (event for event in full.tables["events"][:-3] if event["action"] == "replace"):
        events[event["serial"], event["position"]].append(event)
    failures, hazard = Counter(), Counter()
    for task in full.truth["tasks"][::2]:
        site = installations[task["serial"]]
        for part in (part for part in task["parts"] if part["quantity"] == 1):
            history = events[task["serial"], part["position"]]
            dates = [site["commissioned"], *(event["date"] for event in history), site["observed_until"]]
            lives = np.array([gap.total_seconds() for gap in np.diff(dates)]) / 86400 * site["hours_per_day"]
            assert lives[:-1].min(initial=1) > 0.03
            group = (part["model"], site["conditions"]["climate"])
            failures[group] += sum(event["kind"] == "corrective" for event in history)
            if part["model"] == "weibull":
                hazard[group] += ((lives / part["scale"]) ** part["shape"]).sum()
            else:
                hazard[group] -= stats.norm.logsf((np.log(lives + 1e-9) - part["mu"]) / part["sigma"]).sum()
    assert len(failures) == 4
    for group, observed in failures.items():
        assert abs(observed - hazard[group]) < 3.5 * math.sqrt(observed), group


def test_the_last_three_events_are_the_wrong_ones(full):
    *events, doubled, first, second = full.tables["events"]
    starts = {row["serial"]: row["commissioned"] for row in full.tables["installations"]}
    assert doubled in events
    assert [event for event in full.tables["events"] if event["date"] < starts[event["serial"]]] == [first, second]


@pytest.mark.parametrize("seed", range(5))
def test_a_seed_gives_one_fleet_whose_tasks_fit_their_crews(seed):
    sample = generate_sample(seed, "tiny")
    assert sample == generate_sample(seed, "tiny") != generate_sample(seed + 1, "tiny")
    hours = {crew["crew"]: crew["hours_per_week"] for crew in sample.tables["crews"]}
    assert (len(sample.tables["tasks"]), len(sample.tables["bom"])) == (8, 20)
    for task in sample.tables["tasks"]:
        assert all(task["duration_hours"] * task["workers"] < hours[crew] for crew in task["crew"].split(";"))


@pytest.mark.parametrize("size", ["full", "tiny", "medium"])
def test_the_shifts_of_each_site_hold_the_crews_weekly_hours_for_all_its_lines(size, full):
    tables = (full if size == "full" else generate_sample(size=size)).tables
    assert [name for name, rows in tables.items() if rows] == list(TABLES)
    hours = Counter()
    for shift in (shift for shift in tables["shifts"] if shift["from"] is None):
        hours[shift["site"], shift["crew"]] += shift["heads"] * shift["hours"]
    lines = Counter(line["site"] for line in tables["lines"])
    assert max(lines.values()) == (2 if size == "full" else 1)
    for site, count in lines.items():
        assert all(hours[site, crew["crew"]] >= count * crew["hours_per_week"] for crew in tables["crews"])


def test_the_routine_tasks_are_on_record_at_their_calendar_intervals_and_renew_nothing(full):
    tasks = [task for task in full.tables["tasks"] if task["type"] != "replace"]
    assert {task["type"] for task in tasks} == {"inspect", "service", "test"}
    jobs = defaultdict(list)
    for event in (event for event in full.tables["events"] if event["part"] is None):
        assert event["action"] != "replace"
        jobs[event["serial"], event["task"]].append(event["date"])
    for task in tasks:
        dates = [*jobs[f"{task['machine']}-101", task["task"]], catalogue.OBSERVED_UNTIL]
        assert 0 < np.diff(dates).max().days <= (task["interval_days"] or 30.5 * task["interval_months"])
    assert jobs["FIL-101", "FIL-I01"] == [row["date"] for row in full.tables["readings"] if row["serial"] == "FIL-101"]


def test_events_agree_with_the_prices_tasks_and_failure_modes(full):
    tables = full.tables
    prices = {part["part"]: part["unit_cost"] for part in tables["parts"]}
    modes = {(row["part"], row["mode"]) for row in tables["failure_modes"]}
    links = {(row["task"], row["position"]) for row in tables["task_parts"]}
    rates = [crew["hourly_cost"] for crew in tables["crews"]]
    for event in (event for event in tables["events"][::7] if event["action"] == "replace"):
        labour = event["cost"] - event["quantity"] * prices[event["part"]]
        assert min(abs(labour - rate * event["labour_hours"]) for rate in rates) < 0.01
        if event["kind"] == "corrective":
            assert (event["part"], event["failure_mode"]) in modes
        else:
            assert (event["task"], event["position"]) in links


def test_the_sample_imports_from_its_own_export_without_a_finding(tmp_path, capsys):
    path, folder = tmp_path / "sample.ramtool", tmp_path / "tables"
    tables = create_sample(path, size="tiny").tables
    assert main(["export", str(path), "-o", str(folder)]) == 0
    capsys.readouterr()
    assert main(["import", str(tmp_path / "copy.ramtool"), str(folder), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["added"] == {name: len(rows) for name, rows in tables.items()}
    assert answer["findings"] == []


def test_the_command_writes_a_project_that_undo_cannot_empty(tmp_path, capsys):
    path, truth = tmp_path / "sample.ramtool", tmp_path / "truth.json"
    assert main(["sample", str(path), "--size", "tiny", "--truth", str(truth), "--json"]) == 0
    added = json.loads(capsys.readouterr().out)["added"]
    with Project.open(path) as project:
        assert {table: project.count(table) for table in added} == added
        assert project.fleet().lines == json.loads(truth.read_text())["lines"] == ["L01", "L02"]
        assert project.undo() is None
        assert project.settings(ProjectSettings).currency == "EUR"


def test_the_command_keeps_an_existing_file(tmp_path, capsys):
    path = tmp_path / "mine.ramtool"
    path.write_text("mine")
    assert main(["sample", str(path), "--size", "tiny"]) == 2
    assert "already exists" in capsys.readouterr().err
    assert main(["sample", str(tmp_path / "new.ramtool"), "--size", "tiny", "--truth", str(path)]) == 2
    assert path.read_text() == "mine"
    assert main(["sample", str(tmp_path / "no folder" / "new.ramtool"), "--size", "tiny"]) == 2


def test_a_sample_that_is_cancelled_or_refused_leaves_no_file(tmp_path):
    class Impatient(Progress):
        cancelled = True

    with pytest.raises(Cancelled):
        create_sample(tmp_path / "sample.ramtool", size="tiny", progress=Impatient())
    with pytest.raises(InputError, match="full, tiny"):
        create_sample(tmp_path / "sample.ramtool", size="huge")
    assert not list(tmp_path.iterdir())
