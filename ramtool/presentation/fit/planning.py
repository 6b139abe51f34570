"""The words and marks of a planning model, where it is shown among plain fits."""

from collections.abc import Sequence
from dataclasses import dataclass

from ramtool.core.colours import ORANGE, PINK, SKY
from ramtool.core.formatting import hours, number, percent
from ramtool.lifetime.bounds import BOUND_KINDS, Bounds
from ramtool.lifetime.distribution import Distribution
from ramtool.services.planning_model import POSTERIOR, wear_out_mode

PLANNING_MODEL = "Planning model"
# The kinds of bounds that can be on show.
KIND_NAMES = BOUND_KINDS | {POSTERIOR: "Posterior"}
MODE_COLOURS = {"Early": PINK, "Random": SKY, "Wear-out": ORANGE}
PARAMETER_NAMES = {"early_scale": "Early scale", "random_mean": "Random mean"}


@dataclass(frozen=True)
class IntervalMark:
    name: str
    age: float
    colour: str


def name_of(bounds: Bounds) -> str:
    return PLANNING_MODEL if bounds.kind == POSTERIOR else bounds.fit.label


def life_words(life: Distribution) -> str:
    """A bathtub life leads with its wear-out mode."""
    if (wear_out := wear_out_mode(life)) is life:
        return str(life)
    share, _, random_mean = life.values[:3]
    return f"{wear_out}, {percent(share)} early, random mean {number(random_mean)}"


def remark_under_plot(bounds: Bounds, marks: Sequence[IntervalMark], has_planning_model: bool) -> str:
    """What the planning model says of the marked intervals; or what to know of a plain fit."""

    def words(mark: IntervalMark) -> str:
        failed = bounds.failure_probability(mark.age)
        span = f"{percent(failed.low)} to {percent(failed.high)}"
        return f"{mark.name}: {percent(failed.estimate)} fail before {hours(mark.age)} ({span})."

    if bounds.kind == POSTERIOR:
        return " ".join(map(words, marks))
    lead = ["For comparison only: the advice rests on the planning model."] * has_planning_model
    return " ".join([*lead, *bounds.fit.warnings])
