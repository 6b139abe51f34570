"""A sheet in the import wizard: its mapping as it is being edited, and what that would import."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import count
from ramtool.core.records import Finding
from ramtool.core.tables import TABLES
from ramtool.importing.converting import Converted, convert_sheet
from ramtool.importing.mapping import SheetMapping
from ramtool.importing.proposal import propose_mapping
from ramtool.importing.sheet import Ambiguous, Sheet
from ramtool.study.importing.result import Source
from ramtool.study.importing.sources import Opened

# A longer sheet is previewed on rows spread through it, so that the wizard answers at once.
PREVIEWED_ROWS = 10_000
_FIRST_ROWS = 500


@dataclass(frozen=True, eq=False)
class Preview:
    converted: Converted | None = None
    # What stands in the way of the import.
    problem: str = ""
    question: Ambiguous | None = None

    @property
    def findings(self) -> list[Finding]:
        if not (converted := self.converted):
            return []
        refused = [converted.finding(fault, "error") for fault in converted.refused]
        return [*refused, *(converted.finding(fault, "warning") for fault in converted.blanked), *converted.findings]


class Draft:
    def __init__(self, opened: Opened) -> None:
        self.path, self.sheet, self.origin = opened.path, opened.sheet, opened.origin
        self.mapping = opened.mapping
        self.saved_rules = opened.mapping.rules
        self._previewed: tuple[SheetMapping, Preview] | None = None

    @property
    def opened(self) -> Opened:
        return Opened(self.path, self.sheet, self.mapping, self.origin)

    @property
    def has_new_rules(self) -> bool:
        return bool(self.mapping.rules) and self.mapping.rules != self.saved_rules

    @cached_property
    def sample(self) -> Sheet:
        if len(self.sheet) <= PREVIEWED_ROWS:
            return self.sheet
        spread = np.linspace(_FIRST_ROWS, len(self.sheet) - 1, PREVIEWED_ROWS - _FIRST_ROWS).astype(int)
        return self.sheet.take(np.concatenate([np.arange(_FIRST_ROWS), spread]))

    def choose_table(self, table: str) -> None:
        self.mapping = replace(propose_mapping(self.sample, table), reading=self.mapping.reading)

    def source(self, *, remember: bool) -> Source:
        """A mapping that would be proposed again anyway is not worth remembering."""
        own = self.origin != "proposed" or self.mapping != propose_mapping(self.sample)
        return Source(self.sheet, self.mapping, remember and own)

    @property
    def preview(self) -> Preview:
        if self._previewed is None or self._previewed[0] is not self.mapping:
            self._previewed = self.mapping, self._preview()
        return self._previewed[1]

    def _preview(self) -> Preview:
        mapping = self.mapping
        if not mapping.table:
            return Preview()
        if lacking := [TABLES[mapping.table].column(name).label.lower() for name in mapping.unmapped]:
            rules = " Keyword rules can also find it in free text." * (mapping.table == "events" and "part" in lacking)
            return Preview(problem=f"Under Columns, choose the source of the {' and the '.join(lacking)}.{rules}")
        try:
            converted = convert_sheet(self.sample, mapping)
        except Ambiguous as question:
            return Preview(problem=question.question, question=question)
        except InputError as error:
            return Preview(problem=str(error))
        if converted.refused and not converted.accepted.any() and self.sample is self.sheet:
            return Preview(converted, f"No row can be imported: {converted.refused[0].cause}.")
        return Preview(converted)

    @property
    def outlook(self) -> str:
        """What the import would do with this sheet, in a sentence."""
        converted = self.preview.converted
        if self.preview.problem or not converted:
            return self.preview.problem or f"{self.sheet.source} will not be imported. Choose a table to import it."
        fates = [f"{converted.accepted.sum():,} can be imported"]
        if converted.filtered:
            fates.append(f"{converted.filtered:,} filtered out")
        if refused := sum(len(fault.rows) for fault in converted.refused):
            fates.append(f"{refused:,} set aside to be mended")
        if len(fates) == 1 and self.sample is self.sheet:
            return f"{count(len(self.sheet), 'row')} can be imported."
        rows = count(len(self.sheet), "row")
        of = rows if self.sample is self.sheet else f"a sample of {len(self.sample):,} of its {rows}"
        return f"Of {of}: {', '.join(fates)}."
