"""A task's interval goes to the column of its unit, wherever it was typed: "12 months" is no number of hours."""

from collections.abc import Sequence

from ramtool.domain.tables import INTERVAL_COLUMNS, TABLES, Column
from ramtool.importing.intervals import HOURS, OWN_UNITS, split_interval, typed_interval
from ramtool.importing.sheet import clean, quote
from ramtool.services.editing.cells import Notes

Texts = Sequence[Sequence[str | None]]
_TASKS = TABLES["tasks"]


def sort_intervals(columns: Sequence[Column], texts: Texts, notes: Notes) -> tuple[list[Column], Texts]:
    """The columns and texts of an edit of tasks, with every interval as a bare number in its own column."""
    all_columns = list(dict.fromkeys([*columns, *map(_TASKS.column, INTERVAL_COLUMNS)]))
    names, rows, moved = [column.name for column in all_columns], [], []
    for index, given in enumerate(texts):
        cells: dict[str, str | None] = dict.fromkeys(names) | dict(zip(names, given, strict=False))
        _refuse_calendar_limit(cells.get("max_interval_hours") or "", index, notes)
        typed = {name: text for name in INTERVAL_COLUMNS if (text := clean(cells[name] or ""))}
        cells |= dict.fromkeys(typed, "")
        for source, text in typed.items():
            for name, number in _numbers(text, source).items():
                if cells[name] and cells[name] != number:
                    notes.refuse(index, _TASKS.column(source), f"the row has two intervals in {OWN_UNITS[name]}.")
                cells[name] = number
                moved += [(text, name)] * (name != source)
        rows.append(list(cells.values()))
    if moved:
        (text, name), others = moved[0], f", and {len(moved) - 1:,} more likewise" * (len(moved) > 1)
        notes.remarks.append(f"{quote(text)} went to {_TASKS.column(name).title}{others}.")
    return all_columns, rows


def _numbers(text: str, source: str) -> dict[str, str]:
    """What is no interval stays where it is, to be refused there. A number keeps its spelling where it can."""
    if not (limits := split_interval(text, OWN_UNITS[source])):
        return {source: text}
    values = typed_interval(text, source)
    return {name: amount if factor == 1 else f"{values[name]:.12f}" for name, (amount, factor) in limits.items()}


def _refuse_calendar_limit(text: str, index: int, notes: Notes) -> None:
    if set(split_interval(clean(text), OWN_UNITS[HOURS]) or ()) - {HOURS}:
        cause = f"{quote(text)} is calendar time, and this limit is in operating hours."
        notes.refuse(index, _TASKS.column("max_interval_hours"), cause)
