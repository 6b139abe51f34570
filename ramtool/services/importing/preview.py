"""A sheet in the import wizard: its mapping as it is being edited, and what that would import."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.domain.records import Finding
from ramtool.domain.tables import CORRECTIVE, PREVENTIVE, REPAIR, SERVICE, TABLES
from ramtool.importing.accessories import accessory_warnings
from ramtool.importing.column_mapping import SheetMapping, example_mappings, find_mapping
from ramtool.importing.conversion import convert_sheet
from ramtool.importing.mapping_proposal import propose_mapping
from ramtool.importing.order_components import COMPONENTS_ALONE, join_components, lacks_orders
from ramtool.importing.rules import KeywordRule
from ramtool.importing.sheet import Ambiguous, ReadOptions, Sheet
from ramtool.importing.typed_rows import AccessoryOrders, TypedRows
from ramtool.importing.vocabulary import STARTER_RULES
from ramtool.importing.window_wording import without_flags
from ramtool.importing.work_orders import NO_PART, ActionNeeded, count_actions, describe_actions, other_work
from ramtool.services.importing.files import import_sources
from ramtool.services.importing.result import ImportResult, ImportSource
from ramtool.services.importing.sources import Opened, SheetPlace, mismatch, open_files, with_new_columns
from ramtool.services.project import Project

# A longer sheet is previewed on rows spread through it, so that the wizard answers at once.
PREVIEWED_ROWS = 10_000
# In place of an action: a repair if the order is corrective, and a service if it is preventive.
BY_KIND = "by kind"
_FIRST_ROWS = 500
_MOST_CODES = 100
_UNDERSTOOD = (
    "joined",
    "levels",
    "may-be-totals",
    "split-parts",
    "several-parts",
    "further-date",
    "planned-date",
    "movement-sign",
    "status-open",
    "unused-column",
    "uncalculated",
    "no-order",
    "cut-short",
    "machine-named",
)


@dataclass(frozen=True, eq=False)
class Preview:
    converted: TypedRows | None = None
    # What stands in the way of the import.
    problem: str = ""
    question: Ambiguous | None = None
    # The problem is that some orders have no action.
    needs_action: bool = False

    @property
    def findings(self) -> list[Finding]:
        if not (converted := self.converted):
            return []
        refused = [converted.finding(fault, "error") for fault in converted.refused]
        return [*refused, *(converted.finding(fault, "warning") for fault in converted.blanked), *converted.findings]


class SheetDraft:
    """It holds only a sample of a long sheet, so that the window neither waits for the rest nor keeps it."""

    def __init__(self, opened: Opened, known_parts: Collection[str] = ()) -> None:
        self.components, self.other_orders, self.known_parts = opened.components, opened.other_orders, known_parts
        self.path, self.origin, self.mapping = opened.path, opened.origin, opened.mapping
        self.sheet, self.rows = _sample(opened.sheet, opened.mapping), len(opened.sheet)
        self.saved_rules = opened.mapping.rules
        self._previewed = self.mapping, self._preview()

    def reopened(self, sheet: Sheet, mapping: SheetMapping, origin: str) -> "SheetDraft":
        opened = Opened(self.path, sheet, mapping, origin, components=self.components, other_orders=self.other_orders)
        return SheetDraft(opened, self.known_parts)

    @property
    def is_sample(self) -> bool:
        return len(self.sheet) < self.rows

    @property
    def has_new_rules(self) -> bool:
        return bool(self.mapping.rules) and self.mapping.rules != self.saved_rules

    @property
    def example(self) -> SheetMapping | None:
        """The mapping that comes with ramtool for such a sheet, while it has no other."""
        untouched = self.origin == "proposed" and not self.mapping.rules
        return find_mapping(self.sheet, example_mappings(), chosen=True) if untouched else None

    @property
    def text_heading(self) -> str:
        """The column that the keyword rules search, or the one most likely to hold free text."""

        def letters(heading: str) -> int:
            return sum(map(str.isalpha, "".join(self.sheet.column(heading).values[:200])))

        named = self.sheet.find(self.mapping.rule_column or self.mapping.columns.get("note", ""))
        return named or max(self.sheet.header, key=letters)

    @property
    def missing_starter_rules(self) -> list[KeywordRule]:
        """Those of the general rules for actions and sides that the mapping does not have."""
        return [rule for rule in STARTER_RULES if rule not in self.mapping.rules]

    def set_rules(self, rules: Sequence[KeywordRule]) -> None:
        self.mapping = replace(self.mapping, rules=tuple(rules), rule_column=self.text_heading)
        # A mapping from before there were actions took every order as a replacement, which it no longer says.
        if self.mapping.rules_set("action"):
            self.mapping = replace(self.mapping, ask_action=True)

    def add_starter_rules(self) -> None:
        self.set_rules([*self.mapping.rules, *self.missing_starter_rules])

    def set_other_action(self, action: str) -> None:
        """What was done in the orders that have a part and no action, or BY_KIND. With "", the import asks."""
        by_kind = {CORRECTIVE: REPAIR, PREVENTIVE: SERVICE} if action == BY_KIND else {}
        constants = self.mapping.constants | {"action": "" if by_kind else action}
        constants = {name: text for name, text in constants.items() if text}
        self.mapping = replace(self.mapping, constants=constants, action_by_kind=by_kind, ask_action=True)

    @property
    def accessory_orders(self) -> list[AccessoryOrders]:
        return converted.accessory_orders if (converted := self.preview.converted) else []

    def set_accessory_action(self, orders: Sequence[AccessoryOrders], action: str) -> None:
        """Say that these orders were repairs or replacements of their part. With "", they draw a warning again."""
        actions = {part: dict(each) for part, each in self.mapping.accessories.items()}
        for each in orders:
            actions.setdefault(each.part, {})[each.accessory] = action
        given = {part: {name: said for name, said in each.items() if said} for part, each in actions.items()}
        self.mapping = replace(self.mapping, accessories={part: each for part, each in given.items() if each})

    @property
    def accessory_warning(self) -> str:
        """Of the part with the most replacements that may be its accessories'; empty if none has any."""
        if not (warnings := accessory_warnings(self.accessory_orders)):
            return ""
        others = f" Likewise for {pluralise(len(warnings) - 1, 'other part')}." if len(warnings) > 1 else ""
        return f"{warnings[0]}.{others}"

    @property
    def may_be_totals(self) -> bool:
        """Whether the quantities of an indented list were multiplied down though they look like totals."""
        return any(each.code == "may-be-totals" for each in self.preview.findings)

    @property
    def has_costs(self) -> bool:
        table = self.mapping.table
        return bool(table) and any(each.money and self.mapping.fills(each.name) for each in TABLES[table].columns)

    def choose_table(self, table: str) -> None:
        self.mapping = replace(propose_mapping(self.sheet, table), reading=self.mapping.reading)

    @property
    def preview(self) -> Preview:
        if self._previewed[0] is not self.mapping:
            self._previewed = self.mapping, self._preview()
        return self._previewed[1]

    def _preview(self) -> Preview:
        mapping = self.mapping
        if not mapping.table:
            return Preview()
        if mapping.table == "events" and mapping.unmapped and lacks_orders(self.sheet):
            return Preview(problem=f"Under Columns, choose the source of the date and the serial. {COMPONENTS_ALONE}")
        if lacking := [TABLES[mapping.table].column(name).label.lower() for name in mapping.unmapped]:
            rules = " Keyword rules can also find it in free text." * (mapping.table == "events" and "part" in lacking)
            return Preview(problem=f"Under Columns, choose the source of the {' and the '.join(lacking)}.{rules}")
        try:
            converted = convert_sheet(self.sheet, mapping, self.known_parts)
        except Ambiguous as question:
            return Preview(problem=question.question, question=question)
        except ActionNeeded as needed:
            return Preview(problem=needed.question, needs_action=True)
        except InputError as error:
            return Preview(problem=without_flags(str(error)))
        if converted.refused and not converted.accepted.any() and not (self.is_sample or converted.left_out):
            return Preview(converted, f"No row can be imported: {without_flags(converted.refused[0].cause)}.")
        return Preview(converted)

    @property
    def outlook(self) -> str:
        """What the import would do with this sheet, in a sentence."""
        converted = self.preview.converted
        if self.preview.problem or not converted:
            why = f"{self.sheet.source} {'is hidden, and ' * self.sheet.hidden}will not be imported."
            return (
                self.preview.problem
                or f"{why} {COMPONENTS_ALONE if lacks_orders(self.sheet) else 'Choose a table to import it.'}"
            )
        fates = [f"{converted.accepted.sum():,} can be imported"]
        fates += [pluralise(rows, *why) for why, rows in converted.left_out.items()]
        if filtered := converted.filtered - sum(converted.left_out.values()):
            fates.append(f"{filtered:,} filtered out")
        if refused := sum(len(fault.rows) for fault in converted.refused):
            fates.append(f"{refused:,} set aside to be mended")
        if len(fates) == 1 and not self.is_sample:
            return f"{pluralise(len(converted.sheet), 'row')} can be imported."
        rows = pluralise(self.rows, "row")
        of = (
            pluralise(len(converted.sheet), "row")
            if not self.is_sample
            else f"a sample of {len(self.sheet):,} of its {rows}"
        )
        return f"Of {of}: {', '.join(fates)}."

    @property
    def actions_outlook(self) -> str:
        """What the events would be, in a sentence; empty for another table."""
        converted = self.preview.converted
        if not (converted and self.mapping.table == "events" and (counts := count_actions(converted))):
            return ""
        sentence = f"That is {describe_actions(counts)}."
        if set(counts) == {NO_PART}:
            return f"{sentence} They renew nothing. Keyword rules can find the part in a free text."
        return f"{sentence} {self.other_work or 'Only a replacement renews its part.'}"

    @property
    def understood(self) -> str:
        """How the file was read, where that is more than a row for a row, and the columns that would change it."""
        converted = self.preview.converted
        texts = (
            without_flags(each.message.removeprefix(f"{self.sheet.source}: "))
            for each in (converted.findings if converted else ())
            if each.code in _UNDERSTOOD
        )
        return " ".join(text[0].upper() + text[1:] for text in texts)

    @property
    def other_work(self) -> str:
        """A warning if the orders are all taken as replacements, though their text says otherwise."""
        converted = self.preview.converted
        return other_work(converted, self.text_heading) if converted and self.mapping.table == "events" else ""


