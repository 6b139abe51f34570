"""The rows of a review: a task or a candidate on one installation."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ramtool.domain.hierarchy import join_position
from ramtool.policies.copying import replaced
from ramtool.policies.part_outcome import PartOutcome
from ramtool.policies.revision import KEEP, TOO_LITTLE_DATA, Losses, Revision

_NOT_ASSESSED = Revision(None, None, TOO_LITTLE_DATA)


@dataclass(frozen=True)
class TaskReview:
    """One task on one installation.

    Attributes:
        id: "serial/task".
        serial: The installation.
        task: The task's name.
        description: The task's description.
        hours_per_year: The installation's operating hours in a year.
        max_interval: The task's limit in operating hours, or None.
        revision: Today's interval, the revised one, and the reason.
        calendar_interval: Today's interval as the task gives it, such as "12 months"; "" if it is in hours alone.
        proposed: The plant does not do the task today, so its parts run to failure.
        revised_saving_per_year: What the revised interval would save a year against today, whatever is decided.
        saving_per_year: Another name for `revised_saving_per_year`.
        sure_saving_per_year: Its lower 90% bound. None for a trial or with low confidence, where none is sure.
    """

    serial: str
    task: str
    description: str
    hours_per_year: float
    max_interval: float | None
    revision: Revision
    calendar_interval: str = ""

    @property
    def id(self) -> str:
        return f"{self.serial}/{self.task}"

    @property
    def proposed(self) -> bool:
        return self.revision.current is None

    @property
    def revised_saving_per_year(self) -> float:
        return self.revision.saving_rate * self.hours_per_year

    saving_per_year = revised_saving_per_year

    @property
    def sure_saving_per_year(self) -> float | None:
        return None if self.revision.thin_evidence else self.revision.sure_saving_rate * self.hours_per_year

    def saving_at(self, interval: float | None) -> float:
        """The saving per year of any interval, in operating hours, against today. None is running to failure."""
        return self.revision.saving_rate_at(interval) * self.hours_per_year


@dataclass(frozen=True)
class Candidate:
    """A part that no task replaces on one installation, so that today it runs to failure.

    Attributes:
        id: "serial/position/part".
        serial: The installation.
        machine: Its machine.
        position: Where the part sits; "" if the records do not say.
        part: The part's code.
        description: The part's description.
        quantity: The pieces in that position.
        hours_per_year: The installation's operating hours in a year.
        revised: The best replacement age in operating hours. None if it has none, or with too little data.
        saving_per_year: What that age saves against running to failure; 0 without one.
        failure_cost: Cf, the whole cost of one failure.
        confidence: "high", "medium", "low" or "too little data".
        reason: Why, in a few sentences.
        rests_on_defaults: One of its costs is a project default.
        outcome: The part's life, its costs and their source.
        revision: The same conclusion in the form of a task's, with the bounds and the UEC curve.
        assessment: The stored form of `revision`, without its one part.
    """

    serial: str
    hours_per_year: float
    outcome: PartOutcome
    machine: str = ""
    assessment: Revision = _NOT_ASSESSED

    @cached_property
    def revision(self) -> Revision:
        return replaced(self.assessment, parts=(self.outcome,))

    @property
    def id(self) -> str:
        return join_position(self.serial, self.position, self.part)

    @property
    def position(self) -> str:
        return self.outcome.position

    @property
    def part(self) -> str:
        return self.outcome.part

    @property
    def description(self) -> str:
        return self.outcome.description

    @property
    def quantity(self) -> int:
        return self.outcome.quantity

    @property
    def revised(self) -> float | None:
        return self.assessment.interval

    @property
    def saving_per_year(self) -> float:
        return self.assessment.saving_rate * self.hours_per_year

    @property
    def failure_cost(self) -> float:
        return self.outcome.costs.failure_cost

    @property
    def confidence(self) -> str:
        return self.assessment.confidence

    @property
    def reason(self) -> str:
        return self.assessment.reason

    @property
    def rests_on_defaults(self) -> bool:
        return self.outcome.rests_on_defaults

    def saving_at(self, interval: float | None) -> float:
        """The saving per year of any interval, in operating hours, against running to failure."""
        return self.assessment.saving_rate_at(interval) * self.hours_per_year


def yearly_losses(row: Candidate | TaskReview, interval: float | None) -> tuple[Losses, Losses]:
    """The failures and the hours of downtime in a year: today, and at an interval."""
    revision = row.assessment if isinstance(row, Candidate) else row.revision
    return revision.before.times(row.hours_per_year), revision.losses_at(interval).times(row.hours_per_year)


def total_losses(rows: Iterable[tuple[Losses, Losses]]) -> tuple[Losses, Losses]:
    """Before and after. A row counts only where both are known, so that the two totals are of the same rows."""
    pairs = list(rows)

    def totals(name: str) -> list[float | None]:
        amounts = ((getattr(before, name), getattr(after, name)) for before, after in pairs)
        return [sum(side) for side in zip(*(pair for pair in amounts if None not in pair), strict=True)] or [None, None]

    before, after = map(Losses, totals("failures"), totals("downtime"))
    return before, after


def sure_first(row: Candidate | TaskReview) -> tuple[bool, bool, float, float]:
    """The order of every list of rows: changes before the rest, and those on thin evidence last among them.

    Within each, the greatest lower bound on the saving leads.
    """
    revision = row.assessment if isinstance(row, Candidate) else row.revision
    rates = (-revision.sure_saving_rate * row.hours_per_year, -revision.saving_rate * row.hours_per_year)
    unchanged = revision.change == KEEP
    return unchanged, not unchanged and revision.thin_evidence, *rates
