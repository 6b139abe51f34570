"""Proposes homogeneous groups by recursive partitioning: a part's lives are split while a covariate matters.

Every way of dividing a factor's levels into a shorter- and a longer-lived side gets a share of the risk of a false
split (a weighted Bonferroni test). Divisions that have shortened the lives of other parts get a larger share.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from ramtool.history.choices import GroupRule
from ramtool.history.common_shape import CommonShapeSample
from ramtool.history.covariates import IDENTIFYING, MACHINE, POSITION, Covariate, meets
from ramtool.history.life_table import Lives
from ramtool.history.residuals import observed_and_expected
from ramtool.lifetime.hypothesis_tests import RiskSets, log_rank

FEWEST_FAILURES = 5
_DEEPEST = 4
# Shares of the risk, among the factors that vary. The conditions divide theirs.
_CONDITIONS_SHARE, _SHARES, _IDENTIFYING_SHARE = 0.6, {POSITION: 0.15, MACHINE: 0.05}, 0.05
# The most that goes to divisions seen in other parts, and the number of parts at which half of that does.
_LEARNT_SHARE, _LEARNT_HALF = 0.75, 4
_CLEAR_LOG_P = math.log(0.01)
# One-sided, p = 0.005.
_STRATIFIED_SCORE = 2.58
_ALIKE_P = 0.1


@dataclass(frozen=True)
class Split:
    shorter: GroupRule
    longer: GroupRule
    # After allowing for all the divisions tried.
    p_value: float
    # The life on the shorter side over that on the longer. 0 where the longer side has no failure.
    ratio: float


@dataclass(frozen=True)
class Stratum:
    rules: tuple[GroupRule, ...]
    # The splits that lead to it, each with whether it is on the shorter side.
    path: tuple[tuple[Split, bool], ...]


@dataclass(frozen=True)
class _Division:
    factor: Covariate
    # Codes of the levels on the shorter side.
    codes: np.ndarray
    log_share: float
    log_p: float

    def shorter(self, lives: Lives) -> np.ndarray:
        return np.isin(self.factor.at(lives.places), self.codes)


def adverse_levels(lives: Lives, factors: Mapping[str, Covariate]) -> tuple[GroupRule, ...]:
    """For each condition, customer or site, the levels at which the life is clearly shorter."""
    if lives.failures < FEWEST_FAILURES:
        return ()
    observed, expected = observed_and_expected(lives)
    places, found = lives.places, []
    for factor in factors.values():
        if factor.name not in (POSITION, MACHINE):
            division = _best_division(factor, *_by_level(factor, places, observed, expected), 0.0, {})
            if division and division.log_p < _CLEAR_LOG_P:
                found.append(division)
    # A site that is adverse only through its climate adds nothing.
    chosen = [division for division in found if division.factor.is_condition]
    chosen = chosen or sorted(found, key=lambda division: division.log_p)[:1]
    return tuple(division.factor.rule(division.codes) for division in chosen)


def propose_groups(
    lives: Lives, places: np.ndarray, factors: dict[str, Covariate], risk: float, seen: Mapping[GroupRule, int]
) -> list[Stratum]:
    """`places` are all that hold the part. `seen` counts the other parts whose life is shorter under a rule."""
    total = sum(seen.values())
    learnt = {rule: _LEARNT_SHARE * times / (total + _LEARNT_HALF) for rule, times in seen.items() if times > 0}

    def grow(lives: Lives, places: np.ndarray, leaf: Stratum) -> Iterator[Stratum]:
        # The two sides of a split share the risk between them.
        split = len(leaf.path) < _DEEPEST and _best_split(lives, places, factors, risk / 2 ** len(leaf.path), learnt)
        if not split:
            yield leaf
            return
        for rule in (split.shorter, split.longer):
            rules = (*(kept for kept in leaf.rules if kept.factor != rule.factor), rule)
            branch = Stratum(rules, (*leaf.path, (split, rule is split.shorter)))
            yield from grow(lives[meets([rule], factors, lives.places)], places[meets([rule], factors, places)], branch)

    return list(grow(lives, places, Stratum((), ())))


def distinct_strata(leaves: list[Stratum], lives: Lives, factors: dict[str, Covariate]) -> list[Stratum]:
    """All the leaves; or, if some in other branches are like the last and longest-lived, only those that are not."""
    *others, last = leaves
    rest, places = meets(last.rules, factors, lives.places), lives.places
    distinct = []
    for leaf in others:
        inside = meets(leaf.rules, factors, places)
        either = inside | rest
        # The shorter side of a split has just been shown to differ.
        if leaf.path[-1][1] or log_rank(lives[either].data(), inside[either]).p_value < _ALIKE_P:
            distinct.append(leaf)
    return leaves if distinct == others else distinct


def _best_split(
    lives: Lives, places: np.ndarray, factors: dict[str, Covariate], risk: float, learnt: dict[GroupRule, float]
) -> Split | None:
    if lives.failures < FEWEST_FAILURES:
        return None
    risk_sets = RiskSets(lives.data())
    observed, expected = observed_and_expected(lives, risk_sets)
    where = lives.places
    counts = {factor: _by_level(factor, where, observed, expected) for factor in factors.values()}
    shares = _shares([factor for factor, (_, by_level) in counts.items() if np.count_nonzero(by_level) > 1])
    unlearnt = 1 - sum(share for rule, share in learnt.items() if factors.get(rule.factor) in shares)
    divisions = []
    for factor, share in shares.items():
        own = {rule: weight for rule, weight in learnt.items() if rule.factor == factor.name}
        division = _best_division(factor, *counts[factor], math.log(share * unlearnt), own)
        if division and division.log_p < math.log(2 * risk):
            divisions.append(division)
    for division in _explaining_first(divisions, lives, factors)[:2]:
        factor = division.factor
        log_p, ratio = _confirm(lives, division.shorter(lives), risk_sets)
        if log_p - division.log_share < math.log(risk):
            codes = _with_unobserved(factor, division.codes, factor.at(places), *counts[factor][1:])
            others = np.setdiff1d(factor.at(places), codes)
            return Split(factor.rule(codes), factor.rule(others), math.exp(log_p - division.log_share), ratio)
    return None


def _explaining_first(divisions: list[_Division], lives: Lives, factors: dict[str, Covariate]) -> list[_Division]:
    """By significance; but a covariate that explains goes before one that identifies, unless confounded with it.

    One bad site makes its whole climate look adverse. The climate is confounded if it adds nothing given the sites.
    """
    ranked = sorted(divisions, key=lambda division: division.log_p)
    explaining = next((division for division in ranked if division.factor.name not in IDENTIFYING), None)
    if explaining is None or explaining is ranked[0]:
        return ranked
    identified = ranked[0].shorter(lives)
    several_alike = len(ranked[0].codes) > 1 and _set_apart_by_conditions(identified, lives, factors)
    if several_alike or _adds_to(identified, explaining.shorter(lives), lives):
        return [explaining, *(division for division in ranked if division is not explaining)]
    return ranked


def _set_apart_by_conditions(side: np.ndarray, lives: Lives, factors: dict[str, Covariate]) -> bool:
    """Whether the side is all the lives with some combination of conditions."""
    alike = np.ones(len(lives), dtype=bool)
    for codes in (factor.at(lives.places) for factor in factors.values() if factor.is_condition):
        alike &= np.isin(codes, codes[side])
    return np.array_equal(alike, side)


def _adds_to(known: np.ndarray, shorter: np.ndarray, lives: Lives) -> bool:
    """The log-rank test of `shorter`, stratified by `known`."""
    excess = variance = 0.0
    for side in (known, ~known):
        if lives.failed[side].any() and np.ptp(shorter[side].astype(int)):
            test = log_rank(lives[side].data(), shorter[side])
            excess += test.observed[1] - test.expected[1]
            variance += test.covariance[1, 1]
    return variance > 0 and excess > _STRATIFIED_SCORE * math.sqrt(variance)


def _shares(factors: list[Covariate]) -> dict[Covariate, float]:
    conditions = sum(factor.is_condition for factor in factors)
    shares = {
        factor: _CONDITIONS_SHARE / conditions if factor.is_condition else _SHARES.get(factor.name, _IDENTIFYING_SHARE)
        for factor in factors
    }
    return {factor: share / sum(shares.values()) for factor, share in shares.items()}


def _by_level(
    factor: Covariate, places: np.ndarray, observed: np.ndarray, expected: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    codes, size = factor.at(places), len(factor.levels)
    return np.bincount(codes, observed, size), np.bincount(codes, expected, size)


def _best_division(
    factor: Covariate, observed: np.ndarray, expected: np.ndarray, log_share: float, learnt: dict[GroupRule, float]
) -> _Division | None:
    """Levels that do not differ stay together: they are ranked by their excess of failures, and cut once."""
    present = np.flatnonzero(expected > 0)
    size = len(present)
    if size < 2:
        return None
    taken = np.arange(1, size)
    if factor.numeric:
        orders, log_shares = [present, present[::-1]], np.full(size - 1, log_share - math.log(2 * (size - 1)))
    else:
        orders = [present[np.argsort(-observed[present] / expected[present], kind="stable")]]
        ways = special.gammaln(size + 1) - special.gammaln(taken + 1) - special.gammaln(size - taken + 1)
        log_shares = log_share - math.log(size - 1) - ways
    total, candidates = observed.sum(), []
    for order in orders:
        log_p = _log_p(np.cumsum(observed[order])[:-1], np.cumsum(expected[order])[:-1], total) - log_shares
        cut = int(log_p.argmin())
        candidates.append(_Division(factor, order[: cut + 1], float(log_shares[cut]), float(log_p[cut])))
    for rule, weight in learnt.items():
        codes = np.flatnonzero(factor.mask(rule.levels))
        if 0 < (inside := np.count_nonzero(expected[codes])) < size:
            share = float(np.logaddexp(math.log(weight), log_shares[inside - 1]))
            log_p = _log_p(observed[codes].sum(), expected[codes].sum(), total)
            candidates.append(_Division(factor, codes, share, float(log_p) - share))
    return min(candidates, key=lambda division: division.log_p)


def _log_p(observed: np.ndarray, expected: np.ndarray, total: float) -> np.ndarray:
    """One-sided, for more failures than expected. The deviance has truer tails than Pearson's sum when few are."""
    deviance = special.rel_entr(observed, expected) + special.rel_entr(
        total - observed, np.maximum(total - expected, 1e-9)
    )
    return special.log_ndtr(-np.sign(observed - expected) * np.sqrt(2 * np.maximum(deviance, 0)))


