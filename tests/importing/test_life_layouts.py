"""The same made-up lives, written as each program and each kind of author writes them."""

from collections import Counter
from math import inf

import pytest

from ramtool.importing.life import propose_life_mapping, read_lives
from ramtool.importing.reading import read_text


def read(text, **chosen):
    sheet = read_text(text.replace(" | ", "\n"))
    return read_lives(sheet, propose_life_mapping(sheet, **chosen))


def units(table):
    """(lower, upper) → number of units."""
    found = Counter()
    for lower, upper, count in zip(*table.data.brackets(), table.data.count, strict=True):
        found[lower, upper] += count
    return dict(found)


INSPECTED = {(0, 250): 2, (250, 600): 4, (710, 710): 1, (600, 1500): 6, (1500, inf): 17}


@pytest.mark.parametrize(
    "text",
    [
        "Start,End,Frequency | *,250,2 | 250,600,4 | 710,710,1 | 600,1500,6 | 1500,*,17",
        "Start,End,Freq | 1500,*,17 | 250,600,4 | 710,710,1 | 600,1500,6 | *,250,2",
        "Start\tEnd\tFreq | *\t250\t1 | *\t250\t1 | 250\t600\t4 | 710\t710\t1 | 600\t1500\t6 | 1500\t*\t17",
        "C1\tC2\tC3 | Start\tEnd\tFreq | *\t250\t2 | 250\t600\t4 | 710\t710\t1 | 600\t1500\t6 | 1500\t*\t17",
        "Beginn;Ende;Häufigkeit | *;250,0;2 | 250;600;4 | 710;710;1 | 600;1.500;6 | 1.500;*;17",
        "Start Time,End Time,Count | .,250,2 | 250,600,4 | 710,710,1 | 600,1500,6 | 1500,.,17",
        "StartMiles,EndMiles,Freq | ,250,2 | 250,600,4 | 710,710,1 | 600,1500,6 | 1500,,17",
        "From (h),To (h),Pumps | 0,250,2 | 250,600,4 | 710,710,1 | 600,1500,6 | 1500,∞,17",
        "left,right,qty | 0,250,2 | 250,600,4 | 710,710,1 | 600,1500,6 | 1500,-1,17",
        '"","L","R","n" | "1",NA,250,2 | "2",250,600,4 | "3",710,710,1 | "4",600,1500,6 | "5",1500,Inf,17',
        "lower_bound,upper_bound,weights | -inf,250,2 | 250,600,4 | 710,710,1 | 600,1500,6 | 1500,Infinity,17",
        "lower,upper,count | 0,250,2 | 250,600,4 | 710,710,1 | 600,1500,6 | 1500,99999,17",
        "lower,upper,count | 0,250,2 | 250,600,4 | 710,710,1 | 600,1500,6 | 1500,>1500,17",
        "lower,upper,status,count | 0,250,F,2 | 250,600,F,4 | 710,,F,1 | 600,1500,F,6 | 1500,,S,17",
        "lower,upper,failed,count | 0,250,1,2 | 250,600,1,4 | 710,710,1,1 | 600,1500,1,6 | 1500,1500,0,17",
        "lower,upper,event_observed,n | 0,250,0,2 | 250,600,0,4 | 710,710,1,1 | 600,1500,0,6 | 1500,inf,0,17",
        "time,time_end,status,n | 0,250,F,2 | 250,600,F,4 | 710,,F,1 | 600,1500,F,6 | 1500,,S,17",
        "time,time2,event,n | 250,,2,2 | 250,600,3,4 | 710,,1,1 | 600,1500,3,6 | 1500,,0,17",
        "xl,xr,c,n | 250,250,-1,2 | 250,600,2,4 | 710,710,0,1 | 600,1500,2,6 | 1500,1500,1,17",
        'x,c,n | 250,-1,2 | "[250, 600]",2,4 | 710,0,1 | "[600, 1500]",2,6 | 1500,1,17',
        "Hours L,Hours U,Censoring Indicator,Count | 0,250,Left,2 | 250,600,Interval,4 | 710,710,Failed,1"
        " | 600,1500,Interval,6 | 1500,1500,Right,17",
        "Hours,Count | <250,2 | 250-600,4 | 710,1 | 600 to 1500,6 | >1500,17",
        "Number in State,Last Inspected (hr),State F or S,State End Time (hr),Subset ID 1 | 2,0,F,250, | 4,250,F,600,"
        " | 1,710,F,710, | 6,600,F,1500, | 17,1500,S,1500,",
        "Number in State,Last Inspected,State F or S,State End Time | 2,0,F,250 | 4,250,F,600 | 1,,F,710"
        " | 6,600,F,1500 | 17,600,S,1500",
        "Qty,Last seen OK,Found failed | 2,0,250 | 4,250,600 | 1,710,710 | 6,600,1500 | 17,1500,",
        "Previous inspection,Inspection,Result,Qty | 0,250,cracked,2 | 250,600,cracked,4 | 710,710,cracked,1"
        " | 600,1500,cracked,6 | ,1500,not cracked,17",
        "Start,End,Failed,Removed | 0,250,2,0 | 250,600,4,0 | 710,710,1,0 | 600,1500,6,17",
    ],
)
def test_intervals_and_open_ends(text):
    table = read(text)
    assert units(table) == INSPECTED
    assert table.summary == "13 failures, 12 of them between inspections; 17 still running"


