"""Orders that were not carried out are no events."""

import re

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.importing.column_mapping import SKIP, SheetMapping
from ramtool.importing.dates import is_no_date
from ramtool.importing.extra_columns import CANCELLED, DONE, NOT_DONE, STATUS_COLUMNS, target
from ramtool.importing.headings import squash
from ramtool.importing.order_codes import STARTED, doubtful_codes, usual_status
from ramtool.importing.row_selection import code_meanings
from ramtool.importing.sheet import Cells, Sheet, fold, name_values
from ramtool.importing.typed_rows import TypedRows

_ACTUAL_FINISH = re.compile(r"act(ual)?(finish|end)|getri|fimreal|finreal|finreelle|fineeffettiva|istende")


def _meanings(sheet: Sheet, mapping: SheetMapping, name: str) -> Cells:
    meanings = code_meanings(sheet, mapping, target("events", name))
    return sheet.column(mapping.columns[name]).translate(meanings.__getitem__)


def select_by_status(result: TypedRows) -> None:
    """Leave out what any column of status marks as cancelled, or as not done unless another shows that it was."""
    sheet, mapping = result.sheet, result.mapping
    names = [name for name in STATUS_COLUMNS if mapping.columns.get(name)]
    if not names:
        return
    meanings = {name: _meanings(sheet, mapping, name) for name in names}
    judged = result.accepted & ~sheet.shifted
    result.cancelled = judged & np.any([each.map(CANCELLED.__eq__, bool) for each in meanings.values()], axis=0)
    done = np.any([each.map(DONE.__eq__, bool) for each in meanings.values()], axis=0)
    for name in names:
        cells, heading = sheet.column(mapping.columns[name]), mapping.columns[name]
        given = {fold(text) for text in mapping.values.get(name, {})}
        waiting = judged & result.accepted & meanings[name].map(NOT_DONE.__eq__, bool)
        assumed = cells.map(lambda text, given=given: fold(text) not in given, bool)  # type: ignore[misc]
        waiting &= ~(assumed & done)
        _check_unfinished(result, cells, waiting & assumed)
        _check_codes(result, name, cells, judged & result.accepted & assumed & meanings[name].map(DONE.__eq__, bool))
        wrong = waiting | (judged & result.accepted & meanings[name].map(CANCELLED.__eq__, bool))
        if wrong.any():
            counts = sorted(cells.take(wrong).counts().items(), key=lambda each: -each[1])
            listed = ", ".join(f"{' '.join(text.split())[:40] or 'nothing'} ({rows:,})" for text, rows in counts[:6])
            listed += f" and {len(counts) - 6:,} more" * (len(counts) > 6)
            cause = (
                f"left out as not carried out, since column '{heading}' has {listed}. If such orders were done, "
                f"say so in the import wizard, or with --value {name}:CODE=done"
            )
            result.leave_out("not-done", "not carried out", cause, wrong, "warning" if assumed[wrong].any() else "note")
    result.not_done = judged & ~result.accepted & ~result.cancelled
    heading = mapping.columns[names[0]]
    cells = sheet.column(heading)
    doubtful = judged & result.accepted & ~done & cells.filled & meanings[names[0]].map(SKIP.__ne__, bool)
    if names[0] != "deleted" and doubtful.any():
        texts = cells.take(doubtful).values
        what = (
            "shows only as released or in progress"
            if set(map(usual_status, texts)) == {STARTED}
            else "does not show as done"
        )
        result.note(
            "status-open",
            f"{pluralise(int(doubtful.sum()), 'row')} that column '{heading}' {what} ({name_values(texts)}) "
            "counted as carried out. Any that was not adds a failure or a renewal that never happened: "
            f"leave them out in the import wizard, or with --value {names[0]}:CODE=skip",
            "warning",
        )


def _check_codes(result: TypedRows, name: str, statuses: Cells, done: np.ndarray) -> None:
    if (rows := done & statuses.map(lambda text: bool(doubtful_codes(text)), bool)).any():
        texts = statuses.take(rows).values
        codes = sorted({code for text in texts for code in doubtful_codes(text)})
        result.note(
            "status-open",
            f"{pluralise(int(rows.sum()), 'row')} with the status {name_values(texts, 3)} counted as carried out, "
            f"though the meaning of {name_values(codes)} is not known. If it says that the work was not done, "
            f"say so in the import wizard, or with --value {name}:CODE=cancelled",
            "warning",
        )


def _check_unfinished(result: TypedRows, statuses: Cells, waiting: np.ndarray) -> None:
    """An order with an actual finish may have been done without its status being moved on."""
    sheet = result.sheet
    heading = next((each for each in sheet.header if _ACTUAL_FINISH.search(squash(each))), None)
    if heading and waiting.any() and (finished := waiting & ~sheet.column(heading).map(is_no_date, bool)).any():
        result.note(
            "status-contradicted",
            f"{pluralise(int(finished.sum()), 'row')} left out for the status "
            f"{name_values(statuses.take(finished).values)} also had a date in column '{heading}', "
            "and so may have been carried out",
            "warning",
        )
