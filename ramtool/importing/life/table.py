"""A sheet to lives, for `fit` and the Weibull studies."""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.importing import limits
from ramtool.importing.identifiers import respell
from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.cells import NumberReader, is_blank, split_time
from ramtool.importing.life.checks import doubtful_lives, repairable_systems, unused_columns
from ramtool.importing.life.mapping import ROLES, LifeAnswer, LifeMapping, LifeQuestion, ReadingNotice
from ramtool.importing.life.profiles import column_profiles, profile_of
from ramtool.importing.life.proposal import holds_modes, propose_life_mapping
from ramtool.importing.life.readouts import read_readouts
from ramtool.importing.life.rows import LifeRows, one_life_a_row, samples_side_by_side, side_by_side
from ramtool.importing.life.statistics import without_statistics
from ramtool.importing.life.statuses import is_no_mode, meanings_of
from ramtool.importing.life.transposed import upright
from ramtool.importing.life.vocabulary import SURVIVED
from ramtool.importing.numbers import is_number
from ramtool.importing.sheet import Cells, Sheet, name_lines, name_values
from ramtool.lifetime.data import INTERVAL, LEFT, InvalidLife, LifeData

MOST_LIVES = limits.MAX_ROWS
_MOST_ANSWERS = 5


@dataclass(frozen=True, eq=False)
class LifeTable:
    data: LifeData
    # For each life: its group and failure mode ("" if none), its line in the file and its row in the sheet.
    # A row gives no life, one, or several.
    groups: tuple[str, ...]
    modes: tuple[str, ...]
    lines: np.ndarray
    rows: np.ndarray
    # As it was used, with every status value of the file spelt out.
    mapping: LifeMapping
    remarks: tuple[ReadingNotice, ...]
    unit: str = ""

    @property
    def notices(self) -> tuple[str, ...]:
        """What was assumed, skipped or is doubtful. Show every one."""
        return tuple(remark.text for remark in self.remarks)

    @property
    def summary(self) -> str:
        """'36 failures, 35 of them between inspections; 24 still running'."""
        data = self.data
        inspected = round(float(data.count[np.isin(data.status, (LEFT, INTERVAL))].sum()))
        some = "all" if inspected == data.failures > 1 else f"{inspected:,} of them"
        parts = [
            pluralise(data.failures, "failure") + f", {some} between inspections" * bool(inspected),
            f"{data.suspensions:,} still running" if data.suspensions else "none still running",
        ]
        if late := round(float(data.count[data.entry > 0].sum())):
            parts.append(f"{late:,} not observed from new")
        for labels, noun in ((self.modes, "failure mode"), (self.groups, "group")):
            if (distinct := len(set(labels) - {""})) > 1:
                parts.append(pluralise(distinct, noun))
        return "; ".join(parts)


def status_meanings(sheet: Sheet, mapping: LifeMapping) -> dict[str, str]:
    """Each distinct cell of the status column → its meaning, or "" where that is not known."""
    return meanings_of(_rows_of_lives(upright(sheet), mapping, []), mapping) if mapping.status else {}


