"""The one saving, of a site or of several: its sentences and figures."""

from collections.abc import Sequence

from ramtool.core.formatting import (
    format_estimate,
    format_examples,
    format_list,
    hours,
    in_currency,
    percent,
    pluralise,
)
from ramtool.domain.calendar import DAYS_PER_WEEK, DAYS_PER_YEAR
from ramtool.services.plan.saving_records import LineSaving, PlanSaving, together

METHOD_NOTE = (
    "Habit does each task in the usual stop window nearest its due date, on the same calendar and within the same "
    "heads. All three plans are costed alike, with the rounds and the tasks that run to failure. Work that was due "
    "before the start is left out, and work owed at the end is counted, so the yearly cost differs from the plan's "
    "cost over its horizon."
)
# An amount below this rounds to nothing, and a share below this is not worth a mention.
NOTHING, _LEAST_SHARE = 0.5, 0.005
# Days by which a horizon may differ from whole years and still hold each season once.
_NEARLY_A_YEAR = 14
# The long run's downtime is worth a mention from this multiple of the horizon's.
_FLATTERING = 1.05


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


def split_sentence(total: LineSaving) -> str:
    def effect(amount: float, ending: str) -> str:
        if abs(amount) < NOTHING:
            return f"save{ending} nothing"
        return f"save{ending} {format_estimate(amount)}" if amount > 0 else f"cost{ending} {format_estimate(-amount)}"

    if total.today == total.revised:
        return "It keeps today's intervals, so all of that comes from grouping." * (abs(total.per_year) >= NOTHING)
    return f"The intervals {effect(total.from_intervals, '')}, and grouping {effect(total.from_grouping, 's')}."


def grouping_sentence(total: LineSaving) -> str:
    """Grouping also moves jobs off their due dates, which can be worth more than the stops that it saves."""
    in_stops = round(total.revised.stops - total.plan.stops)
    if not (in_work := round(total.from_grouping) - in_stops):
        return ""
    return (
        f"Grouping {'saves' if in_stops >= 0 else 'costs'} {format_estimate(abs(in_stops))} in stops, and "
        f"{'saves' if in_work > 0 else 'costs'} {format_estimate(abs(in_work))} in work and failures by doing jobs "
        "before or after they are due."
    )


def saving_figures(savings: Sequence[PlanSaving]) -> list[tuple[str, str, str]]:
    """Each a title, the figure and a remark. The first is the saving."""
    total = all_lines(savings)
    today, plan = total.today, total.plan
    share = f"{percent(total.per_year / today.total, 0)} of today's cost, by habit" if today.total else ""
    stops = f"in {pluralise(plan.stop_count, 'stop')}; by habit {hours(today.downtime)} in {today.stop_count:,}"
    return [
        ("Saving per year", format_estimate(total.per_year), share),
        ("Cost per year", format_estimate(plan.total), f"today, by habit, {format_estimate(today.total)}"),
        (f"Planned downtime, {horizon_words(savings)}", hours(plan.downtime), stops),
    ]


def reconciliation(total: LineSaving) -> str:
    """From the review's saving to the plan's, in whole amounts that add up."""
    review = total.review
    if total.today == total.revised and abs(review.saving) < NOTHING:
        return ""
    start, intervals, whole = round(review.saving), round(total.from_intervals), round(total.per_year)
    terms = {
        "undecided changes not planned": -round(review.left_out),
        "each job's own downtime": -round(review.own_downtime),
        "shared stops": round(total.today.stops - total.revised.stops),
        "new tasks": round(review.new_tasks),
    }
    terms["real dates and lives"] = intervals - start - sum(terms.values())
    steps = "".join(f" {_signed(amount)} for {words}" for words, amount in terms.items() if amount)
    return (
        f"The Review's {_whole(start)} a year{steps} = {intervals:,} from intervals; "
        f"{_signed(whole - intervals)} from grouping = {_whole(whole)}."
    )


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
    """Grouping trades stops for work and failures, so all that it saves rests on the stops."""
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


def _whole(amount: int) -> str:
    return in_currency(f"{amount:,}")


def _signed(amount: int) -> str:
    return f"{'−' if amount < 0 else '+'} {abs(amount):,}"
