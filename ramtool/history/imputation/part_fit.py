"""The final fit of one part's groups, on the mean of the fleet's imputations.

The information that imputation only seems to give is taken out again (Louis's identity).
"""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from ramtool.history.imputation import life_sampler as drawn
from ramtool.history.imputation import pools as columns
from ramtool.history.imputation.binned_fit import Modes, NormalPriors, likelihood_terms, maximise
from ramtool.history.imputation.fleet_imputation import FleetImputation
from ramtool.history.imputation.hazard import BATHTUB, LOGNORMAL, MODEL_COUNT, SHAPES, WEIBULL, hazard_tables
from ramtool.history.imputation.life_counts import LifeCounts, PossibleAges, oldest_ages
from ramtool.history.imputation.pools import timelines
from ramtool.history.imputation.time_sampler import draw_times, error_densities
from ramtool.history.life_table import FAILED, REPAIRED, REPLACED, Lives
from ramtool.history.model_selection import GroupFits
from ramtool.history.posterior import FEWEST_FAILURES, NEGLIGIBLE_WEIGHT, as_fitted
from ramtool.history.posterior_samples import ParameterPosterior
from ramtool.history.results import ModelEstimate

_FAMILIES = ("weibull", "lognormal", "weibull")
# After the posterior modes of all the models come these, fitted without the fleet's prior, as any other part is.
_PLAIN = {"weibull": WEIBULL, "lognormal": LOGNORMAL, "exponential": WEIBULL}
_BETWEEN_GROUPS, _VAGUE_PRECISION, _FIXED_PRECISION = 0.8, 0.05, 1e8
_BURN_IN, _TOLERANCE = 3, 0.002
# Installations are pooled in this many batches, whose scores vary independently between imputations.
_BATCHES = 6
_MOST_MISSING = 0.95