def read_lives(sheet: Sheet, mapping: LifeMapping | None = None, *, recurrent: bool = False) -> LifeTable:
    """The lives in a sheet. A row that cannot be a life stops the reading, and a doubt raises `LifeQuestion`.

    `recurrent` says that the rows are known to be the events of repairable systems.
    """
    mapping = mapping or propose_life_mapping(sheet)
    if (turned := upright(sheet)) is not sheet:
        table = read_lives(turned, mapping, recurrent=recurrent)
        return replace(table, rows=np.zeros_like(table.rows))
    if _is_one_line_of_times(sheet) and not mapping.time:
        column = replace(Sheet.of(sheet.file, ["Column 1"], [[cell] for cell in sheet.row(0)]), header_line=0)
        table = read_lives(column, LifeMapping("Column 1", decimal=mapping.decimal, on_test=mapping.on_test))
        return replace(table, lines=sheet.lines[:1].repeat(len(table.lines)), rows=np.zeros_like(table.rows))
    if not len(sheet):
        raise InputError(f"{sheet.source} has no rows of data below its headings.")
    mapping = _as_spelt(sheet, mapping)
    notices = [ReadingNotice(finding.message) for finding in sheet.findings]
    whole, sheet = sheet, _rows_of_lives(sheet, mapping, notices)
    _check_mapping(sheet, mapping)
    sheet.refuse_shifted()
    reader = NumberReader(sheet, mapping, notices)
    lives, groups, mapping = _read_layout(reader, mapping)
    data = _checked(sheet, lives, reader.ages(mapping.entry).values[lives.rows] if mapping.entry else None)
    lines, modes = sheet.lines[lives.rows], _modes(sheet, mapping, lives, notices)
    if mapping.count and not profile_of(sheet, mapping.count).says_count:
        notices.append(ReadingNotice(f"Column '{mapping.count}' was read as the number of units.", {"count": ""}, True))
    notices += [each._replace(is_warning=True) for each in doubtful_lives(sheet, mapping, data, lines, groups)]
    repaired = [] if recurrent else repairable_systems(sheet, mapping, data, lives.rows)
    unused = unused_columns(sheet, mapping, data, lives.rows, reader.unit_column)
    # Within a rank, a column that could change the fit goes first, and the list of the other columns last.
    notices = [*repaired, *(each for each in unused if each.rank < 2), *notices, *unused]
    remarks = tuple(sorted({each.text: each for each in notices}.values(), key=lambda each: each.rank))
    rows = np.searchsorted(whole.lines, lines) if len(sheet) < len(whole) else lives.rows
    table = LifeTable(data, groups, modes, lines, rows, mapping, remarks, reader.unit)
    return _with_unlisted_units(table, sheet) if mapping.on_test else table


def _is_one_line_of_times(sheet: Sheet) -> bool:
    return len(sheet) == 1 and not sheet.has_header and len(sheet.header) > 2


def _as_spelt(sheet: Sheet, mapping: LifeMapping) -> LifeMapping:
    """With the sheet's own spelling of each heading. One that it lacks is refused."""
    roles = {role: heading for role in ROLES if (heading := getattr(mapping, role))}
    spelt = {heading: profile_of(sheet, heading).heading for heading in (*roles.values(), *mapping.samples)}
    samples = tuple(dict.fromkeys(spelt[heading] for heading in mapping.samples))
    return replace(mapping, samples=samples, **{role: spelt[heading] for role, heading in roles.items()})  # type: ignore[arg-type]


def _rows_of_lives(sheet: Sheet, mapping: LifeMapping, notices: list[ReadingNotice]) -> Sheet:
    """Without statistics, and without the last rows where only other, longer columns go on."""
    if not mapping.keep_statistics:
        shorter, skipped = without_statistics(sheet)
        if mapping.headings <= set(shorter.header):
            sheet = shorter
            notices += skipped
    if not mapping.time or mapping.samples:
        return sheet
    held = np.any([profile_of(sheet, heading).filled for heading in mapping.headings], axis=0)
    beyond = np.arange(len(sheet)) > np.flatnonzero(held).max(initial=len(sheet) * (not held.any()))
    others = (text for column in sheet.columns for text in column.take(beyond).values)
    if not beyond.any() or not all(is_number(number) or len(number) < 2 for number, *_ in map(split_time, others)):
        return sheet
    text = f"skipped, having no time in column '{mapping.time}'. If they are units still running, give their ages."
    notices.append(ReadingNotice(f"{sheet.source}, {name_lines(sheet.lines[beyond])}: {text}", is_warning=True))
    return sheet.take(~beyond)


