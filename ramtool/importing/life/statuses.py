"""What each value of the status column means: by its word, by the heading, and by the ages that it goes with."""

import math

import numpy as np

from ramtool.core.errors import InputError
from ramtool.importing.dates import is_date
from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.cells import is_blank
from ramtool.importing.life.mapping import LifeAnswer, LifeMapping, LifeQuestion, ReadingNotice
from ramtool.importing.life.profiles import MOST_STATUSES, ColumnProfile, profile_of
from ramtool.importing.life.vocabulary import FAILED, SURVIVED, opposite
from ramtool.importing.numbers import number_readings
from ramtool.importing.sheet import Sheet, fold, name_lines, name_values, quote
from ramtool.lifetime.data import STATUS_NAMES

# The codes of SurPyval's `c`, and of the `event` of R's Surv(type = "interval").
_SURPYVAL = {0: FAILED, 1: SURVIVED, -1: "left", 2: "interval"}
_SURV = {0: SURVIVED, 1: FAILED, 2: "left", 3: "interval"}
# The ages count as evidence where chance would order them so in at most one list of this many.
_ODDS = 20
_NO_MODE = ("0", "none", "no", "nil")
# Beside a word for failure these mark suspensions; alone they may be anything.
_TAKEN_OUT = ("removed", "removal", "retired", "p", "stopped", "terminated", "end of test")


def meanings_of(sheet: Sheet, mapping: LifeMapping) -> dict[str, str]:
    """Each distinct cell of the status column → its meaning, or "" where that has to be asked."""
    if not mapping.status:
        return {}
    column = profile_of(sheet, mapping.status)
    given = {fold(text): status for text, status in mapping.statuses.items() if status}
    for status in given.values():
        if status not in STATUS_NAMES:
            raise InputError(f"'{status}' is not a status. Use {', '.join(STATUS_NAMES)}.")
    stated = words.legend(column.heading) | given
    texts = column.cells.values
    if mapping.mode == mapping.status:
        found = {text: "" if is_blank(text) else SURVIVED if is_no_mode(text) else FAILED for text in texts}
    elif column.is_failure_dates:
        found = {text: FAILED if is_date(text) else SURVIVED if is_no_mode(text) else "" for text in texts}
    elif answers := _answers(column):
        yes = _stated_yes(answers, stated) or _meaning_of_yes(sheet, mapping, column, answers)
        found = {text: {True: yes, False: opposite(yes), None: ""}[answers.get(text)] for text in texts}
    else:
        found = _codes(column, mapping) or _words(sheet, mapping, column)
    # A unit that has not been removed has no reason for removal.
    if (
        mapping.installed
        and sheet.find(mapping.time)
        and (column.filled >= profile_of(sheet, mapping.time).filled).all()
    ):
        found |= {text: SURVIVED for text in texts if is_blank(text)}
    return {text: stated.get(fold(text), found[text]) for text in texts}


def is_no_mode(text: str) -> bool:
    """Whether a cell of a column of failure modes says that the unit has not failed."""
    # Modes are often lettered, so C and S name none here.
    return is_blank(text) or fold(text) in _NO_MODE or (len(text) > 1 and words.status_word(text) == SURVIVED)


def _answers(column: ColumnProfile) -> dict[str, bool]:
    """Yes or no for each cell, if the column is of that kind. A blank is a no where nothing else is."""
    letters = {fold(text) for text in column.texts}
    # T and F, or the S and N of sí and sim, are not the F and S of failure and suspension.
    for yes, no in ("tf", "sn"):
        if letters == {yes, no}:
            return {text: fold(text) == yes for text in column.texts}
    if not column.is_flags:
        return {}
    answers = {text: answer for text in column.cells.values if (answer := words.yes_or_no(text)) is not None}
    if all(answers.values()):
        return {text: text in answers for text in column.cells.values}
    return {text: answer for text, answer in answers.items() if text != "*"}


def _stated_yes(answers: dict[str, bool], stated: dict[str, str]) -> str:
    """Saying what 1 means also says what 0 means."""
    folded = {fold(text): answer for text, answer in answers.items()}
    for text, status in reversed(stated.items()):
        if (answer := folded.get(text, words.yes_or_no(text))) is not None and opposite(status):
            return status if answer else opposite(status)
    return ""


