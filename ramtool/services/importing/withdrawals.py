"""Events that a later export takes back: cancelled orders, and goods issues that were reversed."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.importing import fingerprints
from ramtool.importing.event_digests import Events, Origins
from ramtool.importing.identifiers import as_number
from ramtool.importing.known_orders import ORDER_SPAN, is_order_number
from ramtool.importing.sheet import fold
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.services.importing.ledger import Ledger
from ramtool.store.event_import import event_ids, events_of_orders

_SAME_JOB = ("day", "serial", "part", "work_order")


class Withdrawal:
    """`cells` has the digest of each row of the sheet, and `others` the events that none of its accepted rows is."""

    def __init__(
        self,
        ledger: Ledger,
        converted: TypedRows,
        cells: np.ndarray,
        others: np.ndarray,
        read: Callable[[np.ndarray], Events],
    ) -> None:
        self.ledger, self.converted, self.cells, self.others, self.read = ledger, converted, cells, others, read
        # Event → the row that takes it back.
        self.gone: dict[int, int] = {}

    def apply(self, history: Origins, voided: np.ndarray) -> np.ndarray:
        """Returns the digests of further rows that are never to make an event or to be applied again."""
        converted, none = self.converted, np.zeros(len(self.cells), bool)
        cancelled, not_done, undone = (
            none if rows is None else rows
            for rows in (converted.cancelled, converted.not_done, converted.reversed_issues)
        )
        if len(self.others):
            self._by_cells(np.flatnonzero(not_done | cancelled | undone), history)
            self._by_order(np.flatnonzero(cancelled))
            unapplied = undone & ~np.isin(self.cells, voided)
            self._by_job(np.flatnonzero(unapplied | (cancelled & ~converted.columns["work_order"].filled)))
        applied = self._reverse([row for row in converted.reversals if self.cells[row] not in voided])
        if self.gone:
            self.ledger.delete("events", list(self.gone))
            what = f"{pluralise(len(self.gone), 'event was', 'events were')} removed from the project"
            self._report(
                "withdrawn",
                f"{what}, since the work was not carried out or the goods were given back",
                self.gone.values(),
            )
        # A row that is left out for its status may yet be declared as done.
        earlier = np.setdiff1d(history.cells[np.isin(history.ids, list(self.gone))], self.cells[not_done | cancelled])
        return np.setdiff1d(np.concatenate([earlier, self.cells[undone], self.cells[applied]]), voided)

    def _report(self, code: str, cause: str, rows: Iterable[int]) -> None:
        fault = Fault(code, cause, np.unique(list(rows)))
        self.converted.findings.append(self.converted.finding(fault, "warning"))

    def _open(self, ids: np.ndarray) -> np.ndarray:
        return np.setdiff1d(np.intersect1d(ids, self.others), list(self.gone)).astype(np.int64)

    def _by_cells(self, rows: np.ndarray, history: Origins) -> None:
        """The very row was imported, before its status was read or its reversal was posted."""
        entries = np.flatnonzero(np.isin(history.ids, self.others))
        in_rows, in_entries = fingerprints.pair_up(self.cells[rows], history.cells[entries])
        self.gone |= dict(zip(history.ids[entries[in_entries]].tolist(), rows[in_rows].tolist(), strict=True))

    def _events_of(self, rows: np.ndarray) -> tuple[np.ndarray, Events, dict[tuple[str, str], list[int]]]:
        """The ids and the cells of the events of these rows' orders, and their places by order and serial."""
        orders = list(filter(is_order_number, self.converted.columns["work_order"].take(rows).values))
        ids = self._open(events_of_orders(self.ledger.change.connection, orders))
        events, places = self.read(ids), defaultdict(list)
        for place in range(len(ids)):
            places[_order_and_serial(events, place)].append(place)
        return ids, events, places

    def _by_order(self, rows: np.ndarray) -> None:
        """Of an order that is also listed as done, or of a standing order, only the row's own job is cancelled."""
        ours = Events(self.converted.columns)
        ids, events, places = self._events_of(rows)
        live = set(ours.columns["work_order"].take(self.converted.accepted).values) if len(ids) else set()
        for row in rows.tolist() if len(ids) else ():
            if not (found := places.get(_order_and_serial(ours, row))):
                continue
            days = events.columns["date"][found].astype("datetime64[D]")
            same_day = days == ours.columns["date"][row].astype("datetime64[D]")
            is_live = ours.columns["work_order"][row] in live
            for place, on_day in zip(found, same_day, strict=True):
                same_part = events.columns["part"][place] == ours.columns["part"][row]
                if (on_day and same_part) or (not is_live and days.max() - days.min() <= ORDER_SPAN):
                    self.gone.setdefault(int(ids[place]), row)

    def _by_job(self, rows: np.ndarray) -> None:
        ours = Events(self.converted.columns)
        rows = np.setdiff1d(rows[~np.isnat(ours.columns["date"][rows])], list(self.gone.values())).astype(int)
        if not len(rows):
            return
        days = ours.columns["date"][rows].astype("datetime64[D]")
        first, last = (day.astype("datetime64[s]").item() for day in (days.min(), days.max() + np.timedelta64(1, "D")))
        ids = self._open(event_ids(self.ledger.change.connection, (first, last)))
        # With no order number, only a row that is like an event in every cell is that event.
        key = _SAME_JOB if self.converted.is_movement_list else (*_SAME_JOB, "date", "kind", "position", "note")
        in_rows, in_events = fingerprints.pair_up(ours.take(rows).digest(key), self.read(ids).digest(key))
        self.gone |= dict(zip(ids[in_events].tolist(), rows[in_rows].tolist(), strict=True))

    def _reverse(self, rows: list[int]) -> list[int]:
        """Take what found no issue in the sheet off the project's events. Returns the reversals that are settled."""
        ours, left = Events(self.converted.columns), self.converted.reversals
        if not (alone := [row for row in rows if left[row]]):
            return rows
        ids, events, places = self._events_of(np.array(alone))
        pieces, dates, unmatched = events.columns["quantity"].copy(), events.columns["date"], []
        for row in alone:
            day, part, amount = ours.columns["date"][row].astype("datetime64[D]"), ours.columns["part"][row], left[row]
            issues = [
                place
                for place in places.get(_order_and_serial(ours, row), ())
                if events.columns["part"][place] == part
                and pieces[place]
                and dates[place].astype("datetime64[D]") <= day
            ]
            unmatched += [row] * (not issues)
            for place in sorted(issues, key=dates.__getitem__, reverse=True):
                share = min(pieces[place], int(amount))
                pieces[place], amount = pieces[place] - share, amount - share
                if not pieces[place]:
                    self.gone[int(ids[place])] = row
                elif share:
                    cells: dict[str, float] = {"quantity": int(pieces[place])}
                    if self.converted.kept_share is not None and (cost := events.columns["cost"][place]) > 0:
                        cells["cost"] = float(cost * pieces[place] / events.columns["quantity"][place])
                    self.ledger.update("events", int(ids[place]), cells)
                    self.ledger.updated["events"] += 1
        if unmatched:
            what = f"{pluralise(len(unmatched), 'reversal')} found no earlier issue, in the file or in the project"
            self._report("no-issue", f"{what}. Import the file again after the export that has those issues", unmatched)
        return [row for row in rows if row not in unmatched]


def _order_and_serial(events: Events, row: int) -> tuple[str, str]:
    return events.columns["work_order"][row], as_number(fold(events.columns["serial"][row]))
