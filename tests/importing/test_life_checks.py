"""What the reader asks, refuses and warns of, and that no input gets anything else."""

import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

from ramtool.core.errors import InputError
from ramtool.importing.life import ROLES, LifeQuestion, propose_life_mapping, read_lives, status_meanings, table
from ramtool.importing.life.proposal import with_column
from ramtool.importing.reading import read_text
from ramtool.services.project import Project
from ramtool.services.studies import records
from ramtool.services.studies.reading import new_study
from tests.importing.test_life_layouts import SUBSETS, read, units

ENDED = "100,{0} | 220,{0} | 310,{0} | 450,{0} | 500,{1} | 500,{1} | 500,{1}"
# The sheet, words of the question, and (failures, suspensions) under each answer.
QUESTIONS = [
    ("Hours,Replaced | 100,yes | 200,no | 300,yes", "does 'yes'", [(2, 1), (1, 2), (3, 0)]),
    ("Hours,Status | 100,x | 200, | 300,x", "does 'x'", [(2, 1), (1, 2), (3, 0)]),
    ("Hours,Status | " + ENDED.format(0, 1), "are the oldest", [(3, 4), (4, 3), (7, 0)]),
    ("Hours,Censor | " + ENDED.format(1, 0), "are the youngest", [(4, 3), (3, 4), (7, 0)]),
    ("Hours,Failed | 100, | 200,", "the status is missing", [(2, 0), (0, 2)]),
    ("T,C | 100,1 | 200,0 | 300,1", "does '1'", [(2, 1), (1, 2), (3, 0)]),
    ("time,status | 100,2 | 200,1 | 300,2", "failure in R", [(2, 1), (1, 2), (3, 0)]),
    ("Hours,Status | 100,F | 200, | 300,F", "row 3: the status is missing", [(3, 0), (2, 1)]),
    ("Hours,Cause | 100,Wear | 200, | 300,Rust", "row 3: the status is missing", [(3, 0), (2, 1)]),
    ("Hours,Status | 100,Wear | 200,Running | 300,Wear", "'Wear'", [(2, 1), (0, 3), (2, 1), (3, 0)]),
    ("Start,End,Status | 0,100,F | 20,200,S | 30,150,F", "What is 'Start'", [(2, 1), (2, 1), (2, 1), (3, 0)]),
    ("Time,Units,Fail | 100,40,1 | 200,40,3 | 300,40,4", "What does a row count", [(8, 32), (4, 36), (8, 112)]),
    ("km;Status | 6.700;F | 9.120;S", "'6.700' may have", [(1, 1), (1, 1)]),
    ("6.700 | 950 | 12.200", "'6.700' may have", [(3, 0), (3, 0)]),
    ("a,b | 120,170 | 130,180", "which column", [(2, 0), (2, 0), (2, 0), (2, 0), (2, 2), (4, 0)]),
    ("time | 120 | -400 | 510 | -800", "rows 3 and 5: the time -400 is negative", [(2, 2)]),
    ("Fitted,Failed | 2021-01-05,2022-03-04 | 2021-02-05,", "Until when", [(1, 1), (1, 1)]),
    ("Fitted,Failed | 01/02/2021,03/04/2022 | 02/02/2021,05/04/2022", "day first or month first", [(2, 0), (2, 0)]),
]


@pytest.mark.parametrize(("text", "words", "counts"), QUESTIONS)
def test_a_doubt_is_asked_and_each_answer_settles_it(text, words, counts):
    sheet = read_text(text.replace(" | ", "\n"))
    mapping = propose_life_mapping(sheet)
    with pytest.raises(LifeQuestion, match=words) as asked:
        read_lives(sheet, mapping)
    answers = pickle.loads(pickle.dumps(asked.value)).answers
    found = [read_lives(sheet, answer.applied_to(mapping)).data for answer in answers]
    assert [(data.failures, data.suspensions) for data in found] == counts


def test_the_ages_settle_a_mark_under_an_unknown_heading():
    for marks in (("x", ""), ("", "x"), (1, 0), (0, 1)):
        assert read("Hours,Q7 | " + ENDED.format(*marks)).summary == "4 failures; 3 still running"


