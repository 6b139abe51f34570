"""The replacement age, the forecast and the demonstration test that follow from a fit."""

import math

import numpy as np

from ramtool.core.colours import BLUE, GREEN, GREY, ORANGE
from ramtool.core.formatting import money, money_rate, number, percent, pluralise
from ramtool.lifetime.bounds import FISHER_FAILURES
from ramtool.lifetime.estimate import FEW_FAILURES, Fit
from ramtool.lifetime.forecast import FORECAST_LEVEL, FailureCounts, FailureForecast
from ramtool.lifetime.parameter_draws import is_exact
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL, cost_rate
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.fit.quantities import MTTF, age_text, level_text, significant, with_unit
from ramtool.presentation.studies.answer import StudyAnswer
from ramtool.presentation.tables import NUMBER, SHARE, ColumnSpec, Style, TableSpec
from ramtool.services.studies.planning import DemonstrationPlan, DemonstrationPlans, ReplacementAge

_LEVEL = level_text(FORECAST_LEVEL)
_ONE_SIDED = f"one-sided {level_text(round((1 + FORECAST_LEVEL) / 2, 6))} bound"
_RIGHT = Style(str)


def per_unit(unit: str) -> str:
    """'cycle' for cycles."""
    return unit.removesuffix("s") if len(unit) > 2 and unit.isalpha() else unit or "unit of time"


def chance_text(chance: float) -> str:
    """Never 0% or 100%, which would claim certainty."""
    return "under 0.1%" if chance < 0.001 else "over 99.9%" if chance > 0.999 else percent(chance)


def model_phrase(fit: Fit) -> str:
    if fit.given:
        return f"the Weibull with the shape given as {number(fit.parameters['shape'])}"
    return "the Weibulls of the failure modes" if fit.model == "weibull_by_mode" else f"the {fit.label} fit"


def replacement_answer(found: ReplacementAge, unit: str) -> StudyAnswer:
    optimum, fit, oldest = found.optimum, found.chosen.fit, found.chosen.data.oldest
    life, rate = fit.distribution, f"{money_rate(optimum.cost_rate)} per {per_unit(unit)}"
    costs = f"{money(found.costs.preventive_cost)} if planned and {money(found.costs.failure_cost)} after a failure"
    notes = [f"By {model_phrase(fit)}, with a replacement costing {costs}."]
    sentence, (early, late) = f"Run to failure: no replacement age costs less than {rate}.", optimum.near_optimal
    if optimum.interval is not None and found.saving_interval:
        low, high = (percent(end, 0) if end > -10 else "a large loss" for end in found.saving_interval)
        sentence = (
            f"Replace at {age_text(optimum.interval, unit)}. That costs {rate}, {percent(optimum.saving, 0)} less "
            f"than running to failure ({_LEVEL} interval {low} to {high})."
        )
        if found.wear_out_unproven:
            saves = f"{percent(optimum.saving, 0)} ({_LEVEL} interval {low} to {high})"
            sentence = (
                f"Wear-out is not shown, so replacing early may not pay. If {model_phrase(fit)} holds, the best age is "
                f"{age_text(optimum.interval, unit)} and saves {saves}."
            )
            notes.append("The exponential fits these lives at least as well, and by it running to failure is cheapest.")
        elif found.saving_interval[0] <= 0:
            sentence += " The data do not rule out a loss."
        span = (
            f"from {number(early)} to {age_text(late, unit)}" if late < math.inf else f"from {age_text(early, unit)} on"
        )
        notes.append(f"Any age {span} is within {percent(NEAR_OPTIMAL, 0)} of the least cost.")
        if optimum.interval > oldest:
            notes.append(f"That age is beyond the oldest seen, {age_text(oldest, unit)}: it rests on the model alone.")
        notes += _approximate(fit)
    elif fit.failures < FISHER_FAILURES and found.costs.failure_cost > found.costs.preventive_cost and not fit.given:
        notes.append(f"With {pluralise(fit.failures, 'failure')}, wear-out may have gone unseen.")
    middle = optimum.interval or float(life.quantile(0.3))
    middle = middle if 0 < middle < math.inf else oldest
    ages = np.linspace(0.02, 3, 150) * middle
    series = [
        Series("line", ages.tolist(), cost_rate(life, found.costs, ages).tolist(), BLUE, "Replace at this age"),
        Series("level", (), [optimum.run_to_failure_rate], GREY, "Run to failure"),
    ]
    if optimum.interval is not None:
        series.append(Series("span", [early, min(late, ages[-1])], (), GREEN, f"Within {percent(NEAR_OPTIMAL, 0)}"))
        series.append(Series("points", [optimum.interval], [optimum.cost_rate], ORANGE, "Least cost"))
    top = max(min(1.3 * optimum.run_to_failure_rate, 4 * optimum.cost_rate), 1.5 * optimum.cost_rate)
    top = top if optimum.interval else 2 * float(cost_rate(life, found.costs, middle))
    y_title = f"Cost (¤/{per_unit(unit)})"
    chart = Chart("Cost by replacement age", with_unit("Replacement age", unit), y_title, series, (0, ages[-1]), top)

    def age_of(row: float) -> str:
        return number(row) if row < math.inf else "on failure"

    def saving(age: float) -> float:
        unplanned = optimum.run_to_failure_rate
        return 1 - float(cost_rate(life, found.costs, age)) / unplanned if unplanned else math.nan

    columns: list[ColumnSpec[float]] = [
        ColumnSpec(with_unit("Replace at", unit), float, Style(age_of)),
        ColumnSpec(y_title, lambda age: float(cost_rate(life, found.costs, age)), significant(3)),
        ColumnSpec("Saving", saving, SHARE),
        ColumnSpec("Fail before it", lambda age: float(life.failure_probability(age)), SHARE),
    ]
    rows = [*(share * middle for share in (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3)), math.inf]
    return StudyAnswer(sentence, notes, [TableSpec("Replacement ages", columns, rows)], chart)