def _sample(sheet: Sheet, mapping: SheetMapping) -> Sheet:
    """The first rows, rows spread through the rest, and one row for each code, however rare."""
    # In an indented list each row depends on those above it.
    if len(sheet) <= PREVIEWED_ROWS or mapping.columns.get("level"):
        return sheet
    spread = np.linspace(_FIRST_ROWS, len(sheet) - 1, PREVIEWED_ROWS - _FIRST_ROWS).astype(int)
    codes = (np.unique(each.codes, return_index=True)[1] for each in sheet.columns if len(each.values) <= _MOST_CODES)
    return sheet.take(np.unique(np.concatenate([np.arange(_FIRST_ROWS), spread, *codes])))


def open_drafts(
    paths: Sequence[Path], remembered: Sequence[SheetMapping], parts: Collection[str] = (), progress: Progress = SILENT
) -> tuple[list[SheetDraft], list[Finding]]:
    opened, findings = open_files(paths, (), remembered, progress=progress)
    if not opened:
        raise InputError(findings[0].message)
    listed = (
        each.sheet.column(heading).values
        for each in opened
        if each.mapping.table in ("parts", "bom") and (heading := each.mapping.columns.get("part"))
    )
    known = frozenset(parts).union(*listed)
    return [SheetDraft(each, known) for each in opened], findings


