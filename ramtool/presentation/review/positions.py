"""The positions that tasks replace, each as if it were replaced alone."""

from collections.abc import Sequence

from ramtool.core.formatting import format_estimate, hours, percent, pluralise, rounded
from ramtool.lifetime.fitting import EARLY, RANDOM
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.reasons import format_interval, format_interval_range
from ramtool.policies.revision import Revision
from ramtool.policies.unit_expected_cost import NEAR_OPTIMAL
from ramtool.presentation.charts import Chart
from ramtool.presentation.review.columns import PART_COLUMNS, columns_through
from ramtool.presentation.review.cost_curves import part_chart
from ramtool.presentation.tables import INTERVAL, WHOLE, ColumnSpec, TableSpec
from ramtool.services.review.parts import PartOptimum, Position, task_positions
from ramtool.services.review.results import Review

POSITION_COLUMNS: list[ColumnSpec[Position]] = [
    ColumnSpec("Serial", lambda at: at.serial, key="serial"),
    ColumnSpec("Task", lambda at: at.task, key="task"),
    ColumnSpec("Today (h)", lambda at: at.current, INTERVAL, key="current"),
    *columns_through(lambda at: at.part, PART_COLUMNS),
    ColumnSpec(
        "Saving alone\n(¤/year)",
        lambda at: at.saving_per_year,
        WHOLE,
        key="saving_alone",
        help="Against today, if it were replaced alone at its best age.",
    ),
]


def position_table(review: Review) -> TableSpec[Position]:
    """Too long to print, so only the workbook has it."""
    return TableSpec("Positions", POSITION_COLUMNS, task_positions(review), limit=0)


def role_column(revision: Revision | None) -> ColumnSpec[PartOutcome]:
    """What each part of a task means for its interval."""
    driver, on_trial = revision and revision.driving_part, revision and revision.part_on_trial

    def role(part: PartOutcome) -> str:
        own = "drop" if part.gains_nothing else "drives" if part is driver else ""
        return ", ".join(filter(None, (own, "trial" * (part is on_trial))))

    return ColumnSpec(
        "Role",
        role,
        tone=lambda part: "bad" if part.gains_nothing else None,
    )


def positions_headline(positions: Sequence[Position]) -> str:
    saving = sum(position.saving_per_year or 0.0 for position in positions)
    return f"{pluralise(len(positions), 'position')}; each at its best age would save {format_estimate(saving)} a year"


def position_title(position: Position) -> str:
    return f"{position.part.name} on {position.serial}"


def position_chart(position: Position, found: PartOptimum | None) -> Chart | None:
    part = position.part
    if found is None or part.life is None:
        return None
    return part_chart(position_title(position), part.life, part.costs, found.optimum, position.current, part.oldest_age)


def position_verdict(position: Position, found: PartOptimum | None) -> str:
    part = position.part
    if found is None or part.life is None:
        return f"With {pluralise(part.failures, 'failure')} there is too little data to set an age for it."
    optimum = found.optimum
    savings = [] if optimum.interval is None else [f"{percent(optimum.saving, 0)} against running to failure"]
    if found.current_rate:
        savings.append(f"{percent(max(0, 1 - optimum.cost_rate / found.current_rate), 0)} against today")
    best = "running to failure" if optimum.interval is None else hours(rounded(optimum.interval))
    words = [
        f"Under the fit, {part.life}, {best} costs least{' and saves ' if savings else ''}{' and '.join(savings)}."
    ]
    if optimum.interval is not None:
        words.append(f"Within {percent(NEAR_OPTIMAL, 0)} of that cost: {format_interval_range(optimum.near_optimal)}.")
    if (optimum.interval or part.life.mean) > part.oldest_age:
        words.append(f"The figures past the oldest age observed, {hours(part.oldest_age)}, are extrapolated.")
    if part.renewing_share < 1 and part.optimum:
        words.append(
            f"That takes every failure for a replacement. Allowing for the {percent(1 - part.renewing_share, 0)} that "
            f"are repaired, and for the fit's uncertainty, makes it {format_interval(rounded(part.optimum))}."
        )
    elif optimum.interval and part.optimum and abs(part.optimum / optimum.interval - 1) > NEAR_OPTIMAL:
        words.append(f"Allowing for the fit's uncertainty makes it {format_interval(rounded(part.optimum))}.")
    if part.optimum is None:
        words.append(f"It rests on {pluralise(part.failures, 'failure')} and an assumed shape, so it is only a guide.")
    elif part.gains_nothing and part.pattern in (EARLY, RANDOM):
        words.append(f"Its pattern is {part.pattern}, so it gains nothing sure from planned replacement.")
    return " ".join(words)
