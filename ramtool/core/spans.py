"""Whole numbers as runs, so that a million rows in a row take one pair."""

from collections.abc import Iterable


def spans_of(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and the last of each run, in rising order."""
    spans: list[tuple[int, int]] = []
    for number in sorted(set(map(int, numbers))):
        if spans and spans[-1][1] == number - 1:
            spans[-1] = (spans[-1][0], number)
        else:
            spans.append((number, number))
    return spans