def read_again(draft: SheetDraft, reading: ReadOptions, progress: Progress = SILENT) -> SheetDraft:
    """The draft with its file read in another way. The mapping stays if the sheet still has its columns."""
    sheet, mapping = _read_whole(draft, reading, progress), draft.mapping
    if not (mapping.needed_headings and all(map(sheet.find, mapping.needed_headings))):
        mapping = propose_mapping(sheet)
    again = draft.reopened(sheet, replace(mapping, reading=reading), "proposed")
    again.saved_rules = draft.saved_rules
    return again


def _read_whole(draft: SheetDraft, reading: ReadOptions, progress: Progress) -> Sheet:
    progress.report(f"Reading {draft.path.name}")
    sheet = SheetPlace(draft.path, draft.sheet.tab, reading).read()
    if not draft.components:
        return sheet
    if not {"work_order"} <= propose_mapping(sheet, "events").columns.keys():
        raise InputError(f"Read in this way, {sheet.source} has no order numbers to join its components on.")
    return join_components(
        sheet, *([place.read() for place in some] for some in (draft.components, draft.other_orders))
    )


def apply_mappings(
    drafts: Sequence[SheetDraft], chosen: Sequence[SheetMapping], progress: Progress = SILENT
) -> list[SheetDraft]:
    """The same sheets, with the mapping that suits each; one that none suits keeps its own."""
    suited: dict[tuple[Path, str], SheetDraft] = {}
    for path, reading in {draft.path: draft.mapping.reading for draft in drafts if not draft.components}.items():
        opened, _ = open_files([path], chosen, (), reading, progress)
        suited |= {
            (path, each.sheet.tab): SheetDraft(each, drafts[0].known_parts)
            for each in opened
            if each.origin == "chosen"
        }
    for draft in drafts:
        if draft.components and (mapping := find_mapping(draft.sheet, chosen, chosen=True)):
            sheet = _read_whole(draft, draft.mapping.reading, progress)
            suited[draft.path, sheet.tab] = draft.reopened(sheet, with_new_columns(sheet, mapping), "chosen")
    if not suited:
        raise InputError(mismatch(drafts[0].sheet, chosen))
    return [suited.get((draft.path, draft.sheet.tab), draft) for draft in drafts]


def import_drafts(
    project: Project,
    drafts: Sequence[SheetDraft],
    findings: Sequence[Finding],
    remember: bool,
    progress: Progress = SILENT,
) -> ImportResult:
    sources = []
    for draft in drafts:
        sheet, mapping = draft.sheet, draft.mapping
        # A mapping that would be proposed again anyway is not worth remembering.
        own = draft.origin != "proposed" or mapping != propose_mapping(sheet, "" if sheet.hidden else None)
        if draft.is_sample and mapping.table:
            sheet = _read_whole(draft, mapping.reading, progress.part(0, 0.2))
        sources.append(ImportSource(sheet, mapping, remember and own))
    return import_sources(project, sources, findings, progress.part(0.2, 1))