COUNTED = {(130, 130): 1, (275, 275): 3, (300, inf): 25, (460, 460): 2, (500, inf): 60}


@pytest.mark.parametrize(
    "heading",
    [
        "number of events",
        "No. of units",
        "# units",
        "Freq",
        "N",
        "Number",
        "Anzahl",
        "Weight",
        "Bearings",
        "cuantos",
        "Group size",
        "Population",
    ],
)
def test_counts_under_any_heading(heading):
    assert units(read(f"time,status,{heading} | 130,F,1 | 275,F,3 | 300,C,25 | 460,F,2 | 500,C,60")) == COUNTED


@pytest.mark.parametrize(
    "text",
    [
        "x,c,n | 130,0,1 | 275,0,3 | 300,1,25 | 460,0,2 | 500,1,60",
        "X,C,N | 130,F,1 | 275,F,3 | 300,C,25 | 460,F,2 | 500,C,60",
        "event time,censor code,number of events | 130,0,1 | 275,0,3 | 300,1,25 | 460,0,2 | 500,1,60",
        "130,F,1 | 275,F,3 | 300,S,25 | 460,F,2 | 500,S,60",
        "time,event,qty | 130,1,1 | 275,1,3 | 290,1,0 | 300,0,25 | 460,1,2 | 500,0,60",
        "Time,Suspended,Number of events | 130,0,1 | 275,0,3 | 300,1,25 | 460,0,2 | 500,1,60",
        "Time,Failed,Sample size | 130,1,1 | 275,1,3 | 300,0,25 | 460,1,2 | 500,0,60",
        "Hours,no_failed,no_suspended | 130,1,0 | 275,3,0 | 300,0,25 | 460,2,0 | 500,0,60",
        "Number of cycles,Status,Number of units | 130,F,1 | 275,F,3 | 300,S,25 | 460,F,2 | 500,S,60",
        "failures,number of failures,right censored,number of right censored | 130,1,300,25 | 275,3,500,60 | 460,2,,",
        "Failure time,Qty,Suspension time,Qty | 130,1,300,25 | 275,3,500,60 | 460,2,*,*",
        "Hours,Failures,Suspensions | 130,1,0 | 275,3,0 | 300,0,25 | 460,2,0 | 500,0,60",
        "Hours,No. failed,No. suspended | 130,1, | 275,3, | 300,,25 | 460,2, | 500,,60",
        "time,n.risk,n.event,n.censor | 130,91,1,0 | 275,90,3,0 | 300,87,0,25 | 460,62,2,0 | 500,60,0,60",
        "x,r,d | 130,91,1 | 275,90,3 | 300,87,0 | 460,62,2 | 500,60,0",
    ],
)
def test_grouped_lives(text):
    assert units(read(text)) == COUNTED


