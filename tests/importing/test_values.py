import contextlib
import math
import pickle
from datetime import datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ramtool.importing.dates import time_of_day
from ramtool.importing.numbers import number_readings
from ramtool.importing.sheet import Ambiguous, StoredNumber
from ramtool.importing.values import read_dates, read_numbers

quick = settings(max_examples=120, deadline=None, derandomize=True, database=None)
amounts = st.lists(
    st.builds(lambda digits, places: Decimal(digits).scaleb(-places), st.integers(-(10**9), 10**9), st.integers(0, 4)),
    min_size=1,
    max_size=6,
)
marks = st.sampled_from([("", "."), (",", "."), (" ", "."), ("'", "."), ("", ","), (".", ","), ("\u00a0", ",")])
moments = st.lists(
    st.datetimes(datetime(1975, 1, 1), datetime(2025, 12, 31)).map(lambda moment: moment.replace(microsecond=0)),
    min_size=1,
    max_size=6,
)
near_misses = st.text("0123456789.,-+/: eE'()TZapm€²٣", max_size=14) | st.text(max_size=12)


def spell(amount, thousands, decimal):
    return f"{amount:,f}".translate({ord(","): thousands, ord("."): decimal})


@quick
@given(amounts, marks)
def test_numbers_come_back_when_the_mark_is_given(values, style):
    parsed = read_numbers([spell(value, *style) for value in values], "point" if style[1] == "." else "comma")
    assert parsed.values.tolist() == [float(value) for value in values]
    assert not parsed.bad.any()


@quick
@given(amounts, marks)
def test_numbers_of_a_semicolon_file_are_right_or_asked_about(values, style):
    texts = [spell(value, *style) for value in values]
    try:
        parsed = read_numbers(texts, separator=";")
    except Ambiguous:
        assert read_numbers(texts, "point").values.tolist() != read_numbers(texts, "comma").values.tolist()
    else:
        assert parsed.values.tolist() == [float(value) for value in values]


@quick
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6))
def test_every_float_comes_back_exactly(values):
    assert read_numbers(map(repr, values)).values.tolist() == values


@quick
@given(st.lists(near_misses, max_size=5))
def test_any_text_is_a_value_or_bad_or_empty(texts):
    for reader in (read_numbers, read_dates):
        with contextlib.suppress(Ambiguous):
            parsed = reader(texts)
            assert len(parsed.values) == len(texts)
            assert np.isnan(parsed.values[parsed.bad]).all()
            assert not np.isinf(parsed.values).any()
            for text, value, bad in zip(texts, parsed.values, parsed.bad, strict=True):
                assert bad or not np.isnan(value) or not set(text) & set("123456789")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5E+03", 1500),
        ("1,5e3", 1500),
        ("１２", 12),
        ("€ 12,50", 12.5),
        ("$1,234.50", 1234.5),
        ("1,23,456.5", 123456.5),
        ("(12)", -12),
        ("12-", -12),
        ("−3", -3),
        (".5", 0.5),
        ("0,125", 0.125),
        ("1:30", 1.5),
        ("1.234.567", 1234567),
    ],
)
def test_spellings_of_a_number(text, value):
    assert read_numbers([text]).values.tolist() == [value]


@pytest.mark.parametrize(
    "text", ["inf", "1e999", "#DIV/0!", "about 12", "1,23,4", "12..5", "1_000", "12%", "--1", "1 2"]
)
def test_what_is_not_a_number(text):
    assert read_numbers([text]).bad.all()


def test_marks_for_no_value_are_empty_rather_than_bad():
    parsed = read_numbers(["", "NA", "n/a", "-", "NaN"])
    assert np.isnan(parsed.values).all() and not parsed.bad.any()


def test_the_column_decides_what_1234_with_a_mark_means():
    assert read_numbers(["1,234", "12,5"]).values.tolist() == [1.234, 12.5]
    assert read_numbers(["1,234", "12.5"]).values.tolist() == [1234, 12.5]
    assert read_numbers(["1.234", "7"], whole=True).values.tolist() == [1234, 7]
    assert read_numbers([StoredNumber("1.234"), "12,5"], "comma").values.tolist() == [1.234, 12.5]
    with pytest.raises(Ambiguous, match=r"'1,234'.*--decimal point.*--decimal comma"):
        read_numbers(["1,234", "7"])
    with pytest.raises(Ambiguous):
        read_numbers(["1.234", "12,5", "12.5"])


