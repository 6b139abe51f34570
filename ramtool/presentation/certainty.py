"""The record check and the back-test in a few words each, to stand beside a saving."""

from collections.abc import Sequence

from ramtool.core.formatting import MISSING, format_list, percent, pluralise
from ramtool.history.backtest.results import Backtest
from ramtool.history.flaws.results import FLAW_CODES, Flaw
from ramtool.presentation.record_check.readings import flaw_title
from ramtool.presentation.review.savings import Figure

RECORD_CHECK, BACK_TEST = "Record check", "Back-test"


def record_check_figure(flaws: Sequence[Flaw]) -> Figure:
    if not flaws:
        return RECORD_CHECK, "No flaw", "the records are taken as booked"
    applied = sum(flaw.applied for flaw in flaws)
    remark = "allowed for" if applied == len(flaws) else f"{applied:,} allowed for" if applied else "taken as booked"
    if doubted := {part for flaw in flaws for part in flaw.parts_in_doubt}:
        remark += f"; {pluralise(len(doubted), 'part')} in doubt"
    return RECORD_CHECK, pluralise(len(flaws), "flaw"), remark


def backtest_figure(backtest: Backtest) -> Figure:
    total = backtest.total
    if backtest.skipped or not (backtest.parts and total.actual):
        return BACK_TEST, MISSING, "too few records to test"
    off = total.predicted / total.actual - 1
    figure = f"{percent(abs(off), 0)} too {'high' if off > 0 else 'low'}" if abs(off) >= 0.005 else "Within 1%"
    inside = percent(1 - len(backtest.failed_parts) / len(backtest.parts), 0)
    return f"{BACK_TEST} of failures", figure, f"{inside} of parts as predicted"


def backtest_line(backtest: Backtest) -> str:
    _, figure, remark = backtest_figure(backtest)
    if figure == MISSING:
        return "There are too few records for a back-test."
    return f"In the back-test, the predicted failures were {figure.lower()}, with {remark}."


def readings_line(flaws: Sequence[Flaw]) -> str:
    """Names the readings that a review rests on, within one line."""
    if not flaws:
        return "The record check found no flaw in the records of these parts."
    sentences: list[str] = []
    for words, applied in (("allows for", True), ("makes no allowance for", False)):
        if titles := [flaw_title(flaw.code).lower() for flaw in flaws if flaw.applied == applied]:
            sentences.append(f"{'It' if sentences else 'The advice'} {words} {format_list(titles, len(FLAW_CODES))}.")
    return " ".join(sentences)
