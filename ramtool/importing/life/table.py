"""A sheet of times to lives, for `fit` and Quick fit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ramtool.core.errors import InputError
from ramtool.importing.headings import LIFE, match_headings, squash, unit_in
from ramtool.importing.identifiers import respell
from ramtool.importing.numbers import UNIT, is_missing, is_number
from ramtool.importing.sheet import Cells, Sheet, fold, name_lines, name_values, quote
from ramtool.importing.values import read_numbers, sheet_decimal
from ramtool.importing.vocabulary import flag
from ramtool.lifetime.data import STATUS_NAMES, InvalidLife, LifeData

ROLES = ("time", "status", "count", "time_upper", "entry", "group", "mode")
_NUMERIC_ROLES = ("time", "count", "time_upper", "entry")

_STATUS_WORDS = {
    squash(word): status
    for status, words in {
        "failure": "failure, failures, failed, fail, f, dead, died, broken, exact, event, corrective, ausfall",
        "suspension": "suspension, suspensions, suspended, susp, s, c, censored, right, right censored, rc, running, "
        "still running, working, in service, survived, alive, ok, preventive",
        "left": "left, left censored, lc",
        "interval": "interval, interval censored, ic",
    }.items()
    for word in words.split(",")
}
# Under these headings a 1 or TRUE marks a unit that has not failed.
_NEGATIVE_HEADING = re.compile(r"(is|right)?(cens|susp|running|surviv|alive|working|inservice)")


@dataclass(frozen=True)
class LifeMapping:
    """The heading that holds each role, or "" for none."""

    time: str = ""
    status: str = ""
    count: str = ""
    time_upper: str = ""
    entry: str = ""
    group: str = ""
    mode: str = ""
    # Cell of the status column → failure, suspension, left or interval. Usual words need no entry.
    statuses: dict[str, str] = field(default_factory=dict)
    decimal: str = ""


@dataclass(frozen=True, eq=False)
class LifeTable:
    data: LifeData
    # For each life: its group and failure mode ("" if none), and its line in the file.
    groups: tuple[str, ...]
    modes: tuple[str, ...]
    lines: np.ndarray
    # As it was used, with every status value of the file spelt out.
    mapping: LifeMapping
    # What was assumed or skipped. Show every one.
    notices: tuple[str, ...]
    unit: str = ""

    @property
    def rows(self) -> np.ndarray:
        return np.arange(len(self.data))

    @property
    def has_groups(self) -> bool:
        return any(self.groups)

    @property
    def has_modes(self) -> bool:
        return any(self.modes)

    @property
    def summary(self) -> str:
        return f"{self.data.failures:,} failures; {self.data.suspensions:,} still running"


def life_sheet(sheets: Sequence[Sheet]) -> Sheet:
    """The sheet of a workbook that looks most like life data."""

    def likeness(sheet: Sheet) -> tuple[bool, bool, bool]:
        named = match_headings(LIFE, sheet.header)
        return "time" in named and len(sheet) > 0, "status" in named, bool(propose_life_mapping(sheet).time)

    return max(sheets, key=likeness)


def propose_life_mapping(sheet: Sheet, **chosen: str) -> LifeMapping:
    """Columns by their headings, then by their contents. `chosen` fixes roles: `time="days", group=""`."""
    roles = {role: sheet.find(heading) or heading for role, heading in chosen.items()}
    free = [heading for heading in sheet.header if heading not in roles.values()]
    if sheet.has_header:
        roles = match_headings(LIFE, free) | roles
    if "status" not in chosen and not _could_be_status(sheet, roles.get("status", "")):
        roles.pop("status", None)
    free = [heading for heading in free if heading not in roles.values()]
    if "status" not in roles:
        alone = "time" not in roles and len(free) == 1
        roles["status"] = next(
            (heading for heading in free if not alone and _holds_statuses(sheet.column(heading))), ""
        )
    numeric = [heading for heading in free if heading != roles["status"] and _holds_numbers(sheet.column(heading))]
    if "time" not in roles:
        timely = [heading for heading in numeric if re.search("time|life|hour|cycle|days|ttf", squash(heading))]
        roles["time"] = next((found[0] for found in (numeric, timely) if len(found) == 1), "")
    mapping = LifeMapping(**roles)  # type: ignore[arg-type]
    return replace(mapping, statuses=status_meanings(sheet, mapping))


def _holds_statuses(cells: Cells) -> bool:
    texts = [text for text in cells.values if text]
    words = sum(squash(text) in _STATUS_WORDS for text in texts)
    return bool(texts) and (2 * words > len(texts) or all(flag(text) is not None for text in texts))


def _could_be_status(sheet: Sheet, heading: str) -> bool:
    """'Type' and 'Category' also head columns of other things."""
    return bool(heading) and (squash(heading) not in ("type", "category") or _holds_statuses(sheet.column(heading)))


def _holds_numbers(cells: Cells) -> bool:
    texts = [text for text in cells.values[:200] if not is_missing(text)]
    return 2 * sum(is_number(text.rstrip("+")) for text in texts) > len(texts)


def status_meanings(sheet: Sheet, mapping: LifeMapping) -> dict[str, str]:
    """Each distinct cell of the status column → its meaning, or "" where that is not known."""
    if not mapping.status:
        return {}
    given = {fold(text): status for text, status in mapping.statuses.items() if status}
    for status in given.values():
        if status not in STATUS_NAMES:
            raise InputError(f"'{status}' is not a status. Use {', '.join(STATUS_NAMES)}.")
    failed_is = not _NEGATIVE_HEADING.match(squash(mapping.status))
    # Saying what 1 means also says what 0 means.
    for text, status in given.items():
        if flag(text) is not None and status in ("failure", "suspension"):
            failed_is = flag(text) == (status == "failure")

    def meaning(text: str) -> str:
        if fold(text) in given:
            return given[fold(text)]
        if flag(text) is not None:
            return "failure" if flag(text) == failed_is else "suspension"
        return _STATUS_WORDS.get(squash(text), "")

    return {text: meaning(text) for text in sheet.column(mapping.status).values}


def read_lives(sheet: Sheet, mapping: LifeMapping | None = None) -> LifeTable:
    """The lives in a sheet. A row that cannot be a life stops the reading, with its line and the cause."""
    if len(sheet) == 1 and not sheet.has_header and len(sheet.header) > 2 and not (mapping and mapping.time):
        sheet = replace(Sheet.of(sheet.file, ["Column 1"], [[cell] for cell in sheet.row(0)]), header_line=0)
        sheet = replace(sheet, lines=np.ones(len(sheet), np.int64))
        mapping = replace(mapping or LifeMapping(), time="Column 1", status="")
    mapping = mapping or propose_life_mapping(sheet)
    if not len(sheet):
        raise InputError(f"{sheet.source} has no rows of data below its headings.")
    if not mapping.time:
        raise InputError(
            f"{sheet.source}: which column holds the times? Choose one of {name_values(sheet.header, 30)} (--time)."
        )
    sheet.refuse_shifted()
    mapping = replace(mapping, statuses=status_meanings(sheet, mapping))
    notices = [finding.message for finding in sheet.findings]
    numbers = _numbers(sheet, mapping, notices)
    status = _statuses(sheet, mapping, numbers, notices)
    try:
        data = LifeData.from_columns(status=status, **numbers)
    except InvalidLife as error:
        raise InputError(f"{sheet.source}, row {sheet.lines[error.row]}: {error.cause}.") from None
    if len(data) > 3 and data.time[-1] > 0 and np.isclose(data.time[-1], data.time[:-1].sum(), rtol=1e-9):
        notices.append(f"The time in row {sheet.lines[-1]} is the sum of the others. If it is a total, remove it.")
    groups, modes = (
        tuple(_labels(sheet.column(heading))) if heading else ("",) * len(sheet)
        for heading in (mapping.group, mapping.mode)
    )
    unit = unit_in(mapping.time) or dict(sheet.units).get(mapping.time, "")
    if not unit and UNIT.fullmatch(fold(mapping.time)):
        unit = fold(mapping.time)
    return LifeTable(data, groups, modes, sheet.lines, mapping, tuple(notices), unit)


def _labels(cells: Cells) -> np.ndarray:
    """Labels that differ only in letter case are one, under its commonest spelling."""
    spelling = respell(cells.counts(), ())
    return cells.map(lambda text: str(spelling.get(text, text)))


def _numbers(sheet: Sheet, mapping: LifeMapping, notices: list[str]) -> dict[str, np.ndarray]:
    headings = {role: getattr(mapping, role) for role in _NUMERIC_ROLES if getattr(mapping, role)}
    columns = {role: sheet.column(heading) for role, heading in headings.items()}
    columns["time"] = columns["time"].translate(lambda text: text[:-1].strip() if text.endswith("+") else text)
    decimal = mapping.decimal or sheet_decimal(sheet)
    numbers = {}
    for role, cells in columns.items():
        where = f"{sheet.source}, column '{headings[role]}'"
        parsed = read_numbers(cells, decimal, where=where, separator=sheet.separator, whole=role == "count")
        cell = quote(cells[int(parsed.bad.argmax())])
        sheet.refuse_rows(parsed.bad, f"{cell} in column '{headings[role]}' is not a number, or is in another unit.")
        notices.extend(f"{where}: {remark}." for remark in parsed.remarks)
        numbers[role] = parsed.values
    sheet.refuse_rows(np.isnan(numbers["time"]), "the time is missing.")
    sheet.refuse_rows(numbers["time"] < 0, f"the time {numbers['time'][(numbers['time'] < 0).argmax()]:g} is negative.")
    if "count" in numbers and (blank := np.isnan(numbers["count"])).any():
        notices.append(f"{sheet.source}, {name_lines(sheet.lines[blank])}: no count, so 1 was taken.")
        numbers["count"][blank] = 1
    if "count" in numbers and (fractions := numbers["count"] % 1 > 0).any():
        notices.append(
            f"{sheet.source}, {name_lines(sheet.lines[fractions])}: the count in column '{mapping.count}' is not a "
            "whole number of units, and was used as a weight. Is it the right column?"
        )
    return numbers


def _statuses(sheet: Sheet, mapping: LifeMapping, numbers: dict[str, np.ndarray], notices: list[str]) -> np.ndarray:
    marked = sheet.column(mapping.time).map(lambda text: text.endswith("+"), bool)
    if not mapping.status:
        status = np.where(marked, "suspension", "failure")
        bracketed = numbers.get("time_upper", numbers["time"]) > numbers["time"]
        status[bracketed] = "interval"
        exceptions = " but for those with a + (suspensions)" * bool(marked.any())
        exceptions += " but for those with an upper end (intervals)" * bool(bracketed.any())
        used = {getattr(mapping, role) for role in ROLES}
        others = [heading for heading in sheet.header if heading not in used]
        unused = f" Not used: {name_values(others)}." if others else ""
        notices.append(f"There is no status column, so every time is taken as a failure{exceptions}.{unused}")
        return status
    cells = sheet.column(mapping.status)
    if unknown := [text for text, status in mapping.statuses.items() if not status]:
        what = f"the status {name_values(unknown)} is not known" if any(unknown) else "the status is missing"
        sheet.refuse_rows(
            cells.map(set(unknown).__contains__, bool),
            f"{what}. Use {', '.join(STATUS_NAMES)}, or say what each value means.",
        )
    if any(squash(text) != status for text, status in mapping.statuses.items()):
        counts = cells.counts()
        meanings = (f"{text} = {status} ({counts[text]:,})" for text, status in mapping.statuses.items())
        notices.append(f"Column '{mapping.status}' was read as {', '.join(meanings)}.")
    status = cells.map(mapping.statuses.__getitem__).astype(str)
    sheet.refuse_rows(
        marked & (status != "suspension"), "the + after the time marks a suspension, but the status does not."
    )
    return status