def forecast_answer(forecast: FailureForecast, unit: str, usage: float | None) -> StudyAnswer:
    fit, total, horizons = forecast.fit, forecast.cumulative, forecast.horizons
    each, named = " each" * (forecast.survivors > 1), unit or "units of time"
    when = f"within a further {age_text(horizons[-1], named)}{each}"
    if usage is not None:
        months = horizons[-1] / usage
        span = "month" if math.isclose(months, 1) else f"{number(months)} months"
        when = f"in the next {span}, at {age_text(usage, named)} a month{each}"
    among = f"among the {pluralise(forecast.survivors, 'unit')} in service {when}"
    low, high = number(total.low[-1]), number(total.high[-1])
    mean = number(total.mean[-1])
    sentence = f"Expect {mean} failure{'s' * (mean != '1')} {among} ({_LEVEL} interval {low} to {high})."
    if forecast.survivors == 1:
        among = f"of the one unit in service {when}"
        sentence = (
            f"The chance that the one unit in service fails {when}{',' * bool(usage)} is {chance_text(total.mean[-1])}."
        )
    notes = [
        f"By {model_phrase(fit)}. Every suspension counts as a unit in service, and failed units are not replaced.",
        f"The {'interval' if fit.failures else 'bound'} holds both chance and the fit's uncertainty, but not the "
        "choice of the model.",
        *_approximate(fit),
    ]
    if not forecast.survivors:
        return StudyAnswer("Every unit has failed, so none is in service. List those that still run as suspensions.")
    if not fit.failures:
        sentence = f"Expect at most {pluralise(int(total.high[-1]), 'failure')} {among} ({_ONE_SIDED})."
        notes.append("With no failures so far there is no estimate, only this bound.")
    elif fit.failures < FEW_FAILURES and not fit.given:
        notes.append("With so few failures a shape given from experience narrows the interval greatly.")
    if forecast.extrapolated >= 0.1 and fit.failures:
        notes.append(f"{percent(forecast.extrapolated, 0)} of the failures come at ages beyond the oldest seen.")
    if usage is None:
        return StudyAnswer(sentence, notes)

    def pair(title: str, counts: FailureCounts) -> list[ColumnSpec[int]]:
        def interval(row: int) -> str:
            return f"{number(counts.low[row])} to {number(counts.high[row])}"

        mean = ColumnSpec[int](f"Failures\n{title}", counts.mean.item, significant(3))
        if not fit.failures:
            return [ColumnSpec(f"Failures {title},\nat most", counts.high.item, NUMBER, help=f"A {_ONE_SIDED}.")]
        return [mean, ColumnSpec(f"{_LEVEL} interval\n{title}", interval, _RIGHT)]

    columns: list[ColumnSpec[int]] = [
        ColumnSpec("Month", lambda row: row + 1, NUMBER),
        ColumnSpec(with_unit("Further use", unit).replace(" (", "\n("), horizons.item, significant(3)),
        *pair("in the month", forecast.per_period),
        *pair("so far", total),
    ]
    x, lows, means, highs = ([0.0, *each.tolist()] for each in (horizons / usage, total.low, total.mean, total.high))
    series = [
        Series("band", x, highs, BLUE, f"{_LEVEL} interval" if fit.failures else _ONE_SIDED.capitalize(), low=lows)
    ]
    series += [Series("line", x, means, BLUE, "Expected")] * bool(fit.failures)
    ticks = [
        (float(month), str(month))
        for month in range(0, math.floor(x[-1] + 1e-6) + 1, math.ceil(x[-1] / 12 - 1e-6) or 1)
    ]
    chart = Chart("Failures to come", "Months from now", "Failures so far", series, (0, x[-1]), x_ticks=ticks)
    return StudyAnswer(sentence, notes, [TableSpec("Forecast by month", columns, range(len(horizons)))], chart)


