"""The tables of condition-based policies: their costs, their wear limits, an inspection, and the sensitivity."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from ramtool.core.formatting import number, percent, with_currency
from ramtool.policies.condition_based.decision import (
    ACTIONS,
    LEAVE,
    REPLACEMENTS,
    InspectionDecision,
    Verdict,
    wear_limits,
)
from ramtool.policies.condition_based.policy import chance_text, threshold_text
from ramtool.policies.condition_based.results import STUDIES, PolicyEvaluation, SensitivityPoint
from ramtool.policies.condition_based.system import WearComponent, WearSystem
from ramtool.presentation.predictive.sentences import MULTI, SINGLE
from ramtool.presentation.tables import FIGURE, HUNDREDTHS, NUMBER, SHARE, ColumnSpec, Style, TableSpec, Tone
from ramtool.services.predictive.component_records import MEASURED_WEAR

THRESHOLDS = ("Rp", "eRo", "sRo")
INTERVAL_TITLE, COST_RATE_TITLE = "Inspection interval (days)", "Cost rate (¤/day)"
WEAR_LIMITS_CAPTION = "Wear limits, and how often each thing happens in 100 inspections"
_LIMIT = "The wear at which this threshold is met. A negative limit is met even by a new component."
# By the field of `ComponentCounts`.
_COUNTS = {
    "corrective": ("Failed\n(CM)", "Replaced after a failure."),
    "preventive": ("Due\n(PM)", "Replaced at Rp."),
    "economic": ("In a stop\n(eOM)", "Replaced at eRo."),
    "structural": ("Taken off\n(sOM)", "Replaced at sRo."),
    "shocked": ("Refitted\n(shock)", "Taken off and put back, which damages it."),
}
_COST_RATE, _THRESHOLD = Style(lambda rate: number(rate, 4)), Style(threshold_text)


class InspectedComponent(NamedTuple):
    component: WearComponent
    # None if it was not measured.
    level: float | None
    # None until some wear has been measured.
    verdict: Verdict | None


def policy_table(policies: Mapping[str, PolicyEvaluation]) -> TableSpec[tuple[str, ...]]:
    """A row for each quantity, and a column for each policy."""
    quantities = [_quantities(evaluation) for evaluation in policies.values()]
    rows = [(with_currency(name), *(each[name] for each in quantities)) for name in next(iter(quantities), ())]
    columns: list[ColumnSpec[tuple[str, ...]]] = [ColumnSpec("Policy", itemgetter(0), width=2)]
    columns += [ColumnSpec(name, itemgetter(at), FIGURE) for at, name in enumerate(policies, 1)]
    return TableSpec("Policies", columns, rows)


def _quantities(evaluation: PolicyEvaluation) -> dict[str, str]:
    policy, split, error = evaluation.policy, evaluation.split, number(evaluation.standard_error, 1)
    return {
        INTERVAL_TITLE: number(policy.interval),
        "Rp: stop to replace": threshold_text(policy.preventive),
        "eRo: replace in a stop": threshold_text(policy.economic),
        "sRo: replace if taken off": threshold_text(policy.structural),
        f"{COST_RATE_TITLE} ± standard error": f"{_COST_RATE.text(evaluation.cost_rate)} ± {error}",
        "  inspection": number(split.inspection),
        "  stop cost": number(split.setup),
        "  parts": number(split.parts),
        "  downtime": number(split.downtime),
        "  lost production": number(split.lost_production),
        "Inspections that cause a stop": percent(evaluation.stops),
        "Maintenance per inspection (h)": number(evaluation.maintenance_hours),
        "Failed per inspection (days)": number(evaluation.failed_days),
    }


def wear_limit_table(system: WearSystem, evaluation: PolicyEvaluation) -> TableSpec[tuple[Any, ...]]:
    limits = wear_limits(system, evaluation.policy).T.tolist()
    rows = [
        (component.name, *own, *(100 * getattr(counts, field) / evaluation.inspections for field in _COUNTS))
        for component, own, counts in zip(system.components, limits, evaluation.counts, strict=True)
    ]
    headings = [(f"{name}\nlimit", _LIMIT, NUMBER) for name in THRESHOLDS]
    headings += [(title, text, HUNDREDTHS) for title, text in _COUNTS.values()]
    columns: list[ColumnSpec[tuple[Any, ...]]] = [ColumnSpec("Component", itemgetter(0), width=2, stretch=True)]
    columns += [
        ColumnSpec(title, itemgetter(at), style, help=text) for at, (title, text, style) in enumerate(headings, 1)
    ]
    return TableSpec(WEAR_LIMITS_CAPTION, columns, rows)


def inspection_table(
    system: WearSystem, levels: Sequence[float | None], decision: InspectionDecision | None
) -> TableSpec[InspectedComponent]:
    def decided(value: Callable[[Verdict], Any]) -> Callable[[InspectedComponent], Any]:
        return lambda row: value(row.verdict) if row.verdict else None

    def tone(verdict: Verdict) -> Tone | None:
        return "bad" if verdict.action in REPLACEMENTS else "muted" if verdict.action == LEAVE else None

    def why(row: InspectedComponent) -> str | None:
        return "Not measured, so taken as new. " * (row.level is None) + row.verdict.reason if row.verdict else None

    columns: list[ColumnSpec[InspectedComponent]] = [
        ColumnSpec("Component", lambda row: row.component.name),
        ColumnSpec(
            MEASURED_WEAR.title.replace(" ", "\n"),
            attrgetter("level"),
            Style(lambda level: "" if level is None else number(level, 5)),
            key=MEASURED_WEAR.key,
            help=MEASURED_WEAR.help,
        ),
        ColumnSpec("Fails\nat", lambda row: row.component.failure_level, NUMBER),
        ColumnSpec(
            "Chance of\nlasting",
            decided(attrgetter("reliability")),
            Style(lambda chance: "" if chance is None else chance_text(chance)),
            help="To the next inspection.",
        ),
        ColumnSpec("Action", decided(lambda verdict: ACTIONS[verdict.action]), tone=decided(tone)),
        ColumnSpec("Why", why, stretch=True),
    ]
    verdicts = decision.verdicts if decision else (None,) * len(levels)
    return TableSpec("Today's inspection", columns, list(map(InspectedComponent, system.components, levels, verdicts)))


def sensitivity_table(points: Sequence[SensitivityPoint]) -> TableSpec[SensitivityPoint]:
    columns: list[ColumnSpec[SensitivityPoint]] = [
        ColumnSpec("Scaled", lambda point: STUDIES[point.study]),
        ColumnSpec("To", attrgetter("factor"), Style(lambda factor: percent(factor, 0), "0%")),
        ColumnSpec(f"{MULTI}\n(¤/day)", attrgetter("search.multi_level.cost_rate"), _COST_RATE),
        ColumnSpec(f"{SINGLE}\n(¤/day)", attrgetter("search.single_level.cost_rate"), _COST_RATE),
        ColumnSpec("Gain", attrgetter("search.gain"), SHARE),
        ColumnSpec(INTERVAL_TITLE.replace(" ", "\n", 1), attrgetter("search.multi_level.policy.interval"), NUMBER),
    ]
    for name, field in zip(THRESHOLDS, ("preventive", "economic", "structural"), strict=True):
        columns.append(ColumnSpec(name, attrgetter(f"search.multi_level.policy.{field}"), _THRESHOLD))
    return TableSpec("Sensitivity", columns, points)
