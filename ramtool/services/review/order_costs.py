"""The mean cost and hours of replacing one piece of each part, from the work orders."""

import math
from collections import defaultdict
from dataclasses import dataclass, fields

from ramtool.domain.events import effective_action
from ramtool.domain.tables import CORRECTIVE, PREVENTIVE, REPLACE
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


def order_means(project: Project) -> dict[str, OrderMeans]:
    """By part. The hours are those of labour or, where none were booked, of downtime."""
    with project.reading() as connection:
        rows = history_queries.booked_totals(connection)
    booked: dict[tuple[str, str, str], BookedMean] = defaultdict(BookedMean)
    for row in rows:
        if effective_action(row["action"], row["part"], None, {}) == REPLACE:
            booked[row["part"], row["kind"], row["column"]] += BookedMean(*(row[f.name] for f in fields(BookedMean)))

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