FAILED, RUNNING = [340, 720, 1150, 1900], [900, 2400, 2600]
LISTED = {(age, age): 1 for age in FAILED} | {(age, inf): 1 for age in RUNNING}


@pytest.mark.parametrize(
    ("heading", "failed", "running"),
    [
        ("Still running?", "no", "yes"),
        ("Survived", "N", "Y"),
        ("Did it survive the test?", "FALSE", "TRUE"),
        ("Unit OK (Y/N)", "n", "y"),
        ("In service", "0", "1"),
        ("Not failed", "0", "1"),
        ("No failure", "no", "yes"),
        ("no_failure", "0", "1"),
        ("No failures", "no", "yes"),
        ("Passed", "no", "yes"),
        ("Operational?", "no", "yes"),
        ("Runout", "", "x"),
        ("isCensored", "F", "T"),
        ("Uncensored", "1", "0"),
        ("Läuft noch", "nein", "ja"),
        ("En servicio", "N", "S"),
        ("Failed (yes/no)", "yes", "no"),
        ("Failed", "X", ""),
        ("Failed?", "✓", "-"),
        ("Failure", "1", ""),
        ("Failed", "F", ""),
        ("Suspended", "", "S"),
        ("Censored", "", "*"),
        ("Code (0 = failed; 1 = running)", "0", "1"),
        ("Failed (1) or suspended (2)", "1", "2"),
        ("Result", "Fail", "Pass"),
        ("Remark", "bearing seized", "still in service"),
        ("Condition", "failed", "no failure"),
        ("Failure mode", "Wear", "Censored"),
    ],
)
def test_statuses_follow_their_heading(heading, failed, running):
    rows = sorted([(age, failed) for age in FAILED] + [(age, running) for age in RUNNING])
    assert units(read(f"Hours,{heading} | " + " | ".join(f"{age},{mark}" for age, mark in rows))) == LISTED


@pytest.mark.parametrize(
    "text",
    [
        "Hours | 340 | 720 | >900 | 1150 | 1900 | > 2400 | ≥2600",
        ">900 | 340 | 720 | 1150 | 1900 | >2400 | >2600",
        "Hours | 340 | 720 | 900* | 1150 | 1900 | 2400* | 2600 +",
        "Life,Rig | 340,a | 720,b | 900 S,c | 1150,d | 1900,e | 2400S,f | 2600 (suspended),g",
        "Failures,Suspensions | 340,900 | 720,2400 | 1150,2600 | 1900,",
        "Survivors (h);Failed (h) | 900;340 | 2400;720 | 2600;1150 | ;1900",
        "F\tS | 340\t900 | 720\t2400 | 1150\t2600 | 1900",
        "Time to failure,Time to suspension | 340, | 720, | ,900 | 1150, | 1900, | ,2400 | ,2600",
        "Unit,Failed at,Still running at | A,340, | B,720, | C,,900 | D,1150, | E,1900, | F,,2400 | G,,2600",
        "Failure times,Censoring times | 340,900 | 720,2400 | 1150,2600 | 1900,*",
        ",State F or S,Time to F or S (hr) | 1,F,340 | 2,F,720 | 3,S,900 | 4,F,1150 | 5,F,1900 | 6,S,2400 | 7,S,2600"
        " | 8,, | 9,,",
        "no.,Hours,Dead,Repair events | 1,340,1,0 | 2,720,1,4 | 3,900,0,2 | 4,1150,1,0 | 1,1900,1,1 | 2,2400,0,7"
        " | 3,2600,0,3",
        "n,Hours,Failed,Suspended | 1,340,x, | 2,720,x, | 3,900,,x | 4,1150,x, | 5,1900,x, | 6,2400,,x | 7,2600,,x",
    ],
)
def test_marks_and_lists_side_by_side(text):
    assert units(read(text)) == LISTED