class ImputedPart:
    def __init__(self, imputation: FleetImputation, name: str) -> None:
        part = imputation.parts[name]
        chain, self._imputation, self._part = imputation.chain, imputation, part
        pools = chain.pools
        own = slice(*pools.part_starts[part : part + 2])
        self._index, self._times = pools.index[own].copy(), pools.times[own]
        self._sockets = slice(self._index[0, columns.FIRST_SOCKET], self._index[-1, columns.LAST_SOCKET])
        self._index[:, columns.PART] = 0
        self._index[:, [columns.FIRST_SOCKET, columns.LAST_SOCKET]] -= self._sockets.start
        self._places, self._positions = pools.places[self._sockets], pools.positions[self._sockets]
        self._model, self._shapes = int(chain.models[part]), chain.parameters[part, -SHAPES:]
        self._scales = chain.scales_of(self._sockets)
        self._rows = self._draw(0)

        known = self._rows[self._rows[:, drawn.GUESSED] != drawn.AGE_UNKNOWN]
        # Too few of its failures come at a known age, so only their rate can be estimated.
        self.ageless = _failures(known) < min(FEWEST_FAILURES, _failures(self._rows))

        # With no task to bound them, the ages imputed at a late start tend to confirm the model that drew them.
        free = np.repeat(
            self._index[:, columns.CYCLE] < 0,
            self._index[:, columns.LAST_SOCKET] - self._index[:, columns.FIRST_SOCKET],
        )
        first = known[(known[:, drawn.BEGUN_BY] == drawn.UNRECORDED) & free[known[:, drawn.SOCKET].astype(np.intp)]]
        self.ages_mostly_imputed = 2 * _failures(first) > _failures(known)

    @property
    def lives(self) -> Lives:
        """One imputation: under the fleet's fit at first, and after `fit` under the groups'."""
        lives = self._lives(self._known)
        if self.ageless:
            since = {"time": lives.time - lives.entry, "entry": 0 * lives.entry, "started": lives.started + lives.entry}
            return dataclasses.replace(lives, **since)
        return lives

    @property
    def _known(self) -> np.ndarray:
        return self._rows if self.ageless else self._rows[self._rows[:, drawn.GUESSED] != drawn.AGE_UNKNOWN]

    @property
    def wear_out_lives(self) -> Lives:
        """With failures that are likelier early or random as suspensions, since they blur the groups."""
        lives = self.lives
        if self._model < BATHTUB:
            return lives
        ages = lives.time / self._scales[self._known[:, drawn.SOCKET].astype(np.intp)]
        both, wear = (self._table(model) for model in (self._model, self._model - BATHTUB))
        other = np.interp(ages, both[:, 0], wear[:, 2] / both[:, 2]) < 0.5
        return dataclasses.replace(lives, outcome=np.where(lives.failed & other, REPLACED, lives.outcome))

    def fit(
        self,
        group_at: Callable[[np.ndarray], np.ndarray],
        size: int,
        excluded: Callable[[Lives], np.ndarray] | None,
        chosen: str | None,
    ) -> list[GroupFits]:
        """`chosen` is the analyst's model, which rules out a bathtub."""
        chain, part = self._imputation.chain, self._part
        groups = group_at(self._places).astype(np.int64)
        batches = np.unique(self._places[:, 0], return_inverse=True)[1] % _BATCHES
        strata, oldest = batches * size + groups, oldest_ages(self._rows, 0 * groups, 1).repeat(_BATCHES)
        models = np.array([*range(MODEL_COUNT), *_PLAIN.values()])
        anchors = np.tile(chain.anchors[part], (len(models), 1))
        anchors[MODEL_COUNT:, 0] = np.nan
        priors = chain.prior.of(models, anchors, size, _BETWEEN_GROUPS)
        priors.precision[MODEL_COUNT:, :size, :size] = _VAGUE_PRECISION / 10 * np.eye(size)
        priors.precision[MODEL_COUNT:, size, size] = _VAGUE_PRECISION
        priors.precision[-1, size, size], priors.mean[-1, size] = _FIXED_PRECISION, 0.0
        point = priors.mean.copy()
        point[:, :size] = np.bincount(groups, np.log(self._scales), size) / np.bincount(groups, None, size).clip(1)
        point[self._model, size:] = self._shapes
        allowed = np.arange(MODEL_COUNT) < (BATHTUB if chosen or self._imputation.one_mode[part] else MODEL_COUNT)

        def impute(number: int) -> LifeCounts:
            self._rows = rows = self._draw(number)
            kept = ~excluded(self._lives(rows)) if excluded else None
            return LifeCounts.of(rows, strata, oldest, size, self._possible_ages(number), kept)

        def refit(counts: LifeCounts, fits: list[int], steps: int) -> Modes:
            own = NormalPriors(priors.mean[fits], priors.precision[fits])
            modes = maximise(
                counts, np.zeros(len(fits), dtype=np.int64), models[fits], point[fits], own, steps, _TOLERANCE
            )
            point[fits] = modes.parameters
            return modes

        for number in range(_BURN_IN if size > 1 else 0):
            refit(impute(number + 1).folded(1, 1), [self._model], 3)
            self._scales, self._shapes = np.exp(point[self._model, groups]), point[self._model, size:].copy()
        draws = len(self._imputation.records)
        counts = LifeCounts.stacked([impute(_BURN_IN + number) for number in range(draws)])
        modes = refit(counts.folded(1, draws), list(range(len(models))), 60)
        weights = chain.prior.weights(np.where(allowed, modes.evidence[:MODEL_COUNT], -np.inf)[None], anchors[:1])[0]
        weights = np.where(weights < NEGLIGIBLE_WEIGHT, 0, weights)
        weights /= weights.sum()

        information = modes.information.copy()
        for model in {0, *np.flatnonzero(weights).tolist()}:
            missing = _missing_information(counts, model, point[model])
            for fit in [model, MODEL_COUNT + model] if model <= LOGNORMAL else [model]:
                information[fit] = _observed_information(information[fit], missing, priors.precision[fit])
        covariances = np.linalg.inv(information + priors.precision)
        return [_group_fits(group, size, modes, covariances, weights) for group in range(size)]

    def _table(self, model: int) -> np.ndarray:
        return hazard_tables(np.array([model]), self._shapes[None].copy())[0]

    def _draw(self, number: int) -> np.ndarray:
        records, pools = self._imputation.records, self._imputation.chain.pools
        record = records[number % len(records)]
        lines = timelines(self._index, self._times, pools.events, record.hours, record.jobs, record.job_starts)
        tables = self._table(self._model)[None]
        return drawn.draw_lives(self._index, self._times, self._positions, *lines, tables, self._scales, number)

    def _possible_ages(self, number: int) -> PossibleAges | None:
        """Of the late-booked failures among the present lives."""
        if not self._imputation.chain.late:
            return None
        records, events = self._imputation.records, self._imputation.chain.pools.events
        record = self._index, self._times, events, records[number % len(records)].hours.copy()
        return draw_times(*record, self._rows, self._table(self._model)[None], self._scales, error_densities(), number)

    def _lives(self, rows: np.ndarray) -> Lives:
        return self._imputation.converter.lives(rows, self._places)


