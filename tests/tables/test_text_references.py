import pytest

from ramtool.services.editing.assemblies import bom_tree
from ramtool.services.editing.deleting import delete_rows, describe_deletion
from ramtool.services.editing.writing import renamed_node, write_block
from ramtool.services.importing.checking import check_data
from ramtool.services.project import DocumentKind


def findings(plant):
    return {(finding.table, finding.code): finding.row_ids for finding in check_data(plant.project)}


@pytest.mark.parametrize(
    ("table", "column", "texts", "follower", "cells"),
    [
        ("tasks", "task", {1: "New"}, ("events", "task"), [None, "New", "T2"]),
        ("crews", "crew", {1: "New"}, ("tasks", "crew"), ["New;electrician", None]),
        ("crews", "crew", {1: "New"}, ("shifts", "crew"), ["New", "New"]),
        ("installations", "serial", {2: "New"}, ("redundancy", "member"), ["F1/Pump", "New/Pump", "Pumps"]),
        ("installations", "line", {1: "New", 2: "New"}, ("stop_windows", "line"), ["New"]),
        ("installations", "line", {1: "L2", 2: "L2", 3: "L1"}, ("lines", "line"), ["L2", "L1"]),
        ("lines", "line", {1: "New"}, ("installations", "line"), ["New", "New", "L2"]),
        ("lines", "line", {1: "New"}, ("redundancy", "line"), ["New"] * 3),
        ("bom", "position", {1: "Pump/Roller"}, ("readings", "position"), ["Pump/Roller"]),
        ("bom", "position", {1: "Pump/Roller"}, ("failure_modes", "position"), ["Pump/Roller", None]),
        ("bom", "position", {1: "Pump/Roller"}, ("task_parts", "position"), ["Pump", "Belt"]),
        ("bom", "position", {1: "Motor/Bearing"}, ("task_parts", "position"), ["Pump", "Belt", "Motor/Bearing"]),
        ("bom", "position", {1: "Motor/Bearing"}, ("events", "position"), ["Motor/Bearing", "Pump", None]),
        ("failure_modes", "mode", {1: "jammed"}, ("events", "failure_mode"), ["jammed", None, None]),
        ("redundancy", "group", {1: "New", 2: "New"}, ("redundancy", "member"), ["F1/Pump", "F/2/Pump", "New"]),
        ("redundancy", "group", {1: "New"}, ("redundancy", "member"), ["F1/Pump", "F/2/Pump", "Pumps"]),
    ],
)
def test_cells_follow_a_rename_in_one_undo_step(plant, table, column, texts, follower, cells):
    before = plant.everything()
    plant.type_in(table, column, texts)
    assert plant.cells(*follower) == cells
    assert findings(plant) == {}
    after = plant.everything()
    plant.project.undo()
    assert plant.everything() == before
    plant.project.redo()
    assert plant.everything() == after


def test_what_names_an_assembly_follows_its_rename(plant):
    pump = bom_tree(plant.project)[0].children[0]
    assert [child.tasks for child in pump.children] == [("T1",), ("T1",)]
    write_block(plant.project, renamed_node(plant.project, pump, "Supply/Feed pump"))
    assert plant.cells("task_parts", "position") == ["Supply/Feed pump", "Belt"]
    assert plant.cells("events", "position") == ["Supply/Feed pump/Bearing", "Supply/Feed pump", None]
    assert plant.cells("redundancy", "member") == ["F1/Supply/Feed pump", "F/2/Supply/Feed pump", "Pumps"]
    assert findings(plant) == {}


def test_a_position_that_ends_with_a_part_follows_both(plant):
    plant.load(parts="part\nFAN\n", task_parts="task,position\nT2,Pump/Seal/SEAL\nT2,FAN\n")
    plant.type_in("parts", "part", {2: "S-1", 4: "F-1"})
    plant.type_in("bom", "position", {2: "Pump/Gland"})
    assert plant.cells("task_parts", "position")[2:] == ["Pump/Gland/S-1", "F-1"]
    assert findings(plant) == {}
    assert describe_deletion(plant.project, "parts", [4]).along == {"task_parts": 1}