def _confirm(lives: Lives, shorter: np.ndarray, risk_sets: RiskSets) -> tuple[float, float]:
    """The weaker of the log-rank and the Weibull likelihood-ratio test, as a log p, and the ratio of lives."""
    log_rank = risk_sets.log_rank(shorter)
    pooled = CommonShapeSample(lives, np.zeros(len(lives), dtype=np.intp)).fit("weibull")
    both_fail = bool(lives.failed[~shorter].any())
    rows = shorter | both_fail
    apart = CommonShapeSample(lives[rows], (~shorter[rows]).astype(np.intp)).fit("weibull")
    if pooled is None or apart is None:
        return 0.0, 1.0
    ratio = math.exp(min(apart.point.locations[0] - apart.point.locations[1], 1.0)) if both_fail else 0.0
    chi_square = min(log_rank.chi_square, max(2 * (apart.loglik - pooled.loglik), 0.0))
    return float(special.log_ndtr(-math.sqrt(chi_square))) if ratio < 1 else 0.0, ratio


def _with_unobserved(factor: Covariate, codes: np.ndarray, in_use: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """A level with no exposure yet joins its neighbours if it is a number, and else the larger side."""
    in_use = np.unique(in_use)
    if factor.numeric:
        others = np.setdiff1d(np.flatnonzero(expected > 0), codes)
        return in_use[in_use <= codes.max() if codes.min() < others.min() else in_use >= codes.min()]
    if 2 * expected[codes].sum() > expected.sum():
        codes = np.union1d(codes, in_use[expected[in_use] == 0])
    return np.intersect1d(codes, in_use)
