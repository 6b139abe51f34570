"""Readout tables: a row for each inspection, with the numbers of units at risk, failed and taken off test."""

from dataclasses import dataclass

import numpy as np

from ramtool.core.errors import InputError
from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.cells import NumberReader
from ramtool.importing.life.mapping import READOUTS, LifeAnswer, LifeMapping, LifeQuestion, ReadingNotice
from ramtool.importing.life.profiles import ColumnProfile, column_profiles, profile_of
from ramtool.importing.life.rows import LifeRows
from ramtool.importing.life.vocabulary import FAILED, SURVIVED
from ramtool.importing.sheet import Sheet, name_lines

MOST_SERIES = 500
# Of R's survfit, lifelines' event table and SurPyval, whose rows are exact failure times.
_EXACT_HEADINGS = ("n event", "observed", "d")
_READ_AS = {
    "interval": "failed since the row before",
    "exact": "failed at exactly the row's time",
    "cumulative": "had failed in all by the row's time",
    "once": "had failed by the row's time, in a sample that was inspected only then",
}


@dataclass(frozen=True, eq=False)
class _Series:
    """The inspections of one set of units, in order of time. NaN where the sheet does not say."""

    rows: np.ndarray
    start: np.ndarray
    end: np.ndarray
    failed: np.ndarray
    at_risk: np.ndarray
    removed: np.ndarray


def read_readouts(reader: NumberReader, mapping: LifeMapping) -> tuple[LifeRows, str]:
    """The lives, and which of `READOUTS` the table was taken for."""
    sheet = reader.sheet
    if mapping.readout not in ("", *READOUTS):
        raise InputError(f"'{mapping.readout}' is not a kind of readout. Use {', '.join(READOUTS)}.")
    if not mapping.number_failed and not mapping.number_at_risk:
        raise InputError(f"{sheet.source}: a readout table needs the number failed, or the number still working.")
    series = [_before_failures(sheet, mapping, each) for each in _series(reader, mapping)]
    kind = mapping.readout or _kind(sheet, mapping, series)
    lives = LifeRows.joined([_lives(sheet, mapping, each, kind) for each in series])
    if mapping.number_failed:
        text = f"Column '{mapping.number_failed}' was read as the number of units that {_READ_AS[kind]}"
    else:
        text = f"Each fall in column '{mapping.number_at_risk}' was read as units that {_READ_AS[kind]}"
    if mapping.number_failed and mapping.number_at_risk:
        text += (
            f", and '{mapping.number_at_risk}' as the units in the test. Those that leave it unfailed are suspensions"
        )
    reader.notices.append(ReadingNotice(f"{text}.", {"readout": "exact" if kind == "interval" else "interval"}))
    if not (mapping.number_at_risk or mapping.on_test or (lives.count[lives.status == SURVIVED] > 0).any()):
        text = "The table lists no survivors. If some units did not fail, lives look too short without their number."
        reader.notices.append(ReadingNotice(text, {"on_test": "N"}, is_warning=True))
    return lives, kind


def _series(reader: NumberReader, mapping: LifeMapping) -> list[_Series]:
    sheet, ages = reader.sheet, reader.ages(mapping.time)
    nothing = np.full(len(sheet), np.nan)
    ranged = ~np.isnan(ages.upper)
    start, end = np.where(ranged, ages.values, nothing), np.where(ranged, ages.upper, ages.values)
    if mapping.time_upper:
        start, end = np.nan_to_num(ages.values), reader.ages(mapping.time_upper).values
        end = np.where(np.isnan(end) | (end == -1), np.inf, end)
    elif mapping.last_inspected:
        start = np.nan_to_num(reader.ages(mapping.last_inspected).values)
    beyond = ages.marks == SURVIVED
    start, end = np.where(beyond, ages.values, start), np.where(beyond, np.inf, end)
    sheet.refuse_rows(np.isnan(end) | (np.isinf(end) & np.isnan(start)), "the time is missing.")
    sheet.refuse_rows((end < 0) | (start < 0), "the time is negative.")
    sheet.refuse_rows(start > end, "an interval cannot end before it starts.")
    failed, at_risk, removed = (
        reader.counts(heading) if heading else nothing
        for heading in (mapping.number_failed, mapping.number_at_risk, mapping.number_removed)
    )
    if mapping.number_at_risk and np.isnan(at_risk).all():
        raise InputError(f"{sheet.source}: column '{mapping.number_at_risk}' holds no number of units.")
    labels = sheet.column(mapping.group).codes if mapping.group else np.zeros(len(sheet), int)
    if labels.max() >= MOST_SERIES:
        raise InputError(f"{sheet.source}: a readout table can have at most {MOST_SERIES} groups.")
    order = np.lexsort((end, labels))
    return [
        _Series(rows, start[rows], end[rows], failed[rows], at_risk[rows], np.nan_to_num(removed[rows]))
        for rows in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    ]


