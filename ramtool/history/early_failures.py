"""The record check's account of the parts that were given a bathtub life."""

from collections.abc import Collection, Iterable

import numpy as np

from ramtool.history.flaws.results import EARLY_FAILURES, Flaw, FlawEvidence, FlawSubject
from ramtool.history.life_table import Lives
from ramtool.history.results import HomogeneousGroup, PartAnalysis
from ramtool.lifetime.distribution import BATHTUB_MODELS, Distribution

# With less posterior probability than this, one mode is a plausible reading too.
_SURE = 0.8
_CLASSES = 14


def early_failures(parts: Iterable[tuple[PartAnalysis, Lives]], overruled: Collection[str] = ()) -> list[Flaw]:
    """`overruled` are the parts that would have had a bathtub life but for the analyst."""
    subjects, shown = [], []
    for part, lives in sorted(parts, key=lambda pair: pair[0].part):
        groups = [group for group in part.groups if group.early_share is not None]
        if groups:
            subjects.append(_subject(part, max(groups, key=lambda group: group.failures)))
        elif part.part in overruled:
            subjects.append(FlawSubject(part.part, applied=False, figures={"failures": float(part.failures)}))
        if groups or part.part in overruled:
            shown += [
                (group, lives[(lives.group == index) & ~lives.excluded]) for index, group in enumerate(part.groups)
            ]
    if not subjects:
        return []
    applied = [subject for subject in subjects if subject.applied]
    figures = {"parts": float(len(subjects)), "failures": sum(subject.figures["failures"] for subject in subjects)}
    if applied:
        figures["early_share"] = float(np.median([subject.figures["early_share"] for subject in applied]))
    names, doubted = (tuple(one.name for one in applied if one.in_doubt or every) for every in (True, False))
    return [Flaw(EARLY_FAILURES, bool(applied), figures, _evidence(shown), tuple(subjects), names, doubted)]


def _subject(part: PartAnalysis, group: HomogeneousGroup) -> FlawSubject:
    bathtubs = [posterior for posterior in group.posteriors if posterior.other_modes]
    mean, *loadings = max(bathtubs, key=lambda posterior: posterior.weight).other_modes[0]
    low, high = (-np.expm1(-np.exp(mean + np.array([-1.645, 1.645]) * np.linalg.norm(loadings)))).tolist()
    figures = {"early_share": group.early_share or 0.0, "low": low, "high": high, "failures": float(part.failures)}
    return FlawSubject(part.part, True, sum(posterior.weight for posterior in bathtubs) < _SURE, figures)


def _evidence(groups: list[tuple[HomogeneousGroup, Lives]]) -> FlawEvidence:
    """By class of age, the failures in a million hours at risk, and those that the main modes alone would give."""
    ages = np.concatenate([lives.time[lives.failed] for _, lives in groups])
    if not len(ages):
        return FlawEvidence()
    edges = np.append(0, np.unique(np.geomspace(np.quantile(ages, 0.01), ages.max(), _CLASSES)))
    observed, expected, exposure = np.zeros((3, len(edges) - 1))
    for group, lives in groups:
        if (life := group.distribution) is None:
            continue
        if main := next((model for model, bathtub in BATHTUB_MODELS.items() if life.model == bathtub), None):
            life = Distribution(main, dict(list(life.parameters.items())[3:]))
        within = np.clip(edges, lives.entry[:, None], lives.time[:, None])
        exposure += lives.count @ np.diff(within)
        expected += lives.count @ np.diff(life.cumulative_hazard(within))
        observed += np.histogram(lives.time, edges, weights=lives.count * lives.failed)[0]
    seen = exposure > 0
    rates = (1e6 * failures[seen] / exposure[seen] for failures in (observed, expected))
    return FlawEvidence(*(tuple(values.tolist()) for values in (((edges[:-1] + edges[1:]) / 2)[seen], *rates)))
