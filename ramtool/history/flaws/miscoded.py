"""Failures booked as preventive, and rows of preventive jobs booked as corrective."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from ramtool.domain.records import Fleet
from ramtool.history.flaws.bookings import Bookings, series
from ramtool.history.flaws.results import MISCODED, Flaw, FlawEvidence, FlawSubject, is_overruled
from ramtool.history.flaws.schedule_fit import Company, Rhythm, company_of
from ramtool.history.sockets import ObservationWindow

# The two subjects: how the rows were booked.
BOOKED_PREVENTIVE, BOOKED_CORRECTIVE = "preventive", "corrective"
_FEWEST_ROWS, _LEAST_SHARE = 5, 0.005
# Log-likelihood ratios.
_CLEAR, _SOME = 7.0, 3.0
_FOLLOW_UP_DAYS = 10
_AGES = np.array([0.0, 0.2, 0.4, 0.6, 0.8, 1.0, np.inf])


def check_miscoded(
    fleet: Fleet,
    serials: Sequence[str],
    rows: Bookings,
    windows: Sequence[ObservationWindow],
    error_hours: np.ndarray,
    overruled: Collection[str],
) -> Flaw | None:
    """Sets `rows.preventive` to the kind as read."""
    if not fleet.tasks or rows.preventive.sum() < _FEWEST_ROWS or not rows.failed.any():
        return None
    company = company_of(fleet, serials, rows)
    rhythm = Rhythm(rows, company, error_hours)
    completing = _completing(rows, company, rhythm)
    jobs = np.count_nonzero(rows.preventive & company.whole & (company.in_job | (rows.sockets > 1)))
    reverse = len(completing) / (len(completing) + int(jobs) + 1)
    if len(completing) < _FEWEST_ROWS or reverse < _LEAST_SHARE:
        completing, reverse = completing[:0], 0.0
    lone, completing = _off_schedule(rows, company, rhythm, windows, completing, reverse)
    lone, unexplained = _in_proportion(rows, company, lone, completing)
    late = error_hours > 0
    clocks = [late, np.zeros_like(late)] if late.any() else [late]
    tests = (_ages(rows, company, rhythm, lone, completing, windows, from_job) for from_job in clocks)
    log_odds, like_failures, evidence = max(tests, key=lambda test: test[0])

    subjects, read, doubtful = [], [], [unexplained]
    share = len(lone) / (len(lone) + rows.failed.sum())
    # The reverse miscoding makes this one likely. Ages that late booking has blurred cannot outweigh it.
    likely = reverse and (log_odds >= -_SOME or (late.any() and _follow_the_failures(rows, company, lone)))
    if len(lone) >= _FEWEST_ROWS and share >= _LEAST_SHARE and (likely or log_odds >= _CLEAR):
        in_doubt = log_odds < _SOME or like_failures < 0.6
        figures = {"rows": len(lone), "share": float(share), "log_odds": log_odds, "like_failures": like_failures}
        applied = not is_overruled(overruled, MISCODED, BOOKED_PREVENTIVE)
        subjects.append(FlawSubject(BOOKED_PREVENTIVE, applied, in_doubt, figures))
        read.append(lone)
        doubtful += [lone] if in_doubt else []
    if len(completing):
        applied = not is_overruled(overruled, MISCODED, BOOKED_CORRECTIVE)
        subjects.append(FlawSubject(BOOKED_CORRECTIVE, applied, False, {"rows": len(completing), "share": reverse}))
        read.append(completing)
    if not subjects:
        return None
    taken = [which for subject, which in zip(subjects, read, strict=True) if subject.applied]
    for which in taken:
        rows.preventive[which] ^= True
    shown, unsure = np.concatenate(taken or read), np.concatenate(doubtful)
    figures = {f"booked_{subject.name}": subject.figures["rows"] for subject in subjects}
    parts = rows.part_names(np.concatenate([shown, unsure]))
    return Flaw(
        MISCODED, bool(taken), figures, evidence, tuple(subjects), parts, rows.part_names(unsure), rows.row_ids(shown)
    )


def _completing(rows: Bookings, company: Company, rhythm: Rhythm) -> np.ndarray:
    """Corrective rows that complete a job or make one up. None if such jobs come early, brought on by a failure."""
    keys, jobs = rows.place_day, np.flatnonzero(rows.preventive & company.whole)
    jobs = jobs[np.argsort(keys[jobs], kind="stable")]
    own = np.flatnonzero(~rows.preventive & company.whole & company.in_job & company.together)
    if not len(jobs) or not len(own):
        return own[:0]
    after = np.searchsorted(keys[jobs], keys[own])
    gaps = []
    for other in (jobs[(after - 1).clip(0)], jobs[after.clip(max=len(jobs) - 1)]):
        gap = np.abs(rows.hours[own] - rows.hours[other]) / rhythm.interval[own]
        gaps.append(np.where(rows.place[other] == rows.place[own], gap, np.inf))
    free = np.minimum(*gaps) > 0.1
    own, since = own[free], gaps[0][free]
    usual = rhythm.gaps[company.in_job[rhythm.ends]]
    if len(usual) and np.isfinite(since).any():
        limit = min(0.8 * rhythm.mean, float(np.quantile(usual, 0.25)))
        if np.mean(since[np.isfinite(since)] < limit) > np.mean(usual < limit) + 0.25:
            return own[:0]
    return own[np.unique(keys[own], return_index=True)[1]] if (rows.sockets[own] == 1).all() else own


def _off_schedule(
    rows: Bookings,
    company: Company,
    rhythm: Rhythm,
    windows: Sequence[ObservationWindow],
    completing: np.ndarray,
    reverse: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The preventive rows that are no job, and the corrective rows that are one."""
    keys, scheduled = rows.place_day, np.isfinite(company.interval)
    planned = rows.preventive & scheduled
    in_company = (company.companions > 1) | company.with_preventive
    no_rhythm = (company.task < 0) | (rhythm.blurred & ~company.together)
    certain = planned & company.whole & ((rows.sockets > 1) | in_company | no_rhythm)
    certain[completing[(company.companions[completing] > 1) | (company.task[completing] < 0)]] = True
    optional = planned & company.whole & ~certain
    optional[completing] = ~certain[completing]
    if reverse:
        optional |= ~rows.preventive & company.whole & ~no_rhythm & ~company.together
    else:
        # Places whose jobs all keep the rhythm need no search.
        odd = np.concatenate(
            [
                rhythm.ends[rhythm.gaps < 0.7 * rhythm.mean],
                np.flatnonzero(optional & company.together & ~company.in_job),
            ]
        )
        certain |= optional & ~np.isin(rows.place, rows.place[odd])
        optional &= ~certain
    candidates = np.flatnonzero((optional | certain) & np.isin(rows.place, rows.place[optional]))
    candidates = candidates[np.lexsort((~rows.preventive[candidates], ~certain[candidates], keys[candidates]))]
    candidates = candidates[np.unique(keys[candidates], return_index=True)[1]]

    spans = np.array([window.closes - window.first.hours for window in windows])
    spans = np.where(np.isfinite(spans), spans, np.ptp(rows.hours)).clip(1.0)
    first = np.unique(rows.place, return_index=True)[1]
    rate = (np.bincount(rows.item, rows.failed) + 1) / np.bincount(rows.item[first], spans[rows.serial[first]])
    odds = rhythm.log_odds(candidates, rate[rows.item], (0.1, reverse or 1.0))
    is_job = certain.copy()
    is_job[rhythm.jobs(candidates, np.where(certain[candidates], 50.0, odds), windows)] = True
    # Some pieces of a position, done with the rest of the task, are a job that was cut short.
    is_job |= planned & ~company.whole & company.in_job & ~np.isin(keys, keys[is_job])
    # A second row for a socket that the day's job has renewed is no part of the job.
    jobs = np.flatnonzero(is_job & ~rhythm.blurred)
    jobs = jobs[np.lexsort((-rows.quantity[jobs], ~rows.preventive[jobs], keys[jobs]))]
    before = np.cumsum(rows.quantity[jobs]) - rows.quantity[jobs]
    is_job[jobs[before - before[np.searchsorted(keys[jobs], keys[jobs])] >= rows.sockets[jobs]]] = False
    return np.flatnonzero(planned & ~is_job & (rows.quantity == 1)), np.flatnonzero(is_job & ~rows.preventive)


