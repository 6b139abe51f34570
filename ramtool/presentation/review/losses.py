"""The failures and the downtime in a year, before and after a change of interval."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from ramtool.core.formatting import number, rounded
from ramtool.policies.revision import Losses
from ramtool.presentation.tables import AMOUNT, FIGURE, ColumnSpec

R = TypeVar("R")
BeforeAndAfter = tuple[Losses, Losses]

# The field of `Losses`, its title, its unit, its key and its help.
_QUANTITIES = (
    ("failures", "Failures", "a year", "failures_per_year", "The expected failures of its parts"),
    ("downtime", "Downtime", "h/year", "downtime_hours_per_year", "The hours of its planned stops and of repairs"),
)
_NEGLIGIBLE = 0.01


def loss_columns(losses: Callable[[R], BeforeAndAfter]) -> list[ColumnSpec[R]]:
    """Four numbers, for workbooks and programs."""

    def value(name: str, side: int, row: R) -> float | None:
        return getattr(losses(row)[side], name)

    return [
        ColumnSpec(f"{title} {when}\n({unit})", partial(value, name, side), AMOUNT, 0, f"{key}_{when}", f"{words}.")
        for name, title, unit, key, words in _QUANTITIES
        for side, when in enumerate(("before", "after"))
    ]


def loss_change_columns(losses: Callable[[R], BeforeAndAfter]) -> list[ColumnSpec[R]]:
    """The same in two cells, for reading: "1.2 → 0.31"."""

    def value(name: str, row: R) -> str:
        return " → ".join(_figures(losses(row), name))

    return [
        ColumnSpec(
            f"{title}\n({unit})", partial(value, name), FIGURE, 1.4, key, f"{words}, today and after the change."
        )
        for name, title, unit, key, words in _QUANTITIES
    ]


def loss_facts(losses: BeforeAndAfter) -> list[str]:
    def change(name: str, unit: str) -> str:
        figures = [f"{figure}{unit}" for figure in _figures(losses, name)]
        if len(figures) == 2:
            return f"{name.capitalize()} a year: {figures[0]} today, {figures[1]} after the change."
        return f"{name.capitalize()} a year: {figures[0]}." if figures else ""

    return list(filter(None, (change("failures", ""), change("downtime", " h"))))


def total_losses_sentence(losses: BeforeAndAfter) -> str:
    """Of all of today's tasks."""

    def trend(name: str, unit: str, ending: str) -> str:
        before, after = (getattr(side, name) for side in losses)
        if not (before or after):
            return ""
        start, end = (number(rounded(amount, 3 if amount >= 10 else 2)) for amount in (before, after))
        if start == end:
            return f"{name} stay{ending} at {end}{unit}"
        return f"{name} {'rise' if after > before else 'fall'}{ending} from {start} to {end}{unit}"

    trends = "; ".join(filter(None, (trend("failures", "", ""), trend("downtime", " h", "s"))))
    return trends and f"Yearly {trends}."


def _figures(losses: BeforeAndAfter, name: str) -> list[str]:
    """One where nothing changes."""
    amounts = dict.fromkeys(getattr(side, name) for side in losses)
    return [f"<{_NEGLIGIBLE}" if 0 < each < _NEGLIGIBLE else number(each, 2) for each in amounts if each is not None]
