"""The table and sentences of what one more head or window is worth."""

import calendar

from ramtool.core.formatting import MISSING, day, format_estimate, format_whole, hours, money, number, pluralise
from ramtool.domain.weekly_times import DAY_NAMES
from ramtool.presentation.tables import WHOLE, ColumnSpec, Style, TableSpec
from ramtool.services.plan.remedy_records import CapacityOption, CapacityWorth, OptionWorth

INVITATION = (
    "What would one more head of each crew save, or longer windows, or a window on another day? The plan is searched "
    "again with each of them. That takes up to a few minutes, and changes nothing."
)
# A saving below this is a rounding error.
_CENT = 0.005


def option_words(option: CapacityOption) -> str:
    if option.kind == "head":
        return f"One more {option.crew} on every shift"
    if option.kind == "hours":
        return f"Windows and their shifts longer by {hours(option.hours)}"
    if option.day:
        return f"One more window on {DAY_NAMES[option.day.weekday()]} {day(option.day)}"
    return f"A window every {calendar.day_name[option.weekday]} too"


def saves(worth: OptionWorth) -> bool:
    return worth.low is not None and worth.low > _CENT


def _finding(worth: OptionWorth) -> str:
    if worth.saving is None or worth.low is None or worth.high is None:
        return "No valid plan was found"
    if saves(worth) and (wages := worth.option.wages) > 0:
        side = "more than" if worth.low > wages else "less than" if worth.high < wages else "about"
        return f"Saves {side} its wages"
    if saves(worth):
        return "Saves, with no further attendance"
    if worth.high < -_CENT:
        return "Saves nothing: its plans cost more"
    return "Saves nothing" if worth.high <= _CENT else "Within the search's scatter"


def _interval(worth: OptionWorth) -> str:
    return MISSING if worth.low is None else f"{format_whole(worth.low)} to {format_whole(worth.high)}"


def worth_headline(result: CapacityWorth) -> str:
    horizon = f"over the plan's {number(result.days / 7)} weeks"
    if not (clear := [each for each in result.options if saves(each)]):
        return f"No further head or window was shown to save anything {horizon}."
    best = clear[0]
    paid = ", before the cost of the further hours" if best.option.person_hours > 0 else ""
    return f"{option_words(best.option)} saves most: about {format_estimate(best.saving or 0.0)} {horizon}{paid}."


def worth_note(result: CapacityWorth) -> str:
    gain = result.plan_cost - result.control
    control = f" Searching alone saved {money(gain)}, which is not counted." if gain > _CENT else ""
    return (
        f"{'' if result.finished else 'Cancelled before every option was tried. '}"
        f"Each saving is the mean of {pluralise(result.runs, 'search', 'searches')} from the present plan, against as "
        f"many of equal length on the present calendar.{control} The interval holds the scatter of the search, and "
        "not that of the life models; a longer search may save more. Savings are before the cost of employing anyone, "
        "and cannot be added up."
    )


def worth_table(result: CapacityWorth) -> TableSpec[OptionWorth]:
    columns: list[ColumnSpec[OptionWorth]] = [
        ColumnSpec("Option", lambda row: option_words(row.option), key="option", width=3, stretch=True),
        ColumnSpec(
            "Saving (¤)",
            lambda row: row.saving,
            WHOLE,
            key="saving",
            help="In work, failures and stops, over the plan's horizon.",
            tone=lambda row: "good" if saves(row) else "muted",
        ),
        ColumnSpec("90% interval (¤)", _interval, Style(str), key="interval", help="Of the search's scatter."),
        ColumnSpec("Further attendance\n(person-hours)", lambda row: row.option.person_hours, WHOLE, key="hours"),
        ColumnSpec(
            "Its wages (¤)",
            lambda row: row.option.wages,
            WHOLE,
            key="wages",
            help="The further attendance at the crews' hourly costs. It is not taken off the saving.",
        ),
        ColumnSpec("Finding", _finding, key="finding", width=2, stretch=True),
    ]
    return TableSpec("The worth of a head or a window", columns, result.options)