def test_a_line_that_joins_another_leaves_that_ones_costs_alone(plant):
    plant.type_in("installations", "line", {1: "L2"})
    assert plant.cells("stop_windows", "line") == ["L1"]
    outcome = plant.type_in("installations", "line", {2: "L2"})
    assert "Line L2 has its own rows in Lines, so it takes none from L1." in outcome.remarks
    assert plant.cells("lines", "line", "downtime_cost") == [("L1", 100), ("L2", 200)]
    assert plant.cells("stop_windows", "line") == ["L2"]
    assert findings(plant) == {("lines", "unknown-line"): (1,)}


def test_an_import_that_renames_a_line_takes_its_rows_along(plant):
    plant.load(installations="serial,machine,line\nC1,Capper,New\n")
    assert plant.cells("lines", "line") == ["L1", "New"]


def test_any_document_of_a_line_follows_its_rename(plant):
    def kind(line):
        return DocumentKind(f"a later feature/{line}", int)

    plant.project.decide("decide", kind("L1"), {"a": 1})
    plant.type_in("lines", "line", {1: "East/1"})
    plant.type_in("lines", "line", {1: "West/1"})
    assert [plant.project.decisions(kind(line)) for line in ("L1", "East/1", "West/1")] == [{}, {}, {"a": 1}]


@pytest.mark.parametrize(
    ("table", "ids", "along", "left"),
    [
        ("tasks", [1], {"task_parts": 1}, {("events", "unknown-task"): (2,)}),
        ("crews", [1], {"shifts": 2}, {}),
        ("bom", [2], {}, {}),
        (
            "parts",
            [1],
            {"bom": 2, "events": 1, "failure_modes": 1, "stock": 2},
            {("readings", "unknown-position"): (1,)},
        ),
        (
            "bom",
            [1, 2],
            {"task_parts": 1, "failure_modes": 1, "redundancy": 3},
            {("events", "not-in-bom"): (1, 2), ("readings", "unknown-position"): (1,)},
        ),
        ("installations", [2], {"redundancy": 1}, {}),
        ("machines", [2], {"bom": 1, "installations": 1, "lines": 1}, {}),
        ("redundancy", [1, 2], {"redundancy": 1}, {}),
        ("lines", [1], {}, {}),
    ],
)
def test_a_deletion_takes_what_it_announces_and_keeps_the_history(plant, table, ids, along, left):
    before = plant.everything()
    assert describe_deletion(plant.project, table, ids).along == along
    delete_rows(plant.project, table, ids)
    gone = {
        name: len(before[name]) - len(rows) - len(ids) * (name == table) for name, rows in plant.everything().items()
    }
    assert {name: amount for name, amount in gone.items() if amount} == along
    assert findings(plant) == left
    plant.project.undo()
    assert plant.everything() == before


@pytest.mark.parametrize(
    ("table", "column", "row", "text", "code"),
    [
        ("events", "task", 2, "T9", "unknown-task"),
        ("events", "position", 2, "Fan", "not-in-bom"),
        ("stop_windows", "line", 1, "L9", "unknown-line"),
        ("readings", "position", 1, "Fan", "unknown-position"),
        ("failure_modes", "position", 1, "Belt", "unknown-position"),
        ("redundancy", "member", 1, "F1/Fan", "unknown-member"),
        ("redundancy", "member", 1, "C1", "unknown-member"),
    ],
)
def test_a_name_that_nothing_has_is_kept_and_reported(plant, table, column, row, text, code):
    outcome = plant.type_in(table, column, {row: text})
    assert plant.cells(table, column)[row - 1] == text and outcome.remarks[0].startswith("Check 1 ")
    assert findings(plant) == {(table, code): (row,)}


def test_an_imported_event_with_an_unknown_task_is_kept(plant):
    result = plant.load(more="date,serial,task\n2024-05-01,F1,t1\n2024-05-02,F1,T9\n2024-05-03,C1,T1\n")
    (warning,) = [finding for finding in result.findings if finding.severity != "note"]
    assert (warning.code, warning.rows) == ("unknown-task", (3, 4))
    assert plant.cells("events", "task")[3:] == ["T1", "T9", "T1"]
    assert plant.cells("parts", "part") == ["BRG", "SEAL", "BELT"]


def test_impossible_redundancy_groups_are_reported(plant):
    plant.type_in("redundancy", "needed", {3: "2"})
    plant.type_in("redundancy", "member", {1: "Supply"})
    assert findings(plant) == {("redundancy", "too-few-members"): (3,), ("redundancy", "circular-group"): (1, 2, 3)}