def test_units_in_cells_are_converted_or_refused():
    parsed = read_numbers(["90 min", "2 h", "3", "5 km"], unit="h")
    assert parsed.values[:3].tolist() == [1.5, 2, 3] and math.isnan(parsed.values[3])
    assert parsed.bad.tolist() == [False, False, False, True]
    assert read_numbers(["12 €", "12 $"]).bad.tolist() == [False, True]


FORMATS = {
    "%Y-%m-%dT%H:%M:%S": "",
    "%Y/%m/%d %H:%M:%S": "",
    "%Y%m%d%H%M%S": "",
    "%Y-%m-%d-%H.%M.%S.000000": "",
    "%d %b %Y %H:%M:%S": "",
    "%A, %B %d, %Y %I:%M:%S %p": "",
    "%d-%b-%y %H:%M:%S": "",
    "%d.%m.%Y %H:%M:%S": "dmy",
    "%d/%m/%Y %H:%M:%S": "dmy",
    "%d-%m-%y %H:%M:%S": "dmy",
    "%m/%d/%Y %I:%M:%S %p": "mdy",
    "%m/%d/%y %H:%M:%S": "mdy",
    "%y-%m-%d %H:%M:%S": "ymd",
}


@quick
@given(moments, st.sampled_from(list(FORMATS)))
def test_dates_come_back_when_the_order_is_given(values, form):
    assert read_dates([value.strftime(form) for value in values], FORMATS[form]).values.tolist() == values


@quick
@given(moments, st.sampled_from(list(FORMATS)))
def test_dates_are_right_or_asked_about(values, form):
    try:
        parsed = read_dates([value.strftime(form) for value in values])
    except Ambiguous as question:
        assert FORMATS[form] in question.choices
        assert "-" in form or all(value.day <= 12 for value in values)
    else:
        assert parsed.values.tolist() == values


@quick
@given(moments)
def test_serial_numbers_and_zone_offsets(values):
    serials = [repr((value - datetime(1899, 12, 30)) / timedelta(days=1)) for value in values]
    assert read_dates(serials).values.tolist() == values
    zone = timezone(-timedelta(hours=3, minutes=30))
    assume(all(value.year < 2025 for value in values))
    parsed = read_dates([value.replace(tzinfo=zone).isoformat() for value in values])
    assert parsed.values.tolist() == [value + timedelta(hours=3, minutes=30) for value in values]
    assert "UTC" in parsed.remarks[0]


@pytest.mark.parametrize(
    "text",
    [
        "3. März 2024",
        "3 de marzo de 2024",
        "March 3rd, 2024",
        "03MAR2024",
        "2024年3月3日",
        "20240303",
        "02.03.2024 24:00:00",
    ],
)
def test_spellings_of_a_date(text):
    assert read_dates([text]).values.tolist() == [datetime(2024, 3, 3)]


@pytest.mark.parametrize("text", ["2023-02-29", "31/31/2024", "2024", "May 2024", "12", "2024-01-01 25:00", "1/2/202"])
def test_what_is_not_a_date(text):
    assert read_dates([text]).bad.all()


def test_the_last_of_many_dates_decides_the_order():
    texts = ["01/02/2024"] * 5000
    assert read_dates([*texts, "13/02/2024"]).values[0] == np.datetime64("2024-02-01")
    assert read_dates([*texts, "02/13/2024"], "dmy").values[0] == np.datetime64("2024-01-02")
    with pytest.raises(Ambiguous, match=r"'01/02/2024'.*--date-order dmy") as raised:
        read_dates(texts)
    assert pickle.loads(pickle.dumps(raised.value)).choices == raised.value.choices


def test_mixed_orders_are_asked_about_and_then_the_odd_ones_are_bad():
    texts = ["13/02/2024", "02/13/2024", "01/02/2024"]
    with pytest.raises(Ambiguous, match="mixed order"):
        read_dates(texts)
    assert read_dates(texts, "dmy").bad.tolist() == [False, True, False]


def test_times_of_day():
    assert [time_of_day(text) for text in ("14:30", "2:30 PM", "143000", "0.5", "12 AM", "late")] == [
        *(52_200, 52_200, 52_200, 43_200, 0, None)
    ]


def test_indian_grouping_has_no_decimal_comma():

    point, comma, _ = number_readings("9,45,10,250")
    assert point == 94_510_250 and comma != comma