def _failures(rows: np.ndarray) -> int:
    return int(np.isin(rows[:, drawn.ENDING], (FAILED, REPAIRED)).sum())


def _missing_information(counts: LifeCounts, model: int, parameters: np.ndarray) -> np.ndarray:
    """The variance of the score between imputations. `counts` has a row for each imputation and batch."""
    fits = np.arange(len(counts.binned))
    draws, batches = len(fits) // _BATCHES, _BATCHES
    scores = likelihood_terms(counts, fits, np.full(len(fits), model), np.tile(parameters, (len(fits), 1)))[1]
    scores = scores.reshape(draws, batches, -1)
    errors = (scores - scores.mean(axis=0)).reshape(len(fits), -1)
    return errors.T @ errors / (draws - 1)


def _observed_information(complete: np.ndarray, missing: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """The missing share is only sampled, so it is held below one in every direction."""
    root = np.linalg.cholesky(complete + 1e-3 * precision)
    shares, directions = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, missing).T))
    directions = root @ directions
    return directions * (1 - shares.clip(0, _MOST_MISSING)) @ directions.T


def _group_fits(group: int, size: int, modes: Modes, covariances: np.ndarray, weights: np.ndarray) -> GroupFits:
    def estimate(fit: int, model: str) -> ModelEstimate:
        point, covariance = modes.parameters[fit], covariances[fit]
        terms = (covariance[group, group], covariance[group, size], covariance[size, size])
        if model == "exponential":
            return ModelEstimate(model, float(point[group]), 1.0, (float(terms[0]), 0.0, 0.0), float(modes.loglik[fit]))
        variance, both, spread_variance = map(float, terms)
        spread = math.exp(point[size])
        return ModelEstimate(
            model, float(point[group]), spread, (variance, both, spread_variance), float(modes.loglik[fit])
        )

    def posterior(model: int) -> ParameterPosterior:
        found = dataclasses.replace(
            as_fitted(estimate(model, _FAMILIES[model % BATHTUB])), weight=float(weights[model])
        )
        if model < BATHTUB:
            return found
        # The log spread, minus the log scale, and the logs of the other modes' parameters in hours.
        change = np.zeros((5, size + SHAPES))
        change[[0, 2, 3, 4], size + np.arange(SHAPES)] = 1, 1, 1, -1
        change[[1, 3, 4], group] = -1, 1, 1
        loadings = np.linalg.cholesky(change @ covariances[model] @ change.T)[2:, [1, 0, 2, 3, 4]]
        rows = np.column_stack((change[2:] @ modes.parameters[model], loadings))
        return dataclasses.replace(found, other_modes=tuple(map(tuple, rows.tolist())))

    estimates = {model: estimate(MODEL_COUNT + place, model) for place, model in enumerate(_PLAIN)}
    return GroupFits(estimates=estimates, posteriors=tuple(map(posterior, np.flatnonzero(weights).tolist())))
