"""A column "Last done" beside tasks, as events that record each task as done."""

from collections import defaultdict
from datetime import datetime

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import PREVENTIVE
from ramtool.importing.column_mapping import KEEP, SheetMapping
from ramtool.importing.conversion import convert_sheet
from ramtool.importing.identifiers import respell
from ramtool.importing.sheet import Cells, Sheet, StoredNumber
from ramtool.importing.typed_rows import Fault, TypedRows
from ramtool.services.importing.ledger import Ledger

_HEADER = ("date", "serial", "task", "kind", "meter_hours")
_MAPPING = SheetMapping("events", {name: name for name in _HEADER}, without_part=KEEP)
_WARNINGS = {
    "no-installation": "the task's machine has no installation, so its last execution was not recorded. "
    "Import the installations, and then this file again",
    "other-serial": "the serial is no installation of the task's machine, so its last execution was not recorded",
    "not-commissioned": "an installation was commissioned after the task was last done, so it got no event",
    "shared-meter": "one meter reading cannot hold for several installations, so it was left out. Name the serial",
}


def last_done_events(ledger: Ledger, tasks: TypedRows) -> TypedRows | None:
    """The events of a sheet of tasks that has been stored, or None if it gives none."""
    if "last_done" not in tasks.extras:
        return None
    dates, meters = tasks.extras["last_done"], tasks.extras.get("last_meter", np.full(len(tasks.sheet), np.nan))
    installed: defaultdict[str, dict[str, datetime | None]] = defaultdict(dict)
    for one in ledger.rows("installations"):
        installed[one["machine"]][one["serial"]] = one["commissioned"]
    named = tasks.extras.get("serial", Cells.repeat("", len(dates)))
    spelling = respell(named.counts(), (serial for serials in installed.values() for serial in serials))
    # By their cells, so that a row that the file repeats counts once.
    lines: dict[tuple[str, ...], int] = {}
    faults: defaultdict[str, list[int]] = defaultdict(list)
    spread = False
    for row in np.flatnonzero(tasks.accepted & ~np.isnat(dates)).tolist():
        date, commissioned = dates[row].item(), installed[tasks.columns["machine"][row]]
        serial = spelling.get(named[row], named[row])
        serials = [each for each in commissioned if serial in ("", each)]
        running = [each for each in serials if not commissioned[each] or commissioned[each] <= date]
        has_meter = not np.isnan(meters[row])
        for code, found in (
            ("no-installation", not commissioned),
            ("other-serial", commissioned and not serials),
            ("not-commissioned", running != serials),
            ("shared-meter", has_meter and len(running) > 1),
        ):
            if found:
                faults[code].append(row)
        spread |= bool(running and not serial)
        meter = StoredNumber(meters[row]) if has_meter and len(running) == 1 else ""
        for each in running:
            cells = date.isoformat(" "), each, tasks.columns["task"][row], PREVENTIVE, meter
            lines.setdefault(cells, int(tasks.sheet.lines[row]))
    for code, rows in faults.items():
        ledger.report(tasks.finding(Fault(f"last-done-{code}", _WARNINGS[code], np.array(rows)), "warning"))
    if not lines:
        return None
    events = convert_sheet(Sheet.of(tasks.sheet.source, _HEADER, list(lines), list(lines.values())), _MAPPING)
    everywhere = ". Where a row names no serial, that was assumed for every installation of the machine"
    made = f"{pluralise(len(lines), 'preventive event')}, each of which records the whole task as done"
    events.note("assumption", f"the dates last done give {made}{everywhere * spread}")
    return events
