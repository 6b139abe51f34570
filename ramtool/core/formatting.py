"""Numbers and dates as an analyst reads them, the same in the window, the commands and the reports."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from datetime import date, datetime
from typing import Any

MISSING = "–"
# Stands for the currency in a unit or a title: "Saving (¤/year)". `with_currency` fills it in.
CURRENCY = "¤"
_currency = ""


def set_currency(currency: str) -> None:
    """Name the currency of all amounts from now on, as a locale is set. `Project.use_currency` calls this."""
    global _currency
    _currency = currency.strip()


def with_currency(title: str) -> str:
    """'Saving (¤/year)' as 'Saving (EUR/year)', or as 'Saving (per year)' while no currency is named."""
    if CURRENCY not in title or _currency:
        return title.replace(CURRENCY, _currency)
    return re.sub(rf"\s?\({CURRENCY}\)|{CURRENCY}", "", title.replace(f"{CURRENCY}/", "per "))


def in_currency(figure: str) -> str:
    """A symbol goes before the figure, and a code after it."""
    if not _currency or figure == MISSING:
        return figure
    if _currency[-1].isalpha() or _currency[-1] == ".":
        return f"{figure} {_currency}"
    return f"-{_currency}{figure[1:]}" if figure.startswith("-") else f"{_currency}{figure}"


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
    """A cost with the project's currency, for a sentence."""
    return in_currency(format_amount(value))


def money_rate(value: float | None) -> str:
    """A cost for each hour or day, which can be far below a cent, with the project's currency."""
    return in_currency(number(value))


def format_amount(value: float | None) -> str:
    """A cost under a heading that names the currency: whole units from 100, else cents."""
    if value is None or not math.isfinite(value):
        return number(value)
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 2) + 0.0:,.2f}" if value else "0"


def rounded(value: float, digits: int = 3) -> float:
    """An estimate without the digits that mean nothing: 3,847.2 becomes 3,850."""
    return float(f"{value:.{digits}g}")


def format_estimate(amount: float) -> str:
    """An estimated cost, to three digits, with the project's currency."""
    return money(rounded(amount)) if abs(amount) < 10 else in_currency(number(rounded(amount), 2))


def format_whole(amount: float | None) -> str:
    """Whole units, so that the digits of a column of sums line up."""
    return f"{round(amount):,}" if amount is not None and math.isfinite(amount) else number(amount)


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


def pluralise(amount: int, noun: str, plural: str = "") -> str:
    """'1 task', '2,500 parts'."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def format_list(names: Sequence[Any], most: int = 5, spell: Callable[[Any], str] = str, last: str = " and ") -> str:
    """'A', 'A, B and C', 'A, B, C and 4 more'."""
    shown = [spell(name) for name in names[: most + 1]]
    if len(names) > most + 1:
        shown[-1] = f"{len(names) - most:,} more"
    return last.join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def format_examples(names: Collection[str], noun: str) -> str:
    """'12 parts (A, B, C, …)'."""
    first = sorted(names, key=counting_order)[:3]
    return f"{pluralise(len(names), noun)} ({', '.join(first)}{', …' if len(names) > 3 else ''})"


def counting_order(name: str) -> tuple[str, str]:
    """A key to sort by, with line 2 before line 10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name), name
