"""The labels and reasons of groups."""

from collections.abc import Sequence

from ramtool.core.formatting import number
from ramtool.history.choices import Rule

WHOLE, OTHERS = "All lives", "Others"
BY_HAND = "Chosen by hand."


def label_of(rules: Sequence[Rule]) -> str:
    return "; ".join(map(str, rules)) or WHOLE


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {number(p_value, 2)}"


def p_value_text(p_value: float | None) -> str:
    """For a column headed p."""
    return "< 0.001" if p_value is not None and p_value < 0.001 else number(p_value, 2)


def comparison(rule: Rule, other: Rule, ratio: float, p_value: float) -> str:
    """`ratio` is the life under `rule` over that under `other`: 0 or infinite where one of them has no failure."""
    against = str(other).removeprefix(f"{other.factor}: ")
    if ratio == 0:
        return f"{rule} has failures and {against} none, {p_text(p_value)}"
    if ratio == float("inf"):
        return f"{rule} has no failures, unlike {against}, {p_text(p_value)}"
    return f"{rule} has {number(ratio, 2)} × the life of {against}, {p_text(p_value)}"
