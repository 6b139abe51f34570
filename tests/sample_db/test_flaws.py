import json
import math
import runpy
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from benchmarks import rough_records
from benchmarks.scoring import total, true_rates, true_reliability
from ramtool.core.errors import InputError
from ramtool.services.sample import generate_sample
from sample_db import catalogue
from sample_db.flaws import Flaws
from sample_db.generator import generate


def events(**flaws):
    return generate(3, "tiny", Flaws(**flaws)).tables["events"]


def unnumbered(rows):
    return Counter(tuple(value for name, value in row.items() if name != "work_order") for row in rows)


def orders(rows, kind):
    return len({row["work_order"] for row in rows if row["kind"] == kind})


def history(rows):
    dates = defaultdict(list)
    for row in rows:
        dates[row["serial"], row["position"]].append(row["date"])
    return dates


def test_each_site_loses_what_precedes_its_own_first_day():
    sample = generate(3, "tiny", Flaws(late_start=0.4))
    first = {line[1:]: datetime.fromisoformat(day) for line, day in sample.truth["first_days"].items()}
    assert len(set(first.values())) == 2 and min(first.values()).year > 2019
    kept = [row for row in events() if row["date"] >= first[row["serial"][-2:]]]
    assert unnumbered(sample.tables["events"]) == unnumbered(kept)


@pytest.mark.parametrize(("flaw", "kind"), [("missing_jobs", "preventive"), ("missing_failures", "corrective")])
def test_whole_work_orders_of_one_kind_go_unrecorded(flaw, kind):
    clean, rough = events(), events(**{flaw: 0.3})
    lost = unnumbered(clean) - unnumbered(rough)
    assert not unnumbered(rough) - unnumbered(clean) and all(kind in row for row in lost)
    assert 0.12 < 1 - orders(rough, kind) / orders(clean, kind) < 0.48
    dated = {(row["serial"], row["date"], row["task"]) for row in rough}
    assert sum((row["serial"], row["date"], row["task"]) in dated for row in clean) == len(rough)


@pytest.mark.parametrize(
    ("flaw", "kind"), [("failures_as_preventive", "corrective"), ("jobs_as_corrective", "preventive")]
)
def test_miscoding_changes_the_kind_and_keeps_the_dates(flaw, kind):
    clean, rough = events(), events(**{flaw: 0.3})
    assert history(rough) == history(clean)
    assert orders(rough, kind) / orders(clean, kind) == pytest.approx(0.7, abs=0.07)


def test_follow_ups_come_within_their_window_in_the_stated_number():
    clean, rough = events(), events(follow_ups=0.3, follow_up_days=2)
    assert orders(rough, "corrective") / orders(clean, "corrective") == pytest.approx(1 / 0.7, abs=0.1)
    real = history(clean)
    for place, dates in history(rough).items():
        waits = [date - dates[index - 1] for index, date in enumerate(dates) if date not in real[place]]
        assert all(timedelta(0) <= wait <= timedelta(days=2) for wait in waits)


def test_work_is_booked_late_and_at_the_months_end():
    clean, late = history(events()), history(events(booking_delay_days=10))
    delays = [
        (then - now) / timedelta(days=1) for key in clean for now, then in zip(clean[key], late[key], strict=False)
    ]
    assert min(delays) > 0 and 5 < np.mean(delays) < 15
    ends = [(row["date"] + timedelta(days=1)).day == 1 for row in events(month_end=0.5)]
    assert np.mean(ends) == pytest.approx(0.5 + 0.5 / 30, abs=0.06)


def test_no_side_column_gives_a_wrong_record_away(monkeypatch):
    monkeypatch.setitem(catalogue.SIZES, "metered", replace(catalogue.SIZES["tiny"], lines=3))
    sample = generate(3, "metered", rough_records.flaws_of("typical", "strong"))
    parts = {part["part"]: part for part in sample.tables["parts"]}
    tasked = {link["position"] for link in sample.tables["task_parts"]}
    metered = [row for row in sample.tables["events"] if row["serial"].endswith("03")]
    for row in sample.tables["events"]:
        failure = row["kind"] == "corrective"
        assert bool(row["failure_mode"]) == (row["downtime_hours"] is not None) == failure
        assert bool(row["task"]) == bool(row["note"]) == (not failure and row["position"] in tasked)
        usual = row["quantity"] * parts[row["part"]]["repair_hours" if failure else "replace_hours"]
        assert 0.7 * usual - 0.06 < row["labour_hours"] < 1.4 * usual + 0.06
    hours = [18 * (row["date"] - catalogue.SITES[2].commissioned) / timedelta(days=1) for row in metered]
    assert metered and [row["meter_hours"] for row in metered] == pytest.approx(hours, abs=0.01)


def test_unrecorded_tasks_are_still_done_unless_the_truth_says_otherwise():
    assert unnumbered(events(no_preventive=1)) == unnumbered(row for row in events() if row["kind"] == "corrective")
    sample = generate(3, "tiny", Flaws(no_preventive=0.5, never_done=0.5))
    tasks = sample.truth["tasks"]
    assert Counter((task["recorded"], task["current"] is None) for task in tasks) == {
        (True, False): 8,
        (False, False): 4,
        (False, True): 4,
    }
    assert {row["task"] for row in sample.tables["events"]} == {None, *(t["task"] for t in tasks if t["recorded"])}