def _meaning_of_yes(sheet: Sheet, mapping: LifeMapping, column: ColumnProfile, answers: dict[str, bool]) -> str:
    by_age = _by_age(sheet, mapping, column.cells.map(lambda text: answers.get(text, False), bool))
    if column.phrase == "c":
        # Beside x or n it is SurPyval's. Alone it is as often the mark of an event.
        return SURVIVED if sheet.find("x") or sheet.find("xl") or sheet.find("n") else by_age
    if column.says(words.CENSORING) and column.sense:
        # JMP and SurPyval write 1 for a censored unit, and Minitab 0.
        return "" if by_age == opposite(column.sense) and _is_digits(column) else column.sense
    if column.sense:
        return column.sense
    ticked = any(map(is_blank, answers))
    if not ticked and (column.says(words.NEUTRAL) or not (column.named or mapping.count)):
        return "" if by_age == SURVIVED else FAILED
    return by_age


def _is_contested(column: ColumnProfile) -> bool:
    """'Censored' asks a question that 1 answers; 'Censor' only names the column."""
    vague = column.says(words.CENSORING) and column.phrase != "c" and "censored" not in column.phrase
    return vague and _is_digits(column) and not words.legend(column.heading)


def _is_digits(column: ColumnProfile) -> bool:
    return all(text[0].isdigit() for text in column.texts)


def _by_age(sheet: Sheet, mapping: LifeMapping, marked: np.ndarray) -> str:
    """What the ages say that the marked rows are. When a test ends, the survivors are its oldest units."""
    if mapping.time_upper and sheet.find(mapping.time_upper):
        endless = marked[~(profile_of(sheet, mapping.time_upper).values > 0)]
        one_sided = len(endless) and (endless.all() or not endless.any()) and 0 < marked.sum() < len(marked)
        return "" if not one_sided else SURVIVED if endless.all() else FAILED
    if not sheet.find(mapping.time):
        return ""
    ages = profile_of(sheet, mapping.time).values
    if mapping.installed and sheet.find(mapping.installed):
        ages = ages - profile_of(sheet, mapping.installed).values
    known = ~np.isnan(ages)
    ages, marked = ages[known], marked[known]
    if marked.all() or not marked.any() or ages.min() == ages.max():
        return ""
    fewer = int(min(marked.sum(), (~marked).sum()))
    unlikely = math.comb(len(ages), min(fewer, 5)) >= _ODDS
    oldest = ages == ages.max()
    tied = oldest.sum() >= 3 and len(np.unique(ages)) > 0.8 * (~oldest).sum() + 1
    for rows, status in ((marked, SURVIVED), (~marked, FAILED)):
        if (unlikely and ages[rows].min() >= ages[~rows].max()) or (tied and rows[oldest].all()):
            return status
    return ""


def _codes(column: ColumnProfile, mapping: LifeMapping) -> dict[str, str]:
    codes = {text: number_readings(text).point for text in column.cells.values}
    used = set(codes.values())
    for table, applies in (
        (_SURPYVAL, column.says(words.CENSORING) and (-1 in used or (column.phrase == "c" and 0 in used))),
        (_SURV, bool(mapping.time_upper) and 3 in used),
    ):
        if applies and used <= table.keys():
            return {text: table[int(code)] for text, code in codes.items()}
    return {}


def _words(sheet: Sheet, mapping: LifeMapping, column: ColumnProfile) -> dict[str, str]:
    found = {text: words.status_word(text) for text in column.cells.values}
    if FAILED in found.values():
        found |= {text: SURVIVED for text in found if words.phrase(text) in _TAKEN_OUT}
    named = {found[text] for text in found if not is_blank(text)}
    only = named.pop() if len(named) == 1 and not column.filled.all() else ""
    # Where only survivors are marked, the other reading would leave no failure.
    if only == SURVIVED or (only == FAILED and only in (column.sense, _by_age(sheet, mapping, column.filled))):
        found |= {text: opposite(only) for text in found if is_blank(text)}
    return found


