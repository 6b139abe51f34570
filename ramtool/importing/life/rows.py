"""Sheets in which a row is a life: one time with a status, two ends, or lists side by side."""

import re
from dataclasses import dataclass, fields

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.cells import Ages, NumberReader
from ramtool.importing.life.mapping import LifeAnswer, LifeMapping, LifeQuestion, ReadingNotice
from ramtool.importing.life.meters import ages_since_installation
from ramtool.importing.life.profiles import column_profiles, profile_of
from ramtool.importing.life.statuses import read_statuses
from ramtool.importing.life.vocabulary import FAILED, SURVIVED
from ramtool.importing.sheet import Sheet, name_lines


@dataclass(frozen=True, eq=False)
class LifeRows:
    """Columns for `LifeData`, not yet checked, and the row of the sheet that each life comes from."""

    rows: np.ndarray
    time: np.ndarray
    status: np.ndarray
    count: np.ndarray
    time_upper: np.ndarray

    @classmethod
    def joined(cls, parts: "list[LifeRows]") -> "LifeRows":
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def select(self, chosen: np.ndarray) -> "LifeRows":
        return LifeRows(*(getattr(self, each.name)[chosen] for each in fields(self)))


def one_life_a_row(reader: NumberReader, mapping: LifeMapping) -> tuple[LifeRows, dict[str, str]]:
    """The lives, and the meaning of each value of the status column."""
    sheet = reader.sheet
    ages = ages_since_installation(reader, mapping) if mapping.installed else reader.ages(mapping.time)
    if not mapping.time_upper and not mapping.last_inspected:
        ages = _without_minus_signs(reader, mapping, ages)
    count = _counts(reader, mapping.count)
    status, meanings = read_statuses(sheet, mapping, reader.notices, count)
    sheet.refuse_rows(
        (ages.marks == SURVIVED) & (status != "") & (status != SURVIVED) & (not mapping.time_upper),
        "the time is that of a unit still running, but the status is not a suspension."
        if mapping.installed or mapping.negative_suspensions
        else "the + or > of the time marks a suspension, but the status does not.",
    )
    sheet.refuse_rows(
        np.isin(ages.marks, (FAILED, "left")) & (status == SURVIVED),
        "the time is marked as a failure, but the status is a suspension.",
    )
    if mapping.time_upper:
        time, status, upper = _two_ends(reader, mapping, ages, status)
    else:
        time, upper = ages.values, ages.upper
        status = np.where(ages.marks != "", ages.marks, np.where(status == "", FAILED, status))
        if mapping.last_inspected:
            time, status, upper = _since_last_inspection(reader, mapping, time, status, upper)
        elif not mapping.status:
            reader.notices.append(_no_status(ages, mapping))
    exact = (status == "interval") & (upper == time)
    status = np.where(exact, FAILED, status)
    upper = np.where(status == "interval", upper, np.nan)
    return LifeRows(np.arange(len(sheet)), time, status, count, upper), meanings


def _without_minus_signs(reader: NumberReader, mapping: LifeMapping, ages: Ages) -> Ages:
    """SuperSMITH writes a suspension as a negative time. It may as well be a slip, so it is asked."""
    sheet, negative = reader.sheet, (ages.values < 0) & (ages.marks == "")
    if not negative.any():
        return ages
    if not mapping.negative_suspensions:
        raise LifeQuestion(
            f"{sheet.source}, {name_lines(sheet.lines[negative])}: the time {ages.values[negative][0]:g} is negative. "
            "Correct it, unless the sign marks a unit that has not failed.",
            [LifeAnswer("Negative times are suspensions", {"negative_suspensions": True})],
        )
    return Ages(np.where(negative, -ages.values, ages.values), np.where(negative, SURVIVED, ages.marks), ages.upper)


