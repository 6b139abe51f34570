"""Fits several groups at once with one shape, on certain lives and on events whose socket is unknown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.history.life_table import FAILED, Lives
from ramtool.history.loglik_kernels import LOGNORMAL, NORMAL, TERMS, WEIBULL, certain_terms
from ramtool.history.results import ModelEstimate
from ramtool.history.sockets import NEW, MaskedSegment
from ramtool.history.superposition import END, FIRST_SOCKET, FIRST_STEP, GROUP, LAST_SOCKET, LAST_STEP, masked_terms
from ramtool.history.wide_segments import WideSegment, is_wide
from ramtool.lifetime.distribution import model_label

_FAMILIES = {"weibull": WEIBULL, "exponential": WEIBULL, "lognormal": LOGNORMAL, "normal": NORMAL}
# States followed through a masked segment: fewer where each is wide, so that an event costs about the same.
_MOST_STATES, _FEWEST_STATES, _STATE_BUDGET = 64, 8, 256
_MOST_STEPS = 100
# Twice the gain of a step at the maximum. The derivatives of a wide segment are differences, with fewer digits.
_SETTLED, _SETTLED_WIDE = 1e-13, 1e-3
# With a sampled likelihood: the most steps to reach the maximum, and the further ones whose results are averaged.
_APPROACH_STEPS, _AVERAGED_STEPS = 15, 3
# Beyond this change in the log of the spread, the likelihood is taken to have no maximum.
_LOG_SPREAD_RANGE = 6.0
# The log spread of a Weibull of shape 2.
_CLEAR_WEAR_OUT = -math.log(2)
# Starts that are tried for wide segments: a shape, and the logs of scales over the exponential's mean.
_GRID_SHAPE, _GRID = 6.0, np.linspace(-0.4, 0.15, 16)
# From so many events in wide segments on, a fit takes long enough to be named in the progress.
_MANY_EVENTS = 2_000

# The mean and standard deviation of the log spread.
Prior = tuple[float, float] | None


@dataclass(frozen=True)
class Point:
    locations: np.ndarray
    log_spread: float


@dataclass(frozen=True)
class CommonShapeFit:
    model: str
    point: Point
    # The terms of each group at the maximum.
    terms: np.ndarray
    # Of the locations (in spreads) and the log spread, where sampling has added to their variance.
    noise: np.ndarray
    exact: bool

    @property
    def loglik(self) -> float:
        return float(self.terms[:, 0].sum())

    def estimate(self, group: int) -> ModelEstimate:
        spread = math.exp(self.point.log_spread)
        own, coupling, shared = _information(self.terms)
        spread_variance = 0.0 if self.model == "exponential" else 1 / shared + self.noise[-1]
        slope = coupling[group] / own[group]
        variance = 1 / own[group] + slope**2 * spread_variance + self.noise[group]
        covariance = (float(variance * spread**2), float(-slope * spread_variance * spread), float(spread_variance))
        return ModelEstimate(
            self.model, float(self.point.locations[group]), spread, covariance, float(self.terms[group, 0])
        )


class CommonShapeSample:
    """The lives and masked segments of groups numbered from 0, each of which has a failure."""

    def __init__(
        self,
        lives: Lives,
        groups: np.ndarray,
        segments: Sequence[MaskedSegment] = (),
        segment_groups: Sequence[int] = (),
        progress: Progress = SILENT,
    ) -> None:
        self._lives = np.column_stack((lives.time, lives.entry, lives.count, lives.failed, groups)).astype(float)
        self._sockets, self._steps, self._spans = _pack(segments, segment_groups)
        self._chosen = np.zeros(len(self._steps), dtype=np.int64)
        self._certain, self._segments, self._progress = lives, segments, progress
        size = int(max(groups.max(initial=0), *segment_groups, 0)) + 1
        self._failures = np.bincount(groups, lives.count * lives.failed, size).astype(float)
        self._exposure = np.bincount(groups, lives.count * (lives.time - lives.entry), size).astype(float)
        for segment, span in zip(segments, self._spans, strict=True):
            group = int(span[GROUP])
            self._failures[group] += self._steps[int(span[FIRST_STEP]) : int(span[LAST_STEP]), 1].sum()
            for cohort in segment.cohorts:
                self._exposure[group] += cohort.count * (segment.end - max(cohort.start.hours, segment.window.opens))
        self._wide: dict[int, WideSegment] = {}
        for index, span in enumerate(self._spans):
            sockets = self._sockets[int(span[FIRST_SOCKET]) : int(span[LAST_SOCKET])]
            if is_wide(sockets, steps := self._steps[int(span[FIRST_STEP]) : int(span[LAST_STEP])]):
                self._wide[index] = WideSegment(sockets, steps, span[END])
        self._narrow = np.delete(self._spans, list(self._wide), axis=0)

    def first_guess(self) -> Point:
        """The exponential's estimate."""
        return Point(np.log(np.maximum(self._exposure, 1e-9) / np.maximum(self._failures, 0.5)), 0.0)

    def assignments(self, model: str, point: Point) -> list[list[int]]:
        """For each segment the socket of each step, drawn by its chance under that distribution."""
        self._add_narrow(model, point, 0, np.zeros((len(point.locations), TERMS)))
        found = [self._chosen[int(span[FIRST_STEP]) : int(span[LAST_STEP])] for span in self._spans]
        for index, segment in self._wide.items():
            self._progress.check()
            location = point.locations[int(self._spans[index, GROUP])]
            found[index] = segment.assignment(_FAMILIES[model], location, point.log_spread, index)
        return [chosen.tolist() for chosen in found]

    def fit(self, model: str, start: Point | None = None) -> CommonShapeFit | None:
        """None if the likelihood has no maximum."""
        if self._wide and len(self._steps) >= _MANY_EVENTS:
            pieces = f"{len(self._steps):,} replacements among {len(self._sockets):,} like pieces"
            self._progress.report(f"Fitting the {model_label(model)} model to {pieces}")
        found = self._maximise(model, start or self.first_guess())
        wears_out = found is not None and found.point.log_spread < _CLEAR_WEAR_OUT
        if model != "weibull" or not self._segments or (wears_out and not self._wide):
            return found
        # Sockets that wear out together fail in bursts, which can pass for early failures: a second, false maximum.
        starts = (self._best_on_grid() if self._wide else None, None if wears_out else self._oldest_first())
        for other_start in filter(None, starts):
            other = self._maximise(model, other_start)
            if other and (found is None or other.loglik > found.loglik + (0.01 if self._wide and other.exact else 1)):
                found = other
        return found

    def _best_on_grid(self) -> Point:
        """The likeliest of some Weibull scales, on the wide segments and the certain lives."""
        centres, log_spread = self.first_guess().locations, -math.log(_GRID_SHAPE)
        logliks = np.array([certain_terms(WEIBULL, centres + by, log_spread, self._lives)[:, 0] for by in _GRID])
        for index, segment in self._wide.items():
            self._progress.check()
            group = int(self._spans[index, GROUP])
            logliks[:, group] += [segment.loglik(WEIBULL, centres[group] + by, log_spread) for by in _GRID]
        return Point(centres + _GRID[logliks.argmax(axis=0)], log_spread)

    def fit_with_prior(self, model: str, start: Point, mean: float, prior_sd: float) -> CommonShapeFit | None:
        """The posterior mode under a normal prior on the log spread. Its terms include the prior's."""
        return self._maximise(model, start, (mean, prior_sd))

    def _oldest_first(self) -> Point | None:
        """The Weibull fit if every failure was of the oldest part."""
        longest = max(segment.end - cohort.start.hours for segment in self._segments for cohort in segment.cohorts)
        steep = Point(np.full(len(self._failures), math.log(2 * max(longest, 1e-9))), -math.log(30))
        imputed = [
            segment.lives(chosen)
            for segment, chosen in zip(self._segments, self.assignments("weibull", steep), strict=True)
        ]
        lives = Lives.joined([self._certain, Lives.from_rows([row for rows in imputed for row in rows])])
        groups = np.append(self._lives[:, 4], np.repeat(self._spans[:, GROUP], [len(rows) for rows in imputed]))
        fitted = CommonShapeSample(lives, groups.astype(np.intp)).fit("weibull") if len(lives) else None
        return fitted.point if fitted and len(fitted.point.locations) == len(self._failures) else None

    def _maximise(self, model: str, first: Point, prior: Prior = None) -> CommonShapeFit | None:
        """Newton's method."""
        point, stalled = first, False
        terms, exact = self._terms(model, point, seed=1, prior=prior)
        for _ in range(_MOST_STEPS):
            if not np.isfinite(terms).all() or abs(point.log_spread - first.log_spread) > _LOG_SPREAD_RANGE:
                return None
            if not exact:
                return self._fit_sampled(model, point, terms, prior)
            step, gain = _newton_step(terms, model)
            if gain < (_SETTLED_WIDE if self._wide else _SETTLED) or stalled:
                regular = terms[:, 3].max() < 0 and (model == "exponential" or _information(terms)[2] > 1e-6)
                return CommonShapeFit(model, point, terms, np.zeros(len(step)), True) if regular else None
            for _ in range(8 if self._wide else 30):
                trial = _moved(point, step)
                trial_terms, exact = self._terms(model, trial, seed=1, prior=prior)
                if trial_terms[:, 0].sum() >= terms[:, 0].sum() - (1e-7 if exact else 3.0):
                    break
                step = step / 2
            # The score of a wide segment is a difference, which need not be quite 0 at the maximum.
            stalled = bool(self._wide) and gain < 1 and trial_terms[:, 0].sum() < terms[:, 0].sum() + _SETTLED_WIDE
            point, terms = trial, trial_terms
        return None

    def _fit_sampled(self, model: str, point: Point, terms: np.ndarray, prior: Prior) -> CommonShapeFit | None:
        """A sampled likelihood is too rough for a line search, so the last few full steps are averaged."""
        targets: list[Point] = []
        seen: list[np.ndarray] = []
        for turn in range(_APPROACH_STEPS + _AVERAGED_STEPS):
            if not np.isfinite(terms).all():
                return None
            step, gain = _newton_step(terms, model)
            # Steps shorten where they have failed to settle.
            point = _moved(point, step if targets or turn < 6 else step / 2)
            if targets or gain < 1 or turn >= _APPROACH_STEPS:
                targets.append(point)
                seen.append(terms)
                locations = np.mean([target.locations for target in targets], axis=0)
                point = Point(locations, float(np.mean([target.log_spread for target in targets])))
            if len(targets) == _AVERAGED_STEPS:
                break
            terms, _ = self._terms(model, point, seed=turn + 2, prior=prior)
        spread = math.exp(point.log_spread)
        scatter = np.var([[*target.locations / spread, target.log_spread] for target in targets], axis=0, ddof=1)
        return CommonShapeFit(model, point, np.mean(seen[1:], axis=0), scatter / len(targets), False)

    def _terms(self, model: str, point: Point, seed: int, prior: Prior = None) -> tuple[np.ndarray, bool]:
        parameters = (_FAMILIES[model], point.locations, point.log_spread)
        totals = certain_terms(*parameters, self._lives)
        if prior:
            mean, prior_sd = prior
            distance = (point.log_spread - mean) / prior_sd
            totals[0] -= (distance**2 / 2, 0, distance / prior_sd, 0, 0, 1 / prior_sd**2)
        for index, segment in self._wide.items():
            self._progress.check()
            group = int(self._spans[index, GROUP])
            totals[group] += segment.terms(_FAMILIES[model], point.locations[group], point.log_spread)
        return totals, self._add_narrow(model, point, seed, totals)

    def _add_narrow(self, model: str, point: Point, seed: int, totals: np.ndarray) -> bool:
        """The terms of the segments whose sockets are followed one by one. True if they are exact."""
        if not len(self._narrow):
            return True
        self._progress.check()
        parameters = (_FAMILIES[model], point.locations, point.log_spread)
        return masked_terms(*parameters, self._sockets, self._steps, self._narrow, seed, totals, self._chosen)


