"""Orders and their components, exported as two lists, joined on the order number."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Finding
from ramtool.importing import limits
from ramtool.importing.headings import match_headings
from ramtool.importing.identifiers import as_number
from ramtool.importing.mapping_proposal import propose_mapping
from ramtool.importing.sheet import Cells, Sheet, fold, name_lines, name_values

COMPONENTS_ALONE = (
    "It lists the parts of orders, but not their dates and equipment. Import it together with the list of those "
    "orders, and the two are joined on the order number."
)
# What a list of components says of the order is the order's to say.
_OF_THE_ORDER = ("work_order", "serial", "kind", "status", "user_status", "note")
_PROPOSED: WeakKeyDictionary[Sheet, dict[str, str]] = WeakKeyDictionary()


def _columns(sheet: Sheet) -> dict[str, str]:
    if sheet not in _PROPOSED:
        has_orders = "work_order" in match_headings("events", sheet.header)
        _PROPOSED[sheet] = propose_mapping(sheet, "events").columns if has_orders else {}
    return _PROPOSED[sheet]


def _numbers(sheet: Sheet) -> Cells:
    """One list may have the leading zeros that the other has lost."""
    return sheet.column(_columns(sheet)["work_order"]).translate(lambda text: as_number(fold(text)))


def lacks_orders(sheet: Sheet) -> bool:
    """Whether it lists the parts of orders, but not when or on what they were used."""
    columns = _columns(sheet).keys()
    return {"work_order", "part"} <= columns and not {"date", "serial"} <= columns


def lists_components(sheet: Sheet, orders: Sheet) -> bool:
    theirs, ours = _columns(orders), _columns(sheet)
    if not ({"work_order", "date", "serial"} <= theirs.keys() and {"work_order", "part"} <= ours.keys()):
        return False
    # Goods movements could stand alone, but only the orders give the kind.
    if not lacks_orders(sheet) and ("part" in theirs or "kind" in ours):
        return False
    named, listed = set(_numbers(sheet).values), set(_numbers(orders).values) - {""}
    return not named.isdisjoint(listed) and (lacks_orders(sheet) or named <= listed)


def join_components(orders: Sheet, lists: Sequence[Sheet], others: Sequence[Sheet] = ()) -> Sheet:
    """A row for each component of each order, and one for an order that has none.

    `others` are further lists of orders, to which some of the components may belong.
    """
    components = _stacked([_own_columns(orders, each) for each in lists])
    numbers = Cells.of(text for each in lists for text in _numbers(each).texts().tolist())
    rows_of = defaultdict(list)
    for row, number in enumerate(numbers.texts().tolist()):
        rows_of[number].append(row)
    rows_of.pop("", None)
    own = _numbers(orders)
    # An order that is listed once for each of its operations has its components once.
    matches, seen = list[list[int]](), set[str]()
    for number in own.texts().tolist():
        matches.append([-1] if number in seen else rows_of.get(number, [-1]))
        seen.add(number)
    counts = list(map(len, matches))
    limits.check_size(orders.source, sum(counts), len(orders.header) + len(components))
    taken = np.fromiter((row for match in matches for row in match), np.int64)
    joined = orders.take(np.repeat(np.arange(len(orders)), counts))
    shifted = np.concatenate([*(each.shifted for each in lists), [False]])[taken]
    origins = dict(joined.origins)
    for heading, texts in components.items():
        cells = Cells.of(np.append(texts, "")[taken].tolist())
        joined = joined.with_column(
            heading, cells.where(taken >= 0, joined.column(heading)) if joined.find(heading) else cells
        )
        origins[heading] = np.arange(len(taken))
    findings = (*orders.findings, *(finding for each in lists for finding in each.findings))
    # The separator hints at the decimal mark, but only for the file that has it.
    separator = orders.separator * all(each.separator == orders.separator for each in lists)
    joined = replace(joined, origins=origins, separator=separator, shifted=joined.shifted | shifted, findings=findings)
    bare = len(set(own.values) - rows_of.keys())
    joined = joined.remarked(
        "joined",
        f"{pluralise(int((taken >= 0).sum()), 'component')} of {name_values([each.source for each in lists])} "
        f"joined on the order number" + f"; {pluralise(bare, 'order has', 'orders have')} none" * bool(bare),
    )
    listed = seen.union(*(_numbers(each).values for each in others)) - {""}
    return replace(joined, findings=(*joined.findings, *filter(None, (_orphans(each, listed) for each in lists))))


def _own_columns(orders: Sheet, components: Sheet) -> dict[str, np.ndarray]:
    """Under the headings that they get. The part and its quantity go where the orders have theirs, if they do."""
    theirs, ours = _columns(orders), _columns(components)
    names = {heading: name for name, heading in ours.items()}
    columns = {}
    for heading, cells in zip(components.header, components.columns, strict=True):
        name = names.get(heading, "")
        if name in ("part", "quantity") and name in theirs:
            columns[theirs[name]] = cells.texts()
        elif not (name in _OF_THE_ORDER and name in theirs):
            columns[f"{heading} (component)" if orders.find(heading) else heading] = cells.texts()
    return columns


def _stacked(lists: Sequence[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    blanks = [np.full(len(next(iter(each.values()))), "", object) for each in lists]
    headings = dict.fromkeys(heading for each in lists for heading in each)
    return {
        heading: np.concatenate([each.get(heading, blank) for each, blank in zip(lists, blanks, strict=True)])
        for heading in headings
    }


def _orphans(components: Sheet, listed: set[str]) -> Finding | None:
    numbers = _numbers(components)
    if not (rows := ~numbers.map(listed.__contains__, bool)).any():
        return None
    lines, source = components.lines[rows], components.source
    message = (
        f"{source}, {name_lines(lines)}: no list has the order {name_values(numbers.take(rows).values, 3)}, so "
        f"{pluralise(len(lines), 'component')} had no date and renewed nothing. Import them again with those orders."
    )
    return Finding("no-order", message, file=source, rows=tuple(lines.tolist()))
