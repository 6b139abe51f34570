"""Fits the records before a date, and holds the prediction against the corrective events that followed."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import day, pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Fleet
from ramtool.domain.tables import CORRECTIVE
from ramtool.history.backtest.booking import Booking, parts_named
from ramtool.history.backtest.period import PredictedPeriod, RecordSpan, fleet_before
from ramtool.history.backtest.results import (
    FEWEST_BEFORE,
    LEVEL,
    NO_EVENTS,
    TOO_FEW,
    TOO_SHORT,
    Backtest,
    CountForecast,
    MonthForecast,
    PartForecast,
)
from ramtool.history.backtest.simulation import group_failures
from ramtool.history.backtest.socket_states import SocketState, SocketStates
from ramtool.history.choices import AnalysisSettings, PartChoices
from ramtool.history.fleet_analysis import analyse_fleet
from ramtool.history.observation import Observation
from ramtool.history.results import Analysis

if TYPE_CHECKING:
    import pandas as pd

_HISTORIES = 512
_SEED = 0


def backtest_fleet(
    fleet: Fleet,
    events: "pd.DataFrame",
    start: date | None = None,
    settings: AnalysisSettings | None = None,
    choices: Mapping[str, PartChoices] | None = None,
    *,
    overruled: Collection[str] = (),
    progress: Progress = SILENT,
) -> Backtest:
    """With no `start` the usual one is taken, and records too short for it give a skipped back-test, not an error."""
    progress.report("Back-test: reading the records", 0.0)
    events = events.reset_index(drop=True)
    observation = Observation(fleet, events, overruled)
    fleet, span = observation.dates.fleet, RecordSpan.of(observation, events)
    booked = events.assign(part=parts_named(fleet, events))
    failures = np.sort(span.day[span.observed & ((booked["kind"] == CORRECTIVE) & booked["part"].notna()).to_numpy()])
    if start is not None:
        _check(start, span, failures)
    elif not len(failures):
        return Backtest(skipped=NO_EVENTS)
    elif (start := span.usual_start()) is None:
        return Backtest(skipped=TOO_SHORT)
    elif (failures < np.datetime64(start)).sum() < FEWEST_BEFORE:
        return Backtest(skipped=TOO_FEW)

    # A date that all the records show to be mistyped might pass among the earlier ones alone.
    plausible = ~observation.dates.plausible.excludes(span.day.astype(np.int64))
    earlier = events[(span.day < np.datetime64(start)) & plausible].reset_index(drop=True)
    fitting = _Prefixed(progress.part(0.05, 0.8))
    before = analyse_fleet(
        fleet_before(fleet, start), earlier, settings, choices, overruled=overruled, progress=fitting
    )
    return predict(fleet, booked, before, span, start, progress.part(0.8, 1.0))


def _check(start: date, span: RecordSpan, failures: np.ndarray) -> None:
    if len(failures) < FEWEST_BEFORE:
        raise InputError(
            f"The records hold {pluralise(len(failures), 'corrective event')} of a named part. "
            f"A back-test needs {FEWEST_BEFORE} before its date."
        )
    earliest, last = (failures[FEWEST_BEFORE - 1] + 1).item(), span.last_day
    choose = f"Choose a date from {day(earliest)} to {day(last)}." if earliest <= last else "No date leaves enough."
    if not span.first_day <= start <= last:
        raise InputError(
            f"The back-test's date, {day(start)}, is outside the records, which run from {day(span.first_day)} to "
            f"{day(last)}. {choose}"
        )
    if start < earliest:
        count = int((failures < np.datetime64(start)).sum())
        raise InputError(
            f"The records before {day(start)} hold {pluralise(count, 'corrective event')} of a named part, and a "
            f"back-test needs {FEWEST_BEFORE} to fit. {choose}"
        )


def predict(
    fleet: Fleet, events: "pd.DataFrame", before: Analysis, span: RecordSpan, start: date, progress: Progress = SILENT
) -> Backtest:
    """`before` is the analysis of the records before `start`."""
    rng, period = np.random.default_rng(_SEED), PredictedPeriod.of(span, start)
    states = SocketStates(fleet, before, span, period, rng)
    booking = Booking(events, before, span, period, _HISTORIES, rng)
    jobs, hours = states.work.rows_by_month, period.hours
    everything = np.zeros((_HISTORIES, len(period.months)), dtype=np.int64)
    parts, tables = [], []
    for index, part in enumerate(before.parts):
        progress.check()
        progress.report("Back-test: predicting the failures", index / len(before.parts))
        own, pieces = booking.parts[part], states.pieces(part)
        exposure, ahead = float(pieces @ period.hours_before), pieces @ hours
        failures, covered = _failures(part, before, states, period, rng)
        groups = before.parts[part].groups
        if not any(group.distribution for group in groups) and 2 * sum(group.exposure for group in groups) < exposure:
            # It has no fit, and its few lives say less than the time for which it was observed.
            covered[:] = False
        if not (covered.any() or (exposure and ahead.any())):
            booking.of_new_parts += int(own.actual.sum())
            continue
        counts = np.zeros_like(everything)
        if covered.any():
            counts = booking.events_of(part, failures, jobs[part])
        if exposure and (own.apart or not covered.any()):
            counts += _at_rate((own.apart if covered.any() else own.booked) + 0.5, ahead / exposure, rng)
        if covered.any() and exposure and own.booked and (others := (pieces > 0) & ~covered & hours.any(axis=1)).any():
            # Without a bill of materials, an installation has no socket until its first event. Its rate is exponential
            # about the others', and lower the longer it has gone without one.
            waited = exposure / own.booked + pieces[others] * period.hours_before[others]
            counts += _at_rate(others.sum(), (pieces[others] / waited) @ hours[others] / others.sum(), rng)
        plain = own.booked / exposure * ahead if exposure else np.zeros_like(ahead)
        everything += counts
        tables.append(_table(counts, own.actual, plain))
        whole = _overall(counts, own.actual, plain)
        parts.append(PartForecast(*whole, part=part, before=own.booked, modelled=bool(covered.any())))

    by_part = np.array(tables).reshape(len(parts), len(period.months), 5)
    actual, plain = by_part[:, :, 3].sum(axis=0), by_part[:, :, 4].sum(axis=0)
    months = zip(_table(everything, actual, plain), period.months, strict=True)
    return Backtest(
        start,
        period.end,
        CountForecast(*_overall(everything, actual, plain)),
        tuple(parts),
        tuple(MonthForecast(*_fields(row), month=month) for row, month in months),
        by_part.astype(np.float32),
        booking.without_part,
        booking.of_new_parts,
        booking.unobserved,
        tuple(flaw.code for flaw in before.flaws if flaw.applied),
    )


def _failures(
    part: str, before: Analysis, states: SocketStates, period: PredictedPeriod, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """By history and month, and the installations in which a life model gives them."""
    sockets: dict[int, list[SocketState]] = defaultdict(list)
    for index, socket in states.of(part):
        sockets[index].append(socket)
    failures = np.zeros((_HISTORIES, len(period.months)), dtype=np.int64)
    covered = np.zeros(len(before.serials), dtype=bool)
    for index, own in sockets.items():
        group = before.parts[part].groups[index]
        if samples := group.draws():
            hidden, rate = states.unrecorded, group.failures / max(group.exposure, 1.0)
            failures += group_failures(samples, group.renewing_share, own, period.edges, hidden, _HISTORIES, rng, rate)
            covered[[socket.serial for socket in own]] = True
    return failures, covered


def _at_rate(shape: float, scales: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Poisson counts by history and month, at a rate that is gamma distributed."""
    return rng.poisson(rng.gamma(shape, 1.0, (_HISTORIES, 1)) * scales)


def _table(counts: np.ndarray, actual: np.ndarray, plain: np.ndarray) -> np.ndarray:
    """For each column of `counts`, the fields of a `CountForecast`."""
    tail, ordered = int(len(counts) * (1 - LEVEL) / 2), np.sort(counts, axis=0)
    return np.column_stack((counts.mean(axis=0), ordered[tail], ordered[-1 - tail], actual, plain))


def _overall(counts: np.ndarray, actual: np.ndarray, plain: np.ndarray) -> tuple[float, int, int, int, float]:
    return _fields(_table(counts.sum(axis=1, keepdims=True), actual.sum(), plain.sum())[0])


def _fields(row: np.ndarray) -> tuple[float, int, int, int, float]:
    predicted, low, high, actual, plain = row.tolist()
    return predicted, int(low), int(high), int(actual), plain


class _Prefixed(Progress):
    """The refit's steps would otherwise read as those of the project's own analysis."""

    def __init__(self, whole: Progress) -> None:
        self._whole = whole

    def report(self, text: str, fraction: float | None = None) -> None:
        self._whole.report("Back-test: fitting the earlier records", fraction)

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled
