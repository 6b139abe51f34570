"""Sheets as they are kept in the field: meter readings, dates, lists in rows, and times typed with their unit."""

import random

import pytest

from ramtool.core.errors import InputError
from ramtool.importing.life import LifeQuestion, propose_life_mapping, read_lives
from ramtool.importing.life.cells import plain_numbers
from ramtool.importing.life.proposal import with_column
from ramtool.importing.reading import read_text
from ramtool.importing.sheet import Cells
from ramtool.importing.values import read_numbers
from tests.importing.test_life_layouts import read, units

INF = float("inf")
LIVES = {(40, 40): 1, (70, 70): 1, (90, INF): 1}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Odometer at install,Odometer at removal,Reason | 10,50,Failed | 500,570,Failed | 0,90,Scheduled", ""),
        ("Hours at failure,Hours at install | 50,10 | 570,500 | 95+,5", "hours"),
        ("Tyre,Km fitted,Km removed,Current km | a,10,50,99 | b,500,570,600 | c,5,,95", "km"),
        ("Km on,Km off,Current km,Reason | 10,50,99,Failed | 500,570,600,Failed | 5,,95,", "km"),
        ("Start odometer,End odometer,Status | 10,50,F | 500,570,F | 5,95,S", ""),
        ("Km Einbau;Km Ausbau;Status | 10;50;F | 500;570;F | 5;95;S", "km"),
        ("Km fitted,Km removed,Km run,Status | 10,50,40,F | 500,570,70,F | 5,95,90,S", ""),
        ("Year installed,Hours at failure,Status | 15,40,F | 16,70,F | 17,90,S", ""),
        ("Hours at install,Hours to failure,Status | 15,40,F | 16,70,F | 17,90,S", ""),
        ("Start,End,Status | 2021-01-01,2021-02-10,F | 2021-01-11,2021-03-22,F | 2021-01-01,2021-04-01,S", "days"),
        ("Fitted,Removed,Status | 01/01/2021,10/02/2021,F | 11/01/2021,22/03/2021,F | 01/01/2021,01/04/2021,S", "days"),
        ("Install date,Removal date,State | 20210101,20210210,F | 20210111,20210322,F | 20210101,20210401,S", "days"),
        (
            "Install date,Failure date,Hours | 2021-01-01,2021-05-10,40 | 2021-01-11,2021-09-22,70 | 2021-01-01,,90",
            "hours",
        ),
        ("40 km | 90 km S | 70 km", "km"),
        ("40 starts | 90 starts suspended | 70 starts", "starts"),
        ("Specimen,Cycles,Remarks | 1,40, | 2,90,run-out | 3,70,", "cycles"),
        ("Time,40,90,70, | Status,F,S,F,", ""),
    ],
)
def test_the_same_three_lives(text, unit):
    table = read(text)
    assert (units(table), table.unit) == (LIVES, unit)


def test_answers_give_the_same_three_lives():
    assert units(read("time | 40 | -90 | 70", negative_suspensions=True)) == LIVES
    dates = "Fitted,Failed | 2021-01-01,2021-02-10 | 2021-01-11,2021-03-22 | 2021-01-01,"
    assert units(read(dates, as_of="2021-04-01")) == LIVES
    sheet = read_text("Start hours,End hours,Status\n10,50,F\n500,570,F\n5,95,S")
    mapping = propose_life_mapping(sheet)
    with pytest.raises(LifeQuestion) as asked:
        read_lives(sheet, mapping)
    assert units(read_lives(sheet, asked.value.answers[0].applied_to(mapping))) == LIVES
    assert units(read_lives(sheet, with_column(sheet, mapping, "installed", "Start hours"))) == LIVES


def test_ends_that_could_be_readings_are_warned_of():
    first = read("Start hours,End hours | 10,50 | 500,570 | 5,95").remarks[0]
    assert first.is_warning and first.changes["installed"] == "Start hours"


@pytest.mark.parametrize(
    ("last", "message"),
    [("90,80", "row 5: the reading at removal is before"), ("90,", "row 5: .*still runs"), (",80", "row 5: .*missing")],
)
def test_readings_that_give_no_life_are_refused(last, message):
    with pytest.raises(InputError, match=message):
        read(f"Km fitted,Km removed | 10,50 | 20,70 | 5,95 | {last}")


@pytest.mark.parametrize(
    "text",
    [
        "Failure times,120,340,510,620 | Suspension times,400,800,800,",
        "Suspensions,400,800,800 | Failures,120,340,510,620",
    ],
)
def test_lists_in_rows(text):
    assert units(read(text)) == {(age, age): 1 for age in (120, 340, 510, 620)} | {(400, INF): 1, (800, INF): 2}


@pytest.mark.parametrize("third", ["C", "S", "R", "D"])
def test_a_lettered_group_of_survivors_is_a_group(third):
    table = read(f"Hours,State,Group | 100,F,A | 200,F,B | 300,F,A | 500,S,{third}")
    assert table.groups == ("A", "B", "A", third) and not any(table.modes)
    assert table.remarks[0].changes == {"group": "", "mode": "Group"}


def test_a_label_taken_for_no_failure_is_named_and_can_be_a_group():
    text = "Hours,State,Group | 100,F,Old | 200,F,New | 500,S,Active"
    assert "'Active' is taken to mean no failure" in read(text).notices[0]
    assert read(text, group="Group").groups == ("Old", "New", "Active")


@pytest.mark.parametrize("heading", ["Número no Estado", "Pezzi", "Número de unidades", "Qtde", "Piezas", "Unidades"])
def test_counts_in_other_languages(heading):
    table = read(f"Tempo;Estado;{heading} | 120;F;3 | 340;F;2 | 400;S;2")
    assert table.summary == "5 failures; 2 still running"
    assert "F = failure (5), S = suspension (2)" in table.notices[0]
    assert read("Tempo;Estado;Número de série | 120;F;3 | 340;F;2 | 400;S;2").data.units == 3


def test_notices_are_in_the_order_of_what_they_could_change():
    assert "'Supplier' is not used" in read("Hours,Supplier | 100,A | 200,A | 300,B | 400,B").notices[0]
    assert "'Maker' is not used" in read("Hours,Failed,Maker | 100,1,A | 200,0,A | 300,1,B | 400,1,B").notices[0]


def test_repairable_systems_are_pointed_out():
    rows = " | 98,F,a | 300,F,a | 700,S,a | 650,S,b | 120,F,c | 600,S,c"
    assert "fit --recurrent analyses" in read("time,status,group" + rows).notices[0]
    assert "--recurrent --group Engine" in read("time,status,Engine" + rows).notices[0]
    assert "recurrent" not in str(read("time,status,group" + rows + " | 900,F,c").notices)
    sheet = read_text(("time,status,group" + rows).replace(" | ", "\n"))
    assert "recurrent" not in str(read_lives(sheet, recurrent=True).notices)


def test_plain_numbers_agree_with_the_full_reader():
    rng, quick = random.Random(3), 0
    forms = ["950", "6.700", "12.5", "0.125", "1234.567", "7.", ".5", ".", "", "1.2.3", "1.234.567", "007", "1\n2"]
    for _ in range(500):
        cells = Cells.of(rng.choices(forms, k=3))
        if (values := plain_numbers(cells)) is not None:
            quick += 1
            assert values.tolist() == read_numbers(cells, "comma").values.tolist()
    assert quick > 20
