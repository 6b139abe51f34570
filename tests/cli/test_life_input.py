import csv
import json
import re
import shlex

import pytest

from ramtool.cli.main import main
from tests.importing.test_life_checks import QUESTIONS


@pytest.fixture
def fit(capsys):
    def run(path, *options):
        status = main(["fit", str(path), "--json", *options])
        output = capsys.readouterr()
        return status, None if status else json.loads(output.out), output.err

    return run


@pytest.fixture
def lives(tmp_path):
    def write(text):
        (tmp_path / "lives.csv").write_text(text.replace(" | ", "\n"), encoding="utf-8")
        return tmp_path / "lives.csv"

    return write


@pytest.mark.parametrize(("text", "words", "counts"), QUESTIONS)
def test_the_flags_that_an_error_names_answer_it(fit, lives, text, words, counts):
    path = lives(text)
    status, _, error = fit(path, "--model", "exponential")
    assert status == 2 and words in error
    offered = re.findall(r"^  (--.*?)  \(", error, re.MULTILINE)
    found = [fit(path, "--model", "exponential", *shlex.split(flags))[1] for flags in offered]
    assert [(each["failures"], each["suspensions"]) for each in found] == counts


@pytest.mark.parametrize(("mark", "mean"), [("comma", 15_820), ("point", 15.82)])
def test_the_decimal_mark_of_a_file_with_semicolons(fit, lives, mark, mean):
    document = fit(lives("km;Status | 6.700;F | 9.120;S"), "--decimal", mark, "--model", "exponential")[1]
    assert document["fits"]["exponential"]["parameters"]["mean"]["estimate"] == pytest.approx(mean)


def test_the_reading_is_said_and_a_warning_names_its_flag(fit, lives):
    path = lives("Start,End,Q | *,100,3 | 100,200,1 | 150,150,1 | 200,*,2")
    _, document, said = fit(path)
    assert "Read lives.csv: 3 failures, 2 of them between inspections; 1 still running." in said
    assert "7 units in place of 4. To change that: --count Q" in document["notices"][0]
    assert fit(path, "--count", "Q")[1]["failures"] == 5


def test_statistics_can_be_kept_and_survivors_added(fit, lives):
    path = lives("Unit,Hours | a,100 | b,200 | c,600 | Mean,300")
    assert [fit(path, *flags)[1]["failures"] for flags in ((), ("--keep-statistics",))] == [3, 4]
    assert fit(path, "--on-test", "10")[1]["suspensions"] == 7


def test_the_reference_files(fit, reference_data):
    folder = reference_data / "files"
    cases = [case for case in json.loads((folder / "cases.json").read_text()) if case["command"][0] == "fit"]
    assert cases
    for case in cases:
        document = fit(folder / case["file"], *case["command"][2:])[1]
        weibull = document["fits"]["weibull"]
        found = document | weibull | {name: value["estimate"] for name, value in weibull["parameters"].items()}
        assert {name: found[name] for name in case["expect"]} == pytest.approx(case["expect"], rel=1e-5), case["file"]


def test_shock_absorbers_with_their_modes_as_subsets(fit, lives, reference_data):
    rows = csv.DictReader((reference_data / "life" / "shock_absorber.csv").read_text().splitlines())
    lines = [f"{row['status'][0].upper()},{row['time']},{row['mode']}" for row in rows]
    path = lives("\n".join(["State F or S,Time to F or S (km),Subset ID", *lines]))
    modes = fit(path, "--model", "weibull_by_mode")[1]["modes"]
    assert modes["Mode2"]["scale"] == pytest.approx(40_866, abs=1)
