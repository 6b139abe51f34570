"""One part of a saved analysis as the analyst explores it: selections, records and effects. All of it is quick."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ramtool.domain.hierarchy import is_within
from ramtool.domain.records import BomItem
from ramtool.history.aft_regression import Effect, condition_effects
from ramtool.history.choices import Exclusion, GroupRule, PartChoices
from ramtool.history.covariates import POSITION, SERIAL, Covariate, meets
from ramtool.history.exclusions import exclusion_of, mark_excluded, matching
from ramtool.history.flaws.results import REPAIRS, Flaw
from ramtool.history.group_labels import label_of
from ramtool.history.life_table import NO_EVENT, REPAIRED, Lives
from ramtool.history.results import Analysis, HomogeneousGroup, ModelEstimate
from ramtool.history.trend import PartTrend, histories, part_trend
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import best_fit, fit_core, fit_many
from ramtool.repairable.recurrent_events import SystemHistory, TrendTest, laplace_trend
from ramtool.services.planning_model import has_planning_model
from ramtool.services.project import Project


@dataclass(frozen=True, eq=False)
class Selection:
    """The lives on show: a homogeneous group, or those at the covariate levels that the analyst ticked."""

    title: str
    # Of `PartView.lives`, excluded ones among them.
    rows: np.ndarray
    # The group's own fits, where those of its lives alone would differ.
    fits: dict[str, Fit] | None = None
    # The model that the analysis plans with.
    planned: str | None = None
    # The group, if the fit is the one that the analysis made of it.
    group: HomogeneousGroup | None = None
    # Estimated lives are fitted as if they were certain, so the bounds are too narrow.
    approximate: bool = False

    @property
    def planning(self) -> HomogeneousGroup | None:
        """The group, if the advice rests on its planning model."""
        return self.group if self.group and self.planned and has_planning_model(self.group) else None


@dataclass(frozen=True)
class SerialTrend:
    serial: str
    history: SystemHistory
    laplace: TrendTest | None


class PartView:
    """`choices` are the analyst's present ones: an exclusion shows here before the analysis has caught up."""

    def __init__(self, project: Project, analysis: Analysis, part: str, choices: PartChoices) -> None:
        self.project, self.analysis, self.part, self.choices = project, analysis, part, choices
        self.result = analysis.parts[part]
        self.lives = mark_excluded(analysis.lives_of(part), choices.excluded, analysis.serials, analysis.positions)
        self.included = self.lives[~self.lives.excluded]

    @property
    def pending(self) -> bool:
        return self.choices != self.result.choices

    @cached_property
    def factors(self) -> dict[str, Covariate]:
        """Those that vary among this part's lives; the serial at least."""
        places = self.lives.places
        varying = {
            name: factor
            for name, factor in self.analysis.factors.items()
            if len(places) and np.ptp(factor.at(places)) > 0
        }
        return varying or {SERIAL: self.analysis.factors[SERIAL]}

    @cached_property
    def overall(self) -> Distribution | None:
        """The fit of everything, to draw behind that of a selection."""
        if len(self.result.groups) == 1 and not self.pending:
            return self.result.groups[0].distribution
        best = best_fit(fit_core([self.included.data()])[0].values())
        return best.distribution if best else None

    @property
    def flaws(self) -> list[Flaw]:
        """Those of the record check that touch this part."""
        return [flaw for flaw in self.analysis.flaws if self.part in flaw.parts]

    @property
    def repaired(self) -> int:
        """The failures that ended in a repair, and are fitted."""
        return fitted_repairs(self.included)

    @property
    def on_record(self) -> tuple[int, int] | None:
        """Its failures and their repairs as the record check counts them, fitted or not. None if no repair counts."""
        found = (one for flaw in self.analysis.flaws if flaw.code == REPAIRS for one in flaw.subjects)
        own = next((one.figures for one in found if one.name == self.part and one.applied), None)
        return (int(own["failures"]), int(own["repairs"])) if own else None

    @property
    def lacks_commissioning(self) -> bool:
        """Some installation that holds it has no such date."""
        installations = self.project.fleet().installations
        serials = {*self.result.maintained_on, *(serial for group in self.result.groups for serial in group.serials)}
        return any(serial in installations and not installations[serial].commissioned for serial in serials)

    def taken_for_one_piece(self) -> bool:
        """Somewhere no bill of materials gives its quantity."""
        listed = (item for item in self.project.fleet().bom if item.part == self.part)
        return any(is_uncounted(item, False) for item in self.result.unlisted) or any(
            is_uncounted(item, True) for item in listed
        )

    def group(self, group: HomogeneousGroup) -> Selection:
        rows = np.flatnonzero(self.lives.group == self.result.groups.index(group))
        if self.choices.excluded != self.result.choices.excluded:
            return Selection(group.label, rows, approximate=group.sockets_unknown)
        fits = {one.model: one.fit(group.failures, group.failures + group.suspensions) for one in group.estimates}
        planned = group.distribution.model if group.distribution and not self.pending else None
        return Selection(group.label, rows, fits or None, planned, group)

    def where(self, rules: Iterable[GroupRule]) -> Selection:
        rules = list(rules)
        rows = np.flatnonzero(meets(rules, self.analysis.factors, self.lives.places))
        return Selection(label_of(rules), rows, approximate=bool(self.lives.estimated[rows].any()))

    def effects(self) -> list[Effect]:
        return condition_effects(self.included, self.factors.values(), widen=self._missing_information())

    def trends(self, selection: Selection) -> tuple[PartTrend | None, list[SerialTrend]]:
        """The test for trend of the whole selection, and that of each of its serials."""
        lives = self.lives[selection.rows]
        lives = lives[~lives.excluded]
        serials = self.analysis.serials
        return part_trend(lives), [SerialTrend(serials[at], one, _laplace(one)) for at, one in histories(lives).items()]

    def exclusions(self, rows: Iterable[int]) -> list[Exclusion]:
        return [exclusion_of(self.lives, row, self.analysis.serials, self.analysis.positions) for row in rows]

    def exclusions_on(self, rows: Iterable[int]) -> list[Exclusion]:
        """The stored exclusions that name any of the rows."""
        wanted, names = set(rows), (self.analysis.serials, self.analysis.positions)
        return [one for one in self.choices.excluded if wanted.intersection(matching(self.lives, one, *names))]

    def events_of(self, rows: Iterable[int]) -> list[int]:
        rows = list(rows)
        return sorted({*self.lives.start_event[rows].tolist(), *self.lives.end_event[rows].tolist()} - {NO_EVENT})

    def event_rows(self, row: int) -> dict[int, dict[str, Any]]:
        """The events that began and ended a life, by id, unless they were deleted since."""
        return {event["id"]: event for event in self.project.rows("events", self.events_of([row]))}

    def _missing_information(self) -> float:
        """How many times the variance of a log scale exceeds what it would be were the estimated lives certain."""
        ratios = [1.0]
        for index, group in enumerate(self.result.groups):
            if group.sockets_unknown and not group.shared_shape:
                own = next((one for one in group.estimates if one.model == "weibull"), None)
                plain = fit_many([self.included[self.included.group == index].data()])[0]
                if own and isinstance(plain, Fit):
                    ratios.append(_variance_at_known_shape(own) / _variance_at_known_shape(ModelEstimate.of(plain)))
        return max(filter(math.isfinite, ratios))


def fitted_repairs(lives: Lives) -> int:
    return int(lives.count[(lives.outcome == REPAIRED) & ~lives.excluded].sum())


def is_uncounted(item: BomItem, listed: bool) -> bool:
    """An import that finds a part in the orders lists it as one piece, at a position named after it."""
    if item.quantity != 1 or not listed:
        return item.quantity == 1
    from ramtool.importing.work_orders import position_of

    return is_within(item.position, position_of(item.part))


def first_factor(view: PartView) -> str:
    """The factor most worth stacking the histogram by."""
    used = [rule.factor for group in view.result.groups for rule in group.rules if rule.factor in view.factors]
    return used[0] if used else next((name for name in view.factors if name != POSITION), POSITION)


def _variance_at_known_shape(estimate: ModelEstimate) -> float:
    variance, both, spread_variance = estimate.covariance
    return variance - both**2 / spread_variance


def _laplace(history: SystemHistory) -> TrendTest | None:
    try:
        return laplace_trend([history])
    except NoEstimate:
        return None
