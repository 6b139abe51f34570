"""A column that could change the result is used, or a warning names it."""

import pytest

from ramtool.cli.main import main
from ramtool.services.importing.finding_actions import retry
from ramtool.services.importing.findings import held_rows
from ramtool.services.project import Project
from tests.importing.test_order_lists import events, warning, with_statuses


def warnings(result):
    return [each.code for each in result.findings if each.severity != "note"]


def movements(quantity, amount, rows):
    return f"Material;MvT;Pstng Date;{quantity};Order;Equipment;{amount}\n" + "\n".join(rows)


POSTINGS = ["A;261;13.01.2023;3-;41;S;300,00-", "A;262;14.01.2023;1;41;S;100,00", "B;101;14.03.2023;10;;;50,00"]


@pytest.mark.parametrize(
    ("quantity", "amount"),
    [
        ("Qty in UnE", "Amount in LC"),
        ("Qty in Un. of Entry", "Amt.in loc.cur."),
        ("Quantity in unit of entry", "Amount in local currency"),
        ("Menge in ErfassME", "Betrag Hauswähr"),
        ("Qtd.em UM registro", "Montante em MI"),
    ],
)
def test_a_part_of_an_issue_is_returned_with_its_value_and_a_receipt_is_left_out(project, load, quantity, amount):
    assert not warnings(load(list=movements(quantity, amount, POSTINGS)))
    assert events(project, "part", "quantity", "cost") == [("A", 2, 200)]


def test_a_return_in_a_later_export_takes_its_value_too(project, load):
    for rows in (POSTINGS[:1], POSTINGS[1:], POSTINGS):
        load(list=movements("Qty", "Amount in LC", rows))
    assert events(project, "quantity", "cost") == [(2, 200)]


def test_a_return_leaves_an_orders_total_cost_alone(project, load):
    load(list=movements("Qty", "Gesamtkosten Ist", ["A;261;13.01.2023;3;41;S;900", "A;262;14.01.2023;1;41;S;900"]))
    assert events(project, "quantity", "cost") == [(2, 900)]


def test_reversals_without_a_quantity_draw_a_warning(load):
    assert "whole issue" in warning(load(list=movements("Zahl", "Amount in LC", POSTINGS)), "movement-sign")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Completed", ["Y", "N", "Y"]),
        ("Work done?", ["yes", "no", "yes"]),
        ("is_complete", ["1", "0", "1"]),
        ("Executed (Y/N)", ["TRUE", "FALSE", "TRUE"]),
        ("Erledigt", ["X", "", "X"]),
        ("Done", ["✓", "", "✓"]),
        ("Open", ["N", "Y", "N"]),
        ("Rejected", ["", "X", ""]),
        ("Systemstatus", ["TABG NMAT", "TABG NDUR", "ABGS"]),
        ("Status", ["durchgeführt", "nicht durchgeführt", "fertig"]),
    ],
)
def test_an_order_that_was_not_done_is_left_out(project, load, heading, cells):
    assert warnings(load(list=with_statuses(heading, cells))) == ["not-done"]
    assert events(project, "work_order") == ["1", "3"]


def test_an_unknown_code_that_may_deny_the_work_is_named(load):
    assert "'NUIT'" in warning(load(list=with_statuses("System status", ["TECO NMAT", "TECO NUIT"])), "status-open")


@pytest.mark.parametrize(
    ("heading", "cells", "effect"),
    [
        ("Signed off", ["Y", "N"], "not carried out"),
        ("Done", ["JS", ""], "is empty in 1 row"),
        ("Flag", ["X", ""], "not carried out"),
        ("Workflow stage", ["40", "90"], "not carried out"),
        ("Outcome", ["Pending", "Started"], "1 row as not carried out"),
        ("Booked qty", ["2", "1"], "pieces"),
        ("Material costs EUR", ["20,5", "1"], "cost"),
    ],
)
def test_a_column_under_an_unknown_heading_is_named(load, heading, cells, effect):
    message = warning(load(list=with_statuses(heading, cells)), "unused-column")
    assert f"'{heading}'" in message and effect in message


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Cost center", ["4100", "4200"]), ("Priority", ["1", "2"]), ("Safe", ["Y", "Y"]), ("Material", ["Belt", "Belt"])],
)
def test_a_column_that_changes_nothing_draws_no_warning(project, load, heading, cells):
    assert not warnings(load(list=with_statuses(heading, cells))) and events(project, "part") == ["A", "A"]


def test_a_further_part_under_another_heading_is_named(load):
    result = load(list="Date,Asset,Part,Also\n2023-01-13,S,A,B\n2023-02-13,S,B,\n")
    assert "further part in 1 row" in warning(result, "unused-column")


@pytest.mark.parametrize(
    "headings",
    [
        "Part 1,Qty 1,Part 2,Qty 2",
        "Part,Qty,Part2,Qty2",
        "material_1,quantity_1,material_2,quantity_2",
        "Part #1,Part 1 Qty,Part #2,Part 2 Qty",
        "Part No. 1,Qty 1,Part No. 2,Qty 2",
    ],
)
def test_numbered_columns_give_an_event_for_each_part(project, load, headings):
    rows = "2023-01-13,S,90,A,1,B,2\n2023-02-13,S,10,,,A,3\n2023-03-13,S,5,,,,\n"
    for _ in range(2):
        assert not warnings(load(list=f"Date,Asset,Cost,{headings}\n{rows}"))
        assert events(project, "part", "quantity", "cost") == [("A", 1, 45), ("B", 2, 45), ("A", 3, 10), (None, 1, 5)]


def test_numbered_parts_keep_their_own_costs_and_are_mended_once(project, load):
    result = load(list="Date,Asset,Part 1,Cost 1,Part 2,Cost 2\n2023-01-13,S,A,10,B,30\n2023-02-13,,C,1,D,2\n")
    assert events(project, "part", "cost") == [("A", 10), ("B", 30)]
    finding = result.findings[0]
    retry(project, finding, [[row[0], "S", *row[2:]] for row in held_rows(project, finding).rows])
    assert events(project, "part")[2:] == ["C", "D"]


@pytest.mark.parametrize(
    ("heading", "bearings", "flag", "stored", "warned"),
    [
        ("Comp. Qty (CUn)", 8, "", 32, True),
        ("Comp. Qty (CUn)", 8, "total", 8, False),
        ("Comp. Qty (CUn)", 8, "per-assembly", 32, False),
        ("Qty per", 8, "", 32, False),
        ("Menge", 2, "", 8, False),
    ],
)
def test_quantities_that_may_be_totals(write, tmp_path, capsys, heading, bearings, flag, stored, warned):
    path = write("list.csv", f"Stufe;Sachnummer;Benennung;{heading}\n1;ROLL;Rolle;4\n2;BRG;Lager;{bearings}\n")
    assert not main(["import", str(tmp_path / "p.ramtool"), str(path), *["--bom-quantities", flag] * bool(flag)])
    assert ("--bom-quantities total" in capsys.readouterr().err) == warned
    with Project.open(tmp_path / "p.ramtool") as project:
        assert [(row["position"], row["quantity"]) for row in project.rows("bom")] == [("ROLL/BRG", stored)]
