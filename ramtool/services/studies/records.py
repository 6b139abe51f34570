"""Studies, kept in the project by name. The cells are kept apart, so that a change of a setting does not copy them."""

import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import counting_order
from ramtool.core.options import check_options
from ramtool.domain.records import Finding
from ramtool.importing.life import LifeMapping
from ramtool.importing.sheet import Cells, Sheet, StoredNumber
from ramtool.services.cases.table import numbered
from ramtool.services.project import Change, DocumentKind, Project
from ramtool.services.studies.settings import StudySettings

MOST_CELLS, LONGEST_NAME = 2_000_000, 80


@dataclass(frozen=True)
class Study:
    # The key of its `StudyCells`, which duplicates share.
    cells: str
    sheet: int
    mapping: LifeMapping
    settings: StudySettings = field(default_factory=StudySettings)


@dataclass(frozen=True, eq=False)
class StudySource:
    """The sheets of a file, or of a `text` that was pasted or typed."""

    key: str
    sheets: Sequence[Sheet]
    text: str = ""

    @classmethod
    def of(cls, sheets: Sequence[Sheet], text: str = "") -> "StudySource":
        return cls(uuid.uuid4().hex, sheets, text)

    @property
    def fits_in_project(self) -> bool:
        return sum(len(sheet) * len(sheet.header) for sheet in self.sheets) <= MOST_CELLS


@dataclass(frozen=True, eq=False)
class StudyColumn:
    heading: str
    codes: np.ndarray
    values: tuple[str, ...]
    # For each value, whether it was a workbook's numeric cell.
    numeric: np.ndarray


@dataclass(frozen=True, eq=False)
class StudySheet:
    file: str
    tab: str
    columns: tuple[StudyColumn, ...]
    lines: np.ndarray
    shifted: np.ndarray
    header_line: int
    units: tuple[tuple[str, str], ...]
    separator: str
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class StudyCells:
    sheets: tuple[StudySheet, ...]
    text: str = ""


STUDIES = DocumentKind("Weibull studies", Study)
STUDY_CELLS = DocumentKind("cells of Weibull studies", StudyCells)


def saved_studies(project: Project) -> dict[str, Study]:
    return dict(sorted(project.decisions(STUDIES).items(), key=lambda item: counting_order(item[0].casefold())))


def load_source(project: Project, study: Study) -> StudySource:
    cells = project.decisions(STUDY_CELLS).get(study.cells)
    if cells is None or not 0 <= study.sheet < len(cells.sheets):
        raise InputError("The project is damaged: the times of a Weibull study are missing.")
    return StudySource(study.cells, [_sheet(sheet) for sheet in cells.sheets], cells.text)


def add_study(project: Project, name: str, study: Study, source: StudySource, label: str = "add a study") -> str:
    """Never replaces another study: a name that is taken gets a number. Returns the name used."""
    name = free_name(name, project.decisions(STUDIES))
    save_study(project, name, study, source, label)
    return name


def save_study(project: Project, name: str, study: Study, source: StudySource, label: str) -> None:
    check_options(study.settings)
    if not source.fits_in_project:
        raise InputError(f"A study in a project holds at most {MOST_CELLS:,} cells. Save the columns that it needs.")
    with project.change(label) as change:
        _put(change, {name: study}, source)


def rename_study(project: Project, name: str, new_name: str) -> str:
    studies = project.decisions(STUDIES)
    new_name = unused_name(new_name, studies.keys() - {name})
    if name not in studies:
        raise InputError(f"There is no study '{name}'.")
    if new_name != name:
        project.decide("rename a study", STUDIES, {name: None, new_name: studies[name]})
    return new_name


def delete_study(project: Project, name: str) -> None:
    with project.change("delete a study") as change:
        _put(change, {name: None}, None)


def study_name(text: str) -> str:
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    if not name:
        raise InputError("A study needs a name.")
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"


def free_name(text: str, taken: Iterable[str]) -> str:
    others = {other.casefold() for other in taken}
    return next(each for each in numbered(study_name(text)) if each.casefold() not in others)


def unused_name(text: str, taken: Iterable[str]) -> str:
    if (name := study_name(text)) != free_name(text, taken):
        raise InputError(f"There is already a study '{name}'.")
    return name


def with_settings(study: Study, **changes: object) -> Study:
    return replace(study, settings=replace(study.settings, **changes))  # type: ignore[arg-type]


def _put(change: Change, studies: dict[str, Study | None], source: StudySource | None) -> None:
    """Cells come with the first study that reads them, and go with the last."""
    before = STUDIES.read(change.connection)
    had, needed = ({study.cells for study in each.values() if study} for each in (before, {**before, **studies}))
    change.decide(STUDIES, studies)
    cells: dict[str, StudyCells | None] = dict.fromkeys(had - needed)
    if source and source.key not in had:
        cells[source.key] = StudyCells(tuple(map(_stored, source.sheets)), source.text)
    if cells:
        change.decide(STUDY_CELLS, cells)


def _stored(sheet: Sheet) -> StudySheet:
    columns = tuple(
        StudyColumn(
            str.__str__(heading),
            cells.codes,
            tuple(map(str.__str__, cells.values)),
            np.array([isinstance(value, StoredNumber) for value in cells.values], bool),
        )
        for heading, cells in zip(sheet.header, sheet.columns, strict=True)
    )
    reading = (sheet.header_line, sheet.units, sheet.separator, sheet.findings)
    return StudySheet(sheet.file, sheet.tab, columns, sheet.lines, sheet.shifted, *reading)


def _sheet(stored: StudySheet) -> Sheet:
    def cells(column: StudyColumn) -> Cells:
        values = zip(column.values, column.numeric.tolist(), strict=True)
        return Cells(column.codes, [StoredNumber(value) if numeric else value for value, numeric in values])

    return Sheet(
        stored.file,
        stored.tab,
        tuple(column.heading for column in stored.columns),
        tuple(map(cells, stored.columns)),
        stored.lines,
        stored.shifted,
        header_line=stored.header_line,
        units=stored.units,
        separator=stored.separator,
        findings=stored.findings,
    )
