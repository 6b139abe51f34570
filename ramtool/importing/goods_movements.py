"""Goods issued to orders, less what was reversed; and amounts that are no count of pieces."""

from collections import defaultdict

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.tables.translations import POSTED_AMOUNTS
from ramtool.importing.column_conversion import examples, in_file, parse_numbers, within_range
from ramtool.importing.extra_columns import ISSUE, OTHER_MOVEMENT, REVERSAL, target
from ramtool.importing.headings import spellings, squash
from ramtool.importing.order_codes import BULK_UNITS
from ramtool.importing.row_selection import code_meanings, source_cells
from ramtool.importing.sheet import Cells, fold
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.values import range_faults

_QUANTITY, _COST = target("events", "quantity"), target("events", "cost")
_WITHDRAWN = ("withdrawn", "retirada", "tomada", "prelev", "entnahme", "enmng", "issued", "used")
_POSTED = ("posting", "pstng", "budat", "buchung", "lancamento", "contab", "comptable", "registrazione", "transdate")
_POSTED_AMOUNTS = frozenset(map(squash, f"{POSTED_AMOUNTS}, amount, value, betrag".split(",")))


def _movements(result: TypedRows) -> tuple[Cells, Cells]:
    """The file's codes, and what each means."""
    cells = result.sheet.column(result.mapping.columns["movement"])
    meanings = code_meanings(result.sheet, result.mapping, target("events", "movement"))
    return cells, cells.translate(meanings.__getitem__)


def select_by_movement(result: TypedRows) -> None:
    """Before any cell is checked, since a receipt or a transfer names no equipment."""
    if result.mapping.columns.get("movement"):
        cells, types = _movements(result)
        other = types.map(OTHER_MOVEMENT.__eq__, bool)
        cause = f"left out, since the movement type {examples(result, cells, other)} is no issue for maintenance"
        why = "left out as another goods movement", "left out as other goods movements"
        result.leave_out("other-movement", why, cause, other)


def posted_costs(result: TypedRows, cells: Cells, decimal: str, kept_share: np.ndarray) -> np.ndarray:
    """The value of what each issue kept. Its sign only tells an issue from a reversal."""
    costs = np.abs(parse_numbers(result, _COST, cells, decimal)) * kept_share
    result.note("assumption", f"the cost is the value of the goods in {in_file(result, 'cost')}, without labour")
    return within_range(result, _COST, cells, costs, range_faults(_COST, costs))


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
        issued = np.nan_to_num(np.abs(amounts), nan=1)
        amounts = _net(result, issued, reversals)
        if not _POSTED_AMOUNTS.isdisjoint(spellings(mapping.columns.get("cost", ""))):
            result.kept_share = np.divide(amounts, issued, out=np.ones(len(issued)), where=issued > 0)
        if result.reversals and not mapping.fills("quantity"):
            text = (
                "no column gives the quantity, so each reversal took back a whole issue, even if it was only of a part"
            )
            result.note("movement-sign", text, "warning")
    if (bulk := bulk & (amounts > 0) & result.accepted).any():
        amounts[bulk] = 1
        rows = pluralise(int(bulk.sum()), "amount")
        result.note("assumption", f"{rows} in a unit of length, mass or volume counted as one piece each")
    return within_range(result, _QUANTITY, cells, amounts, range_faults(_QUANTITY, amounts))


def _reversals(result: TypedRows, amounts: np.ndarray) -> np.ndarray | None:
    """The rows that give goods back, or None if the sheet is no list of goods movements."""
    sheet, mapping = result.sheet, result.mapping
    negative, positive = (int((rows & result.accepted).sum()) for rows in (amounts < 0, amounts > 0))
    if not mapping.columns.get("movement"):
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
    cells, types = _movements(result)
    unknown = cells.filled & ~types.filled
    how = "say which in the import wizard, or with --value movement:CODE=issue"
    cause = f"the movement type {examples(result, cells, unknown)} is not known to be an issue or a reversal ({how})"
    result.refuse("unknown-movement", cause, unknown)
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
    why = "reversal is taken off its goods issue", "reversals are taken off their goods issues"
    result.leave_out("reversal", why, "of returned goods, taken off what was issued", reversals)
    why = "goods issue was returned in full", "goods issues were returned in full"
    result.leave_out("reversed", why, "left out, since the goods were given back", undone)
    return left
