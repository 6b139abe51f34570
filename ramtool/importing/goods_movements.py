"""Goods issued to orders, less what was reversed; and amounts that are no count of pieces."""

from collections import defaultdict

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.importing.column_conversion import examples, in_file, parse_numbers, within_range
from ramtool.importing.extra_columns import ISSUE, OTHER_MOVEMENT, REVERSAL, target
from ramtool.importing.headings import squash
from ramtool.importing.order_codes import BULK_UNITS
from ramtool.importing.row_selection import code_meanings, source_cells
from ramtool.importing.sheet import Cells, fold
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.values import range_faults

_QUANTITY = target("events", "quantity")
_WITHDRAWN = ("withdrawn", "retirada", "tomada", "prelev", "entnahme", "enmng", "issued", "used")
_POSTED = ("posting", "pstng", "budat", "buchung", "lancamento", "contab", "comptable", "registrazione", "transdate")


def event_quantities(result: TypedRows, cells: Cells, decimal: str) -> np.ndarray:
    """The pieces of each event. It needs the date, serial, part and work order in `result.columns`."""
    sheet, mapping = result.sheet, result.mapping
    bulk = source_cells(sheet, mapping, "unit").map(lambda unit: fold(unit) in BULK_UNITS, bool)
    amounts = parse_numbers(result, _QUANTITY, cells, decimal, whole=not bulk.any())
    if any(word in squash(mapping.columns.get("quantity", "")) for word in _WITHDRAWN):
        cause = f"left out, since {in_file(result, 'quantity')} shows that the part was not withdrawn"
        result.leave_out("not-withdrawn", "not withdrawn", cause, amounts == 0)
    if (reversals := _reversals(result, amounts)) is not None:
        result.is_movement_list = True
        amounts = _net(result, np.nan_to_num(np.abs(amounts), nan=1), reversals)
    if (bulk := bulk & (amounts > 0) & result.accepted).any():
        amounts[bulk] = 1
        rows = pluralise(int(bulk.sum()), "amount")
        result.note("assumption", f"{rows} in a unit of length, mass or volume counted as one piece each")
    return within_range(result, _QUANTITY, cells, amounts, range_faults(_QUANTITY, amounts))


def _reversals(result: TypedRows, amounts: np.ndarray) -> np.ndarray | None:
    """The rows that give goods back, or None if the sheet is no list of goods movements."""
    sheet, mapping = result.sheet, result.mapping
    negative, positive = (int((rows & result.accepted).sum()) for rows in (amounts < 0, amounts > 0))
    if not (heading := mapping.columns.get("movement")):
        posted = any(word in squash(each) for each in sheet.header for word in _POSTED)
        if not (negative and mapping.columns.get("work_order") and (posted or negative > max(1, positive))):
            return None
        taken = "issues, and the others as reversals" if negative >= positive else "reversals, and the others as issues"
        result.note(
            "movement-sign",
            f"no column gives the movement type, so negative quantities were taken as {taken}",
            "warning",
        )
        return np.asarray(amounts > 0 if negative >= positive else amounts < 0)
    cells = sheet.column(heading)
    types = cells.translate(code_meanings(sheet, mapping, target("events", "movement")).__getitem__)
    unknown = cells.filled & ~types.filled
    how = "say which in the import wizard, or with --value movement:CODE=issue"
    cause = f"the movement type {examples(result, cells, unknown)} is not known to be an issue or a reversal ({how})"
    result.refuse("unknown-movement", cause, unknown)
    other = types.map(OTHER_MOVEMENT.__eq__, bool)
    cause = f"left out, since the movement type {examples(result, cells, other)} is no issue for maintenance"
    result.leave_out("other-movement", "other goods movements", cause, other)
    # An issue with the sign that the other issues lack takes goods back.
    issues = types.map(ISSUE.__eq__, bool) & result.accepted
    usual = -1 if (amounts[issues] < 0).sum() > (amounts[issues] > 0).sum() else 1
    return np.asarray(types.map(REVERSAL.__eq__, bool) | (issues & (amounts * usual < 0)))


def _net(result: TypedRows, amounts: np.ndarray, reversals: np.ndarray) -> np.ndarray:
    """A reversal undoes the latest issue before it of the same part to the same order, one of its size first."""
    columns, reversals = result.columns, reversals & result.accepted
    if not reversals.any():
        return amounts
    dates, left = columns["date"], amounts.copy()
    days = dates.astype("datetime64[D]")
    codes = np.stack([columns[name].codes for name in ("work_order", "serial", "part")])
    groups = np.unique(codes, axis=1, return_inverse=True)[1].ravel()
    issues = defaultdict(list)
    for row in np.flatnonzero(result.accepted & ~reversals & np.isin(groups, groups[reversals])).tolist():
        issues[groups[row]].append(row)
    for row in sorted(np.flatnonzero(reversals).tolist(), key=dates.__getitem__):
        earlier = [each for each in issues[groups[row]] if days[each] <= days[row] and left[each]]
        for issue in sorted(earlier, key=lambda each: (left[each] == left[row], dates[each], each), reverse=True):
            share = min(left[issue], left[row])
            left[issue], left[row] = round(left[issue] - share, 9), round(left[row] - share, 9)
    undone = result.accepted & ~reversals & (left == 0) & (amounts > 0)
    result.reversed_issues, result.reversals = undone, {row: left[row] for row in np.flatnonzero(reversals).tolist()}
    result.leave_out("reversal", "reversals", "taken off the goods issues that they reverse", reversals)
    result.leave_out("reversed", "issues that were reversed", "left out, since the goods were given back", undone)
    return left
