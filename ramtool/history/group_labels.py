"""The labels and reasons of groups."""

from collections.abc import Sequence

from ramtool.core.formatting import number
from ramtool.history.choices import GroupRule

WHOLE, OTHERS = "All lives", "Others"


def label_of(rules: Sequence[GroupRule]) -> str:
    return "; ".join(map(str, rules)) or WHOLE


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {number(p_value, 2)}"


def p_value_text(p_value: float | None) -> str:
    """For a column headed p."""
    return "< 0.001" if p_value is not None and p_value < 0.001 else number(p_value, 2)


def comparison(rule: GroupRule, other: GroupRule, ratio: float, p_value: float) -> str:
    """`ratio` is the life under `rule` over that under `other`: 0 or infinite where one of them has no failure."""
    here, against = (str(side).removeprefix(f"{side.factor}: ") for side in (rule, other))
    if ratio == 0:
        verdict = f"failures, against none at {against}"
    elif ratio == float("inf"):
        verdict = f"no failures, unlike {against}"
    else:
        verdict = f"{number(ratio, 2)} × the life of {against}"
    return f"{rule.factor} {here}: {verdict}, {p_text(p_value)}"
