"""What the analyst chooses in a Weibull study. These classes are stored with it."""

from dataclasses import dataclass

from ramtool.core.options import option

GOALS = {"reliability": "A reliability at an age", "mtbf": "An MTBF, at a constant rate"}
MOST_MONTHS = 120
# The inputs that are in the unit of the study.
TIME_FIELDS = ("usage", "life", "test_time", "design_mtbf")
_TINY, _HUGE = 1e-9, 1e12


@dataclass(frozen=True)
class FitSettings:
    method: str = "mle"
    # A given Weibull shape.
    shape: float | None = None
    # "" leaves the model to `leading_fit`, and the kind of bounds to `default_bound_kind`.
    model: str = ""
    bounds: str = ""
    level: float = 0.95


@dataclass(frozen=True)
class ReplacementSettings:
    preventive_cost: float | None = option(
        None,
        "Cost of a planned replacement",
        unit="¤",
        minimum=_TINY,
        none="not given",
        help="Cp: the part, the labour and any lost output.",
    )
    failure_cost: float | None = option(
        None,
        "Cost of a failure",
        unit="¤",
        minimum=_TINY,
        none="not given",
        help="Cf: the whole cost of one failure, with the replacement that follows.",
    )


@dataclass(frozen=True)
class ForecastSettings:
    usage: float | None = option(
        None,
        "Usage of a unit per month",
        minimum=_TINY,
        none="not given",
        help="How much each unit in service ages in a month, in the study's unit.",
    )
    months: int = option(12, "Months ahead", minimum=1, maximum=MOST_MONTHS)


@dataclass(frozen=True)
class DemonstrationSettings:
    goal: str = option("reliability", "To demonstrate", choices=GOALS)
    life: float | None = option(
        None,
        "Required life",
        minimum=_TINY,
        maximum=_HUGE,
        none="not given",
        help="The age at which the reliability is to be shown, or the MTBF, in the study's unit.",
    )
    reliability: float = option(0.9, "Reliability", unit="%", minimum=0.5, maximum=0.999999)
    confidence: float = option(0.9, "Confidence", unit="%", minimum=0.6, maximum=0.9999, help="One-sided.")
    failures: int = option(0, "Failures allowed", maximum=100, help="The test is passed with at most this many.")
    units: int = option(10, "Units on test", minimum=1, maximum=1e6)
    test_time: float | None = option(
        None,
        "Test time of each unit",
        minimum=_TINY,
        maximum=_HUGE,
        none="to be found",
        help="Give it to find the number of units instead.",
    )
    shape: float | None = option(None, "Weibull shape", minimum=0.05, maximum=50, none="as fitted")
    design_mtbf: float | None = option(
        None,
        "Design MTBF",
        minimum=_TINY,
        maximum=_HUGE,
        none="not given",
        help="Give it to find the failures to allow, so that a product this good seldom fails the test.",
    )
    producer_risk: float = option(0.1, "Producer's risk", unit="%", minimum=0.001, maximum=0.4)


@dataclass(frozen=True)
class StudySettings:
    # In place of the unit that the heading of the times names.
    unit: str = option("", "Unit", maximum=24, help="Of the times: h, km, cycles. Nothing is converted.")
    # The lives that are left out, by their place in the table as read.
    excluded: tuple[int, ...] = ()
    fit: FitSettings = FitSettings()
    replacement: ReplacementSettings = ReplacementSettings()
    forecast: ForecastSettings = ForecastSettings()
    demonstration: DemonstrationSettings = DemonstrationSettings()


def unused_fields(settings: object) -> set[str]:
    """The inputs that the others make idle."""
    if not isinstance(settings, DemonstrationSettings):
        return set()
    if settings.goal == "mtbf":
        return {"reliability", "units", "test_time", "shape", "failures" if settings.design_mtbf else "producer_risk"}
    return {"design_mtbf", "producer_risk", *["units"] * (settings.test_time is not None)}