READOUT = {(0, 168): 1, (168, 500): 3, (500, 1000): 7, (1000, inf): 66}


@pytest.mark.parametrize(
    "text",
    [
        "Time,Units,Fail | 168,77,1 | 500,76,3 | 1000,73,7",
        "Readout (h),Failures,Number at risk | 0,0,77 | 168,1,77 | 500,3,76 | 1000,7,73",
        "Hours,Units on test,Number failed | 1000,73,7 | 500,76,3 | 168,77,1",
        "Hours,Sample size,Rejects | 168,77,1 | 500,,3 | 1000,,7",
        "Hours,Sample size,Cumulative failures | 168,77,1 | 500,77,4 | 1000,77,11",
        "Inspection,Failed,Survivors | 168,1,76 | 500,3,73 | 1000,7,66",
        "Inspection time,Failed,Removed | 168,1,0 | 500,3,0 | 1000,7,66",
        "Hours,Still working | 0,77 | 168,76 | 500,73 | 1000,66",
        "Interval,Entering,Failed | 0-168,77,1 | 168-500,76,3 | 500-1000,73,7",
        "From,To,At risk,Failures | 0,168,77,1 | 168,500,76,3 | 500,1000,73,7",
        "Zeit,Provet,Trasiga | 168,77,1 | 500,76,3 | 1000,73,7",
        "Cycles,Boards,Cracked | 168,77,1 | 500,76,3 | 1000,73,7 | Total,,11",
        "Hours,Failures | 0-168,1 | 168-500,3 | 500-1000,7 | >1000,66",
    ],
)
def test_readout_tables(text):
    assert units(read(text)) == READOUT


def test_units_that_leave_a_readout_table_are_suspensions():
    expected = {(0, 100): 2, (100, inf): 8, (100, 200): 5, (200, 300): 4, (300, inf): 31}
    assert units(read("Time,At risk,Failed | 100,50,2 | 200,40,5 | 300,35,4")) == expected
    assert units(read("Time,At risk,Failed,Withdrawn | 100,50,2,8 | 200,40,5,0 | 300,35,4,0")) == expected


def test_a_readout_of_single_failures_is_no_status_column():
    table = read("Time,Units,Fail | 100,30,1 | 200,29,0 | 300,29,1 | 400,28,1")
    assert units(table) == {(0, 100): 1, (200, 300): 1, (300, 400): 1, (400, inf): 27}


def test_samples_inspected_once_each():
    table = read("Hours,Inspected,Failed | 400,20,1 | 900,35,6 | 1500,12,7")
    assert units(table) == {(0, 400): 1, (400, inf): 19, (0, 900): 6, (900, inf): 29, (0, 1500): 7, (1500, inf): 5}


def test_each_group_of_a_readout_table_is_a_test_of_its_own():
    table = read("Batch,Time,Units,Fail | A,100,10,1 | B,100,20,2 | A,200,9,3 | B,200,18,4")
    assert units(table) == {(0, 100): 3, (100, 200): 7, (200, inf): 20}
    assert table.data.count[[group == "B" for group in table.groups]].sum() == 20


def test_the_number_on_test_adds_the_survivors():
    text = "Inspection,Failed | 168,1 | 500,3 | 1000,7 | 1200,0"
    assert "lists no survivors" in read(text).notices[0]
    assert units(read(text, on_test=77)) == {(0, 168): 1, (168, 500): 3, (500, 1000): 7, (1200, inf): 66}


def test_start_and_stop_follow_a_unit_from_an_age():
    table = read("start,stop,event | 0,50,1 | 20,75,0 | 35,60,1")
    assert (table.data.entry.tolist(), table.data.time.tolist()) == ([0, 20, 35], [50, 75, 60])
    assert table.summary == "2 failures; 1 still running; 2 not observed from new"


