import pytest

from ramtool.core.errors import InputError
from ramtool.importing.parse_input import typed_number


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1,500", "", 1500),
        ("1.500", "", 1.5),
        ("2,5", "", 2.5),
        ("0,125", "", 0.125),
        ("1.234,5", "", 1234.5),
        ("€ 40", "", 40),
        (" 3 500 h ", "h", 3500),
        ("30 min", "h", 0.5),
        ("1:30", "h", 1.5),
        ("12 days", "days", 12),
        ("40 h/week", "h/week", 40),
    ],
)
def test_a_typed_number_is_read_in_the_unit_of_its_field(text, unit, value):
    assert typed_number(text, "Age", unit) == value


@pytest.mark.parametrize(
    ("text", "unit"),
    [("", ""), ("nan", ""), ("1,2,3", ""), ("2 days", "h"), ("5 km", "h"), ("3 h", "days"), ("3 h", "")],
)
def test_no_unit_is_dropped_and_no_word_becomes_a_number(text, unit):
    with pytest.raises(InputError, match=r"^Age: “"):
        typed_number(text, "Age", unit)