def test_jobs_are_done_with_the_stated_bias_and_scatter():
    sample = generate(3, "tiny", Flaws(job_bias=0.3, job_scatter=0.2))
    stated = {task["task"]: task["interval_hours"] for task in sample.tables["tasks"]}
    jobs, shares = history(row for row in sample.tables["events"] if row["task"]), []
    for task in sample.truth["tasks"]:
        assert task["current"] == pytest.approx(1.3 * stated[task["task"]])
        gaps = np.diff(jobs[task["serial"], task["parts"][0]["position"]]) / timedelta(days=365.25)
        shares += list(gaps * task["hours_per_year"] / stated[task["task"]])
    assert (min(shares), np.mean(shares), max(shares)) == pytest.approx((1.1, 1.3, 1.5), abs=0.02)


def test_early_random_and_repaired_failures_follow_the_truth():
    """In each band of age, the failures equal the cumulative hazard that the lives spent there, within chance."""
    sample = generate(2, "medium", Flaws(early_share=0.1, random_failures=0.2, repairs=0.4))
    sites = {row["serial"]: row for row in sample.tables["installations"]}
    rows = defaultdict(list)
    for row in sample.tables["events"]:
        rows[row["serial"], row["position"]].append(row)
    edges, observed, expected = np.array([0, 100, 500, 2500, 1e6]), Counter(), Counter()
    for task in sample.truth["tasks"]:
        site = sites[task["serial"]]
        for part in (part for part in task["parts"] if part["quantity"] == 1):
            fitted, ages = site["commissioned"], []
            for row in (*rows[task["serial"], part["position"]], {"date": site["observed_until"]}):
                age = (row["date"] - fitted) / timedelta(days=1) * site["hours_per_day"]
                if row.get("kind") == "corrective":
                    observed.update([(part["model"], edges.searchsorted(age) - 1), row["action"]])
                    expected["repair"] += 1 - part["renewing_share"]
                if row.get("action") != "repair":
                    fitted, ages = row["date"], [*ages, age]
            hazards = -np.log(true_reliability(part, np.minimum.outer(ages, edges))).sum(axis=0)
            expected.update({(part["model"], band): hazard for band, hazard in enumerate(np.diff(hazards))})
    assert len(expected) == 9
    for key, count in expected.items():
        assert abs(observed[key] - count) < 3.5 * math.sqrt(count), key


def test_a_strength_out_of_range_is_refused():
    with pytest.raises(InputError, match=r"follow_ups must be from 0 to 0\.9, not 1"):
        Flaws(follow_ups=1)


def test_the_shipped_sample_is_rough_but_for_the_first_line():
    rough, clean = generate_sample(), generate_sample(clean=True)
    assert rough.tables | {"events": []} == clean.tables | {"events": []}
    starts = {site.line: site.commissioned.date().isoformat() for site in catalogue.SITES}
    assert [line for line, day in rough.truth["first_days"].items() if day > starts[line]] == ["L04", "L06"]
    weak = {part["part"] for task in rough.truth["tasks"] for part in task["parts"] if "infant_share" in part}
    assert {part[:3] for part in weak} == {"CSK", "DPH"}
    first_line = [
        unnumbered(
            row for row in sample.tables["events"][:-3] if row["serial"][-2:] == "01" and row["part"] not in weak
        )
        for sample in (rough, clean)
    ]
    assert first_line[0] == first_line[1]
    assert orders(rough.tables["events"], "preventive") < 0.95 * orders(clean.tables["events"], "preventive")


def test_the_benchmark_scores_a_fleet_and_keeps_its_project(tmp_path):
    path, truth = rough_records.imported(tmp_path, "clean", "none", 1, "tiny")
    written = path.stat().st_mtime_ns
    whole = total(rough_records.measure(path, truth)[0])
    assert whole.tasks == 16 and 0.8 < whole.captured <= 1
    assert rough_records.imported(tmp_path, "clean", "none", 1, "tiny") == (path, truth)
    assert path.stat().st_mtime_ns == written


def test_the_true_cost_of_a_part_that_does_not_age_is_the_same_with_repairs():
    part = {"model": "weibull", "scale": 500, "shape": 1, "quantity": 2, "renewing_share": 0.4}
    part |= {"preventive_cost": 0, "failure_cost": 100, "preventive_time": 0, "failure_time": 0}
    rates = true_rates({"parts": [part], "fixed_cost": 30}, np.array([300, math.inf]))
    assert rates == pytest.approx([0.4 + 0.1, 0.4], rel=1e-4)


@pytest.mark.parametrize("fleet", ["typical", "repairs"])
def test_the_true_costs_agree_with_the_reference_datas_own_scorer(reference_data, fleet):
    theirs = runpy.run_path(str(reference_data.parent / "tools" / "score_advice.py"))
    for task in json.loads((reference_data / "rough" / fleet / "truth.json").read_bytes())["tasks"][:20]:
        assert true_rates(task, theirs["GRID"][1:]) == pytest.approx(
            sum(map(theirs["cost_curve"], task["parts"]))[1:], rel=1e-3
        )
