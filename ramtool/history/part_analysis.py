"""From one part's history and the analyst's choices to its groups and their life models."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ramtool.core.formatting import format_list, pluralise
from ramtool.domain.records import Finding
from ramtool.history import group_labels
from ramtool.history.choices import AnalysisSettings, GroupRule, PartChoices
from ramtool.history.covariates import POSITION, Covariate, meets
from ramtool.history.exclusions import mark_excluded, matching
from ramtool.history.imputation.part_fit import ImputedPart
from ramtool.history.life_table import NO_EVENT, Lives
from ramtool.history.lives import PartHistory
from ramtool.history.model_selection import (
    AGES_IMPUTED,
    ENOUGH_FOR_OWN_SHAPE,
    ENOUGH_TO_DIFFER,
    GroupFits,
    LifeModel,
    choose_model,
    constant_rate,
    fit_groups,
    with_lives,
    with_open_pattern,
)
from ramtool.history.part_sample import PartSample
from ramtool.history.posterior import FEWEST_FAILURES as FEWEST_TO_FIT
from ramtool.history.results import HomogeneousGroup, ModelEstimate, PartAnalysis
from ramtool.history.stratification import FEWEST_FAILURES, Stratum, adverse_levels, distinct_strata, propose_groups
from ramtool.history.trend import part_trend


@dataclass(frozen=True)
class _Outline:
    """A group before it is fitted."""

    label: str
    reason: str
    rules: tuple[GroupRule, ...] = ()


class PartAnalyser:
    """Groups and fits one part at a time, with the covariates and settings of the fleet."""

    def __init__(
        self,
        serials: tuple[str, ...],
        positions: tuple[str, ...],
        factors: dict[str, Covariate],
        settings: AnalysisSettings,
    ) -> None:
        self._serials, self._positions, self._factors, self._settings = serials, positions, factors, settings
        self._tested = _distinct(factors)

    def adverse_levels(self, sample: PartSample | ImputedPart) -> tuple[GroupRule, ...]:
        return adverse_levels(_to_group(sample), self._tested) if self._settings.propose_groups else ()

    def analyse(
        self,
        history: PartHistory,
        source: PartSample | ImputedPart,
        choices: PartChoices,
        seen: Mapping[GroupRule, int],
    ) -> tuple[PartAnalysis, Lives]:
        """`seen` counts the other parts whose life is clearly shorter under each rule."""

        def excluded(lives: Lives) -> np.ndarray:
            return mark_excluded(lives, choices.excluded, self._serials, self._positions).excluded

        def marked(sample: PartSample) -> PartSample:
            return sample.grouped(group_at).excluding(choices.excluded, self._serials, self._positions)

        def group_at(places: np.ndarray) -> np.ndarray:
            return np.argmax([meets(outline.rules, self._factors, places) for outline in outlines], axis=0)

        sample = source if isinstance(source, PartSample) else PartSample.complete(source.lives)
        kept = ~excluded(sample.lives)
        if choices.groups is None:
            outlines = self._proposed(_to_group(source)[kept], history, seen)
        else:
            outlines = self._by_hand(choices.groups, history.places)

        imputed = source if isinstance(source, ImputedPart) else None
        ageless = bool(imputed and imputed.ageless)
        # Imputation has no normal model, and nothing to add to a failure or two.
        if imputed and not ageless and sample.lives[kept].failures >= FEWEST_TO_FIT and choices.model != "normal":
            fits = imputed.fit(group_at, len(outlines), excluded if choices.excluded else None, choices.model)
            sample = marked(PartSample.complete(imputed.lives))
            lives = sample.included
            fits = [with_lives(own, lives[lives.group == index], lives) for index, own in enumerate(fits)]
        else:
            enough = ENOUGH_FOR_OWN_SHAPE if choices.groups is None else ENOUGH_TO_DIFFER
            fits, sample = fit_groups(marked(sample), len(outlines), enough)
            sample = marked(sample)
        included, owners, sibling = sample.included, group_at(history.places), _best_known_weibull(fits)
        masked = not imputed or any(sum(pool.sockets.values()) > 1 for pool in history.pools)
        groups = []
        for index, (outline, own) in enumerate(zip(outlines, fits, strict=True)):
            lives = included[included.group == index]
            model = constant_rate(own, lives) if ageless else choose_model(own, lives, choices.model, sibling)
            if imputed and imputed.ages_mostly_imputed and not ageless:
                model = with_open_pattern(model, AGES_IMPUTED)
            group = self._group(history.part, outline, history.places[owners == index], lives, own, model)
            unknown = masked and bool(lives.estimated.any())
            groups.append(replace(group, sockets_unknown=unknown, renewing_share=history.renewing_share))
        trend_p, findings = self._trend(history.part, included)
        lives = sample.lives[np.lexsort((sample.lives.started, sample.lives.position, sample.lives.serial))]
        findings = [*history.findings, *self._lapsed(history, lives, choices), *findings]
        found = replace(unfitted(history, choices), groups=tuple(groups), life_count=len(lives))
        return replace(found, findings=tuple(findings), trend_p=trend_p, imputed=bool(imputed)), lives

    def _proposed(self, lives: Lives, history: PartHistory, seen: Mapping[GroupRule, int]) -> list[_Outline]:
        if not self._settings.propose_groups:
            return [_Outline(group_labels.WHOLE, "Proposing groups is switched off.")]
        factors = self._tested
        if 2 * history.unplaced_failures > lives.failures:
            factors = {name: factor for name, factor in factors.items() if name != POSITION}
        leaves = propose_groups(lives, history.places, factors, self._settings.false_split_rate, seen)
        if len(leaves) == 1:
            compared = lives.failures >= FEWEST_FAILURES
            reason = "No factor makes a clear difference." if compared else "Too few failures to compare."
            return [_Outline(group_labels.WHOLE, reason)]
        apart = distinct_strata(leaves, lives, factors)
        outlines = [_Outline(group_labels.label_of(leaf.rules), _reason(leaf), leaf.rules) for leaf in apart]
        rest = (
            [_Outline(group_labels.OTHERS, "The other levels do not clearly differ.")]
            if len(apart) < len(leaves)
            else []
        )
        return _numbered([*outlines, *rest])

    def _by_hand(self, groups: tuple[tuple[GroupRule, ...], ...], places: np.ndarray) -> list[_Outline]:
        outlines, free = [], np.ones(len(places), dtype=bool)
        for rules in groups:
            inside = meets(rules, self._factors, places)
            if free[inside].any():
                reason = "Chosen by hand." if free[inside].all() else "Chosen by hand, less the groups above."
                outlines.append(_Outline(group_labels.label_of(rules), reason, rules))
                free &= ~inside
        if not outlines:
            return [_Outline(group_labels.WHOLE, "Kept whole by hand.")]
        rest = [_Outline(group_labels.OTHERS, "What the groups chosen by hand leave.")] if free.any() else []
        return _numbered([*outlines, *rest])

    def _group(
        self,
        part: str,
        outline: _Outline,
        places: np.ndarray,
        lives: Lives,
        fits: GroupFits,
        model: LifeModel,
    ) -> HomogeneousGroup:
        return HomogeneousGroup(
            part,
            outline.label,
            outline.reason,
            serials=tuple(self._serials[index] for index in np.unique(places[:, 0]).tolist()),
            positions=tuple(self._positions[index] for index in np.unique(places[:, 1]).tolist()),
            failures=lives.failures,
            suspensions=lives.suspensions,
            oldest_age=float(lives.time.max(initial=0.0)),
            exposure=float(lives.count @ (lives.time - lives.entry)),
            pattern=model.pattern,
            distribution=model.distribution,
            note=model.note,
            rules=outline.rules,
            estimates=tuple(fits.estimates.values()),
            beliefs=model.posteriors,
            shared_shape=fits.shared_shape,
        )

    def _lapsed(self, history: PartHistory, lives: Lives, choices: PartChoices) -> Iterator[Finding]:
        """Choices name serials, dates and levels, and stop applying when those are edited."""
        if lost := [one for one in choices.excluded if not matching(lives, one, self._serials, self._positions)]:
            names = format_list([f"{one.serial} on {one.date[:10]}" for one in lost], 3)
            amount = pluralise(len(lost), "excluded life", "excluded lives")
            yield Finding(
                "exclusion_lapsed",
                f"Part {history.part}: the records no longer hold {amount} ({names}). "
                "A life whose serial, position or date was edited is fitted until it is excluded again.",
            )
        if empty := [rules for rules in choices.groups or () if not meets(rules, self._factors, history.places).any()]:
            names = format_list([f"'{group_labels.label_of(rules)}'" for rules in empty], 3)
            yield Finding(
                "group_lapsed",
                f"Part {history.part}: nothing belongs any longer to "
                f"{pluralise(len(empty), 'group')} by hand ({names}).",
            )

    def _trend(self, part: str, lives: Lives) -> tuple[float, list[Finding]]:
        trend = part_trend(lives)
        if trend is None or not trend.found:
            return 1.0, []
        rows, where = lives.failed & (lives.end_event != NO_EVENT), "its machines age"
        if trend.serial is not None:
            rows, where = rows & (lives.serial == trend.serial), f"{self._serials[trend.serial]} ages"
        message = (
            f"Part {part} fails {trend.direction} as {where} (Laplace U = {trend.laplace.statistic:.1f}, "
            f"{group_labels.p_text(trend.laplace.p_value)}, {pluralise(trend.laplace.events_used, 'failure')}). "
            "Replacements may not renew it, or part of the record may be missing, so read its life model with care."
        )
        events = tuple(np.unique(lives.end_event[rows]).tolist())
        return trend.confirming_p, [Finding("trend", message, "warning", "events", events)]


def unfitted(history: PartHistory, choices: PartChoices) -> PartAnalysis:
    """A part with no lives or groups, as one that was only ever repaired or inspected."""
    return PartAnalysis(
        history.part,
        groups=(),
        first_life=0,
        life_count=0,
        choices=choices,
        unlisted=history.unlisted,
        other_events=dict(history.other_work.actions),
        maintained_on=tuple(sorted({serial for serial, _ in history.other_work.places})),
    )


def _to_group(source: PartSample | ImputedPart) -> Lives:
    return source.lives if isinstance(source, PartSample) else source.wear_out_lives


def _distinct(factors: dict[str, Covariate]) -> dict[str, Covariate]:
    """Those that vary, without any that divides the installations just as an earlier one does."""
    kept: dict[tuple[bool, bytes], Covariate] = {}
    for factor in factors.values():
        if len(factor.levels) > 1:
            _, firsts, codes = np.unique(factor.codes, return_index=True, return_inverse=True)
            kept.setdefault((factor.name == POSITION, firsts[codes].tobytes()), factor)
    return {factor.name: factor for factor in kept.values()}


def _reason(leaf: Stratum) -> str:
    clauses = []
    for split, shorter in leaf.path:
        if shorter:
            clauses.append(group_labels.comparison(split.shorter, split.longer, split.ratio, split.p_value))
        else:
            ratio = 1 / split.ratio if split.ratio else math.inf
            clauses.append(group_labels.comparison(split.longer, split.shorter, ratio, split.p_value))
    text = "; within that, ".join(clauses)
    return f"{text[0].upper()}{text[1:]}."


def _numbered(outlines: list[_Outline]) -> list[_Outline]:
    """Long lists of levels are cut short in a label, which can make two labels alike."""
    labels = [outline.label for outline in outlines]
    return [
        _Outline(f"{outline.label} ({index + 1})", outline.reason, outline.rules)
        if labels.count(outline.label) > 1
        else outline
        for index, outline in enumerate(outlines)
    ]


def _best_known_weibull(fits: list[GroupFits]) -> ModelEstimate | None:
    weibulls = [own.fits["weibull"] for own in fits if "weibull" in own.fits]
    best = max(weibulls, key=lambda fit: fit.failures, default=None)
    return ModelEstimate.of(best) if best and best.failures >= ENOUGH_TO_DIFFER else None
