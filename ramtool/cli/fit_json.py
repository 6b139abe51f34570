"""The JSON document of `ramtool fit`."""

from dataclasses import asdict
from typing import Any

from ramtool.lifetime.bounds import BOUND_KINDS, ConfidenceInterval
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import best_fit, ranked, weibayes_lower_bound
from ramtool.lifetime.forecast import FORECAST_LEVEL, FailureCounts, FailureForecast
from ramtool.presentation.fit import sentences
from ramtool.presentation.studies.comparison import difference_sentence
from ramtool.services.studies.fits import RecurrentEvents, SampleFits
from ramtool.services.studies.groups import GroupDifference
from ramtool.services.studies.planning import DemonstrationPlans, ReplacementAge

Json = dict[str, Any]


def sample_json(sample: SampleFits) -> Json:
    fits = sample.fits.values()
    best, for_planning = best_fit(fits, for_planning=False), best_fit(fits)
    document: Json = {
        "best": best and best.model,
        "best_for_planning": for_planning and for_planning.model,
        "ranking": [fit.model for fit in ranked(fits)],
        "failures": sample.data.failures,
        "suspensions": sample.data.suspensions,
        "pattern": sample.whole.pattern,
        "bounds": sample.whole.bounds and sample.whole.bounds.kind,
        "summary": f"{sentences.count_sentence(sample.data)}. {sentences.pattern_sentence(sample.whole)}",
        "fits": {
            model: _fit(fit, sample) if isinstance(fit, Fit) else _fields(fit) for model, fit in sample.fits.items()
        },
    }
    if isinstance(sample.modes, NoEstimate):
        document["modes"] = _fields(sample.modes)
    elif sample.modes is not None:
        document["modes"] = {mode.name: _mode(mode.weibull) for mode in sample.modes.modes}
    if sample.nonparametric is not None:
        document["empirical"] = _fields(sample.nonparametric)
    return document


def comparison_json(samples: dict[str, SampleFits], difference: GroupDifference | None) -> Json:
    document = {"groups": {name: sample_json(sample) for name, sample in samples.items()}, "difference": ""}
    if difference is None:
        return document
    tests = difference.weibull

    def test(name: str) -> Json:
        if isinstance(tests, NoEstimate):
            return _fields(tests)
        return asdict(one := getattr(tests, name)) | {"corrected_p_value": tests.corrected_p(one)}

    parts = {"likelihood_ratio_test": "both", "shape_test": "shape", "scale_test": "scale"}
    ratios = {name: asdict(ratio) for name, ratio in difference.b10_ratios.items()}
    return document | {
        "difference": difference_sentence(difference),
        "log_rank_test": _fields(difference.log_rank),
        **{key: test(name) for key, name in parts.items()},
        "b10_ratios": {"reference": difference.shortest or None, "bounds": difference.kind, "groups": ratios},
        "groups_without_fit": difference.unfitted,
        "b10_lower_bounds": {name: float(life.quantile(0.1)) for name, life in difference.lower_bounds.items()},
    }


def forecast_json(forecast: FailureForecast, by_month: bool) -> Json:
    def counts(of: FailureCounts, at: int) -> Json:
        return {"mean": float(of.mean[at]), "low": int(of.low[at]), "high": int(of.high[at])}

    months = [
        {"month": at + 1, "time": time, **counts(forecast.per_period, at), "so_far": counts(forecast.cumulative, at)}
        for at, time in enumerate(forecast.horizons.tolist())
    ]
    basis = {"level": FORECAST_LEVEL, "model": forecast.fit.model, "survivors": forecast.survivors}
    return counts(forecast.cumulative, -1) | basis | ({"months": months} if by_month else {})


def replacement_json(found: ReplacementAge) -> Json:
    optimum = found.optimum
    return {
        "model": found.chosen.fit.model,
        "interval": optimum.interval,
        "cost_rate": optimum.cost_rate,
        "run_to_failure_cost_rate": optimum.run_to_failure_rate,
        "near_optimal": optimum.near_optimal,
        "saving": optimum.saving,
        "saving_interval": found.saving_interval,
        "wear_out_unproven": found.wear_out_unproven,
    }


def demonstration_json(plans: DemonstrationPlans) -> Json:
    return asdict(plans.plan) | {"shape": plans.shape, "alternatives": [asdict(plan) for plan in plans.alternatives]}


def recurrent_json(events: RecurrentEvents) -> Json:
    return {"systems": events.systems, "trend": _fields(events.trend), "mean_cumulative": _fields(events.curve)}


def _fit(fit: Fit, sample: SampleFits) -> Json:
    bounds = sample.bounds[fit.model]
    parameters = {one.kind: one.parameters() for one in bounds}
    return {
        "label": fit.label,
        "loglik": fit.loglik,
        "parameters": {
            name: _estimate({kind: found[name] for kind, found in parameters.items()}) for name in fit.parameters
        },
        "b10": _estimate({one.kind: one.b_life(0.1) for one in bounds}),
        "mttf": _estimate({one.kind: one.mean() for one in bounds}),
        **({"weibayes": _weibayes(fit, sample)} if fit.given and not sample.data.has_intervals else {}),
        "aicc": fit.aicc,
        "bic": fit.bic,
        **asdict(sample.goodness[fit.model]),
        "r_squared": fit.r_squared,
        "warnings": fit.warnings,
    }


def _weibayes(fit: Fit, sample: SampleFits) -> Json:
    """The one-sided lower bounds. With no failure, each "estimate" of the fit is itself a bound, at 63%."""
    least = weibayes_lower_bound(sample.data, fit.parameters["shape"], sample.level)
    return {
        "scale_lower": least.parameters["scale"],
        "b10_lower": float(least.quantile(0.1)),
        "mttf_lower": least.mean,
        "estimates_are_bounds": not fit.failures,
    }


def _estimate(by_kind: dict[str, ConfidenceInterval]) -> Json:
    ends = {kind: (interval.low, interval.high) for kind, interval in by_kind.items()}
    return {"estimate": by_kind["fisher"].estimate, **{kind: ends.get(kind) for kind in BOUND_KINDS}}


def _mode(fit: Fit | NoEstimate) -> Json:
    return {"failures": fit.failures, "loglik": fit.loglik, **fit.parameters} if isinstance(fit, Fit) else _fields(fit)


def _fields(result: object) -> Json:
    return {"error": str(result)} if isinstance(result, NoEstimate) else vars(result)