def _in_proportion(
    rows: Bookings, company: Company, lone: np.ndarray, completing: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Miscoding takes a like share of every item's failures. An item with far more such rows has a practice of its own.

    Returns the rows that miscoding explains, now also of items that no task replaces, and those that it does not.
    """
    failed, items = rows.failed, len(rows.items)
    failed[completing] = False
    failures, scheduled = np.bincount(rows.item[failed], minlength=items), np.isfinite(company.interval)
    ratio = min(len(lone) / max(int(np.count_nonzero(failed & scheduled)), 1), 1.0)
    placed = np.array([bool(position) for _, position, _ in rows.items])[rows.item]
    lone = np.concatenate([lone, np.flatnonzero(rows.preventive & ~scheduled & placed & (rows.quantity == 1))])
    expected = ratio * (failures + 1)
    fits = (np.bincount(rows.item[lone], minlength=items) <= 1.5 * expected + 4 * np.sqrt(expected) + 1)[
        rows.item[lone]
    ]
    return (lone[fits], lone[~fits & scheduled[lone]]) if ratio else (lone[:0], lone[:0])


def _follow_the_failures(rows: Bookings, company: Company, lone: np.ndarray) -> bool:
    """Whether the rows are spread over the items as the failures are, rather than as the jobs are or evenly."""
    scheduled = np.isfinite(company.interval)
    places = np.unique(rows.place, return_index=True)[1]
    logliks = []
    for which in (rows.failed & scheduled, rows.preventive & scheduled, places[scheduled[places]]):
        counts = np.bincount(rows.item[which], minlength=len(rows.items)) + 0.5
        logliks.append(float(np.log(counts / counts.sum())[rows.item[lone]].sum()))
    return logliks[0] - max(logliks[1:]) >= _CLEAR


def _ages(
    rows: Bookings,
    company: Company,
    rhythm: Rhythm,
    lone: np.ndarray,
    completing: np.ndarray,
    windows: Sequence[ObservationWindow],
    from_job: np.ndarray,
) -> tuple[float, float, FlawEvidence]:
    """Failures come at the ages at which their part fails; real work off the schedule comes at any age.

    Returns the log odds of the first against the second, the share of the first in a mixture, and the counts by age.
    The rows marked `from_job` take the time since the last job as their age, which scattered follow-ups cannot reset.
    """
    order = np.lexsort((rows.preventive, rows.hours, rows.place))
    order = order[np.isfinite(company.interval[order])]
    suspect = rows.failed
    suspect[lone], suspect[completing] = True, False
    renews, steps = (company.whole & ~(suspect & from_job))[order], np.arange(len(order))
    last = np.append(-1, np.maximum.accumulate(np.where(renews, steps, -1))[:-1])[: len(order)]
    known = (last >= 0) & (rows.place[order[last]] == rows.place[order])
    age = np.full(len(rows.day), np.nan)
    age[order[known]] = (rows.hours[order] - rows.hours[order[last]])[known] / rhythm.interval[order[known]]
    final = order[renews][np.diff(rows.place[order[renews]], append=-1) != 0]
    running = (np.array([w.closes for w in windows])[rows.serial[final]] - rows.hours[final]) / rhythm.interval[final]
    ended, bins, parts = order[known & renews], len(_AGES) - 1, len(rows.parts)
    exposure = np.zeros((parts, bins))
    reached = np.concatenate([age[ended], running])[:, None].clip(_AGES[:-1], _AGES[1:]) - _AGES[:-1]
    np.add.at(exposure, rows.part[np.concatenate([ended, final])], reached)
    exposure = (exposure + 1e-6) / (exposure + 1e-6).sum(axis=1, keepdims=True)

    # Follow-ups are not yet known, and would pass for failures at a young age.
    dated = np.flatnonzero(suspect & ~from_job)
    dated = dated[np.argsort(rows.place_day[dated], kind="stable")]
    age[dated[1:][np.diff(rows.place_day[dated]) <= _FOLLOW_UP_DAYS]] = np.nan

    def cells(which: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        which = which[age[which] > 0]
        return rows.part[which], np.searchsorted(_AGES, age[which], "right") - 1

    failures = np.zeros((parts, bins))
    np.add.at(failures, cells(np.setdiff1d(np.flatnonzero(rows.failed), completing)), 1)
    # A part with few failures borrows the fleet's pattern.
    usual = exposure * (failures.sum(axis=0) + 1) / (failures.sum(axis=1) @ exposure + 1)
    failures += 10 * usual / usual.sum(axis=1, keepdims=True)
    failures /= failures.sum(axis=1, keepdims=True)
    # Where only the rhythm marks a row, it is found in mid-cycle alone, so its age is no fair evidence.
    fair = lone[company.together[lone] | ~company.whole[lone]]
    part, at = cells(fair if len(fair) >= len(lone) / 4 else lone)
    ratios, shares = failures[part, at] / exposure[part, at], np.linspace(0, 1, 21)
    loglik = np.log(shares[:, None] * ratios + 1 - shares[:, None]).sum(axis=1)
    counts = np.bincount(at, minlength=bins)
    evidence = FlawEvidence(series(_AGES[:-1] + 0.1), series(counts), series(exposure[part].sum(axis=0)))
    log_odds = float(loglik[-1] - loglik[0])
    return log_odds if math.isfinite(log_odds) else 0.0, float(shares[np.argmax(loglik)]), evidence