def read_statuses(
    sheet: Sheet, mapping: LifeMapping, notices: list[ReadingNotice], units: np.ndarray | None = None
) -> tuple[np.ndarray, dict[str, str]]:
    """Each row's status and each value's meaning; "" for every row where there is no such column."""
    if not mapping.status:
        return np.full(len(sheet), "", "U10"), {}
    column, meanings = profile_of(sheet, mapping.status), meanings_of(sheet, mapping)
    if not all(meanings.values()):
        raise _question(sheet, mapping, column, meanings)
    status = np.array(list(meanings.values()), "U10")[column.cells.codes]
    if column.is_failure_dates:
        text = f"Units with a date in column '{mapping.status}' were read as failed, and the others as still running."
        notices.append(ReadingNotice(text, {"status": ""}))
    elif any(words.phrase(text) != meaning for text, meaning in meanings.items()):
        counts = dict(zip(meanings, np.bincount(column.cells.codes, units), strict=True))
        listed = [f"{text or 'empty'} = {meaning} ({counts[text]:,.0f})" for text, meaning in meanings.items()]
        text = f"Column '{mapping.status}' was read as {', '.join(listed[:12])}{', …' * (len(listed) > 12)}."
        yes = next((text for text, answer in _answers(column).items() if answer and opposite(meanings[text])), None)
        turned = {"statuses": {yes: opposite(meanings[yes])}} if yes else {}
        if yes and _is_contested(column) and not mapping.statuses and not _by_age(sheet, mapping, status == FAILED):
            text += " Check it: under this heading JMP writes 1 for a suspension, and Minitab 0."
        plain = (column.sense or words.legend(column.heading)) and not _is_contested(column)
        notices.append(ReadingNotice(text, turned, is_warning=bool(yes) and not plain))
        if yes and not mapping.time_upper and _by_age(sheet, mapping, status == FAILED) == SURVIVED:
            doubt = "The oldest units all count as failures, and the survivors are younger. It is usually the reverse."
            notices.append(ReadingNotice(f"{doubt} Check what {quote(yes)} means.", turned, is_warning=True))
    return status, meanings


def _question(sheet: Sheet, mapping: LifeMapping, column: ColumnProfile, meanings: dict[str, str]) -> InputError:
    unknown = [text for text, meaning in meanings.items() if not meaning]
    rows = name_lines(sheet.lines[column.cells.map(set(unknown).__contains__, bool)])
    none = LifeAnswer("It is not the status", {"status": ""})
    answers = _answers(column)
    if answers and (yes := next((text for text in unknown if answers.get(text)), unknown[0])) in answers:
        marked = column.cells.map(lambda text: answers.get(text) == answers[yes], bool)
        older = {SURVIVED: "oldest", FAILED: "youngest"}.get(_by_age(sheet, mapping, marked))
        hint = f" Its rows are the {older}, and survivors are usually the oldest." * bool(
            older and not mapping.time_upper
        )
        return LifeQuestion(
            f"{sheet.source}: does {quote(yes)} in column '{column.heading}' mark a failure or a suspension?{hint}",
            [*_either(yes, quote(yes)), none],
        )
    if all(map(is_blank, unknown)):
        return LifeQuestion(f"{sheet.source}, {rows}: the status is missing.", _either(unknown[0], "No status"))
    if {fold(text) for text in meanings} == {"1", "2"}:
        coded = [
            LifeAnswer(f"{failed} is a failure, {other} a suspension", {"statuses": {failed: FAILED, other: SURVIVED}})
            for failed, other in ("21", "12")
        ]
        what = f"the status '2' in column '{column.heading}' is a failure in R, and a suspension elsewhere"
        where = name_lines(sheet.lines[column.values == 2])
        return LifeQuestion(f"{sheet.source}, {where}: {what}.", [*coded, none])
    first = next(text for text in unknown if not is_blank(text))
    offered = _either(first, quote(first)) if len(meanings) <= MOST_STATUSES else []
    if column.is_numeric and column.sense == SURVIVED and not (mapping.time_upper or mapping.last_inspected):
        offered.append(LifeAnswer("They are ages of suspensions", {"status": "", "suspension_time": column.heading}))
    elif not mapping.mode and any(is_no_mode(text) for text in meanings):
        offered.append(LifeAnswer("They are failure modes", {"status": column.heading, "mode": column.heading}))
    what = f"the status {name_values(unknown)} in column '{column.heading}' is not known"
    return LifeQuestion(f"{sheet.source}, {rows}: {what}.", [*offered, none])


def _either(text: str, name: str) -> list[LifeAnswer]:
    return [LifeAnswer(f"{name} is a {status}", {"statuses": {text: status}}) for status in (FAILED, SURVIVED)]
