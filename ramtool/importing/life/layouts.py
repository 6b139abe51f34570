"""Recognising the layouts other than a time with a status: two ends, lists side by side, and readout tables."""

import numpy as np

from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.profiles import ColumnProfile
from ramtool.importing.life.roles import RoleAssignment
from ramtool.importing.life.vocabulary import FAILED, SURVIVED

_MOST_PAIRED = 8
_SURPYVAL = {"x": "time", "xl": "time", "xr": "time_upper", "c": "status", "n": "count", "tl": "entry", "t": "entry"}
_SURPYVAL_COUNTS = {"x": "time", "r": "number_at_risk", "d": "number_failed"}


def find_surpyval(roles: RoleAssignment) -> None:
    phrases = {column.phrase for column in roles.columns}
    if {"x", "r", "d"} <= phrases:
        names = _SURPYVAL_COUNTS
    elif {"x", "c"} <= phrases or {"x", "n"} <= phrases or {"xl", "xr"} <= phrases:
        names = _SURPYVAL
    else:
        return
    for column in roles.free(lambda column: column.phrase in names and column.texts):
        roles.take(names[column.phrase], [column])


def find_ends(roles: RoleAssignment) -> None:
    """Two columns for the ends of an interval, unless they stand beside the time that lies between them."""
    if "time" in roles.headings or len(roles.free(lambda column: column.is_numeric)) > 1:
        inspected = roles.ages(lambda each: each.says(words.LAST_INSPECTED) and len(each.phrase.split()) <= 6)
        roles.take("last_inspected", (each for each in inspected if not each.says(words.CONDITION, words.UNITS)))
    time = roles.of("time")
    lower = roles.free(lambda each: each.says(words.LOWER) and not each.says(words.UPPER) and _could_be_end(each))
    upper = roles.free(lambda each: each.says(words.UPPER) and not each.says(words.LOWER) and _could_be_end(each))
    if roles.has("last_inspected"):
        roles.take("time", upper)
    elif time and time.says(words.LOWER):
        roles.take("time_upper", upper)
    elif time and time.says(words.UPPER) and "time_upper" not in roles.headings:
        roles.take("last_inspected", lower)
    elif roles.has("time_upper"):
        roles.take("time", lower)
    elif lower and upper and not time:
        between = [each for each in roles.named("time") if each not in (*lower, *upper) and each.phrase != "age"]
        if not (between and all(column.filled.all() for column in (*between, lower[0], upper[0]))):
            roles.take("time", lower)
            roles.take("time_upper", upper)
    elif time or roles.ages(lambda each: each not in (*lower, *upper) and each.says(words.TIME)):
        roles.take("time_upper", (each for each in upper if each.says(words.BOUND) or _is_open_ended(each)))
        if not roles.has("time_upper"):
            roles.take("last_inspected", (each for each in lower if each.says(words.BOUND) and each.texts))


def _is_open_ended(column: ColumnProfile) -> bool:
    return column.says(words.TIME) and not column.sense and bool(column.texts) and not (column.values > 0).all()


def _could_be_end(column: ColumnProfile) -> bool:
    other = column.says(words.CONDITION, words.AT_RISK, words.COUNT, words.UNITS) and column.phrase != "r"
    return not other and (column.is_numeric or not column.texts)


def find_side_by_side(roles: RoleAssignment) -> None:
    """A list of failure times beside a list of suspension times, each perhaps with its counts."""
    if roles.has("time_upper", "last_inspected", "status", "number_failed"):
        return
    failed = roles.ages(lambda each: each.sense == FAILED)
    survived = roles.ages(lambda each: each.sense == SURVIVED and not each.says(words.LOWER, words.OTHER_CENSORING))
    timed = roles.ages(lambda each: not each.sense and each.says(words.TIME, words.INSPECTION))
    if "suspension_time" not in roles.headings:
        first = roles.of("time") or next(iter(timed or failed), None)
        if not (first and survived) or roles.free(lambda each: each.is_status_words and each.filled.all()):
            return
        if first.sense == FAILED and first.says(words.FOUND):
            roles.take("time", [first])
            roles.take("last_inspected", survived)
            return
        if not _are_two_lists(first, survived[0], counted=bool(failed) and first.sense != FAILED):
            return
        roles.take("time", [first])
        roles.take("suspension_time", survived)
    if roles.has("suspension_time"):
        roles.take("time", failed, timed)
        for role, ages, sense in (("count", "time", FAILED), ("suspension_count", "suspension_time", SURVIVED)):
            counts, own = roles.free(lambda each: each.says_count), roles.of(ages)
            alike = [each for each in counts if own and not each.sense and (each.filled == own.filled).all()]
            following = [each for each in counts if own and not each.sense and each.place == own.place + 1]
            roles.take(role, (each for each in counts if each.sense == sense), alike, following)


def _are_two_lists(first: ColumnProfile, second: ColumnProfile, *, counted: bool) -> bool:
    # Beside a plain column of times, "Failed" and "Suspended" count units.
    if counted:
        return False
    if not first.filled.all():
        return True
    if first.sense != FAILED:
        return second.says(words.TIME) and not second.filled.all()
    # Beside "Failure time", "Censor" may hold codes, and "Operating hours" another measure of the same units.
    coded = second.is_whole and np.nanmax(second.values) <= 3 < np.nanmax(first.values)
    return not coded and (not second.filled.all() or not second.says(words.USAGE))


