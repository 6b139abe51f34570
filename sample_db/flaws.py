"""The ways in which a simulated fleet's records can be rough, each with its own strength."""

import math
from dataclasses import dataclass

from ramtool.core.errors import InputError


@dataclass(frozen=True)
class Flaws:
    """The defaults give clean records. Where each site or part has its own strength, it is 0.5 to 1.5 times this one.

    Attributes:
        late_start: The share of a site's history before its first record; its own for each site, and at most 0.8.
        late_lines: The lines that start late. None is all.
        missing_jobs: The share of preventive work orders that are not recorded; its own for each site.
        missing_failures: The same for failures.
        no_preventive: The share of tasks of which no job is recorded anywhere.
        never_done: The share of those tasks that really were never done.
        failures_as_preventive: The share of failures that are booked as preventive.
        jobs_as_corrective: The share of preventive work orders that are booked as corrective, with all their rows.
        follow_ups: The chance that a failure, or a follow-up, gets another work order.
        follow_up_days: The longest wait for it. Short waits are commoner.
        booking_delay_days: The mean wait before work is booked; its own for each site.
        month_end: The share of work orders that then wait for the last day of the month.
        early_share: The share of new parts that fail early; its own for each part.
        early_hours: The Weibull scale of their lives; its own for each part.
        random_failures: The random failures in the time of a part's scale or median; its own for each part.
        early_families: The codes of the families with early and random failures. None is all that can fail.
        repairs: The share of failures that are repaired, which leaves the age as it is; its own for each part.
        job_bias: Jobs are done this share of their interval late on average, or early if it is negative.
        job_scatter: And up to this share earlier or later than that.
        clean_lines: The lines that record everything, rightly and at once.
    """

    late_start: float = 0.0
    late_lines: tuple[str, ...] | None = None
    missing_jobs: float = 0.0
    missing_failures: float = 0.0
    no_preventive: float = 0.0
    never_done: float = 0.0
    failures_as_preventive: float = 0.0
    jobs_as_corrective: float = 0.0
    follow_ups: float = 0.0
    follow_up_days: float = 7.0
    booking_delay_days: float = 0.0
    month_end: float = 0.0
    early_share: float = 0.0
    early_hours: float = 150.0
    random_failures: float = 0.0
    early_families: tuple[str, ...] | None = None
    repairs: float = 0.0
    job_bias: float = 0.0
    job_scatter: float = 0.1
    clean_lines: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            low, high = _RANGES.get(name, (0, 1))
            if isinstance(value, int | float) and not low <= value <= high:
                raise InputError(f"The flaw's {name} must be from {low} to {high}, not {value}.")


# Every other number is a share. 1.5 times a part's strength must stay below 1, and a chain of follow-ups must end.
_RANGES = {
    "follow_ups": (0, 0.9),
    "follow_up_days": (0, 365),
    "booking_delay_days": (0, 365),
    "early_share": (0, 0.6),
    "early_hours": (1, math.inf),
    "repairs": (0, 0.6),
    "job_bias": (-0.4, 1),
    "job_scatter": (0, 0.5),
}

CLEAN = Flaws()
# Those of the sample that users see.
SHIPPED = Flaws(
    late_start=0.35,
    late_lines=("L04", "L06"),
    missing_jobs=0.04,
    follow_ups=0.08,
    follow_up_days=4.0,
    early_share=0.08,
    early_hours=100.0,
    early_families=("CSK", "DPH"),
    clean_lines=("L01",),
)