def _before_failures(sheet: Sheet, mapping: LifeMapping, series: _Series) -> _Series:
    """With the units at risk counted before the row's failures. Some tables count those that are left after them."""
    at_risk, failed, removed = series.at_risk, np.nan_to_num(series.failed), series.removed
    if not mapping.number_failed:
        sheet.refuse_rows(_marked(sheet, series.rows[np.isnan(at_risk)]), "the number of units is missing.")
        failed = np.append(0, -np.diff(at_risk) - removed[1:])
        sheet.refuse_rows(_marked(sheet, series.rows[failed < 0]), "more units are working than in the row before.")
        at_risk = at_risk + failed + removed
    elif mapping.number_at_risk:
        column, lost = profile_of(sheet, mapping.number_at_risk), -np.diff(at_risk)
        before, after = ((lost == gone).all() for gone in ((failed + removed)[:-1], (failed + removed)[1:]))
        says_left = _says_left(column)
        if (after and lost.any() and not before) or (says_left and (after or not before)):
            so_far = _says_cumulative(sheet, mapping) or mapping.readout == "cumulative"
            at_risk = at_risk + (np.diff(failed, prepend=0) if so_far else failed) + removed
    return _Series(series.rows, series.start, series.end, failed, at_risk, removed)


def _says_left(column: ColumnProfile) -> bool:
    return column.sense == SURVIVED and not column.says(words.AT_RISK, words.LOWER)


def _says_cumulative(sheet: Sheet, mapping: LifeMapping) -> bool:
    return bool(mapping.number_failed) and profile_of(sheet, mapping.number_failed).says(words.CUMULATIVE)


def _marked(sheet: Sheet, rows: np.ndarray) -> np.ndarray:
    return np.isin(np.arange(len(sheet)), rows)


def _kind(sheet: Sheet, mapping: LifeMapping, series: list[_Series]) -> str:
    if not mapping.number_failed:
        return "interval"
    if _says_cumulative(sheet, mapping):
        return "cumulative"
    failed, time = profile_of(sheet, mapping.number_failed), profile_of(sheet, mapping.time)
    if not mapping.number_at_risk:
        # Only an inspection gives a row in which nothing happened.
        idle = any(((each.failed + each.removed == 0) & (each.end > 0)).any() for each in series)
        ranged = any((each.start < each.end).any() for each in series)
        inspected = time.says(words.INSPECTION) or failed.says(words.INSPECTION)
        return "interval" if idle or ranged or inspected else "exact"
    fitting = [kind for kind in ("interval", "cumulative", "once") if all(_fits(each, kind) for each in series)]
    constant = all(len(set(each.at_risk[~np.isnan(each.at_risk)])) == 1 for each in series)
    stated_once = all(np.isnan(each.at_risk[1:]).all() for each in series)
    sampled = profile_of(sheet, mapping.number_at_risk).says(words.SAMPLED)
    doubtful = constant and not stated_once and (sampled or "cumulative" in fitting)
    doubtful = doubtful and any(each.failed[:-1].any() for each in series)
    # "Survived" may count those that are left in one test, those of each sample, or those that were taken off.
    survived = _says_left(profile_of(sheet, mapping.number_at_risk)) and not mapping.number_removed
    doubtful |= survived and any(_survivors(each, "interval")[:-1].any() for each in series)
    if "interval" in fitting and not doubtful:
        return "exact" if failed.phrase in _EXACT_HEADINGS else "interval"
    if not fitting or (fitting == ["once"] and sampled):
        return "once"
    answers = [LifeAnswer(READOUTS[kind], {"readout": kind}) for kind in fitting]
    if survived:
        taken_off = {"number_at_risk": "", "number_removed": mapping.number_at_risk}
        answers.append(LifeAnswer("The survivors were taken off at this time", taken_off))
    if not mapping.group and any(len(set(each.end)) < len(each.end) for each in series):
        free = [each for each in column_profiles(sheet) if each.heading not in mapping.headings]
        labels = [each.heading for each in free if 1 < len(each.cells.values) <= len(sheet) / 2]
        answers[:0] = [LifeAnswer(f"Each '{name}' is a test of its own", {"group": name}) for name in labels[:2]]
    raise LifeQuestion(
        f"{sheet.source}: the units in column '{mapping.number_at_risk}' do not fall by the failures in column "
        f"'{mapping.number_failed}'. What does a row count?",
        answers,
    )


