"""Fits the core models to each group of a part, sharing the shape among small groups, and chooses one to plan with."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ramtool.history.common_shape import CommonShapeFit, CommonShapeSample, start_from
from ramtool.history.life_table import Lives
from ramtool.history.part_sample import PartSample
from ramtool.history.posterior import (
    FEWEST_FAILURES,
    posterior_of,
    posterior_without_fit,
    posteriors_at_mode,
    posteriors_from,
)
from ramtool.history.posterior_samples import MODELS, ParameterPosterior, PosteriorSamples, sample_posterior
from ramtool.history.results import ModelEstimate
from ramtool.lifetime.distribution import Distribution, model_label
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import (
    EARLY,
    TOO_LITTLE_DATA,
    WEAR_OUT,
    best_fit,
    failure_pattern,
    fit_core,
    suits_planning,
)
from ramtool.lifetime.hypothesis_tests import ChiSquareTest

# A group with this many failures is fitted alone, and one with the second number if its shape clearly differs.
ENOUGH_FOR_OWN_SHAPE, ENOUGH_TO_DIFFER = 50, 10
_SHAPES_DIFFER_P = 0.01
_WIDE_SIGMA, _LONGER_MEAN, _DECISIVE_AIC = 1.5, 3.0, 10.0
_CLEAR_RISE, _LIKELY = 1.25, 0.9
_BATHTUB = "Early and random failures compete with wear-out. The fleet's other parts inform the shape."
_AGES_UNKNOWN = "No commissioning date or replacement gives its age, so a constant failure rate is assumed."
_FROM_THE_FLEET = "Its own failures leave the shape open, so the model leans on the fleet's other parts."
AGES_IMPUTED = "Most of its failures were of pieces fitted before the records began, so how it ages stays open."
_NO_WEAR_OUT = "It fails soon after fitting and at random, and shows no wear-out."
_WEIBULL_FOR_ITS_TAIL = "The lognormal fits slightly better, but its far longer mean life rests on ages never seen."


@dataclass
class GroupFits:
    fits: dict[str, Fit] = field(default_factory=dict)
    # Why a model has no fit.
    causes: dict[str, str] = field(default_factory=dict)
    # Set where the fits are not simply those of the group's lives.
    estimates: dict[str, ModelEstimate] = field(default_factory=dict)
    # What the models are ranked on: the fits of all the groups that share a shape.
    ranking: dict[str, Fit] = field(default_factory=dict)
    shared_shape: bool = False
    # Set where the failures are too few for posteriors to be drawn from the fits.
    posteriors: tuple[ParameterPosterior, ...] = ()


@dataclass(frozen=True)
class LifeModel:
    distribution: Distribution | None
    pattern: str
    posteriors: tuple[ParameterPosterior, ...]
    note: str = ""


def fit_groups(part_sample: PartSample, size: int, enough_for_own_shape: int) -> tuple[list[GroupFits], PartSample]:
    """The fits of each group, and the sample with its masked segments imputed again under them."""
    included = part_sample.included
    lives = [included[included.group == group] for group in range(size)]
    failing = [group for group in range(size) if lives[group].failures]
    small = [group for group in failing if lives[group].failures < enough_for_own_shape]
    found: dict[int, GroupFits] = {}
    imputations = []
    if small and len(failing) > 1:
        sample = part_sample.sample(failing)
        if "weibull" in (joint := _fit_jointly(sample)):
            for group in small:
                place = failing.index(group)
                if not _shape_differs(part_sample, group, lives[group], joint["weibull"].estimate(place)):
                    found[group] = _fits_of(joint, place, lives[group], included)
            imputations.append((failing, sample, joint))
    for group in failing:
        if group not in found and part_sample.segments_in([group]):
            sample = part_sample.sample([group])
            joint = _fit_jointly(sample)
            found[group] = _fits_of(joint, 0, lives[group], lives[group])
            imputations.append(([group], sample, joint))
    plain = [group for group in range(size) if group not in found]
    for group, results in zip(plain, fit_core([lives[group].data() for group in plain]), strict=True):
        fits = {model: result for model, result in results.items() if isinstance(result, Fit)}
        causes = {model: str(result) for model, result in results.items() if isinstance(result, NoEstimate)}
        found[group] = GroupFits(fits, causes, ranking=fits)
    for group in failing:
        if FEWEST_FAILURES <= lives[group].failures < ENOUGH_TO_DIFFER and not found[group].shared_shape:
            found[group].posteriors = posteriors_at_mode(part_sample.sample([group]))
    grouped = part_sample
    for groups, sample, joint in imputations:
        if joint and (size > 1 or _likeliest(joint).model != "weibull") and grouped.segments_in(groups):
            part_sample = part_sample.with_imputations(grouped.imputations(groups, sample, _likeliest(joint)))
    return [found[group] for group in range(size)], part_sample


def with_lives(own: GroupFits, lives: Lives, together: Lives) -> GroupFits:
    """Completes the estimates that imputation gave a group. `together` are the lives of all the part's groups."""
    if not lives.failures:
        return GroupFits()
    found = GroupFits(shared_shape=lives.failures < together.failures, posteriors=own.posteriors)
    for estimate in own.estimates.values():
        _add_estimate(found, estimate, estimate.loglik, lives, together)
    return found


