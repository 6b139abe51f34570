import csv
from dataclasses import replace

import pytest

from ramtool.core.errors import InputError
from ramtool.importing.life import propose_life_mapping, read_lives
from ramtool.importing.reading import read_sheets, read_text
from ramtool.lifetime.data import STATUS_NAMES


def lives(table):
    return [(time, STATUS_NAMES[status][0]) for time, status in zip(table.data.time, table.data.status, strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        "time,status\n120.5,failure\n340,Failure\n900,suspension",
        "120.5,1\n340,1\n900,0",
        "120,5;F\n340;F\n900;S",
        "120.5 F\n340 F\n900 S",
        "120.5\n340\n900+",
        "120,5\n340\n900+",
        "120.5, 340, 900+",
        "Bench test\n\nRun time\n120.5\n340\n900+",
        "Hours\tCensored\n120.5\t0\n340\t0\n900\t1",
        "Result,Life (h)\nfailed,120.5\nfailed,340\nrunning,900",
        "State F or S,State End Time\nF,120.5\nF,340\nS,900",
    ],
)
def test_forms_of_the_same_three_lives(text):
    assert lives(read_lives(read_text(text))) == [(120.5, "f"), (340, "f"), (900, "s")]


def test_ones_and_zeros_are_spelt_out_and_can_be_turned_round():
    sheet = read_text("time,status\n120,1\n340,1\n560,1\n900,0\n900,0")
    table = read_lives(sheet)
    assert (table.data.failures, table.data.suspensions) == (3, 2)
    assert "1 = failure (3), 0 = suspension (2)" in table.notices[0]
    assert read_lives(sheet, replace(table.mapping, statuses={"1": "suspension"})).data.failures == 2


def test_counts_intervals_entries_and_labels():
    table = read_lives(
        read_text("time,status,count,time_upper,entry,group,mode\n1,interval,2,3,,A,x\n5,left,1,,2,a,\n6,f,3,,0,A,y")
    )
    assert (table.data.count.tolist(), table.data.time_upper[0], table.data.entry[1]) == ([2, 1, 3], 3, 2)
    assert (table.groups, table.modes) == (("A", "A", "A"), ("x", "", "y"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\ntime\n120\n-35\n7", "row 5: the time -35 is negative"),
        ("time,status\n120,f\n,f\n7,s", "row 3: the time is missing"),
        ("time,status\n120,f\nabout 9,f", "row 3: 'about 9'"),
        ("time,status\n120,1\n130,2", "row 3: the status '2'"),
        ("time,status\n120,f\n130,", "row 3: the status is missing"),
        ("time,status\n120,f\n130,5,f\n7,s", "row 3: there is a cell too many"),
        ("time,status,time_upper\n120,f,\n130,interval,100", "row 3: an interval"),
        ("a,b\n120,7\n130,8", "which column holds the times"),
        ("time,status", "no rows"),
    ],
)
def test_a_bad_row_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_lives(read_text(text))


def test_a_fraction_of_a_unit_is_pointed_out():
    assert "row 3: the count" in read_lives(read_text("time,status,count\n5,failure,1\n7,failure,1.5")).notices[0]


def test_the_reference_sets_are_read_as_the_csv_module_reads_them(reference_data):
    paths = sorted((reference_data / "life").glob("*.csv"))
    assert paths
    for path in paths:
        rows = list(csv.DictReader(path.read_text().splitlines()))
        table = read_lives(read_sheets(path)[0])
        assert lives(table) == [(float(row["time"]), row["status"][0]) for row in rows]
        assert table.data.count.tolist() == [float(row["count"]) for row in rows]


def test_chosen_columns_replace_the_proposed_ones():
    sheet = read_text("SN,time,days,out,dead,batch\n007,86400,1,TRUE,FALSE,old\n008,172800,2,TRUE,TRUE,new")
    table = read_lives(sheet, propose_life_mapping(sheet, time="days"))
    assert (lives(table), table.groups) == ([(1, "s"), (2, "f")], ("old", "new"))
    assert table.unit == "days"
