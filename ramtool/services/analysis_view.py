"""One part of a saved analysis as the analyst explores it: selections, records and effects. All of it is quick."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ramtool.core import formatting
from ramtool.history.aft_regression import Effect, condition_effects
from ramtool.history.choices import Exclusion, GroupRule, PartChoices
from ramtool.history.covariates import POSITION, SERIAL, Covariate, meets
from ramtool.history.exclusions import exclusion_of, mark_excluded, matching
from ramtool.history.group_labels import label_of
from ramtool.history.life_table import FAILED, NO_EVENT, OUTCOMES, RUNNING, Lives
from ramtool.history.results import Analysis, HomogeneousGroup, ModelEstimate
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit
from ramtool.lifetime.fitting import best_fit, fit_core, fit_many
from ramtool.services.project import Project

SHARED_SHAPE = "Its shape is shared with the other groups."
UNKNOWN_SOCKETS = "Some sockets are unknown: the lives are one likely reading, and the fit allows for all."
ROUGH = "Some of these lives are estimated, so these bounds are too narrow. A group's bounds allow for that."


@dataclass(frozen=True, eq=False)
class Selection:
    title: str
    # Of `PartView.lives`, excluded ones among them.
    rows: np.ndarray
    # The group's own fits, where those of its lives alone would differ.
    fits: dict[str, Fit] | None = None
    # The model that the analysis plans with.
    planned: str | None = None
    note: str = ""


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

    def group(self, group: HomogeneousGroup) -> Selection:
        rows = np.flatnonzero(self.lives.group == self.result.groups.index(group))
        if self.choices.excluded != self.result.choices.excluded:
            return Selection(group.label, rows, note=ROUGH * group.sockets_unknown)
        fits = {one.model: one.fit(group.failures, group.failures + group.suspensions) for one in group.estimates}
        planned = group.distribution.model if group.distribution and not self.pending else None
        notes = [UNKNOWN_SOCKETS] * group.sockets_unknown + [SHARED_SHAPE] * group.shared_shape
        if planned and (life := group.planning_life) is not group.distribution:
            notes.append(f"The shape is in doubt, so schedules use a cautious law: {life}.")
        return Selection(group.label, rows, fits or None, planned, " ".join(notes))

    def where(self, rules: Iterable[GroupRule]) -> Selection:
        rules = list(rules)
        rows = np.flatnonzero(meets(rules, self.analysis.factors, self.lives.places))
        return Selection(label_of(rules), rows, note=ROUGH if self.lives.estimated[rows].any() else "")

    def effects(self) -> list[Effect]:
        return condition_effects(self.included, self.factors.values(), widen=self._missing_information())

    def exclusions(self, rows: Iterable[int]) -> list[Exclusion]:
        return [exclusion_of(self.lives, row, self.analysis.serials, self.analysis.positions) for row in rows]

    def exclusions_on(self, rows: Iterable[int]) -> list[Exclusion]:
        """The stored exclusions that name any of the rows."""
        wanted, names = set(rows), (self.analysis.serials, self.analysis.positions)
        return [one for one in self.choices.excluded if wanted.intersection(matching(self.lives, one, *names))]

    def events_of(self, rows: Iterable[int]) -> list[int]:
        rows = list(rows)
        return sorted({*self.lives.start_event[rows].tolist(), *self.lives.end_event[rows].tolist()} - {NO_EVENT})

    def record(self, row: int) -> str:
        """A life and the event rows that it comes from, in words."""
        lives = self.lives
        events = {event["id"]: event for event in self.project.rows("events", self.events_of([row]))}
        where = [self.analysis.serials[lives.serial[row]], self.analysis.positions[lives.position[row]]]
        head = f"{OUTCOMES[lives.outcome[row]]} at {formatting.hours(lives.time[row])}"
        if lives.count[row] > 1:
            head += f" ({lives.count[row]} parts)"
        start, end = int(lives.start_event[row]), int(lives.end_event[row])
        began = "the start of the record" if start == NO_EVENT else _event_text(start, events)
        ended = "the end of observation" if lives.outcome[row] == RUNNING else _event_text(end, events)
        remarks = [
            f"Observed from age {formatting.hours(lives.entry[row])}." if lives.entry[row] else "",
            "The socket is not on record, so this life is estimated." if lives.estimated[row] else "",
            "Its age was unknown, so it counts as a suspension." if _of_unknown_age(lives, row, events) else "",
        ]
        return " ".join([f"{head}: {', '.join(filter(None, where))}. From {began} to {ended}.", *filter(None, remarks)])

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


def first_factor(view: PartView) -> str:
    """The factor most worth stacking the histogram by."""
    used = [rule.factor for group in view.result.groups for rule in group.rules if rule.factor in view.factors]
    return used[0] if used else next((name for name in view.factors if name != POSITION), POSITION)


def _variance_at_known_shape(estimate: ModelEstimate) -> float:
    variance, both, spread_variance = estimate.covariance
    return variance - both**2 / spread_variance


def _of_unknown_age(lives: Lives, row: int, events: dict[int, dict[str, Any]]) -> bool:
    return lives.outcome[row] != FAILED and events.get(int(lives.end_event[row]), {}).get("kind") == "corrective"


def _event_text(event_id: int, events: dict[int, dict[str, Any]]) -> str:
    if event_id not in events:
        return f"event {event_id} (since deleted)"
    event = events[event_id]
    details = [event["kind"], formatting.moment(event["date"]), event["work_order"], event["note"]]
    return f"event {event_id} ({', '.join(filter(None, details))})"