def test_a_subset_of_failures_is_not_fitted_as_a_group():
    with pytest.raises(LifeQuestion, match="--mode 'Subset ID'"):
        read(SUBSETS.format(""), group="Subset ID")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Time,Units,Fail | 100,10,12 | 200,8,1", "row 2: there are more failures than units"),
        ("Time,At risk,Cumulative failures | 100,10,4 | 200,10,3", "row 3: the total .* falls"),
        ("lower,upper | 100,200 | 300,250", "row 3: an interval cannot end before"),
        ("lower,upper | 100,200 | *,* | 200,*", "row 3: the time is missing"),
        ("lower,upper,status | 100,200,F | 300,inf,F", "row 3: the status is a failure, but the upper end is infinite"),
        ("Last inspected,Status,Time | 50,F,100 | 300,F,200", "row 3: the last inspection.* is after"),
        ("Hours,Status | 100,F | >200,F", "row 3: the . or > of the time marks a suspension"),
        ("Hours | 100 | inf", "row 3: the time is not a finite age"),
        ("Unit,Hours | P1,100 | P2,200 | P3,", "row 4: the time is missing"),
        ("Failures (h),Suspensions (days) | 100,20 | 200,", "in one unit"),
        ("failures,qty,suspensions | 100,1,50 | ,2,60 | 300,1,", "row 3: column 'qty' has a count"),
        ("time,status,count | 100,F,-2", "row 2: the number of units .* is negative"),
        ("Unit,Failed on | A,2022-03-04 | B,2023-01-09", "Dates are not lives"),
    ],
)
def test_what_cannot_be_true_is_refused_by_row(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_more_failures_than_units_on_test():
    with pytest.raises(InputError, match="lists 3 units, more than the 2 on test"):
        read("Hours | 100 | 200 | 300", on_test=2)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Hours,Status,Q | 100,F,3 | 200,F,1 | 300,S,2", "'Q' is not used. As the count, it would give 6 units"),
        ("Hours,Status,Q | 100,F,50.5 | 200,F,150 | 300,S,300", "'Q' is not used. As the last inspection"),
        ("Hours,Status,Q | 100,F,150.5 | 200,F,250 | 300,S,300", "'Q' is not used. As the end of an interval"),
        ("Hours,Status,Cycles | 100,F,3000 | 200,F,5000", "'Cycles' is not used. As the time"),
        ("Hours,Status,Warranty | 100,F,yes | 200,F,no | 300,S,no", "'Warranty' is not used. As the status"),
        ("Hours,Temp | 100,80 | 200,80 | 300,60 | 400,60", "'Temp' is not used. As the group, its 2 values"),
        ("Life,UoM | 100,h | 200,days", "'UoM' is not used. It names different units"),
        ("x,c,tr | 10,0,50 | 20,1,60", "Right truncation cannot be fitted"),
        ("Hours,Censor | 100,1 | 200,0 | 300,1", "JMP writes 1 for a suspension, and Minitab 0"),
        ("Hours,Units | 100,50 | 200,48 | 300,41 | 400,33", "falls as the units left in a test do"),
        ("Failures,Suspensions | 100,300 | NA,400 | 200,", "row 3: no time in column 'Failures'"),
        ("Serial,Hours | A1,100 | A2,200", "Not used: 'Serial'."),
        ("Hours,Failed | " + ENDED.format(0, 1), "The oldest units all count as failures"),
        ("Hours | 100 | 220 | 310 | 500 | 500 | 500", "3 units count as failed at the same last age, 500"),
        ("Hours | 100 | 220 | 310 | 630", "row 5 is the sum of the others"),
        ("Hours,Status,Batch | 100,F,a | 200,F,b | 300,S,", "Only failures have a 'Batch'"),
    ],
)
def test_what_could_change_the_result_is_named(text, warning):
    assert warning in " ".join(read(text).notices)


def test_a_warning_comes_before_the_other_notices():
    assert read("Bench 4 |  | Hours,Status,Q | 100,F,3 | 200,F,1 | 300,S,2").notices[0].startswith("Column 'Q' is not")


def test_the_limit_of_lives(monkeypatch):
    monkeypatch.setattr(table, "MOST_LIVES", 3)
    with pytest.raises(InputError, match="limit of 3 lives"):
        read("Failures,Suspensions | 100,300 | 200,400")


def test_each_life_knows_its_row():
    found = read("Unit,Failures,Suspensions | a,100,300 | b,200,400 | Mean,150,350 | c,250,")
    assert (found.rows.tolist(), found.lines.tolist()) == ([0, 1, 3, 0, 1], [2, 3, 5, 2, 3])


def random_lives(rng):
    """(lower, upper, count) with all four kinds of censoring."""
    lives = []
    for _ in range(rng.randint(3, 14)):
        age, count = rng.randint(5, 900) * 10, rng.choice((1, 1, 2, 7, 40))
        lives.append((*rng.choice(((0, age), (age, age), (age, age + rng.randint(1, 50) * 10), (age, np.inf))), count))
    return lives


def written(lives, rng):
    start, end = rng.choice((("*", "*"), ("", ""), ("0", "inf"), ("NA", "Inf"), ("0", "-1")))
    state = {life: "S" if life[1] == np.inf else "F" for life in lives}
    ends = {life: [life[0] or start, end if life[1] == np.inf else life[1]] for life in lives}
    header, rows = rng.choice(
        (
            (["Start", "End", "Frequency"], [[*ends[life], life[2]] for life in lives]),
            (["lower", "upper", "status", "qty"], [[*ends[life], state[life], life[2]] for life in lives]),
            (
                ["Last Inspected", "State End Time", "State F or S", "Number in State"],
                [[life[0], life[0] if life[1] == np.inf else life[1], state[life], life[2]] for life in lives],
            ),
        )
    )
    order, separator = rng.sample(range(len(header)), len(header)), rng.choice(",;\t")
    return "\n".join(separator.join(str(row[place]) for place in order) for row in (header, *rows))