TWO_SAMPLES = "Temp80,Cens80,Temp100,Cens100 | 50,F,11,F | 60,F,24,C | 99,C,30,F | 99,C,,"


def test_a_chosen_sample_keeps_its_own_status_column():
    assert units(read(TWO_SAMPLES, time="Temp100")) == {(11, 11): 1, (24, inf): 1, (30, 30): 1}


def test_samples_side_by_side_are_groups():
    table = read(TWO_SAMPLES, samples=("Temp80", "Temp100"))
    assert (table.groups, table.data.suspensions) == (("Temp80",) * 4 + ("Temp100",) * 3, 3)


UNITS = "Unit,Hours | U1,410 | U2,950 | U3,1320 | U4,2080 | U5,2740"
BARE = "Hours | 410 | 950 | 1320 | 2080 | 2740"


@pytest.mark.parametrize(
    "text",
    [
        UNITS + " |  | Minimum,410 | Maximum,2740 | n,5",
        UNITS + " | Mean,1500 | Std. dev.,921.8 | Spread,2330",
        UNITS + " | Average life (h),1500",
        UNITS + " | Max,2740",
        UNITS + " |  | Beta,1.9 | Eta,1690 | B10,520",
        UNITS + " |  | Mittelwert,1500 | Standardabweichung,922 | Anzahl,5",
        UNITS + " |  | Gemiddelde,1500 | Aantal,5",
        UNITS + " |  | ,1500",
        UNITS + " |  | 1st to go,410 | Median,1320",
        UNITS + " | MTBF:,1500 | 90th percentile,2476 |  | Tested by the lab in March,",
        UNITS.replace("U1", "Mean,1500 | Count,5 | U1"),
        "Unit,Hours | U1,410 | U2,950 | Average,680 | U3,1320 | U4,2080 | U5,2740 | Average,2047",
        "Hours, | 410, | 950, | 1320, | 2080, | 2740, | 1500,mean | 1320,median",
        "Hours,,, | 410,,Mean,1500 | 950,,Median,1320 | 1320,,, | 2080,,, | 2740,,,",
        "Hours,Status | 410,F | 950,F | 1320,F | 2080,F | 2740,F |  | Failures,5 | Mean,1500",
        BARE + " |  | Mean: 1500 | n = 5",
        BARE + " |  | 7500",
    ],
)
def test_rows_of_statistics_are_no_lives(text):
    table = read(text)
    assert units(table) == {(age, age): 1 for age in (410, 950, 1320, 2080, 2740)}
    assert any("skipped" in notice for notice in table.notices)


@pytest.mark.parametrize(
    "text",
    [
        "Unit,Hours | B8,410 | B9,950 | B10,1320 | B11,2080 | B12,2740",
        "Unit,Hours | B1,410 | B2,950 | B3,1320 | B4,2080 | B5,2740",
        "Load,Hours | Min,410 | Max,950 | Min,1320 | Max,2080 | Max,2740",
        "Duty,Hours,Status | Light,410,F | Light,950,F | Heavy,1320,F | Heavy,2080,S | Average,2740,S",
        "Hours | 410 | 950 | 1320 |  | 2080 | 2740",
    ],
)
def test_lives_that_only_resemble_statistics_are_kept(text):
    assert read(text).data.units == 5


SUBSETS = "State F or S,Time to F or S,Subset ID | F,300,Seal | S,450,{0} | F,520,Shaft | F,800,Seal | S,900,{0}"


@pytest.mark.parametrize("label", ["", "Suspended", "none"])
def test_a_subset_that_only_failures_carry_is_a_failure_mode(label):
    table = read(SUBSETS.format(label))
    assert (table.modes, any(table.groups)) == (("Seal", "", "Shaft", "Seal", ""), False)


def test_a_subset_that_suspensions_carry_too_is_a_group():
    table = read(SUBSETS.format("Seal"))
    assert (set(table.groups), any(table.modes)) == ({"Seal", "Shaft"}, False)