def demonstration_answer(plans: DemonstrationPlans, unit: str) -> StudyAnswer:
    settings, plan, product = plans.settings, plans.plan, plans.product
    life, confidence = age_text(settings.life or 0, unit), f"with {level_text(settings.confidence)} confidence"
    allowed = f"at most {pluralise(plan.failures, 'failure')}" if plan.failures else "no failure"
    columns: list[ColumnSpec[DemonstrationPlan]] = [
        ColumnSpec(
            "Failures\nallowed", lambda row: row.failures, NUMBER, tone=lambda row: "accent" if row is plan else None
        )
    ]
    if plan.units is None or plan.test_time is None:
        total = age_text(plan.total_time, unit)
        sentence = f"To show an MTBF of {life} {confidence}, test for {total} in all, with {allowed}."
        notes = ["The failure rate is taken as constant. Any units may share the time, and failed ones are replaced."]
        mean = age_text(product.mean, unit) if product else ""
        whose = f"an MTBF of {mean}" if settings.design_mtbf else f"the fitted {MTTF} of {mean}"
    else:
        sentence = (
            f"To show {level_text(settings.reliability)} reliability at {life} {confidence}, test "
            f"{pluralise(plan.units, 'unit')} for {age_text(plan.test_time, unit)} each, with {allowed}."
        )
        source = "as given" if settings.shape else "from the study"
        notes = [f"The Weibull shape is taken as known: {number(plans.shape)}, {source}."]
        if not math.isclose(plan.test_time, settings.life or 0, rel_tol=0.02):
            worse = "higher" if plan.test_time < (settings.life or 0) else "lower"
            notes[0] += f" If it is really {worse}, the test shows less than it claims."
        whose = "the fitted life"
        columns.append(ColumnSpec("Units", lambda row: row.units, NUMBER))
        columns.append(ColumnSpec(with_unit("Test time\nof each", unit), lambda row: row.test_time, significant(3)))
    columns.append(ColumnSpec(with_unit("Total\ntime", unit), lambda row: row.total_time, significant(3)))
    if plan.chance_to_pass is not None:
        sentence += f" A product with {whose} passes with a chance of {chance_text(plan.chance_to_pass)}."
        columns.append(ColumnSpec("Chance\nto pass", lambda row: row.chance_to_pass, Style(chance_text)))
    counts = [float(each.failures) for each in plans.alternatives]
    series = [
        Series("bars", counts, [each.total_time for each in plans.alternatives], GREY, "Other plans"),
        Series("bars", [plan.failures], [plan.total_time], BLUE, "This plan"),
    ]
    x_range, ticks = (counts[0] - 0.6, counts[-1] + 0.6), [(count, number(count)) for count in counts]
    y_title = with_unit("Total test time", unit)
    chart = Chart("Test time by failures allowed", "Failures allowed", y_title, series, x_range, x_ticks=ticks)
    return StudyAnswer(sentence, notes, [TableSpec("Test plans", columns, plans.alternatives)], chart)


def _approximate(fit: Fit) -> list[str]:
    return [] if is_exact(fit) else ["For this model the fit's uncertainty is approximate, and may be understated."]