def _no_status(ages: Ages, mapping: LifeMapping) -> ReadingNotice:
    kinds = {SURVIVED: "marked with + or > (suspensions)", "left": "marked with < (left)", "interval": "with two ends"}
    if mapping.installed or mapping.negative_suspensions:
        kinds[SURVIVED] = "still running" if mapping.installed else "that are negative or marked with + (suspensions)"
    marked = [text for mark, text in kinds.items() if (ages.marks == mark).any()]
    exceptions = f" but for those {' and those '.join(marked)}" * bool(marked)
    return ReadingNotice(f"There is no status column, so every time is taken as a failure{exceptions}.")


def _counts(reader: NumberReader, heading: str, used: np.ndarray | bool = True) -> np.ndarray:
    sheet = reader.sheet
    if not heading:
        return np.ones(len(sheet))
    count = reader.counts(heading)
    for rows, what in (
        (np.isnan(count), "no count, so 1 was taken."),
        (count == 0, "the count is 0, so there is no unit to fit."),
        (
            count % 1 > 0,
            f"the count in column '{heading}' is not a whole number of units, and was used as a weight. "
            "Is it the right column?",
        ),
    ):
        if (rows & used).any():
            reader.notices.append(ReadingNotice(f"{sheet.source}, {name_lines(sheet.lines[rows & used])}: {what}"))
    return np.where(np.isnan(count), 1.0, count)


def as_readings(mapping: LifeMapping) -> dict[str, str]:
    """The changes that take two ends for the meter readings at installation and at removal."""
    return {"time": mapping.time_upper, "time_upper": "", "installed": mapping.time}


