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


def pays(worth: OptionWorth) -> bool:
    """It clearly saves more than the further attendance costs."""
    return worth.low is not None and worth.low > worth.option.wages + _CENT


def _verdict(worth: OptionWorth) -> str:
    if worth.high is None:
        return "No valid plan was found"
    if pays(worth):
        return "Worth its wages" if worth.option.wages > 0 else "Saves, with no further attendance"
    if worth.high <= _CENT:
        return "Saves nothing"
    return "Not worth its wages" if worth.high < worth.option.wages else "Too close to tell"


def _finding(worth: OptionWorth) -> str:
    return _verdict(worth) + f"; makes room for {pluralise(worth.recovered, 'missed job')}" * bool(worth.recovered)


def _interval(worth: OptionWorth) -> str:
    return MISSING if worth.low is None else f"{format_whole(worth.low)} to {format_whole(worth.high)}"


def worth_headline(result: CapacityWorth) -> str:
    horizon = f"over the plan's {number(result.days / 7)} weeks"
    if not (clear := [each for each in result.options if saves(each)]):
        return f"No further head or window was shown to save anything {horizon}."
    paying = [each for each in clear if pays(each)]
    best = max(paying, key=lambda each: (each.saving or 0.0) - each.option.wages, default=clear[0])
    wages = f"against {format_estimate(best.option.wages)} of wages" if best.option.wages > 0 else "for no more wages"
    amounts = f"about {format_estimate(best.saving or 0.0)} {horizon}, {wages}"
    if paying:
        return f"{option_words(best.option)} is worth most: it saves {amounts}."
    return f"No option was shown to be worth its wages. {option_words(best.option)} saves most: {amounts}."


def worth_note(result: CapacityWorth) -> str:
    gain = result.plan_cost - result.control
    control = f" Searching alone saved {money(gain)}, which is not counted." if gain > _CENT else ""
    return (
        f"{'' if result.finished else 'Cancelled before every option was tried. '}"
        f"Each saving is the mean of {pluralise(result.runs, 'search', 'searches')} from the present plan, against as "
        f"many of equal length on the present calendar.{control} The interval holds the scatter of the search, and "
        "not that of the life models; a longer search may save more. Savings are before the cost of employing anyone, "
        "and cannot be added up. The jobs and their limits are today's: once an option is applied, jobs that are "
        "missed or held off their dates today are planned on time, which can cost more."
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
            tone=lambda row: "good" if pays(row) else None if saves(row) else "muted",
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
