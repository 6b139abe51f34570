"""The headings and number styles that every table of lives or fits shares."""

import math

from ramtool.core.formatting import number
from ramtool.history.group_labels import p_value_text
from ramtool.presentation.tables import Style

FAILURES, SUSPENSIONS, PATTERN = "Failures", "Suspensions", "Pattern"
MTTF, B10 = "MTTF", "B10 life"
B_LIVES = {"B1 life": 0.01, B10: 0.1, "Median life": 0.5}

MTTF_HELP = "Mean time to failure: the mean of the fitted life distribution."
SUSPENSIONS_HELP = "Lives that ended without a failure, or still run."
# Units that are words, which a heading may give in the singular. Symbols such as h and km have no plural.
_UNIT_WORDS = "second minute hour day week month year shift cycle mile kilometre kilometer start landing revolution"


def with_unit(title: str, unit: str) -> str:
    """`unit` is empty where it is not known."""
    return f"{title} ({unit})" if unit else title


def age_text(age: float, unit: str, digits: int = 3) -> str:
    figure, word = number(age, digits), unit.lower().removesuffix("s")
    if word in _UNIT_WORDS.split():
        unit = word if figure == "1" else f"{word}s"
    return f"{figure} {unit}".strip()


def level_text(level: float) -> str:
    return f"{100 * level:g}%"


def significant(digits: int) -> Style:
    """An empty cell where there is no value."""
    return Style(lambda value: "" if value is None or math.isnan(value) else number(value, digits))


def decimals(places: int) -> Style:
    def text(value: float | None) -> str:
        if value is None or math.isnan(value):
            return ""
        return f"{value:,.{places}f}" if abs(value) < 1e9 else number(value)

    return Style(text)


P_VALUE = Style(p_value_text)
