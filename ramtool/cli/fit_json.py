"""The JSON document of `ramtool fit`."""

from dataclasses import asdict
from typing import Any

from ramtool.lifetime.bounds import BOUND_KINDS, ConfidenceInterval
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import best_fit, ranked
from ramtool.presentation.fit import sentences
from ramtool.services.studies.fits import GroupComparison, RecurrentEvents, SampleFits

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
        "summary": f"{sentences.count_sentence(sample.data)}. {sentences.pattern_sentence(sample.whole)}",
        "fits": {
            model: _fit(fit, sample) if isinstance(fit, Fit) else _fields(fit) for model, fit in sample.fits.items()
        },
    }
    if isinstance(sample.modes, NoEstimate):
        document["modes"] = _fields(sample.modes)
    elif sample.modes is not None:
        document["modes"] = {mode: _mode(fit) for mode, fit in sample.modes.items()}
    if sample.nonparametric is not None:
        document["empirical"] = _fields(sample.nonparametric)
    return document


def comparison_json(comparison: GroupComparison) -> Json:
    return {
        "groups": {name: sample_json(sample) for name, sample in comparison.samples.items()},
        "difference": sentences.difference_sentence(comparison.tests),
        **{f"{name}_test": _fields(test) for name, test in comparison.tests.items()},
    }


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
        "aicc": fit.aicc,
        "bic": fit.bic,
        **asdict(sample.goodness[fit.model]),
        "r_squared": fit.r_squared,
        "warnings": fit.warnings,
    }


def _estimate(by_kind: dict[str, ConfidenceInterval]) -> Json:
    ends = {kind: (interval.low, interval.high) for kind, interval in by_kind.items()}
    return {"estimate": by_kind["fisher"].estimate, **{kind: ends.get(kind) for kind in BOUND_KINDS}}


def _mode(fit: Fit | NoEstimate) -> Json:
    return {"failures": fit.failures, "loglik": fit.loglik, **fit.parameters} if isinstance(fit, Fit) else _fields(fit)


def _fields(result: object) -> Json:
    return {"error": str(result)} if isinstance(result, NoEstimate) else vars(result)
