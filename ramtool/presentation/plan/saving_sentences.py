"""The one saving, of a site or of several: its sentences and figures."""

from collections.abc import Sequence

from ramtool.core.formatting import (
    format_estimate,
    format_examples,
    format_list,
    hours,
    money,
    number,
    percent,
    pluralise,
)
from ramtool.domain.calendar import DAYS_PER_WEEK, DAYS_PER_YEAR
from ramtool.services.plan.saving_records import LineSaving, PlanSaving, together

HABIT = "Habit does each task in the usual stop window nearest its due date."
METHOD_NOTE = (
    f"{HABIT} It has the same calendar and heads as the plan. All three plans are costed alike, with the rounds and "
    "the tasks that run to failure. Work that was due before the start is left out, and work owed at the end counts. "
    "They take each part's best-fitting life. The Review averages over all the lives that the records allow, so it "
    "expects other failures, most of all where the records hold few."
)
# Most of it can come from doing jobs early or late, even with one job in each stop.
GROUPING = "grouping and timing"
# An amount below this rounds to nothing, and a share below this is not worth a mention.
NOTHING, _LEAST_SHARE = 0.5, 0.005
# Days by which a horizon may differ from whole years and still hold each season once.
_NEARLY_A_YEAR = 14
# The long run's downtime is worth a mention from this multiple of the horizon's.
_FLATTERING = 1.05
# The share of their intervals by which jobs may be early or late without a mention.
_NEARLY_ON_TIME = 0.05


def all_lines(savings: Sequence[PlanSaving]) -> LineSaving:
    return together(line for saving in savings for line in saving.lines)


def saving_sentence(savings: Sequence[PlanSaving], subject: str = "The plan") -> str:
    total, ending = all_lines(savings), "s" * (len(savings) == 1)
    baseline, amount = "today's intervals planned by habit", format_estimate(abs(total.per_year))
    if abs(total.per_year) < NOTHING:
        return f"{subject} cost{ending} the same as {baseline}."
    share = percent(abs(total.per_year) / (total.today.total or abs(total.per_year)), 0)
    if total.per_year < 0:
        return f"{subject} cost{ending} about {amount} a year ({share}) more than {baseline}{basis_clause(savings)}."
    return f"{subject} save{ending} about {amount} a year ({share}) against {baseline}{basis_clause(savings)}."


def effect(amount: float) -> str:
    """Follows a plural subject."""
    if abs(amount) < NOTHING:
        return "save nothing"
    return f"{'save' if amount > 0 else 'cost'} {format_estimate(abs(amount))}"


def split_sentence(total: LineSaving) -> str:
    if total.today == total.revised:
        return f"It keeps today's intervals, so all of that comes from {GROUPING}." * (abs(total.per_year) >= NOTHING)
    return f"The intervals {effect(total.from_intervals)}; {GROUPING} {effect(total.from_grouping)}."


def cost_clause(saving: PlanSaving | None, horizon_cost: float) -> str:
    """What a plan's headline says of its cost. The yearly cost comes with the baseline."""
    if saving is None:
        return f"a horizon cost of {money(horizon_cost)}"
    return f"{money(saving.total.plan.total)} a year"


def failures_sentence(total: LineSaving) -> str:
    today, plan = (number(each.failure_count, 3) for each in (total.today, total.plan))
    if not total.today.failure_count:
        return ""
    return f"Expected failures {'stay at' if today == plan else f'go from {today} to'} {plan} a year."


def timing_sentence(saving: PlanSaving) -> str:
    """The interval that is signed is not the one that the crew works."""
    if saving.median_gap is None or abs(saving.median_gap - 1) < _NEARLY_ON_TIME:
        return ""
    gap = f"Tasks with a life model are done at a median {percent(saving.median_gap, 0)} of their interval"
    cause = (
        "a job in a shared or cheap stop costs less downtime than the Review charges, so doing it sooner pays"
        if saving.median_gap < 1
        else "at the plan's prices, doing them later costs less"
    )
    return f"{gap}: {cause}. Earliest and Latest, in the plan's settings, limit this."


