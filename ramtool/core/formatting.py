"""Numbers and dates as an analyst reads them, the same in the window, the commands and the reports."""

import math
from collections.abc import Collection, Sequence
from datetime import date, datetime

MISSING = "–"


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, with thousands marks: 12,346 and 0.0123."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e10:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float | None) -> str:
    """A cost in the project's one currency: whole units from 100, else cents."""
    if value is None or not math.isfinite(value):
        return number(value)
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 2) + 0.0:,.2f}" if value else "0"


def hours(value: float | None) -> str:
    return MISSING if value is None else f"{number(value)} h"


def percent(fraction: float | None, decimals: int = 1) -> str:
    if fraction is None or math.isnan(fraction):
        return MISSING
    return f"{round(100 * fraction, decimals) + 0.0:,.{decimals}f}%"


def day(moment: date | None) -> str:
    return MISSING if moment is None else f"{moment:%Y-%m-%d}"


def moment(value: datetime | None) -> str:
    """A date, with its time of day unless that is midnight."""
    return f"{value:%Y-%m-%d %H:%M}" if value and (value.hour or value.minute) else day(value)


def count(amount: int, noun: str, plural: str = "") -> str:
    """'1 task', '2,500 parts'."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """'A', 'A, B and C', 'A, B, C and 4 more'."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else list(names)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def some(names: Collection[str], noun: str) -> str:
    """'12 parts (A, B, C, …)'."""
    return f"{count(len(names), noun)} ({', '.join(sorted(names)[:3])}{', …' if len(names) > 3 else ''})"
