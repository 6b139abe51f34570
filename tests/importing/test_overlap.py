"""Importing again adds only what is new."""

import json
import random
from collections import Counter
from datetime import datetime

import pytest

from ramtool.importing import fingerprints
from ramtool.importing.sheet import Sheet

HEAD = "date,serial,part,kind,work_order,note\n"


def events(project, *names):
    return [tuple(row[name] for name in names) for row in project.rows("events")]


def test_the_same_file_again_adds_nothing_and_says_so(project, load):
    text = HEAD + "2024-01-01,S,A,corrective,,\n" * 2
    assert load(events=text).added["events"] == 2
    before = project.snapshot("events", "parts", "installations")
    again = load(renamed=text.replace(",", ";").replace("2024-01-01", "1 Jan 2024"))
    assert not any(again.added.values()) and "Nothing new. 2 rows were already" in again.summary
    assert project.snapshot("events", "parts", "installations") == before
    assert load(events=text + "2024-01-01,S,A,corrective,,\n").added["events"] == 1


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_exports_in_any_order_give_the_whole_history(project, load, seed):
    rng = random.Random(seed)
    history = [
        (rng.randint(1, 12), rng.choice("ST"), rng.choice("AB"), rng.choice(["corrective", "preventive"]))
        for _ in range(80)
    ]
    windows = [(1, 5), (4, 9), (8, 12), (3, 10), (1, 5)]
    rng.shuffle(windows)
    for first, last in windows:
        rows = [f"2024-01-{day:02},{','.join(rest)},,\n" for day, *rest in history if first <= day <= last]
        rng.shuffle(rows)
        load(events=HEAD + "".join(rows))
    stored = [(date.day, *rest) for date, *rest in events(project, "date", "serial", "part", "kind")]
    assert Counter(stored) == Counter(history)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2024-01-01,S,A,corrective,1,", "2024-01-01,S,A,corrective,2,"),
        ("2024-01-01,S,A,corrective,,left", "2024-01-01,S,A,corrective,,right"),
        ("2024-01-01 08:00,S,A,corrective,,", "2024-01-01 15:00,S,A,corrective,,"),
        ("2024-01-01,S,A,preventive,,", "2024-01-01,S,A,corrective,,"),
        ("2024-01-01,S,A,corrective,7,", "2024-03-01,S,A,corrective,7,"),
    ],
)
def test_two_real_replacements_in_two_exports_stay_two(project, load, first, second):
    load(events=HEAD + first)
    assert load(events=HEAD + second).added["events"] == 1


FAILURES = "Failure date,Asset,Failed part,Notes\n2024-01-05,S,A,noisy\n2024-01-09,S,A,seized\n"
MAINTENANCE = "datetime,equipment,comp,text\n2024-01-01 06:00,S,A,plan\n2024-01-05 06:00,S,A,new bearing\n"


@pytest.mark.parametrize("order", [("failures", "maint"), ("maint", "failures"), ("both",)])
def test_a_failure_in_both_logs_counts_once(project, load, order):
    logs = {"failures": FAILURES, "maint": MAINTENANCE}
    for _ in range(2):
        for name in order:
            load(**(logs if name == "both" else {name: logs[name]}))
        found = sorted((date.day, kind) for date, kind in events(project, "date", "kind"))
        assert found == [(1, "preventive"), (5, "corrective"), (9, "corrective")]


def test_a_work_order_that_was_updated_is_not_a_second_event(project, load):
    load(events=HEAD + "2024-01-10,S,A,corrective,1,open\n")
    result = load(events=HEAD + "2024-01-02,S,A,preventive,0,\n2024-01-12,S,A,corrective,1,closed\n")
    assert (result.added["events"], result.updated["events"]) == (1, 1)
    assert events(project, "date", "note")[0] == (datetime(2024, 1, 12), "closed")


def test_edits_outlast_the_next_import(project, load):
    files = {"parts": "part,unit_cost,failure_cost\nA,10,100\n", "events": HEAD + "2042-01-01,S,A,corrective,,\n"}
    load(**files)
    with project.change("edit") as change:
        change.update("events", project.rows("events")[0]["id"], {"date": datetime(2024, 1, 1)})
        change.update("parts", project.rows("parts")[0]["id"], {"unit_cost": 11.0})
    result = load(**files | {"parts": "part,unit_cost,failure_cost\nA,10,200\n"})
    assert events(project, "date") == [(datetime(2024, 1, 1),)]
    part = project.fleet().parts["A"]
    assert (part.unit_cost, part.failure_cost) == (11, 200)
    assert {"edit-kept", "updated"} <= {finding.code for finding in result.findings}


def test_a_deleted_event_comes_back_with_a_warning(project, load):
    load(events=(text := HEAD + "2024-01-01,S,A,corrective,,\n"))
    with project.change("delete") as change:
        change.delete("events", [project.rows("events")[0]["id"]])
    assert [each.rows for each in load(events=text).findings if each.code == "deleted-before"] == [(2,)]


def test_a_wrong_date_order_is_put_right_by_importing_again(project, load):
    for order in ("mdy", "dmy"):
        load({"date_order": order}, events=HEAD + "01/09/2024,S,A,corrective,,\n")
    assert events(project, "date") == [(datetime(2024, 9, 1),)]


def test_the_digests_that_projects_store_stay_the_same():
    sheet = Sheet.of("a.csv", ["date", "part"], [["2024-01-01", "A"]])
    assert fingerprints.of_sheet(sheet).tolist() == [9251453877921188546]


