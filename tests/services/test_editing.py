import random
import shutil
from datetime import datetime

import pytest

from ramtool.core.errors import Cancelled, InputError
from ramtool.core.progress import Progress
from ramtool.domain.tables import TABLES
from ramtool.importing.sheet import Ambiguous, ReadOptions
from ramtool.services.editing import browsing
from ramtool.services.editing.assemblies import bom_tree
from ramtool.services.editing.browsing import TableQuery, copied_text, export_view, find_rows, read_filter
from ramtool.services.editing.deleting import delete_rows, describe_deletion
from ramtool.services.editing.fields import as_typed, columns_of, new_condition, value_of
from ramtool.services.editing.pasting import Paste, filled, write_paste
from ramtool.services.editing.writing import Block, renamed_node, write_block
from ramtool.services.importing.checking import check_data
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project
from ramtool.services.sample import create_sample
from ramtool.store import table_search

BELT = "Infeed/Belt drive/Drive belt"


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("editing") / "tiny.ramtool"
    create_sample(path, size="tiny")
    return path


@pytest.fixture
def project(template, tmp_path):
    with Project.open(shutil.copy(template, tmp_path / "tiny.ramtool")) as project:
        yield project


def everything(project):
    return {table: project.rows(table) for table in TABLES}


def column(project, table, label):
    return next(each for each in columns_of(project, table) if label in (each.name, each.label))


def type_in(project, table, row_id, label, text, options=ReadOptions()):  # noqa: B008
    return write_block(project, Block(table, [column(project, table, label)], [row_id], [[text]]), options)


def paste(project, table, text, **where):
    return write_paste(project, Paste(table, text, where.pop("columns", columns_of(project, table)), **where))


def view_of(project, table, **options):
    return TableQuery(table, tuple(columns_of(project, table)), **options)


@pytest.mark.parametrize(
    ("table", "name", "text", "value"),
    [
        ("parts", "unit_cost", "1,234.50", 1234.5),
        ("parts", "unit_cost", "12,5", 12.5),
        ("parts", "unit_cost", "", None),
        ("parts", "replace_hours", "30 min", 0.5),
        ("parts", "description", " =1+1 ", "=1+1"),
        ("parts", "part", "000123", "000123"),
        ("events", "date", "31/03/2024 14:30", datetime(2024, 3, 31, 14, 30)),
        ("events", "position", "Infeed / Belt", "Infeed/Belt"),
        ("events", "kind", "Preventive", "preventive"),
        ("events", "quantity", "1,200", 1200),
        ("events", "quantity", "", 1),
        ("installations", "climate", "arctic", "arctic"),
        ("installations", "climate", "", None),
        ("tasks", "crew", "specialist; mechanic", "specialist; mechanic"),
    ],
)
def test_typed_text_becomes_its_value(project, table, name, text, value):
    type_in(project, table, 1, name, text)
    stored = value_of(project.rows(table, [1])[0], column(project, table, name))
    assert (stored, type(stored)) == (value, type(value))