def start_from(weibull: CommonShapeFit, model: str) -> Point:
    """The lognormal or normal that agrees with a Weibull fit at its lower quartile."""
    spread = math.exp(weibull.point.log_spread)
    quartile = weibull.point.locations - 1.246 * spread
    if model == "lognormal":
        return Point(quartile + 0.674 * 1.2 * spread, math.log(1.2 * spread))
    width = float(np.exp(quartile).mean()) * min(1.2 * spread, 1.0)
    return Point(np.exp(quartile) + 0.674 * width, math.log(width))


def _information(terms: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Of each location, between it and the log spread, and of the log spread once the locations are free."""
    own, coupling = np.maximum(np.abs(terms[:, 3]), 1e-9), -terms[:, 4]
    return own, coupling, max(abs(float(-terms[:, 5].sum() - coupling**2 @ (1 / own))), 1e-9)


def _newton_step(terms: np.ndarray, model: str) -> tuple[np.ndarray, float]:
    """The step in the locations and the log spread, cut to a safe length, and twice the gain that it promises."""
    own, coupling, shared = _information(terms)
    slopes, spread_slope = terms[:, 1], float(terms[:, 2].sum())
    widening = 0.0 if model == "exponential" else (spread_slope - float(coupling @ (slopes / own))) / shared
    widening = min(max(widening, -0.6), 0.6)
    step = np.append((slopes - coupling * widening) / own, widening)
    gain = float(step[:-1] @ slopes) + widening * spread_slope
    return step / max(1.0, float(np.abs(step).max()) / 3), gain


def _moved(point: Point, step: np.ndarray) -> Point:
    return Point(point.locations + step[:-1] * math.exp(point.log_spread), point.log_spread + float(step[-1]))


def _pack(segments: Sequence[MaskedSegment], groups: Sequence[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    sockets: list[tuple[float, ...]] = []
    steps: list[tuple[float, ...]] = []
    spans = []
    for segment, group in zip(segments, groups, strict=True):
        first_socket, first_step = len(sockets), len(steps)
        for cohort in segment.cohorts:
            born, origin = cohort.start.hours, len(sockets) - first_socket
            entry = max(0.0, segment.window.opens - born) if cohort.start.age == NEW else 0.0
            sockets += [(born, entry, cohort.position, origin, cohort.start.age)] * cohort.count
        steps += [
            (step.hours, step.outcome == FAILED and step.event not in segment.excluded, step.position)
            for step in segment.steps()
        ]
        states = min(max(_STATE_BUDGET // (len(sockets) - first_socket), _FEWEST_STATES), _MOST_STATES)
        spans.append((first_socket, len(sockets), first_step, len(steps), segment.end, group, states))
    return (
        np.array(sockets, dtype=float).reshape(-1, 5),
        np.array(steps, dtype=float).reshape(-1, 3),
        np.array(spans, dtype=float).reshape(-1, 7),
    )
