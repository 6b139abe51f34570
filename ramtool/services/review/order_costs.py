"""The mean cost and hours of replacing one piece of each part, from the work orders."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, fields, replace

from ramtool.domain.events import effective_action
from ramtool.domain.tables import CORRECTIVE, PREVENTIVE, REPLACE
from ramtool.history.flaws.results import FOLLOW_UPS
from ramtool.history.results import Analysis
from ramtool.services.analysis import ANALYSIS
from ramtool.services.project import Project
from ramtool.store import history_queries


@dataclass(frozen=True)
class BookedMean:
    """The mean for one piece over the orders that booked a value."""

    total: float = 0.0
    pieces: int = 0
    orders: int = 0
    squares: float = 0.0
    least: float = math.inf
    most: float = 0.0

    @property
    def value(self) -> float | None:
        return self.total / self.pieces if self.orders else None

    @property
    def scattered(self) -> bool:
        """The orders' standard deviation exceeds their mean, which one kind of job seldom does."""
        if self.orders < 2:
            return False
        mean = self.total / self.pieces
        return (self.squares / self.pieces - mean * mean) * self.orders / (self.orders - 1) > mean * mean

    def without_pieces(self, pieces: int) -> "BookedMean":
        """The same total over so many pieces fewer, with the same scatter about its mean."""
        if not 0 < pieces < self.pieces:
            return self
        return replace(self, pieces=self.pieces - pieces, squares=self.squares * self.pieces / (self.pieces - pieces))

    def __add__(self, other: "BookedMean") -> "BookedMean":
        return BookedMean(
            self.total + other.total,
            self.pieces + other.pieces,
            self.orders + other.orders,
            self.squares + other.squares,
            min(self.least, other.least),
            max(self.most, other.most),
        )


@dataclass(frozen=True)
class OrderMeans:
    """Of one part's replacements. A cost is parts and labour, without lost production."""

    preventive_cost: BookedMean = BookedMean()
    corrective_cost: BookedMean = BookedMean()
    preventive_hours: BookedMean = BookedMean()
    corrective_hours: BookedMean = BookedMean()


def order_means(project: Project, analysis: Analysis | None = None) -> dict[str, OrderMeans]:
    """By part. The hours are those of labour or, where none were booked, of downtime.

    What a follow-up order booked belongs to the failure before it, as this analysis or else the current one reads them.
    """
    with project.reading() as connection:
        rows = history_queries.booked_totals(connection)
    booked: dict[tuple[str, str, str], BookedMean] = defaultdict(BookedMean)
    for row in rows:
        if effective_action(row["action"], row["part"], None, {}) == REPLACE:
            booked[row["part"], row["kind"], row["column"]] += BookedMean(*(row[f.name] for f in fields(BookedMean)))
    for key, pieces in _follow_up_pieces(project, analysis or project.current_result(ANALYSIS)).items():
        booked[key] = booked[key].without_pieces(pieces)

    def hours(part: str, kind: str) -> BookedMean:
        labour = booked[part, kind, "labour_hours"]
        return labour if labour.orders else booked[part, kind, "downtime_hours"]

    return {
        part: OrderMeans(
            booked[part, PREVENTIVE, "cost"],
            booked[part, CORRECTIVE, "cost"],
            hours(part, PREVENTIVE),
            hours(part, CORRECTIVE),
        )
        for part in {part for part, _, _ in booked}
    }


def _follow_up_pieces(project: Project, analysis: Analysis | None) -> Counter[tuple[str, str, str]]:
    """By part, kind and the column that they booked."""
    flaws = analysis.flaws if analysis else ()
    ids = [row for flaw in flaws if flaw.code == FOLLOW_UPS and flaw.applied for row in flaw.row_ids]
    pieces: Counter[tuple[str, str, str]] = Counter()
    for row in project.rows("events", ids) if ids else ():
        if row["kind"] == CORRECTIVE and effective_action(row["action"], row["part"], None, {}) == REPLACE:
            for column in ("cost", "labour_hours", "downtime_hours"):
                pieces[row["part"], CORRECTIVE, column] += row["quantity"] if (row[column] or 0) > 0 else 0
    return pieces