def saving_figures(savings: Sequence[PlanSaving]) -> list[tuple[str, str, str]]:
    """Each a title, the figure and a remark. The first is the saving."""
    total = all_lines(savings)
    today, plan = total.today, total.plan
    share = f"{percent(total.per_year / today.total, 0)} of today's cost, by habit" if today.total else ""
    stops = f"{pluralise(plan.stop_count, 'stop')}; by habit {hours(today.downtime)}"
    return [
        ("Saving per year", format_estimate(total.per_year), share),
        ("Cost per year", money(plan.total), f"today, by habit, {money(today.total)}"),
        (f"Planned downtime, {horizon_words(savings)}", hours(plan.downtime), stops),
    ]


def certainty(savings: Sequence[PlanSaving]) -> list[str]:
    """What the saving rests on."""
    total, lines = all_lines(savings), [line for saving in savings for line in saving.lines]
    review, found = total.review, []
    amounts = {
        "intervals of low confidence or on trial": review.thin,
        "undecided intervals": review.undecided,
        "default costs": _on_defaults(lines),
        "assumed shifts or stop windows": _on_assumed_calendar(lines),
    }
    if total.per_year >= NOTHING:
        shares = {words: min(1.0, amount / total.per_year) for words, amount in amounts.items()}
        if rests := [f"{percent(share, 0)} on {words}" for words, share in shares.items() if share >= _LEAST_SHARE]:
            found.append(f"The saving rests {format_list(rests)}.")
        else:
            found.append("None of the saving rests on thin evidence, undecided intervals, defaults or assumed shifts.")
    if (
        total.plan.yearly_downtime * max(each.days for each in savings)
        > _FLATTERING * total.plan.downtime * DAYS_PER_YEAR
    ):
        found.append(
            f"The plan leaves work owed at its horizon. In the long run its stops take about "
            f"{hours(total.plan.yearly_downtime)} a year, against {hours(total.today.yearly_downtime)} by habit."
        )
    if undone := sum(each.undone_jobs for each in savings):
        jobs = pluralise(undone, "skipped or missed job is", "skipped or missed jobs are")
        found.append(f"{jobs} not counted as a saving.")
    if not total.today.failures:
        found.append("No part has a life model, so failures have no price.")
    if any(abs(each.days - DAYS_PER_YEAR * round(each.days / DAYS_PER_YEAR)) > _NEARLY_A_YEAR for each in savings):
        found.append(
            f"The year is scaled from {horizon_words(savings)}, so a yearly shutdown counts too much or not at all."
        )
    if overrun := sum(each.overrun_shifts for each in savings):
        found.append(
            f"By habit, today's work overruns {pluralise(overrun, 'shift')}. That is charged at the usual rates, "
            "which understates the saving."
        )
    if unplaced := [name for each in savings for name in each.unplaced]:
        found.append(f"Habit finds no dates for {format_examples(unplaced, 'task')}, costed as if done on time.")
    return found


def _on_defaults(lines: Sequence[LineSaving]) -> float:
    """Gains and losses count alike, lest they hide each other."""
    return sum(max(abs(line.review.on_defaults), line.default_stop_costs * _on_stops(line)) for line in lines)


def _on_assumed_calendar(lines: Sequence[LineSaving]) -> float:
    return sum(_on_stops(line) for line in lines if line.assumed_calendar)


def _on_stops(line: LineSaving) -> float:
    """Grouping and timing trade stops for work and failures, so all that they save rests on the stops."""
    return abs(line.from_grouping) + abs(line.today.stops - line.revised.stops)


def basis_clause(savings: Sequence[PlanSaving]) -> str:
    """The end of a headline that rests on something which the user has not entered."""
    lines = [line for saving in savings for line in saving.lines]
    whole = abs(sum(line.per_year for line in lines))
    amounts = {"default costs": _on_defaults(lines), "an assumed calendar": _on_assumed_calendar(lines)}
    if not (used := {words: amount for words, amount in amounts.items() if amount >= _LEAST_SHARE * whole}):
        return ""
    partly = "partly " * (max(used.values()) < (1 - _LEAST_SHARE) * whole)
    return f", {partly}resting on {format_list(list(used))}"


def horizon_words(savings: Sequence[PlanSaving]) -> str:
    weeks = {round(saving.days / DAYS_PER_WEEK) for saving in savings}
    return pluralise(min(weeks), "week") if len(weeks) == 1 else f"{min(weeks)} to {max(weeks)} weeks"