def _check_mapping(sheet: Sheet, mapping: LifeMapping) -> None:
    if not (mapping.time or mapping.samples):
        raise _which_times(sheet)
    layouts = {
        "samples": ("time_upper", "last_inspected", "status", "count", "entry", "group", "suspension_time"),
        "suspension_time": ("time_upper", "last_inspected", "status", "entry", "number_failed", "number_at_risk"),
        "number_failed": ("status", "count", "entry", "samples"),
        "number_at_risk": ("status", "count", "entry", "samples"),
        "time_upper": ("last_inspected",),
        "installed": ("time_upper", "last_inspected", "number_failed", "number_at_risk", "number_removed", "samples"),
    }
    if mapping.installed:
        del layouts["suspension_time"]
    for role, excluded in layouts.items():
        if getattr(mapping, role) and (other := next((name for name in excluded if getattr(mapping, name)), "")):
            first, second = (name.replace("_", " ") for name in (role, other))
            raise LifeQuestion(
                f"{sheet.source}: a table cannot have columns both for the {first} and for the {second}.",
                [
                    LifeAnswer(f"Do without the {name.replace('_', ' ')}", {name: ""})
                    for name in (other, role)
                    if name != "samples"
                ],
            )
    if holds_modes(sheet, mapping) and any(map(_names_no_group, sheet.column(mapping.group).values)):
        raise LifeQuestion(
            f"{sheet.source}: only failures have a '{mapping.group}'. As groups they would lose their suspensions.",
            [
                LifeAnswer("They are failure modes", {"group": "", "mode": mapping.group}),
                LifeAnswer("Do not use the column", {"group": "", "mode": ""}),
            ],
        )


def _names_no_group(text: str) -> bool:
    """Whereas "0" or "Active" may name one, if the analyst says so."""
    return is_blank(text) or bool(words.REMOVED.search(words.phrase(text)))


def _which_times(sheet: Sheet) -> InputError:
    columns = column_profiles(sheet)
    ages = [each for each in columns if each.is_numeric and not each.is_flags]
    if not ages:
        dated = [each.heading for each in columns if each.is_dates]
        if len(dated) > 1:
            pairs = list(permutations(dated, 2))[:_MOST_ANSWERS]
            return LifeQuestion(
                f"{sheet.source}: no column holds times. Between which dates did each unit run?",
                [LifeAnswer(f"From '{start}' to '{end}'", {"time": end, "installed": start}) for start, end in pairs],
            )
        dates = " Dates are not lives: add a column with each unit's age, or its date of installation." * bool(dated)
        return InputError(
            f"{sheet.source}: no column holds times. Its columns are {name_values(sheet.header, 30)}.{dates}"
        )
    ages = [each for each in ages if not (each.is_row_number or each.says_count)] or ages
    answers = [LifeAnswer(f"'{each.heading}'", {"time": each.heading}) for each in ages[:_MOST_ANSWERS]]
    if len(ages) > 1:
        first, second = ages[:2]
        if len(ages) == 2 and not (first.values > second.values).any():
            answers.append(
                LifeAnswer("They are the ends of intervals", {"time": first.heading, "time_upper": second.heading})
            )
            readings = {"time": second.heading, "installed": first.heading}
            answers.append(LifeAnswer("They are meter readings: the life is the difference", readings))
        if len(ages) == 2:
            lists = {"time": first.heading, "suspension_time": second.heading}
            answers.append(LifeAnswer("Failures first, then suspensions", lists))
        answers.append(LifeAnswer("Each is a group", {"samples": tuple(each.heading for each in ages)}))
    return LifeQuestion(f"{sheet.source}: which column holds the times, of {name_values(sheet.header, 30)}?", answers)


def _read_layout(reader: NumberReader, mapping: LifeMapping) -> tuple[LifeRows, tuple[str, ...], LifeMapping]:
    """The lives, the group of each, and the mapping with what was worked out."""
    sheet = reader.sheet
    if mapping.samples:
        parts = samples_side_by_side(reader, mapping)
        groups = tuple(name for name, part in zip(mapping.samples, parts, strict=True) for _ in part.rows)
        return LifeRows.joined(parts), groups, mapping
    if mapping.is_readout:
        lives, kind = read_readouts(reader, mapping)
        mapping = replace(mapping, readout=kind)
    elif mapping.suspension_time and not mapping.installed:
        lives = side_by_side(reader, mapping)
    else:
        lives, meanings = one_life_a_row(reader, mapping)
        mapping = replace(mapping, statuses=meanings)
    lives = lives.select(lives.count > 0)
    return lives, tuple(_labels(sheet, mapping.group)[lives.rows]), mapping