def _new_failures(series: _Series, kind: str) -> np.ndarray:
    return np.diff(series.failed, prepend=0) if kind == "cumulative" else series.failed


def _survivors(series: _Series, kind: str) -> np.ndarray:
    """The units that leave the test unfailed at each row; negative where the numbers cannot be true."""
    at_risk, failed = series.at_risk, _new_failures(series, kind)
    if np.isnan(at_risk).all():
        return series.removed
    if kind == "once":
        return at_risk - failed
    gone = np.cumsum(failed + series.removed)
    before = np.append(0, gone[:-1])
    if len(set(at_risk[~np.isnan(at_risk)])) == 1:
        # The size of the sample, given once or repeated in every row.
        at_risk = np.nanmax(at_risk) - before
    else:
        stated = np.maximum.accumulate(np.where(np.isnan(at_risk), 0, np.arange(len(at_risk))))
        at_risk = at_risk[stated] - (before - before[stated])
    return at_risk - failed - np.append(at_risk[1:], 0)


def _fits(series: _Series, kind: str) -> bool:
    repeated = kind != "once" and np.isnan(series.start).all() and (np.diff(series.end) == 0).any()
    enough = _survivors(series, kind) >= (0 if kind == "once" else series.removed)
    return bool(enough.all() and (_new_failures(series, kind) >= 0).all() and not repeated)


def _lives(sheet: Sheet, mapping: LifeMapping, series: _Series, kind: str) -> LifeRows:
    failed, survivors = _new_failures(series, kind), _survivors(series, kind)
    for wrong, cause in (
        (failed < 0, f"the total in column '{mapping.number_failed}' falls, so it is not cumulative"),
        (failed > series.at_risk, f"there are more failures than units in column '{mapping.number_at_risk}'"),
        (np.isnan(survivors), f"the number of units in column '{mapping.number_at_risk}' is missing"),
        (survivors < 0, "more units fail here or go on to the next row than there are in the test"),
    ):
        if wrong.any():
            raise InputError(f"{sheet.source}, {name_lines(sheet.lines[series.rows[wrong]])}: {cause}.")
    end = series.end
    # Rows of one time, such as one for each failure mode, share the inspection before them.
    previous = np.append(0, end)[np.searchsorted(end, end)]
    start = np.where(np.isnan(series.start), previous, series.start)
    start = {"exact": np.where(np.isinf(end), start, end), "once": np.where(np.isinf(end), start, 0)}.get(kind, start)
    # What a table counts beyond its last age has not failed yet.
    status = np.select([np.isinf(end), start == end, start == 0], [SURVIVED, FAILED, "left"], "interval")
    upper = np.where(status == "interval", end, np.nan)
    failures = LifeRows(series.rows, np.where(status == "left", end, start), status, failed, upper)
    reached = np.where(np.isinf(end), start, end)
    suspensions = LifeRows(series.rows, reached, np.full(len(end), SURVIVED), survivors, np.full(len(end), np.nan))
    both = LifeRows.joined([failures, suspensions])
    return both.select(np.argsort(both.rows, kind="stable"))