def choose_model(own: GroupFits, lives: Lives, chosen: str | None, sibling: ModelEstimate | None) -> LifeModel:
    """The analyst's model where it can be fitted, else the best by AICc."""
    if not len(lives):
        return LifeModel(None, TOO_LITTLE_DATA, (), "No life has been observed.")
    bathtub = sum(posterior.weight for posterior in own.posteriors if posterior.other_modes)
    if bathtub > 0.5:
        return _bathtub(own.posteriors, lives)
    usable = [fit for model, fit in own.ranking.items() if suits_planning(own.fits[model])]
    enough = own.shared_shape or lives.failures >= FEWEST_FAILURES
    # One or two failures cannot show a shape, however well it may seem to fit.
    best = best_fit(usable if enough else [fit for fit in usable if fit.model == "exponential"], for_planning=False)
    estimates = own.estimates or {model: ModelEstimate.of(fit) for model, fit in own.fits.items()}
    pattern = TOO_LITTLE_DATA
    if lives.failures >= FEWEST_FAILURES:
        pattern = failure_pattern(own.ranking.get("weibull"), exponential=own.ranking.get("exponential"))
    if bathtub > 1 - _LIKELY and pattern != WEAR_OUT:
        # Its wear-out may simply be still to come.
        pattern = TOO_LITTLE_DATA
    if own.posteriors:
        posteriors = own.posteriors
    elif enough and "weibull" in estimates:
        posteriors = posteriors_from(estimates, {model: fit.loglik for model, fit in own.ranking.items()})
    else:
        posteriors = (posterior_without_fit(lives, sibling),)
    if chosen in own.fits:
        if enough or chosen == "exponential":
            posteriors = _only(chosen, own, estimates)
        return LifeModel(own.fits[chosen].distribution, pattern, posteriors, "The model is the analyst's choice.")
    if best is None:
        cause = "It has never failed, so no model can be fitted." if not lives.failures else "No model can be fitted."
        return LifeModel(None, pattern, posteriors, cause)
    note = "" if enough else "With so few failures a constant failure rate is assumed."
    if enough and "weibull" not in own.fits:
        note = "The shape cannot be estimated from these lives."
    if best.model == "lognormal" and not bathtub and _tail_is_extrapolated(own):
        best, note = own.ranking["weibull"], _WEIBULL_FOR_ITS_TAIL
        posteriors = _only("weibull", own, estimates)
    if chosen:
        note = f"The chosen model, {model_label(chosen)}, cannot be fitted here. {own.causes.get(chosen, '')}".strip()
    life = own.fits[best.model].distribution
    flat = life.model == "exponential" or life.parameters.get("shape", math.inf) <= 1
    if flat and own.posteriors and pattern == TOO_LITTLE_DATA and lives.failures >= ENOUGH_TO_DIFFER and not chosen:
        return LifeModel(max(posteriors, key=lambda each: each.weight).at_mode, pattern, posteriors, _FROM_THE_FLEET)
    return LifeModel(life, pattern, posteriors, note)


def constant_rate(own: GroupFits, lives: Lives) -> LifeModel:
    """For failures whose ages are not known."""
    model = choose_model(own, lives, "exponential", None)
    return replace(model, pattern=TOO_LITTLE_DATA, note=_AGES_UNKNOWN if model.distribution else model.note)


