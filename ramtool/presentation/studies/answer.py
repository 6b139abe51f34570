"""One question of a study, answered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ramtool.presentation.charts import Chart
from ramtool.presentation.document import Block, Text
from ramtool.presentation.tables import TableSpec

# The titles of the questions.
GROUPS, MODES = "Comparison", "Failure modes"
REPLACEMENT, FORECAST, TEST_PLAN = "Replacement age", "Forecast", "Test plan"
POOLED = "All groups together"


@dataclass(frozen=True)
class StudyAnswer:
    sentence: str
    # What it rests on, and how far to trust it.
    notes: Sequence[str] = ()
    tables: Sequence[TableSpec[Any]] = ()
    chart: Chart | None = None

    def blocks(self) -> Iterator[Block]:
        yield Text(self.sentence, "lead")
        yield from self.tables
        yield from (Text(note, "note") for note in self.notes)
