"""The corrective events as booked, and how the records before the date booked the failures that the fits read."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ramtool.domain.records import Fleet
from ramtool.domain.tables import CORRECTIVE, REPLACE
from ramtool.history.backtest.period import PredictedPeriod, RecordSpan
from ramtool.history.flaws.results import FOLLOW_UPS, MISCODED
from ramtool.history.life_table import REPAIRED
from ramtool.history.renewals import renewals
from ramtool.history.results import Analysis

if TYPE_CHECKING:
    import pandas as pd

# A part's own rate of repeated orders counts as much as the fleet's once it has had this many failures.
_FAILURES_FOR_OWN_RATE = 50


def parts_named(fleet: Fleet, events: "pd.DataFrame") -> "pd.Series":
    """Each event's part. A corrective event that names none has one if its position holds a single piece."""
    unnamed = events[(events["kind"] == CORRECTIVE) & events["part"].isna()]
    spelt_out = renewals(fleet, unnamed)
    spelt_out = spelt_out[spelt_out["kind"] == CORRECTIVE]
    by_id = dict(zip(spelt_out["id"].tolist(), spelt_out["part"].tolist(), strict=True))
    return events["part"].fillna(events["id"].map(by_id)) if by_id else events["part"]


@dataclass(frozen=True, eq=False)
class PartBooking:
    """One part's corrective events."""

    # From the date on, by month.
    actual: np.ndarray
    # The rest are of the time before it.
    booked: int
    # Events read as failures, and the pieces that failed in them.
    failures: int
    pieces: int
    # Further orders for a failure that was already booked.
    repeats: int
    # Events that its lives leave out, such as inspections, or repairs that were not fitted.
    apart: int


class Booking:
    """Turns simulated failures into the events that such records would show."""

    def __init__(
        self,
        events: "pd.DataFrame",
        before: Analysis,
        span: RecordSpan,
        period: PredictedPeriod,
        histories: int,
        rng: np.random.Generator,
    ) -> None:
        """`events` has the parts of `parts_named`."""
        self._rng = rng
        ids, later = events["id"].to_numpy(), span.day >= np.datetime64(period.start)
        corrective, named = (events["kind"] == CORRECTIVE).to_numpy(), events["part"].notna().to_numpy()
        known = events["part"].isin(list(before.parts)).to_numpy()
        self.unobserved = int((corrective & later & ~span.observed).sum())
        self.without_part = int((corrective & later & span.observed & ~named).sum())
        self.of_new_parts = int((corrective & later & span.observed & named & ~known).sum())

        def flagged(code: str) -> np.ndarray:
            return np.isin(
                ids, [row for flaw in before.flaws if flaw.code == code and flaw.applied for row in flaw.row_ids]
            )

        lives, earlier = before.lives, ~later & span.observed & known
        failed = earlier & np.isin(ids, lives.end_event[lives.failed])
        in_lives = np.isin(ids, np.append(lives.start_event, lives.end_event))
        miscoded = earlier & flagged(MISCODED) & ~flagged(FOLLOW_UPS)
        unread = earlier & corrective & ~in_lives & ~miscoded
        visits = (
            events.assign(day=span.day).groupby(["serial", "part", "day"], sort=False, dropna=False).ngroup().to_numpy()
        )
        repeats = unread & (flagged(FOLLOW_UPS) | np.isin(visits, visits[failed]))
        other = (events["action"].notna() & (events["action"] != REPLACE)).to_numpy()
        pieces_of = np.zeros(ids.max(initial=0) + 2, dtype=np.int64)
        np.add.at(pieces_of, lives.end_event[lives.failed], lives.count[lives.failed])
        months, repaired = period.month_of(span.day), np.isin(ids, lives.end_event[lives.outcome == REPAIRED])

        self.parts: dict[str, PartBooking] = {}
        rows_of, counted = events.groupby("part").indices, corrective & later & span.observed
        for part in before.parts:
            rows = np.asarray(rows_of.get(part, ()), dtype=np.intp)
            apart = unread[rows] & ~repeats[rows] & other[rows]
            if repaired[rows].any():
                # Repairs are then part of its model, and one that no life shows came before its clock started.
                apart &= (events["action"].iloc[rows] != "repair").to_numpy()
            self.parts[part] = PartBooking(
                np.bincount(months[rows[counted[rows]]], minlength=len(period.months)),
                int((earlier[rows] & corrective[rows]).sum()),
                int(failed[rows].sum()),
                int(pieces_of[ids[rows[failed[rows]]]].sum()),
                int(repeats[rows].sum()),
                int(apart.sum()),
            )

        def share(some: np.ndarray, among: np.ndarray) -> np.ndarray:
            """In each history, with the uncertainty of its estimate."""
            count, others = int((some & among).sum()), int((among & ~some).sum())
            return rng.beta(count, others + 0.5, histories) if count else np.zeros(histories)

        self._hidden = share(~corrective, failed)
        self._false = share(corrective, earlier & ~other & (corrective == miscoded))
        self._repeat_rate = repeats.sum() / max((failed & corrective).sum(), 1)
        self._repeat_error = rng.gamma(repeats.sum() + 1, 1 / (repeats.sum() + 1), histories)

    def events_of(self, part: str, failures: np.ndarray, jobs: np.ndarray) -> np.ndarray:
        """By history and month, from its failures and from its preventive events in each month."""
        own, rng, events = self.parts[part], self._rng, failures
        # Several pieces that fail together make one event.
        booked = (1 - self._hidden) * (own.failures / own.pieces if own.pieces else 1.0)
        if booked.min() < 1:
            events = rng.binomial(events, booked[:, None])
        if self._repeat_rate:
            shape = own.repeats + _FAILURES_FOR_OWN_RATE * self._repeat_rate
            rates = rng.gamma(shape, 1 / (own.failures + _FAILURES_FOR_OWN_RATE), len(events)) * self._repeat_error
            events = events + rng.poisson(events * rates[:, None])
        if self._false.any():
            events = events + rng.binomial(jobs, self._false[:, None])
        return events