def test_random_lives_come_back_whole_from_any_layout():
    for seed in range(150):
        rng = random.Random(seed)
        lives, expected = random_lives(rng), {}
        for lower, upper, count in lives:
            expected[lower, upper] = expected.get((lower, upper), 0) + count
        text = written(lives, rng)
        assert units(read_lives(read_text(text))) == expected, text


HEADINGS = (
    "time,Hours,Start,End,lower,upper,status,Failed,Censored,Still running?,x,c,n,Units,Fail,At risk,Removed,Survivors,"
    "failures,right censored,number of failures,Last Inspected,Subset ID,Failure mode,entry,Qty,Cumulative failures,Q,"
)
KINDS = (
    "10|20|35|400|1200|7",
    "0|1",
    "0|1|2|3|",
    "50|48|45|40|9",
    "F|S",
    "x|",
    "Seal|Shaft||Censored",
    "100|*|inf|-1||250|0",
    ">60|5+|<4|10-20|[1, 2]|30 S|2 days|12|1.500|1,5",
    'Mean|Max|Total|n = 3|"|1e308|1e-320|-5|nan|∞|٣|²|(|2024-01-05|=A1|\x00|' + "9" * 400,
)


def noise(rng):
    width, separator = rng.randint(1, 5), rng.choice(",;\t")
    kinds = [rng.choice(KINDS[: rng.choice((4, 8, 10))]).split("|") for _ in range(width)]
    rows = [rng.sample(HEADINGS.split(","), width)] * (rng.random() < 0.9)
    for _ in range(rng.randint(0, 8)):
        cells = [rng.choice(kind if rng.random() < 0.97 else rng.choice(KINDS).split("|")) for kind in kinds]
        rows.append(cells * (rng.random() < 0.95))
    return "\n".join(separator.join(row) for row in rows)


def check_noise(seed):
    """Whether the text, with some answers and choices of columns, came to lives."""
    rng = random.Random(seed)
    try:
        sheet = read_text(noise(rng))
    except InputError:
        return False
    mapping = propose_life_mapping(sheet)
    if rng.random() < 0.3:
        mapping = with_column(sheet, mapping, rng.choice(ROLES), rng.choice(sheet.header))
        mapping = replace(mapping, on_test=rng.choice((0, 0, 500)))
    for _ in range(4):
        status_meanings(sheet, mapping)
        try:
            found = read_lives(sheet, mapping)
        except LifeQuestion as asked:
            assert asked.answers and sheet.source in str(asked)
            mapping = rng.choice(asked.answers).applied_to(mapping)
            continue
        except InputError as refusal:
            assert sheet.source in str(refusal)
            return False
        check_nothing_is_lost(sheet, found)
        return True
    return False


def check_nothing_is_lost(sheet, found):
    said, mapping = " ".join(found.notices), found.mapping
    assert len(found.data) == len(found.groups) == len(found.modes) == len(found.rows) > 0
    assert found.lines.tolist() == sheet.lines[found.rows].tolist()
    if len(sheet) == 1 and not sheet.has_header:
        return
    assert units(read_lives(sheet, mapping)) == units(found)
    for heading, cells in zip(sheet.header, sheet.columns, strict=True):
        named = heading in mapping.headings or f"'{heading}'" in said or "beside the table" in said
        assert named or mapping.samples or not any(cells.take(np.unique(found.rows)).values)
    if not (mapping.is_readout or mapping.suspension_time or mapping.samples):
        for line in set(sheet.lines.tolist()) - set(found.lines.tolist()):
            assert str(line) in said or "more" in said or "beside the table" in said


@pytest.mark.filterwarnings("error")
def test_any_text_gives_lives_or_a_refusal_and_loses_nothing():
    assert sum(map(check_noise, range(1200))) > 200


@pytest.mark.parametrize(
    ("text", "chosen"),
    [
        ("A,Cens A,B,Cens B\n50,F,11,F\n60,C,24,C\n99,C,,", {"samples": ("A", "B")}),
        ("Time,Units,Fail\n100,40,1\n200,40,3\n300,40,4", {"readout": "cumulative"}),
        ("Unit,Hours\na,100\nb,250\nc,600\n\nEta,330", {"on_test": 9}),
    ],
)
def test_a_saved_study_is_read_as_it_was_answered(tmp_path, text, chosen):
    sheet = read_text(text)
    source, mapping = records.StudySource.of([sheet], text), propose_life_mapping(sheet, **chosen)
    with Project.create(tmp_path / "p.ramtool") as project:
        name = records.add_study(project, "Seals", replace(new_study(source), mapping=mapping), source)
        study = records.saved_studies(project)[name]
        (stored,) = records.load_source(project, study).sheets
    assert study.mapping == mapping
    assert units(read_lives(stored, study.mapping)) == units(read_lives(sheet, mapping))
