"""The little that is kept of earlier reviews, and which of them a new review is compared with."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from ramtool.domain.tables import TABLES, topics_of
from ramtool.policies.part_outcome import PartOutcome
from ramtool.services.project import ResultKind
from ramtool.services.review.results import Review
from ramtool.services.review.staleness import changed_topics

# The shares failed at the two ages by which fits are compared: the B10 life and the median.
QUANTILES = (0.1, 0.5)
# Imports and corrections within this span, of the records' dates and of the clock, make one round of review.
ROUND = timedelta(days=7)


@dataclass(frozen=True)
class BaselineFit:
    """A homogeneous group as a line's review used it."""

    part: str
    serials: tuple[str, ...]
    positions: tuple[str, ...]
    failures: int
    pattern: str
    # The ages at `QUANTILES`. Empty with too few failures for a life model.
    ages: tuple[float, ...]


@dataclass(frozen=True)
class Baseline:
    """One review of a line, without its curves, costs and reasons."""

    reviewed_at: datetime
    # The number of events and the day on which they end; None where an earlier version made the review.
    events: int | None
    records_end: datetime | None
    fits: tuple[BaselineFit, ...]
    # The revised interval of each task, and of each candidate that has a best age, by its id.
    intervals: dict[str, float | None]
    # Whether its reading was taken, by the code of each flaw.
    flaws: dict[str, bool]
    source: dict[str, str] = field(default_factory=dict)
    method: int = 0
    # As `packed_events` gives them; None where an earlier version made the review.
    line_events: bytes | None = None


@dataclass(frozen=True)
class Baselines:
    latest: Baseline
    # What `latest` is compared with. None until the records have changed.
    earlier: Baseline | None = None
    # Where the records ended when `earlier` was chosen.
    round_end: datetime | None = None

    def followed_by(self, new: Baseline) -> "Baselines":
        """A review that follows a correction or other settings is still compared with that before the import."""
        latest, end = self.latest, new.records_end
        edited = set(changed_topics(latest.source, new.source)) & set(topics_of(*TABLES))
        extended = bool(end and self.round_end and end >= self.round_end + ROUND)
        if edited and (self.earlier is None or extended or new.reviewed_at >= latest.reviewed_at + ROUND):
            return Baselines(new, latest, end)
        return Baselines(new, self.earlier, min(filter(None, (end, self.round_end)), default=None))


BASELINES = ResultKind("review baselines", Baselines, compressed=True)


def parts_by_group(review: Review) -> dict[tuple[str, str], list[tuple[str, PartOutcome]]]:
    """Each serial and position of the review, by its part and the label of its group."""
    found = defaultdict(list)
    places = [(task.serial, part) for task in review.tasks for part in task.revision.parts]
    for serial, part in places + [(candidate.serial, candidate.outcome) for candidate in review.candidates]:
        found[part.part, part.group].append((serial, part))
    return found


def _ages_of(part: PartOutcome) -> tuple[float, ...]:
    return tuple(map(float, part.life.quantile(QUANTILES))) if part.life else ()


def baseline_of(
    review: Review, reviewed_at: datetime, events: int | None, records_end: datetime | None, method: int
) -> Baseline:
    fits = []
    for places in parts_by_group(review).values():
        part = places[0][1]
        serials, positions = {serial for serial, _ in places}, {each.position for _, each in places}
        where = tuple(sorted(serials)), tuple(sorted(positions))
        fits.append(BaselineFit(part.part, *where, part.failures, part.pattern, _ages_of(part)))
    intervals = {task.id: task.revision.interval for task in review.tasks}
    intervals |= {candidate.id: candidate.revised for candidate in review.candidates if candidate.revised}
    flaws = {flaw.code: flaw.applied for flaw in review.readings}
    return Baseline(reviewed_at, events, records_end, tuple(fits), intervals, flaws, review.source, method)
