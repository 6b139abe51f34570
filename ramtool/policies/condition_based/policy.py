"""An inspection policy: the interval between inspections, and three thresholds on predicted reliability."""

from dataclasses import dataclass

from ramtool.core.errors import InputError
from ramtool.core.formatting import number
from ramtool.core.range_checks import check_number


@dataclass(frozen=True, init=False)
class Policy:
    """Inspect every `interval` days. A component is replaced if its reliability is at or below a threshold.

    That reliability is its probability of surviving to the next inspection. 0 ≤ Rp ≤ eRo ≤ sRo ≤ 1.

    Args:
        interval: days between inspections; also given as `tau`.
        preventive: the threshold at which the system is stopped for a component; also `Rp`.
        economic: the threshold at which it is replaced if the system stops anyway; also `eRo`.
        structural: the threshold at which it is replaced if it has to come off anyway; also `sRo`.
    """

    interval: float
    preventive: float
    economic: float
    structural: float

    def __init__(
        self,
        interval: float | None = None,
        preventive: float | None = None,
        economic: float | None = None,
        structural: float | None = None,
        *,
        tau: float | None = None,
        Rp: float | None = None,
        eRo: float | None = None,
        sRo: float | None = None,
    ) -> None:
        for name, value, symbol, other in (
            ("interval", interval, "tau", tau),
            ("preventive", preventive, "Rp", Rp),
            ("economic", economic, "eRo", eRo),
            ("structural", structural, "sRo", sRo),
        ):
            if (value is None) == (other is None):
                raise TypeError(f"Policy takes exactly one of {name} and {symbol}")
            object.__setattr__(self, name, other if value is None else value)

    @property
    def thresholds(self) -> tuple[float, float, float]:
        """(Rp, eRo, sRo)."""
        return self.preventive, self.economic, self.structural


def threshold_text(threshold: float) -> str:
    """0.368, or 1 − 1e-11 where decimals would not show how far it is from 1."""
    return (
        f"1 − {1 - threshold:.2g}".replace("e-0", "e-")
        if 0 < 1 - threshold < 1e-4
        else number(threshold, 3 + (threshold > 0.99))
    )


def chance_text(chance: float) -> str:
    return "under 0.0001" if 0 < chance < 1e-4 else threshold_text(chance)


def check_policy(policy: Policy) -> None:
    check_number("tau (the inspection interval)", policy.interval, positive=True)
    for name, value in zip(("Rp", "eRo", "sRo"), policy.thresholds, strict=True):
        if not 0 <= value <= 1:
            raise InputError(f"{name}: {value:g} is not a probability from 0 to 1.")
    for low, high, names in (
        (policy.preventive, policy.economic, "Rp is above eRo"),
        (policy.economic, policy.structural, "eRo is above sRo"),
    ):
        if low > high:
            raise InputError(f"{names}: the thresholds must be in the order Rp ≤ eRo ≤ sRo.")
