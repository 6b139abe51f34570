"""The life analysis of a whole fleet."""

import dataclasses
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Finding, Fleet
from ramtool.history.choices import CENSORED, AnalysisSettings, PartChoices
from ramtool.history.covariates import covariates_of, levels_of
from ramtool.history.data_issues import summarise
from ramtool.history.early_failures import early_failures
from ramtool.history.flaws.results import EARLY_FAILURES, FLAW_CODES, LATE_BOOKING, MISSING_JOBS, NO_PREVENTIVE, Flaw
from ramtool.history.imputation.fleet_imputation import FleetImputation, impute_fleet
from ramtool.history.imputation.part_fit import ImputedPart
from ramtool.history.life_table import Lives
from ramtool.history.lives import FleetHistory, PartHistory
from ramtool.history.part_analysis import PartAnalyser, unfitted
from ramtool.history.part_sample import PartSample
from ramtool.history.results import Analysis, PartAnalysis
from ramtool.history.superposition import masked_terms
from ramtool.history.trend import FEWEST_FAILURES

if TYPE_CHECKING:
    import pandas as pd

# Among thousands of parts some show a trend by chance; this is the share of false ones allowed in the summary.
_FALSE_TRENDS = 0.05
_JOB_FLAWS = (NO_PREVENTIVE, MISSING_JOBS)


def analyse_fleet(
    fleet: Fleet,
    events: "pd.DataFrame",
    settings: AnalysisSettings | None = None,
    choices: Mapping[str, PartChoices] | None = None,
    *,
    overruled: Collection[str] = (),
    earlier: Analysis | None = None,
    progress: Progress = SILENT,
) -> Analysis:
    """`earlier`, an analysis of the same data and settings, spares the parts whose choices are still the same."""
    settings, choices = settings or AnalysisSettings(), choices or {}
    compiling = "" if masked_terms.signatures else " (the first run also spends some seconds compiling)"
    progress.report(f"Turning events into lives{compiling}", 0.0)
    history = FleetHistory(fleet, events, settings.rule, overruled)
    levels = levels_of([fleet.installations[serial] for serial in history.serials])
    factors = covariates_of(levels, history.positions)
    analyser = PartAnalyser(history.serials, history.positions, factors, settings)
    done = {
        part: (found, earlier.lives_of(part))
        for part, found in (earlier.parts.items() if earlier else ())
        if earlier and found.choices == choices.get(part, PartChoices())
    }
    wanted = [part for part in history.parts if part not in done]

    # Imputation reads all the parts together, whatever the analyst has chosen for any of them.
    impute = settings.rule == CENSORED and (earlier is None or any(earlier.parts[part].imputed for part in wanted))
    histories = {}
    for index, part in enumerate(needed := history.parts if impute else wanted):
        progress.check()
        progress.report(f"Turning events into lives{compiling}", 0.05 + 0.05 * index / len(needed))
        histories[part] = history.of(part)
    imputation = None
    if impute:
        imputation = impute_fleet(
            fleet, history, list(histories.values()), factors, overruled, progress.part(0.1, 0.35)
        )

    samples: dict[str, tuple[PartHistory, PartSample | ImputedPart]] = {}
    adverse = {part: found.adverse_levels for part, (found, _) in done.items()}
    for index, part in enumerate(wanted):
        progress.check()
        own = histories.pop(part)
        progress.report(f"Turning events into lives{compiling}", 0.35 + 0.15 * index / len(wanted))
        if imputation and part in imputation.parts:
            samples[part] = own, ImputedPart(imputation, part)
        elif len(own.places):
            samples[part] = own, PartSample.of(own, progress)
        elif own.other_work.actions:
            done[part] = unfitted(own, choices.get(part, PartChoices())), Lives.joined([])
        if part in samples:
            adverse[part] = analyser.adverse_levels(samples[part][1])

    seen = Counter(rule for part in sorted(adverse) for rule in adverse[part])
    # One part alone is no pattern.
    seen = Counter({rule: times for rule, times in seen.most_common(20) if times > 1})
    for index, part in enumerate(list(samples)):
        progress.check()
        progress.report("Finding groups and fitting their lives", 0.5 + 0.5 * index / (len(samples) + index))
        found, lives = analyser.analyse(
            *samples.pop(part), choices.get(part, PartChoices()), seen - Counter(adverse[part])
        )
        done[part] = dataclasses.replace(found, harsh=adverse[part]), lives

    parts, first = {}, 0
    for part in sorted(done):
        parts[part] = dataclasses.replace(done[part][0], first_life=first)
        first += parts[part].life_count
    findings = [
        *history.findings,
        *summarise(finding for found in parts.values() for finding in found.findings),
        *_trends(parts.values()),
    ]
    lives = Lives.joined([done[part][1] for part in parts])
    flaws = _flaws(history, imputation, earlier.flaws if earlier else (), done.values())
    return Analysis(parts, lives, history.serials, history.positions, levels, tuple(findings), flaws=flaws)


def _flaws(
    history: FleetHistory,
    imputation: FleetImputation | None,
    earlier: tuple[Flaw, ...],
    parts: Iterable[tuple[PartAnalysis, Lives]],
) -> tuple[Flaw, ...]:
    """Where nothing was imputed again, what imputation found `earlier` stands."""
    if imputation:
        of_jobs, refused, doubted = imputation.flaws, imputation.bathtubs_refused, imputation.doubted
    else:
        of_jobs = [flaw for flaw in earlier if flaw.code in _JOB_FLAWS]
        refused = {
            one.name for flaw in earlier if flaw.code == EARLY_FAILURES for one in flaw.subjects if not one.applied
        }
        doubted = {part for flaw in earlier if flaw.code == LATE_BOOKING for part in flaw.parts_in_doubt}
    read = [
        dataclasses.replace(flaw, parts_in_doubt=tuple(sorted(doubted))) if flaw.code == LATE_BOOKING else flaw
        for flaw in history.observation.flaws
    ]
    return tuple(
        sorted([*read, *of_jobs, *early_failures(parts, refused)], key=lambda flaw: FLAW_CODES.index(flaw.code))
    )


def _trends(parts: Iterable[PartAnalysis]) -> list[Finding]:
    """The trends that stand out from chance across all parts (Benjamini and Hochberg)."""
    tested = sorted((part for part in parts if part.failures >= FEWEST_FAILURES), key=lambda part: part.trend_p)
    clear = [rank for rank, part in enumerate(tested, 1) if part.trend_p <= _FALSE_TRENDS * rank / len(tested)]
    return [finding for part in tested[: max(clear, default=0)] for finding in part.findings if finding.code == "trend"]
