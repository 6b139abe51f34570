"""The five questions of Manzini et al. (2022) about today's plan, answered with a line's figures."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ramtool.core.formatting import format_estimate, number, percent, pluralise
from ramtool.lifetime.distribution import Distribution, model_label
from ramtool.policies.interval_audit import positions
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.revision import HIGH, LENGTHEN, LOW, MEDIUM, NEW_TASK, RUN_TO_FAILURE, SHORTEN
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL
from ramtool.services.project import Project
from ramtool.services.review.results import TOP_CHANGES, Review, ranked_changes

# With fewer failures any model fits, so they cannot tell whether a life is normal.
_FAILURES_TO_JUDGE = 10
# The skewness of the 5%, 50% and 95% ages up to which a life passes for normal: Weibull shapes of about 3 to 4.
_SYMMETRIC = 0.05
# An interval within this share of the MTTF counts as equal to it.
_SAME = 0.1
# The risk is even if its central 80% spans no more than this factor.
_EVEN = 2.0
_CANNOT_TELL = "Cannot tell"
_NO_FITS = "No part of this line's tasks has enough failures for a life model."


@dataclass(frozen=True)
class Answer:
    question: str
    # A word or two: "No", "Partly", "12,300 a year".
    verdict: str
    figures: str

    @property
    def heading(self) -> str:
        return f"{self.question} {self.verdict}."


def scheduled_costs(project: Project, line: str) -> tuple[float, float] | None:
    """The costs of the line's schedules with today's and with the revised intervals, if that comparison is current."""
    from ramtool.services.schedule.comparison import COMPARISON

    comparison = project.current_result(COMPARISON, line)
    return comparison.totals if comparison else None


def five_answers(review: Review, scheduled: tuple[float, float] | None = None) -> tuple[Answer, ...]:
    """`scheduled` is the cost of the line's schedule with today's and with the revised intervals, if known."""
    review = replace(review, tasks=tuple(review.todays_tasks))
    fitted = [(current, part) for current, part in positions(task.revision for task in review.tasks) if part.life]
    return (
        Answer("Are lives normal?", *_normal([part for _, part in fitted])),
        Answer("Are today's intervals the mean lives?", *_mean_lives(fitted)),
        Answer("Is the risk at replacement even?", *_even_risk([part for _, part in fitted])),
        Answer("Does the plan minimise cost?", *_least_cost(review)),
        Answer("What does scheduling on revised intervals save?", *_saving(review, scheduled)),
    )


def _verdict(share: float) -> str:
    return "Yes" if share >= 0.9 else "Mostly" if share >= 2 / 3 else "Partly" if share >= 0.5 else "No"


def _normal(parts: list[PartOutcome]) -> tuple[str, str]:
    groups = {(part.part, part.group): part.life for part in parts if part.failures >= _FAILURES_TO_JUDGE}
    lives = [life for life in groups.values() if life]
    if not lives:
        return _CANNOT_TELL, f"No part has the {_FAILURES_TO_JUDGE} failures that it takes to tell models apart."
    normal = sum(life.model == "normal" for life in lives)
    alike = sum(life.model != "normal" and _is_symmetric(life) for life in lives)
    models = Counter(model_label(life.model) for life in lives)
    return _verdict((normal + alike) / len(lives)), (
        f"Of {pluralise(len(lives), 'part group')} with at least {_FAILURES_TO_JUDGE} failures, "
        "the normal fits best in "
        f"{normal:,}, a model that is nearly as symmetric in {alike:,}, and a skewed one in "
        f"{len(lives) - normal - alike:,}. The models in use: "
        f"{', '.join(f'{label} {amount:,}' for label, amount in models.most_common())}."
    )


def _is_symmetric(life: Distribution) -> bool:
    low, middle, high = life.quantile((0.05, 0.5, 0.95))
    return bool(abs(high + low - 2 * middle) <= _SYMMETRIC * (high - low))


def _mean_lives(fitted: list[tuple[float, PartOutcome]]) -> tuple[str, str]:
    ratios = np.array([current / part.mean_life for current, part in fitted if part.mean_life])
    if not len(ratios):
        return _CANNOT_TELL, _NO_FITS
    same, below = float(np.mean(abs(ratios - 1) <= _SAME)), float(np.mean(ratios < 1 - _SAME))
    return _verdict(same), (
        f"Today's interval is within {percent(_SAME, 0)} of the MTTF at {percent(same, 0)} of "
        f"{pluralise(len(ratios), 'position')}, shorter at {percent(below, 0)} and longer at "
        f"{percent(1 - same - below, 0)}. The median interval is {number(float(np.median(ratios)), 2)} × the MTTF."
    )


def _even_risk(parts: list[PartOutcome]) -> tuple[str, str]:
    risks = np.array([1 - part.reliability for part in parts if part.reliability is not None])
    if len(risks) < 2:
        return _CANNOT_TELL, "It takes two positions with a life model to compare risks."
    low, middle, high = np.quantile(risks, (0.1, 0.5, 0.9)).tolist()
    return "Yes" if high <= _EVEN * low else "No", (
        f"The chance that a part fails before today's interval runs from {percent(low)} to {percent(high)} over the "
        f"middle 80% of positions, with a median of {percent(middle)}. "
        f"At {pluralise(int((risks > 0.5).sum()), 'position')} most parts fail before they are replaced."
    )


def _least_cost(review: Review) -> tuple[str, str]:
    judged = [task for task in review.tasks if task.revision.confidence in (HIGH, MEDIUM, LOW)]
    if not judged:
        return _CANNOT_TELL, "There is too little data on every task."
    off = Counter(
        task.revision.change
        for task in judged
        if task.revision.current_rate > (1 + NEAR_OPTIMAL) * task.revision.revised_rate
    )
    undone = f" and {off[NEW_TASK]:,} should be done but are not" if off[NEW_TASK] else ""
    near = len(judged) - off.total()
    share = review.saving_per_year / (review.cost_per_year or 1)
    return "Yes" if share <= NEAR_OPTIMAL else "No", (
        f"Of {pluralise(len(judged), 'task')} with enough data, "
        f"today's interval is within {percent(NEAR_OPTIMAL, 0)} of "
        f"the least cost for {near:,}, too long for {off[SHORTEN]:,} and too short for {off[LENGTHEN]:,}; "
        f"{off[RUN_TO_FAILURE]:,} should run to failure{undone}. "
        f"The expected cost is {format_estimate(review.cost_per_year)} a year, "
        f"against {format_estimate(review.cost_per_year - review.saving_per_year)} at the revised intervals."
    )


def _saving(review: Review, scheduled: tuple[float, float] | None) -> tuple[str, str]:
    saving, changes = review.saving_per_year, ranked_changes(review)
    if saving <= 0:
        words = ["The revised intervals cost no less than today's."]
    else:
        sure = sum(change.saving_per_year for change in changes if change.confidence == HIGH)
        words = [
            f"That is {percent(saving / review.cost_per_year, 0)} of the expected cost, if every task is revised "
            "and done on time. "
            f"Rows of high confidence hold {percent(min(1, sure / saving), 0)} of it."
        ]
        if len(changes) > TOP_CHANGES:
            top = sum(sorted(change.saving_per_year for change in changes)[-TOP_CHANGES:])
            words.append(f"The {TOP_CHANGES} changes worth most bring {format_estimate(top)}.")
    if scheduled:
        words.append(
            f"In the Schedule study, which prices no stop, the work costs {format_estimate(scheduled[1])} over its "
            f"horizon, against {format_estimate(scheduled[0])} with today's intervals."
        )
    return f"About {format_estimate(max(saving, 0))} a year", " ".join(words)
