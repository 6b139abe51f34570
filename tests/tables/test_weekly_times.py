import itertools

import pytest

from ramtool.domain.weekly_times import DAY_NAMES, normal_days, normal_time, parse_days


@pytest.mark.parametrize(
    ("text", "days", "normal"),
    [
        ("Mon-Fri", (0, 1, 2, 3, 4), "Mon-Fri"),
        ("monday to FRIDAY", (0, 1, 2, 3, 4), "Mon-Fri"),
        ("Saturdays", (5,), "Sat"),
        ("Wed, Mon", (0, 2), "Mon,Wed"),
        ("Fri-Mon", (0, 4, 5, 6), "Fri-Mon"),
        ("Tues \u2013 Thurs; Sun", (1, 2, 3, 6), "Tue-Thu,Sun"),
        ("daily", tuple(range(7)), "Mon-Sun"),
    ],
)
def test_days_are_read_and_given_one_spelling(text, days, normal):
    assert (parse_days(text), normal_days(text)) == (days, normal)


def test_every_set_of_days_survives_its_spelling():
    for days in (days for size in range(1, 8) for days in itertools.combinations(range(7), size)):
        assert parse_days(normal_days(" ".join(DAY_NAMES[day] for day in days))) == days


@pytest.mark.parametrize("text", ["", ",", "T", "Mon-", "Mon-Wed-Fri", "Month", "1-5"])
def test_other_text_is_no_days(text):
    with pytest.raises(ValueError, match="is not days of the week"):
        parse_days(text)


@pytest.mark.parametrize(
    ("texts", "time"),
    [
        (("06:00", "6:00", "6", "0600", "6 am", "06:00:00", "0.25", "0,25", "1899-12-30 06:00:00"), "06:00"),
        (("2:30 PM", "1430", "14h30", "0.604166666666667"), "14:30"),
        (("12 am", "0"), "00:00"),
        (("12 pm",), "12:00"),
    ],
)
def test_times_of_day(texts, time):
    assert set(map(normal_time, texts)) == {time}


@pytest.mark.parametrize("text", ["24:00", "6:60", "13 pm", "6.5", "-1", "morning", "2024-01-01 06:00"])
def test_other_text_is_no_time(text):
    with pytest.raises(ValueError, match="is not a time of day"):
        normal_time(text)