def find_readout(roles: RoleAssignment) -> None:
    """A row for each inspection, with the numbers of units that failed, were at risk or were taken off."""
    chosen = roles.has("number_failed")
    if roles.has("status", "suspension_time", "count") or (
        roles.free(lambda each: each.is_status_words) and not chosen
    ):
        return
    whole = roles.free(_could_count_units)
    failures = sorted((each for each in whole if each.sense == FAILED), key=lambda each: each.says(words.CUMULATIVE))
    failed = roles.of("number_failed") or next(iter(failures), None)
    # Under any headings, one column falls by the numbers in another.
    unknown = [each for each in whole[:_MOST_PAIRED] if not (each.sense or each.says(words.REMOVED))]
    failed = failed or next((one for one in unknown for other in whole[:_MOST_PAIRED] if _runs_down(other, one)), None)
    others = [column for column in whole if column.sense != FAILED and column.heading != (failed and failed.heading)]
    removed = [each for each in others if each.says(words.REMOVED) or (each.sense and _is_sporadic(each))]
    others = [column for column in others if column not in removed and not column.is_flags]
    at_risk = [each for each in others if each.says(words.AT_RISK)] + [each for each in others if each.sense]
    if failed is None:
        # The numbers still working alone tell how many failed.
        falling = [each for each in at_risk if each.sense and _falls(each) and not roles.free(lambda _: _.is_flags)]
        roles.take("number_at_risk", falling if len(roles.sheet) > 2 else ())
        return
    at_risk += [each for each in others if _runs_down(each, failed)]
    if failed.is_flags:
        at_risk = [each for each in at_risk if not (each.says(words.SAMPLE_SIZE) and (np.diff(each.values) > 0).any())]
        # As counts, many units would have failed at one moment in every row.
        at_risk += [each for each in others if each.says(words.UNITS) and _falls(each) and each.values.min() >= 10]
    elif not _is_coded(failed):
        at_risk += [each for each in others if each.says_count or each.says(words.UNITS)]
        at_risk += [each for each in others if _falls(each) and not (each.values < failed.values).any()]
    statuses = roles.free(lambda each: each.is_flags and each is not failed and not each.says(words.COUNT))
    if chosen or (_counts_failures(failed, at_risk, removed, statuses) and not _lists_units(roles, failed, at_risk)):
        roles.take("number_failed", [failed])
        roles.take("number_removed", removed)
        roles.take("number_at_risk", (column for column in at_risk if column in roles.free()))


def _lists_units(roles: RoleAssignment, failed: ColumnProfile, at_risk: list[ColumnProfile]) -> bool:
    """Whether each row is a unit with a name, so that its "Failures" are its repairs."""
    names = roles.free(lambda each: each.says(words.IDENTIFIER) and not (each.is_row_number or each.is_whole))
    return not at_risk and any(len(each.cells.values) == len(failed.cells) > 2 for each in names)


def _could_count_units(column: ColumnProfile) -> bool:
    if not column.is_whole or words.legend(column.heading) or column.says(words.NEUTRAL, words.CODED):
        return False
    if column.says(words.AT_RISK, words.UNITS):
        return True
    other = column.says(words.CONDITION) or (column.says(words.IDENTIFIER) and not column.sense)
    return not other and (column.says_count or not column.says(words.TIME))


def _is_sporadic(column: ColumnProfile) -> bool:
    """Survivors that are none in one row and some in a later one are not a running number."""
    values = np.nan_to_num(column.values)
    return bool(((values[:-1] == 0) & (values[1:] > 0)).any()) and not column.says(words.AT_RISK)


def _falls(column: ColumnProfile) -> bool:
    return bool((np.diff(column.values) <= 0).all() and column.values[0] > column.values[-1])


def _runs_down(at_risk: ColumnProfile, failed: ColumnProfile) -> bool:
    """Whether most rows have as many units as the row before, less those that failed."""
    lost, failures = -np.diff(at_risk.values), np.nan_to_num(failed.values)
    agreeing = max(((lost == gone) & (lost > 0)).sum() for gone in (failures[:-1], failures[1:]))
    # Counts of 3, 2 and 1 beside a status of 1 run down by chance.
    falling = at_risk.values[0] > 4 and (lost > 0).sum() > 2 * (lost < 0).sum()
    return bool(falling and agreeing >= 2 and 3 * agreeing >= 2 * (lost != 0).sum())


def _is_coded(failed: ColumnProfile) -> bool:
    return failed.phrase in ("event", "failure", "observed") and bool(np.nanmax(failed.values) <= 3)


def _counts_failures(
    failed: ColumnProfile, at_risk: list[ColumnProfile], removed: list[ColumnProfile], statuses: list[ColumnProfile]
) -> bool:
    """Whether a column headed "Failed" is the failures of a readout table, not a status or the count of any row."""
    if any(each.sense == FAILED for each in statuses) and not failed.says(words.COUNT):
        return False
    if at_risk:
        return True
    stated = any(each.says(words.NEUTRAL, words.CENSORING, words.CODED) for each in statuses)
    stated |= bool(statuses) and "events" in failed.phrase
    if stated and (failed.values > 0).all() and not failed.is_flags:
        return False
    if removed:
        return bool((np.nan_to_num(failed.values) + np.nan_to_num(removed[0].values) != 1).any())
    return not (failed.is_flags or _is_coded(failed))


def find_late_entry(roles: RoleAssignment) -> None:
    """R's Surv(start, stop, event) follows a unit from the age `start`."""
    start, stop = roles.of("time"), roles.of("time_upper")
    if not (start and stop and roles.has("status") and "entry" not in roles.headings):
        return
    if "start" in start.phrase and "stop" in stop.phrase and (stop.values > start.values).all():
        roles.headings |= {"entry": start.heading, "time": stop.heading, "time_upper": ""}