def with_open_pattern(model: LifeModel, why: str) -> LifeModel:
    return replace(model, pattern=TOO_LITTLE_DATA, note=why if model.distribution else model.note)


def _bathtub(posteriors: tuple[ParameterPosterior, ...], lives: Lives) -> LifeModel:
    """It wears out if the hazard is likely to have clearly risen from its lowest within the ages seen."""
    best = max((posterior for posterior in posteriors if posterior.other_modes), key=lambda one: one.weight)
    draws, ages = sample_posterior(posteriors), np.linspace(0, float(lives.time.max()), 21)
    hazards = np.diff(draws.cumulative_hazard(ages).clip(max=1e6)).clip(1e-12)
    rises = (hazards / np.minimum.accumulate(hazards, axis=1)).max(axis=1) > _CLEAR_RISE
    shown = lives.failures >= FEWEST_FAILURES and draws.weight @ rises >= _LIKELY
    if lives.failures >= FEWEST_FAILURES and draws.weight @ _unworn(draws) >= _LIKELY:
        return LifeModel(best.at_mode, EARLY, posteriors, _NO_WEAR_OUT)
    return LifeModel(best.at_mode, WEAR_OUT if shown else TOO_LITTLE_DATA, posteriors, _BATHTUB)


def _unworn(draws: PosteriorSamples) -> np.ndarray:
    return (draws.model == MODELS.index("weibull")) & (draws.spread > 1 / _CLEAR_RISE)


def _only(model: str, own: GroupFits, estimates: dict[str, ModelEstimate]) -> tuple[ParameterPosterior, ...]:
    at_mode = [one for one in own.posteriors if one.model == model and not one.other_modes]
    total = sum(one.weight for one in at_mode)
    return tuple(replace(one, weight=one.weight / total) for one in at_mode) or (posterior_of(estimates[model]),)


def _tail_is_extrapolated(own: GroupFits) -> bool:
    """Among early failures a wide lognormal often fits a little better, and then promises an absurd mean life."""
    if "weibull" not in own.fits or own.fits["lognormal"].parameters["sigma"] < _WIDE_SIGMA:
        return False
    undecided = own.ranking["weibull"].aic - own.ranking["lognormal"].aic < _DECISIVE_AIC
    return undecided and own.fits["lognormal"].distribution.mean > _LONGER_MEAN * own.fits["weibull"].distribution.mean


def _fit_jointly(sample: CommonShapeSample) -> dict[str, CommonShapeFit]:
    weibull = sample.fit("weibull")
    fits = {"weibull": weibull, "exponential": sample.fit("exponential")}
    if weibull:
        fits["lognormal"] = sample.fit("lognormal", start_from(weibull, "lognormal"))
        # A sampled likelihood is too rough to tell the normal from a Weibull of shape 3 or 4.
        if weibull.exact:
            fits["normal"] = sample.fit("normal", start_from(weibull, "normal"))
    return {model: fit for model, fit in fits.items() if fit}


def _likeliest(joint: dict[str, CommonShapeFit]) -> CommonShapeFit:
    return max(joint.values(), key=lambda fit: fit.loglik)


def _fits_of(joint: dict[str, CommonShapeFit], place: int, lives: Lives, together: Lives) -> GroupFits:
    found = GroupFits(shared_shape=lives is not together)
    for fitted in joint.values():
        _add_estimate(found, fitted.estimate(place), fitted.loglik, lives, together)
    return found


def _add_estimate(found: GroupFits, estimate: ModelEstimate, loglik: float, lives: Lives, together: Lives) -> None:
    if estimate.model == "normal" or abs(estimate.location) < 100:
        found.estimates[estimate.model] = estimate
        fit = found.fits[estimate.model] = estimate.fit(lives.failures, int(lives.count.sum()))
        units = int(together.count.sum())
        found.ranking[estimate.model] = Fit(fit.distribution, loglik, fit.covariance, together.failures, units)


def _shape_differs(part_sample: PartSample, group: int, lives: Lives, shared: ModelEstimate) -> bool:
    """The likelihood-ratio test of the group's own Weibull against the one with the shared shape."""
    if lives.failures < ENOUGH_TO_DIFFER:
        return False
    alone = part_sample.sample([group]).fit("weibull")
    return alone is not None and ChiSquareTest.of(2 * (alone.loglik - shared.loglik), 1).p_value < _SHAPES_DIFFER_P
