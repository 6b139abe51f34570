"""What a back-test finds. It holds numbers only; `presentation` words them."""

import math
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

LEVEL = 0.9
# Fewer corrective events than this before the date give nothing to fit.
FEWEST_BEFORE = 10
NO_EVENTS, TOO_SHORT, TOO_FEW = "no_events", "too_short", "too_few"
MODELS_BETTER, PLAIN_BETTER, NEITHER_BETTER = "models", "plain", "neither"
# One-sided 95%.
_CLEAR = 1.645


@dataclass(frozen=True)
class CountForecast:
    """Corrective events predicted, beside those that were booked.

    Attributes:
        predicted: The mean of the prediction.
        low: The lower end of its 90% interval, which includes the uncertainty of the fits.
        high: The upper end.
        actual: The corrective events on record.
        plain: The plain forecast: as many for each operating hour as before the date.
        outside: `actual` lies outside the interval.
    """

    predicted: float = 0.0
    low: int = 0
    high: int = 0
    actual: int = 0
    plain: float = 0.0

    @property
    def outside(self) -> bool:
        return not self.low <= self.actual <= self.high


@dataclass(frozen=True)
class PartForecast(CountForecast):
    """One part's `CountForecast`: `predicted`, `low`, `high`, `actual` and `plain`. It fails if it is `outside`.

    Attributes:
        part: The part's code.
        before: Its corrective events before the date.
        modelled: The prediction comes from life models. If not, the part had none, and its earlier rate is used.
    """

    part: str = ""
    before: int = 0
    modelled: bool = True


@dataclass(frozen=True)
class MonthForecast(CountForecast):
    """One calendar month's `CountForecast`: `predicted`, `low`, `high`, `actual` and `plain`.

    Attributes:
        month: Its first day. The back-test may cover only some of its first and last month.
    """

    month: date = date.min


@dataclass(frozen=True, eq=False)
class Backtest:
    """The corrective events from a date on, as predicted from the records before it and as booked.

    Attributes:
        start: The first day predicted. None if the back-test was skipped.
        end: The last day predicted, on which the records end.
        total: The `CountForecast` of all parts together.
        parts: A `PartForecast` for each part, by its code.
        months: A `MonthForecast` for each month.
        part_months: By part and month, the fields of a `CountForecast`. `months_of` reads it.
        failed_parts: The codes of the parts whose actual count lies outside their interval.
        error: The mean absolute error of the prediction, in events for each part.
        plain_error: The same of the plain forecast.
        better: "models", "plain", or "neither" where the two errors differ by no more than chance.
        without_part: Corrective events from `start` on that name no part. They are not in `total`.
        of_new_parts: Those of parts that the records before `start` do not show. They are not in `total`.
        unobserved: Those dated outside their installation's observation. They are not in `total`.
        readings: The codes of the flaws that the fit before `start` was made under.
        skipped: "", or why there is no back-test: "no_events", "too_short" or "too_few".
        source: A digest of what it was made from, so that an edit that cannot change it does not have it made again.
    """

    start: date | None = None
    end: date | None = None
    total: CountForecast = CountForecast()
    parts: tuple[PartForecast, ...] = ()
    months: tuple[MonthForecast, ...] = ()
    part_months: np.ndarray = field(default_factory=lambda: np.zeros((0, 0, 5), dtype=np.float32))
    without_part: int = 0
    of_new_parts: int = 0
    unobserved: int = 0
    readings: tuple[str, ...] = ()
    skipped: str = ""
    source: str = ""

    @cached_property
    def failed_parts(self) -> frozenset[str]:
        return frozenset(part.part for part in self.parts if part.outside)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {part.part: row for row, part in enumerate(self.parts)}

    def part(self, code: str) -> PartForecast | None:
        """One part's forecast.

        Args:
            code: The part's code.

        Returns:
            Its forecast, or None if the back-test has none.
        """
        return self.parts[self._rows[code]] if code in self._rows else None

    def months_of(self, code: str) -> tuple[MonthForecast, ...]:
        """One part's forecast by month.

        Args:
            code: The code of one of `parts`.

        Returns:
            A forecast for each of `months`.
        """
        rows = zip(self.part_months[self._rows[code]].tolist(), self.months, strict=True)
        return tuple(
            MonthForecast(predicted, int(low), int(high), int(actual), plain, month.month)
            for (predicted, low, high, actual, plain), month in rows
        )

    @cached_property
    def _errors(self) -> np.ndarray:
        rows = [(part.predicted - part.actual, part.plain - part.actual) for part in self.parts]
        return np.abs(np.array(rows or [(0.0, 0.0)]))

    @property
    def error(self) -> float:
        return float(self._errors[:, 0].mean())

    @property
    def plain_error(self) -> float:
        return float(self._errors[:, 1].mean())

    @property
    def better(self) -> str:
        gains = self._errors[:, 1] - self._errors[:, 0]
        if len(gains) < 3 or abs(gains.mean()) <= _CLEAR * gains.std(ddof=1) / math.sqrt(len(gains)):
            return NEITHER_BETTER
        return MODELS_BETTER if gains.mean() > 0 else PLAIN_BETTER