def test_better_rules_move_an_event_rather_than_repeat_it(project, load, write):
    text = "date,serial,note\n2024-01-01,S,pump hose\n2024-01-02,S,pump\n2024-01-03,S,seat\n"
    pump, hose, seat = ({"part": word.title(), "keywords": word} for word in ("pump", "hose", "seat"))
    for rules, parts in (
        ([pump], ["Pump", "Pump"]),
        ([hose, pump, seat], ["Hose", "Pump", "Seat"]),
        ([pump, seat], ["Pump", "Pump", "Seat"]),
    ):
        columns = {name: name for name in ("date", "serial", "note")}
        sheet = {"table": "events", "columns": columns, "rules": rules, "rule_column": "note"}
        load({"mapping": write("m.json", json.dumps({"sheets": [sheet]}))}, orders=text)
        assert [part for (part,) in events(project, "part")] == parts


WIDE = "date,serial,part,work_order,action,task,failure_mode,cost,labour_hours\n"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("A,,inspect,,,,", "A,,replace,,,,"),
        ("A,,,,Leak,,", "A,,,,Crack,,"),
        ("A,7,,,,100,", "A,8,,,,250,"),
        (",,,T1,,,", ",,,T2,,,"),
        (",7,,T1,,,", ",7,,T2,,,"),
    ],
)
def test_orders_that_differ_only_in_a_later_column_stay_two(project, load, first, second):
    rows = [f"2024-01-01,S,{cells}\n" for cells in (first, second)]
    load(events=WIDE + rows[0])
    assert load(events=WIDE + rows[1]).added["events"] == 1
    assert load(events=(WIDE + rows[1] + rows[0]).replace("2024-01-01", "1 Jan 2024")).summary.startswith("Nothing new")


def test_a_cost_that_is_booked_later_fills_the_event(project, load):
    for cost in ("", "0", "250", "0"):
        load(events=f"{WIDE}2024-01-01,S,A,,,,,{cost},\n")
    assert events(project, "cost") == [(250,)]


def test_a_corrected_order_changes_later_columns_but_not_one_that_was_edited(project, load):
    first = WIDE + "2024-01-01,S,A,7,inspect,,Leak,100,1\n2024-01-01,S,A,7,replace,,Leak,500,4\n"
    load(events=first)
    with project.change("edit") as change:
        change.update("events", project.rows("events")[0]["id"], {"cost": 111.0, "failure_mode": None})
    second = WIDE + "2024-01-01,S,A,7,replace,,Crack,600,\n2024-01-01,S,A,7,inspect,,Crack,120,2\n"
    for text in (second, first, second):
        assert load(events=text).added["events"] == 0
        found = events(project, "action", "failure_mode", "cost", "labour_hours")
        assert found == [("inspect", None, 111, 2), ("replace", "Crack", 600, 4)]


def test_an_order_that_names_its_part_later_is_the_same_event(project, load):
    for part in ("", "A"):
        load(events=f"{WIDE}2024-01-01,S,{part},7,,,,,\n")
    assert events(project, "part") == [("A",)]


def test_an_inspection_in_another_log_is_not_the_replacement(project, load):
    load(failures=FAILURES)
    load(rounds="datetime,equipment,comp,action\n2024-01-05 06:00,S,A,check\n2024-01-09 06:00,S,A,renewed\n")
    assert events(project, "action") == [(None,), ("replace",), ("inspect",)]


def test_like_files_with_another_fixed_task_are_other_events(project, load, write):
    for task in ("T1", "T2", "T1"):
        sheet = {"table": "events", "columns": {"date": "date", "serial": "serial"}, "constants": {"task": task}}
        load({"mapping": write("m.json", json.dumps({"sheets": [sheet]}))}, done="date,serial\n2024-01-01,S\n")
    assert events(project, "task") == [("T1",), ("T2",)]


def test_two_logs_that_disagree_on_a_cost_do_not_overwrite_each_other(project, load):
    orders = WIDE + "2024-01-01,S,A,7,,,,100,\n"
    stores = "Posting date,Equipment,Material,Order,Cost,Failure mode\n2024-01-01 09:00,S,A,7,80,Leak\n"
    for _ in range(2):
        load(orders=orders)
        load(stores=stores)
        assert events(project, "cost", "failure_mode") == [(100, "Leak")]


def costed(*orders):
    return "date,serial,part,note,cost\n" + "".join(f"2024-01-01,S,A,{order}\n" for order in orders)


def test_a_cost_that_has_changed_updates_an_order_with_no_number(project, load):
    first, second = costed("leak,100", "crack,40"), costed("crack,40", "leak,250")
    load(events=first)
    result = load(events=second)
    assert (result.added["events"], result.updated["events"]) == (0, 1)
    for text in (second, first, second):
        assert load(events=text).summary.startswith("Nothing new")
        assert events(project, "note", "cost") == [("leak", 250), ("crack", 40)]


@pytest.mark.parametrize(
    ("first", "second", "costs"),
    [
        (["leak,100"], ["leak,250", "leak,100"], [100, 250]),
        (["leak,100"], ["crack,250"], [100, 250]),
        (["leak,100", "leak,100"], ["leak,250", "leak,250"], [250, 250]),
        (["leak,100", "leak,120"], ["leak,250"], [100, 120, 250]),
    ],
)
def test_a_changed_cost_is_an_update_only_if_the_old_row_is_gone(project, load, first, second, costs):
    load(events=costed(*first))
    load(events=costed(*second))
    assert sorted(cost for (cost,) in events(project, "cost")) == costs