def _two_ends(
    reader: NumberReader, mapping: LifeMapping, ages: Ages, stated: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A missing lower end makes a row left-censored, a missing upper end a suspension, and equal ends exact."""
    sheet, ends = reader.sheet, reader.ages(mapping.time_upper)
    lower = np.where(ages.values == -1, np.nan, ages.values)
    upper = np.where(np.isnan(ends.values), ages.upper, ends.values)
    # ">6000" as the upper end says that the unit reached that age.
    lower = np.where(ends.marks == SURVIVED, np.fmax(lower, upper), lower)
    endless = np.isinf(upper) | (ends.marks == SURVIVED) | _stands_for_infinity(reader, mapping, lower, upper)
    is_open = endless | np.isnan(upper) | (upper == -1) | ((upper == 0) & (lower > 0))
    sheet.refuse_rows(is_open & np.isnan(lower), "the time is missing: neither end has a value.")
    sheet.refuse_rows(~is_open & (upper < lower), "an interval cannot end before it starts.")
    sheet.refuse_rows(endless & (stated == FAILED), "the status is a failure, but the upper end is infinite.")
    from_new = np.isnan(lower) | (lower == 0)
    status = np.select([is_open, upper == lower, from_new], [SURVIVED, FAILED, "left"], "interval").astype("U10")
    bounded = np.isin(status, ("left", "interval"))
    _check_bounded_suspensions(reader, mapping, stated, bounded, is_open)
    if not mapping.status and (ages.marks == SURVIVED).any():
        stated = np.where(ages.marks == SURVIVED, SURVIVED, np.where(is_open & ~endless, FAILED, ""))
    # Where the ends do not bound a failure, the status says what happened at the one age.
    status = np.where(~bounded & (stated != ""), stated, status)
    status = np.where(bounded & (stated == "interval") & (lower == 0), stated, status)
    # Inspections give ends that rows share, and survivors with no upper end; readings of a meter give neither.
    ends_apart = bounded.all() and len(np.unique([lower, upper])) == 2 * len(lower)
    if ends_apart and re.search("start|begin|from", mapping.time.casefold()) and not (stated == "interval").any():
        text = (
            f"Each unit is taken to have failed between the ages in '{mapping.time}' and '{mapping.time_upper}'. "
            "If they are meter readings at installation and at removal, the life is their difference."
        )
        reader.notices.append(ReadingNotice(text, as_readings(mapping), is_warning=True))
    elif not mapping.status:
        text = f"Columns '{mapping.time}' and '{mapping.time_upper}' were read as the ages between which a unit failed"
        running = ((status == SURVIVED) & is_open).any()
        reader.notices.append(ReadingNotice(f"{text}{'; one with no upper end is still running' * bool(running)}."))
    return np.where(bounded & (status == "left"), upper, lower), status, np.where(is_open, np.nan, upper)


def _stands_for_infinity(
    reader: NumberReader, mapping: LifeMapping, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """A number such as 99999 or 1e30, far beyond every other age."""
    largest = upper[np.isfinite(upper)].max(initial=0)
    others = np.concatenate((lower[np.isfinite(lower)], upper[upper < largest])).max(initial=0)
    nines = largest >= 999 and set(f"{largest:.0f}") == {"9"} and largest / 2 > others
    if not others or not (nines or largest / 1000 >= others):
        return np.zeros(len(upper), bool)
    text = f"{largest:g} in column '{mapping.time_upper}' was read as no upper end: those units are still running."
    reader.notices.append(ReadingNotice(text))
    return upper == largest


def _check_bounded_suspensions(
    reader: NumberReader, mapping: LifeMapping, stated: np.ndarray, bounded: np.ndarray, is_open: np.ndarray
) -> None:
    """Rows whose status is no failure, but whose ends are finite and apart."""
    sheet, doubtful = reader.sheet, bounded & (stated == SURVIVED)
    if not doubtful.any():
        return
    where, lower, upper = f"{sheet.source}, {name_lines(sheet.lines[doubtful])}", mapping.time, mapping.time_upper
    inspected = {"time": upper, "time_upper": "", "last_inspected": lower}
    # In lifelines an event is "observed" only if its time is exact, and "censored" covers every other row.
    column = profile_of(sheet, mapping.status)
    said = column.cells.take(doubtful).values
    vague = all(words.yes_or_no(text) is not None or words.CENSORING.search(words.phrase(text)) for text in said)
    asks_survival = column.sense == SURVIVED and not column.says(words.CENSORING)
    survivors_open = (is_open & (stated == SURVIVED)).any()
    if vague and not asks_survival and (survivors_open or not (bounded & (stated != SURVIVED)).any()):
        text = f"{where}: the status says censored and the upper end is finite, so the unit failed between the ends."
        reader.notices.append(ReadingNotice(text, inspected))
        return
    raise LifeQuestion(
        f"{where}: the status is a suspension, but '{lower}' and '{upper}' give an interval. What is '{lower}'?",
        [
            LifeAnswer("The meter at installation: the life is the difference", as_readings(mapping)),
            LifeAnswer("The last inspection before", inspected),
            LifeAnswer("The age when observation began", {"time": upper, "time_upper": "", "entry": lower}),
            LifeAnswer("The lower end: these units failed too", {"status": ""}),
        ],
    )


def _since_last_inspection(
    reader: NumberReader, mapping: LifeMapping, time: np.ndarray, status: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Weibull++'s intervals: a failure came after the last inspection, and a suspension lasted to the end time."""
    sheet, last = reader.sheet, reader.ages(mapping.last_inspected).values
    never_found = ~np.isfinite(time) | (time == -1)
    running = never_found & np.isfinite(last) & ((status == SURVIVED) | (not mapping.status))
    time, status = np.where(running, last, time), np.where(running, SURVIVED, status)
    sheet.refuse_rows(last > time, f"the last inspection, in column '{mapping.last_inspected}', is after the time.")
    sheet.refuse_rows(last < 0, f"the age in column '{mapping.last_inspected}' is negative.")
    failed = np.isin(status, (FAILED, "interval", "left"))
    if (blank := (status == FAILED) & np.isnan(last)).any():
        # Only a failure found at the first inspection can have had none before it.
        first = not (last == 0).any() and time[blank].max() <= last[~np.isnan(last)].min(initial=np.inf)
        first |= profile_of(sheet, mapping.last_inspected).says(words.LOWER)
        last = np.where(blank & first, 0, last)
        taken = "at some age before its time" if first else "at exactly its time"
        text = f"{name_lines(sheet.lines[blank])}: no last inspection, so the unit is taken to have failed {taken}."
        reader.notices.append(ReadingNotice(f"{sheet.source}, {text}"))
    between = failed & (last > 0) & (last < time)
    status = np.select([between, failed & (last == 0) & (time > 0)], ["interval", "left"], status)
    text = f"Each failure came between the ages in columns '{mapping.last_inspected}' and '{mapping.time}'."
    reader.notices.append(ReadingNotice(text, {"last_inspected": ""}))
    return np.where(between, last, time), status, np.where(between, time, upper)


def _listed(reader: NumberReader, heading: str, counts: str, status: np.ndarray | str) -> LifeRows:
    """The filled cells of one list among several, which may be shorter than the sheet."""
    sheet, ages = reader.sheet, reader.ages(heading)
    filled = ~np.isnan(ages.values)
    if counts:
        orphans = ~filled & (profile_of(sheet, counts).values > 0)
        sheet.refuse_rows(orphans, f"column '{counts}' has a count, but the time in column '{heading}' is missing.")
    status = np.where(ages.marks != "", ages.marks, status)
    lives = LifeRows(np.arange(len(sheet)), ages.values, status, _counts(reader, counts, filled), ages.upper)
    return lives.select(filled)


def side_by_side(reader: NumberReader, mapping: LifeMapping) -> LifeRows:
    """A list of failures beside a list of suspensions."""
    failures = _listed(reader, mapping.time, mapping.count, FAILED)
    suspensions = _listed(reader, mapping.suspension_time, mapping.suspension_count, SURVIVED)
    text = f"Column '{mapping.time}' was read as the ages of failures, and '{mapping.suspension_time}' of suspensions."
    both = np.intersect1d(failures.rows, suspensions.rows)
    if len(both) and any(each.says(words.IDENTIFIER) and each.filled.all() for each in column_profiles(reader.sheet)):
        text += f" A row with both ({pluralise(len(both), 'row')}) counts as two units."
    reader.notices.append(ReadingNotice(text, {"suspension_time": ""}))
    for heading, lives in ((mapping.time, failures), (mapping.suspension_time, suspensions)):
        # Where each row is a unit, it fills only one of the lists.
        holes = np.setdiff1d(
            np.arange(lives.rows.max(initial=0)), lives.rows if len(both) else [*failures.rows, *suspensions.rows]
        )
        if len(holes):
            where = f"{reader.sheet.source}, {name_lines(reader.sheet.lines[holes])}"
            reader.notices.append(ReadingNotice(f"{where}: no time in column '{heading}'.", is_warning=True))
    return LifeRows.joined([failures, suspensions])


def status_beside(sheet: Sheet, heading: str) -> str:
    """The status column that follows a column of times, if one does."""
    after = sheet.header[sheet.header.index(heading) + 1 :][:1]
    return next((name for name in after if profile_of(sheet, name).holds_statuses), "")


def samples_side_by_side(reader: NumberReader, mapping: LifeMapping) -> list[LifeRows]:
    """Minitab's unstacked samples: a column of times for each, with its status column on its right."""
    sheet, parts = reader.sheet, []
    for heading in mapping.samples:
        filled = profile_of(sheet, heading).filled
        own = LifeMapping(time=heading, status=status_beside(sheet, heading), statuses=mapping.statuses)
        status = np.full(len(sheet), FAILED, "U10")
        if own.status:
            status[filled] = read_statuses(sheet.take(filled), own, reader.notices)[0]
        parts.append(_listed(reader, heading, "", status))
    return parts