@pytest.mark.parametrize(
    ("table", "name", "text", "cause"),
    [
        ("parts", "unit_cost", "cheap", "Unit cost: 'cheap' is not a number"),
        ("parts", "unit_cost", "-1", "is negative"),
        ("parts", "unit_cost", "1e300", "above the limit"),
        ("parts", "unit_cost", "inf", "not a number"),
        ("parts", "part", "BRG-101", "Another row already has part 'BRG-101'"),
        ("parts", "part", " ", "may not be empty"),
        ("parts", "description", "x" * 10_001, "longer than"),
        ("events", "date", "2024-02-30", "not a date"),
        ("events", "kind", "urgent", "corrective or preventive"),
        ("events", "quantity", "1.5", "whole number"),
        ("events", "serial", "fil-101", "Did you mean 'FIL-101'"),
        ("events", "part", "Widget", "Add it to Parts first"),
        ("installations", "hours_per_day", "25", "above the limit of 24"),
        ("installations", "observed_until", "2001-01-01", "before Commissioned"),
        ("tasks", "interval_hours", "0", "must be above 0"),
        ("tasks", "crew", "mechanic;welder", "no crew 'welder'"),
        ("task_parts", "position", "Nowhere", "machine 'FIL' has no position"),
        ("crews", "crew", "a;b", "separates"),
        ("bom", "position", "/", "names no position"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_cell_is_refused_with_its_cause(project, table, name, text, cause):
    with pytest.raises(InputError, match=cause):
        type_in(project, table, 1, name, text)
    assert project.next_step() is None


def test_what_reads_two_ways_is_asked_and_what_is_doubtful_is_remarked(project):
    with pytest.raises(Ambiguous):
        type_in(project, "events", 1, "date", "01/02/2001")
    outcome = type_in(project, "events", 1, "date", "01/02/2001", ReadOptions(date_order="dmy"))
    assert project.rows("events", [1])[0]["date"] == datetime(2001, 2, 1)
    assert outcome.remarks == ("Check 1 event: the date is before commissioning.",)


@pytest.mark.parametrize("table", TABLES)
def test_a_copy_pastes_back_without_a_change(project, table):
    type_in(project, "parts", 1, "description", '=1+1\t"two"\nlines')
    type_in(project, "parts", 1, "unit_cost", "1.234")
    before, columns = everything(project), columns_of(project, table)
    ids = [row["id"] for row in before[table]][:150]
    paste(project, table, copied_text(project, table, columns, ids, header=False), row_ids=ids)
    if TABLES[table].key:
        assert (
            "Nothing differs" in paste(project, table, copied_text(project, table, columns, ids, header=True)).summary
        )
    assert everything(project) == before


def test_rows_under_headings_update_and_add_in_one_step(project):
    before = everything(project)
    outcome = paste(
        project, "parts", "Price\tMaterial\tRepair (min)\tColour\r\n9,5\tBLT-101\t90\tred\r\n3\t007\t\t\r\n"
    )
    parts = project.fleet().parts
    assert (parts["BLT-101"].unit_cost, parts["BLT-101"].repair_hours, parts["007"].unit_cost) == (9.5, 1.5, 3)
    assert outcome.summary == "Edited 1 part and added 1 part."
    assert "'Colour'" in outcome.remarks[0]
    project.undo()
    assert everything(project) == before


def test_other_headings_of_installations_are_conditions(project):
    paste(project, "installations", "serial\tClimate\tshifts\nFIL-101\tdry\t3")
    assert project.fleet().installations["FIL-101"].conditions == {
        "climate": "dry",
        "throughput": "standard",
        "shifts": "3",
    }
    for name in ("Shifts", "Hours per day", "?"):
        with pytest.raises(InputError, match="name of its own"):
            new_condition(name, columns_of(project, "installations"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a\t10\t5\nb\tx\t5\nc\t10\t-5", "Row 2, Hourly cost: 'x' is not a number.\nRow 3, Capacity"),
        ("a\t10\t5\na\t10\t5", "Row 2: Another row already has crew 'a'"),
        ("crew\thours_per_week\nmechanic\t1\nsmith\t2", "Row 2, Hourly cost: a new crew needs one"),
        ("a\t1\t2\t3", "4 columns, and there is room for 3"),
        ("", "no text"),
        ("a\n" * 100_002, "at most 100,000 rows"),
    ],
    ids=range(6),
)
def test_a_paste_with_one_bad_row_changes_nothing(project, text, cause):
    with pytest.raises(InputError, match=cause):
        paste(project, "crews", text)
    assert project.next_step() is None


def test_a_column_of_text_that_begins_like_a_heading_stays_text(project):
    paste(project, "machines", "Model\nOther", columns=TABLES["machines"].columns[1:], row_ids=[1, 2])
    assert [row["description"] for row in project.rows("machines")] == ["Model", "Other"]


def test_a_read_only_project_is_searched_but_not_changed(project):
    project.path.chmod(0o444)
    with Project.open(project.path) as protected:
        assert len(find_rows(protected, view_of(protected, "crews", search="mech"))) == 1
        with pytest.raises(InputError, match="read-only"):
            type_in(protected, "parts", 1, "unit_cost", "5")


def test_filling_touches_only_the_selected_cells(project):
    cost, lead = (TABLES["parts"].column(name) for name in ("unit_cost", "lead_time_days"))
    first, second = project.rows("parts", [1, 2])
    write_block(project, filled("parts", [([1], [cost]), ([2], [lead])], "77"))
    assert project.rows("parts", [1, 2]) == [first | {"unit_cost": 77}, second | {"lead_time_days": 77}]


def test_a_renamed_assembly_takes_its_tasks_and_events_along(project):
    before = everything(project)
    infeed = bom_tree(project, "drive belt")[0].children[0]
    write_block(project, renamed_node(project, infeed, "Entry"))
    for table in ("bom", "task_parts", "events"):
        expected = sorted(row["position"].replace("Infeed/", "Entry/") for row in before[table])
        assert sorted(row["position"] for row in project.rows(table)) == expected
    assert check_data(project) == ()
    project.undo()
    assert everything(project) == before


def test_positions_that_shift_in_one_paste_keep_their_own_events(project):
    first, second = project.rows("bom", [1, 2])
    events = {row["id"]: row["position"] for row in project.rows("events")}
    moves = {first["position"]: second["position"], second["position"]: "Spare"}
    paste(project, "bom", "\n".join(moves.values()), columns=TABLES["bom"].columns[1:], row_ids=[1, 2])
    assert all(row["position"] == moves.get(events[row["id"]], events[row["id"]]) for row in project.rows("events"))
    assert set(project.fleet().tasks["FIL-T01"].positions) == set(moves.values())


def test_a_renamed_crew_or_part_is_followed(project):
    type_in(project, "crews", 1, "crew", "fitter")
    assert project.fleet().tasks["FIL-T04"].crews == ("fitter", "specialist")
    events = len(project.events(part="BLT-101"))
    type_in(project, "parts", 1, "part", "Belt")
    assert len(project.events(part="Belt")) == events > 0


@pytest.mark.parametrize("table", TABLES)
def test_a_deletion_says_exactly_what_goes_and_can_be_undone(project, table):
    before = everything(project)
    deletion = describe_deletion(project, table, [1])
    delete_rows(project, table, [1])
    gone = {name: len(rows) - project.count(name) for name, rows in before.items() if len(rows) != project.count(name)}
    assert gone == {table: 1} | deletion.along
    assert not [finding for finding in check_data(project) if finding.table == "tasks" and "crew" in finding.code]
    project.undo()
    assert everything(project) == before


def test_deleting_a_position_or_a_crew_says_what_stays(project):
    position = describe_deletion(project, "bom", [1])
    assert (position.along, position.remarks) == ({"task_parts": 1}, ("Events in these positions stay on record.",))
    assert describe_deletion(project, "crews", [1]).remarks == (
        "5 tasks will no longer name it.",
        "That leaves 3 tasks with no crew named.",
    )


@pytest.mark.parametrize("seed", range(3))
def test_any_run_of_edits_undoes_and_redoes_exactly(project, seed):
    rng, states = random.Random(seed), [everything(project)]
    while len(states) < 10:
        table = rng.choice([name for name, rows in states[-1].items() if rows])
        row, target = rng.choice(states[-1][table]), rng.choice(columns_of(project, table))
        text = rng.choice(["", "7", "new", as_typed(value_of(rng.choice(states[-1][table]), target))])
        try:
            if rng.random() < 0.2:
                delete_rows(project, table, [row["id"]])
            else:
                write_block(project, Block(table, [target], [row["id"]], [[text]]))
        except InputError:
            assert everything(project) == states[-1]
        if (state := everything(project)) != states[-1]:
            states.append(state)
    for state in states[-2::-1]:
        project.undo()
        assert everything(project) == state
    while project.redo():
        pass
    assert everything(project) == states[-1]


@pytest.mark.parametrize("table", ["events", "installations", "tasks"])
def test_sorting_and_filtering_agree_with_python(project, table):
    rows = project.rows(table)
    for each in columns_of(project, table):
        values = {row["id"]: value_of(row, each) for row in rows}
        known = {row: value.lower() if each.kind == "text" else value for row, value in values.items() if value}
        empty = [row for row in values if row not in known]
        for descending in (False, True):
            found = find_rows(project, view_of(project, table, sort=each, descending=descending))
            assert found.tolist() == sorted(known, key=known.get, reverse=descending) + empty, each.name
        if not known:
            continue
        pivot = values[max(known)]
        passes = {
            browsing.IS: lambda value, pivot: value == pivot,
            browsing.IS_NOT: lambda value, pivot: value != pivot,
            browsing.CONTAINS: lambda value, pivot: value is not None and pivot.lower() in value.lower(),
            browsing.AT_LEAST: lambda value, pivot: value is not None and value >= pivot,
            browsing.AT_MOST: lambda value, pivot: value is not None and value <= pivot,
            browsing.EMPTY: lambda value, pivot: value is None,
            browsing.FILLED: lambda value, pivot: value is not None,
        }
        for test in browsing.tests_for(each):
            found = find_rows(project, view_of(project, table, filters=(read_filter(each, test, as_typed(pivot)),)))
            assert found.tolist() == [row for row, value in values.items() if passes[test](value, pivot)], (each, test)


def test_a_date_without_a_time_stands_for_its_day(project):
    day = project.rows("events", [500])[0]["date"].date()
    test = read_filter(TABLES["events"].column("date"), browsing.AT_MOST, day.isoformat())
    expected = sum(row["date"].date() <= day for row in project.rows("events"))
    assert len(find_rows(project, view_of(project, "events", filters=(test,)))) == expected >= 500


@pytest.mark.parametrize("search", ["100%", "a_b", "'; DROP", "ÖL[*]^?", "öl[*]^? 100%", "\\"])
def test_a_search_takes_its_words_literally_in_any_case(project, search):
    type_in(project, "parts", 3, "description", "Öl[*]^? 100% a_b '; drop \\")
    type_in(project, "parts", 4, "description", "Öl* 1000 axb")
    assert find_rows(project, view_of(project, "parts", search=search)).tolist() == [3]


def test_a_search_can_be_cancelled(project, monkeypatch):
    class Impatient(Progress):
        cancelled = True

    monkeypatch.setattr(table_search, "_STEPS_BETWEEN_CHECKS", 100)
    with pytest.raises(Cancelled):
        find_rows(project, view_of(project, "events", search="belt"), progress=Impatient())
    assert project.count("events") > 0


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_exported_view_imports_as_the_same_rows(project, tmp_path, suffix):
    path = tmp_path / f"events{suffix}"
    rows = export_view(project, view_of(project, "events", search=f"FIL-102 {BELT}"), path)
    events = project.events(serial="FIL-102", position=BELT)
    with Project.create(tmp_path / "other.ramtool") as other:
        assert import_files(other, [path]).added["events"] == rows == len(events)
        assert other.events().drop(columns="id").equals(events.drop(columns="id"))
