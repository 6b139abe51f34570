import csv
import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ramtool.core import formatting
from ramtool.core.documents import convert, read_document, to_json
from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.core.spreadsheet import Worksheet, guard, unguard, write_csv, write_workbook

ROW = ["=1+1", "000123", -2.5, np.int64(7), datetime(2024, 5, 1), None, math.nan]


@pytest.mark.parametrize(
    ("value", "text"),
    [(12345.678, "12,346"), (0.012345, "0.0123"), (100.0, "100"), (2.5, "2.5"), (1.5e15, "1.5e+15"), (None, "–")],
)
def test_numbers_get_sensible_digits(value, text):
    assert formatting.number(value) == text


@settings(derandomize=True)
@given(st.text("'=+-@ a\t", max_size=5))
def test_guarded_text_is_no_formula_and_comes_back(text):
    assert not guard(text).startswith(("=", "+", "-", "@", "\t"))
    assert unguard(guard(text)) == text


def test_a_csv_file_keeps_text_from_being_a_formula(tmp_path):
    write_csv(tmp_path / "out.csv", list("abcdefg"), [ROW])
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1] == ["'=1+1", "000123", "-2.5", "7", "2024-05-01", "", ""]


def test_a_workbook_has_real_numbers_dates_and_text(tmp_path):
    write_workbook(tmp_path / "out.xlsx", [Worksheet("a/b", list("abcdefg"), [ROW])])
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert [cell.value for cell in cells] == [*ROW[:6], None]
    assert cells[0].data_type == "s"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "plan.txt").write_text("old")
    with pytest.raises(InputError, match="No space"), replacing(tmp_path / "plan.txt") as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.txt", "old")]


@dataclass
class Task:
    period: float


@dataclass
class Problem:
    tasks: list[Task]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"tasks": [', "line 1, column 12: not valid JSON"),
        ("[]", "must hold one JSON object"),
        ('{"tasks": [{}]}', r"tasks\[0\]: period is missing"),
        ('{"tasks": [{"period": "x"}]}', r"tasks\[0\].period: expected a number, got text"),
    ],
)
def test_a_bad_document_names_the_place_and_the_cause(tmp_path, text, cause):
    (tmp_path / "problem.json").write_text(text)
    with pytest.raises(InputError, match=f"problem.json.*{cause}"):
        convert(read_document(tmp_path / "problem.json"), Problem, "problem.json")


def test_json_is_strict():
    assert "".join(to_json({"a": np.array([1.0, np.inf]), "b": np.float64(2)}).split()) == '{"a":[1.0,null],"b":2.0}'
