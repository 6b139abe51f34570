"""A group's planning model in words, and as the report draws it."""

from collections.abc import Sequence

import numpy as np

from ramtool.core import formatting
from ramtool.core.colours import BLUE, GREEN, GREY
from ramtool.history.results import HomogeneousGroup
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.revision import LEVEL
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.fit.charts import kaplan_meier_series
from ramtool.presentation.fit.planning import MODE_COLOURS, PLANNING_MODEL, IntervalMark
from ramtool.presentation.fit.quantities import level_text
from ramtool.services.planning_model import PlanningModel, main_mode_wears

DEFINITION = (
    "The planning model is the life that the review uses: the average of the distributions that could have given "
    "these records, each weighted by its posterior probability. Its MTTF and B10 life are such "
    "averages. The parameters shown are those of the likeliest one, whose own mean can differ."
)
# A smaller early share is no finding: such a life has its further modes for its random failures.
NOTABLE_EARLY_SHARE = 0.01
_POINTS = 80


def mode_colours(life: Distribution) -> dict[str, str]:
    """A main mode whose hazard does not rise is no wear-out."""
    names = {} if main_mode_wears(life) else {"Wear-out": "Main"}
    return {names.get(name, name): colour for name, colour in MODE_COLOURS.items()}


def interval_marks(current: float | None, revised: float | None) -> tuple[IntervalMark, ...]:
    """None is running to failure, which has no mark."""
    if current and current == revised:
        return (IntervalMark("Today, and kept", current, GREY),)
    marks = (("Today", current, GREY), ("Revised", revised, GREEN))
    return tuple(IntervalMark(name, age, colour) for name, age, colour in marks if age)


def early_share_sentence(group: HomogeneousGroup, supplier: str | None = None) -> str:
    """What the early mode of a bathtub life takes, and what that points at. "" for a life of one mode."""
    if group.early_share is None or not group.posteriors:
        return ""
    model = PlanningModel(group, LEVEL)
    found = model.parameters()
    share, within = found["fraction"], formatting.rounded(3 * found["early_scale"].estimate, 2)
    bounds = f"{level_text(LEVEL)} bounds {formatting.percent(share.low)} to {formatting.percent(share.high)}"
    main = "wear-out" if main_mode_wears(model.fit.distribution) else "its main mode"
    if share.estimate < NOTABLE_EARLY_SHARE:
        return (
            f"Hardly any new pieces fail early ({formatting.percent(share.estimate)}, {bounds}), but beside "
            f"{main} there is a random failure every "
            f"{formatting.hours(formatting.rounded(found['random_mean'].estimate, 2))}."
        )
    return (
        f"{formatting.percent(share.estimate)} of new pieces fail early ({bounds}), nearly all within "
        f"{formatting.hours(within)}. That points at fitting or at the supplier{f', {supplier}' if supplier else ''}, "
        "and each preventive replacement runs the risk again."
    )


def planning_chart(group: HomogeneousGroup, data: LifeData, marks: Sequence[IntervalMark] = ()) -> Chart:
    """Its reliability with a band, over the Kaplan-Meier estimate of the group's lives."""
    ages = np.linspace(0, 1.1 * max([group.oldest_age, *(mark.age for mark in marks)]), _POINTS)
    curve, x = PlanningModel(group).reliability(ages), ages.tolist()
    steps, line = kaplan_meier_series(data), Series("line", x, curve.estimate.tolist(), BLUE, PLANNING_MODEL)
    band = Series("band", x, curve.high.tolist(), BLUE, "95% bounds", curve.low.tolist())
    rules = [Series("rule", [mark.age], [], mark.colour, mark.name) for mark in marks]
    reach = 1.2 * (1 - min(min(one.y) for one in (*steps, line)))
    step = next((size for size in (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1) if reach <= 5 * size), 0.2)
    ticks = [(max(1 - step * at, 0.0), f"{formatting.number(100 * (1 - step * at))}%") for at in range(6)]
    series, bottom = [band, *steps, line, *rules], ticks[-1][0]
    return Chart(_title(group), "Age (h)", "Surviving", series, (0, x[-1]), 1.0, (), bottom, ticks)


def modes_chart(group: HomogeneousGroup) -> Chart | None:
    """The hazard of a bathtub life, and that of each of its modes."""
    model = PlanningModel(group)
    last = min(group.oldest_age, float(model.b_life(0.9).estimate))
    ages = last * np.linspace(0.02, 1, _POINTS) ** 2
    if (modes := model.mode_hazards(ages)) is None:
        return None
    x, whole = ages.tolist(), 1000 * model.hazard(ages).estimate
    series = [
        Series("dashes", x, (1000 * own).tolist(), colour, name)
        for (name, colour), own in zip(mode_colours(model.fit.distribution).items(), modes, strict=True)
    ]
    series.append(Series("line", x, whole.tolist(), BLUE, PLANNING_MODEL))
    top = 1.1 * min(whole.max(), 4 * whole[len(whole) // 3 :].max())
    return Chart(_title(group), "Age (h)", "Hazard (per 1,000 h)", series, (0, last), top)


def _title(group: HomogeneousGroup) -> str:
    return f"{group.id}, {formatting.pluralise(group.failures, 'failure')}"