def _checked(sheet: Sheet, lives: LifeRows, entry: np.ndarray | None) -> LifeData:
    if not len(lives.rows):
        raise InputError(f"{sheet.source} holds no unit: every time is missing, or every count is 0.")
    if len(lives.rows) > MOST_LIVES:
        raise InputError(f"{sheet.source} has more than the limit of {MOST_LIVES:,} lives. Give equal ones a count.")
    for wrong, cause in ((np.isnan(lives.time), "is missing"), (np.isinf(lives.time), "is not a finite age")):
        sheet.refuse_rows(np.isin(np.arange(len(sheet)), lives.rows[wrong]), f"the time {cause}.")
    try:
        return LifeData.from_columns(lives.time, lives.status, lives.count, lives.time_upper, entry)
    except InvalidLife as error:
        raise InputError(f"{sheet.source}, row {sheet.lines[lives.rows[error.row]]}: {error.cause}.") from None


def _labels(sheet: Sheet, heading: str) -> np.ndarray:
    """Labels that differ only in letter case are one, under its commonest spelling."""
    cells = sheet.column(heading) if heading else Cells.repeat("", len(sheet))
    spelling = respell(cells.counts(), ())
    return cells.map(lambda text: str(spelling.get(text, text)))


def _modes(sheet: Sheet, mapping: LifeMapping, lives: LifeRows, notices: list[ReadingNotice]) -> tuple[str, ...]:
    modes = _labels(sheet, mapping.mode)[lives.rows]
    if not mapping.mode:
        return tuple(modes)
    column, suspended = profile_of(sheet, mapping.mode), lives.status == SURVIVED
    modes[suspended] = ""
    if column.says(words.SUBSET):
        text = f"Column '{mapping.mode}' was read as the failure mode, so the fit of each mode keeps every suspension."
        named = [each for each in column.cells.take(lives.rows[suspended]).values if not _names_no_group(each)]
        text += f" {name_values(named)} is taken to mean no failure." if named else ""
        notices.append(ReadingNotice(text, {"group": mapping.mode, "mode": ""} if named else {}, bool(named)))
    denied = column.cells.map(lambda text: len(text) > 4 and is_no_mode(text), bool)[lives.rows] & ~suspended
    if denied.any():
        where = f"{sheet.source}, {name_lines(sheet.lines[lives.rows[denied]])}"
        text = f"{where}: counted as failed, though column '{mapping.mode}' says otherwise."
        notices.append(ReadingNotice(text, {"status": mapping.mode, "mode": mapping.mode}, is_warning=True))
    return tuple(modes)


def _with_unlisted_units(table: LifeTable, sheet: Sheet) -> LifeTable:
    """The units on test that the sheet does not list ran to its last time."""
    data, on_test = table.data, table.mapping.on_test
    if on_test < data.units:
        raise InputError(f"{sheet.source} lists {pluralise(data.units, 'unit')}, more than the {on_test:,} on test.")
    if on_test == data.units:
        return table
    if len(set(table.groups)) > 1:
        raise InputError(f"{sheet.source} has groups, so the number on test does not say which the survivors are in.")
    last = data.oldest
    if table.mapping.is_readout:
        reader = NumberReader(sheet, table.mapping, [])
        ends = reader.ages(table.mapping.time_upper or table.mapping.time)
        last = max(last, *(each[np.isfinite(each)].max(initial=0) for each in (ends.values, ends.upper)))
    survivors = LifeData.from_columns([last], [SURVIVED], [on_test - data.units])
    text = (
        f"The {pluralise(survivors.units, 'unit')} on test that the table does not list count as running at {last:g}."
    )
    return replace(
        table,
        data=LifeData.joined([data, survivors]),
        groups=(*table.groups, table.groups[-1]),
        modes=(*table.modes, ""),
        lines=np.append(table.lines, table.lines[-1]),
        rows=np.append(table.rows, table.rows[-1]),
        remarks=(*table.remarks, ReadingNotice(text)),
    )
