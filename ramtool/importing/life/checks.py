"""The reading held against the data: columns that were not used but could matter, and lives that look misread."""

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.mapping import LifeMapping, ReadingNotice, as_flags
from ramtool.importing.life.profiles import MOST_STATUSES, ColumnProfile, column_profiles, profile_of
from ramtool.importing.life.rows import status_beside
from ramtool.importing.numbers import UNIT
from ramtool.importing.sheet import Sheet, fold, name_values, quote
from ramtool.lifetime.data import FAILURE, SUSPENSION, LifeData

_MOST_WARNINGS = 4


def unused_columns(
    sheet: Sheet, mapping: LifeMapping, data: LifeData, rows: np.ndarray, unit_column: str
) -> list[ReadingNotice]:
    """A warning for each column that could change the result, and one notice that names the rest."""
    used = mapping.headings | {unit_column} | {status_beside(sheet, heading) for heading in mapping.samples}
    unused = [column for column in column_profiles(sheet) if column.heading not in used and any(column.cells.values)]
    idle = _readings_of_time(sheet, mapping, unused)
    effects = [
        (each, effect) for each in unused if each not in idle and (effect := _effect(sheet, mapping, each, data, rows))
    ]
    effects = sorted(effects, key=lambda pair: pair[1][0])[:_MOST_WARNINGS]
    notices = [
        ReadingNotice(f"Column '{each.heading}' is not used. {text}", changes, is_warning=rank < 5)
        for each, (rank, text, changes) in effects
    ]
    warned = {column.heading for column, _ in effects}
    if rest := [column.heading for column in unused if column.heading not in warned]:
        notices.append(ReadingNotice(f"Not used: {name_values(rest, 30)}."))
    return notices


def _readings_of_time(sheet: Sheet, mapping: LifeMapping, unused: list[ColumnProfile]) -> tuple[ColumnProfile, ...]:
    """The meter readings at installation and removal, where the time is their difference already."""
    numeric = [column for column in unused if column.is_numeric and mapping.time]
    for start in (column for column in numeric if column.says(words.INSTALLATION)):
        for end in numeric:
            gap = np.abs(end.values - start.values - profile_of(sheet, mapping.time).values)
            if (gap <= 1).any() and not (gap > 1).any():
                return start, end
    return ()


def _effect(
    sheet: Sheet, mapping: LifeMapping, column: ColumnProfile, data: LifeData, rows: np.ndarray
) -> tuple[int, str, dict[str, str]] | None:
    """What using a column would change, with a rank: the lower, the more it matters."""
    heading, levels = column.heading, len(column.cells.values)
    plain = not (mapping.is_readout or mapping.suspension_time or mapping.samples)
    if len({fold(text) for text in column.texts}) > 1 and all(UNIT.fullmatch(fold(text)) for text in column.texts):
        return 0, f"It names different units ({name_values(column.texts)}), but the times were not converted.", {}
    if plain and column.holds_statuses and levels > 1 and not column.says(words.CONDITION):
        failed = data.status != SUSPENSION
        codes = column.cells.codes[rows]
        if not set(codes[failed].tolist()) & set(codes[~failed].tolist()) and 0 < failed.sum() < len(failed):
            return None
        return 1, "As the status, it would change which units count as failed.", {"status": heading}
    numbers = column.is_numeric and not (column.is_row_number or column.says(words.IDENTIFIER, words.CONDITION))
    if numbers and (effect := _effect_of_numbers(sheet, mapping, column, data, plain)):
        return effect
    if 1 < levels <= min(MOST_STATUSES, len(sheet) / 2) and not column.is_dates:
        return 5, f"As the group, its {levels} values would each get a fit; now they are pooled.", {"group": heading}
    return None


def _effect_of_numbers(
    sheet: Sheet, mapping: LifeMapping, column: ColumnProfile, data: LifeData, plain: bool
) -> tuple[int, str, dict[str, str]] | None:
    heading, values = column.heading, column.values
    if column.phrase == "tr" or {"right", "truncation"} <= set(column.phrase.split()):
        return 2, "Right truncation cannot be fitted; without it, lives look too short.", {}
    if not plain:
        return 3, "If it holds further ages or numbers of units, the fit lacks them.", {}
    if not mapping.count and (column.says_count or (column.could_be_counts and not column.says(words.TIME))):
        total = float(np.nansum(values))
        if total != data.units and (column.says_count or np.nanmin(values) <= 100):
            return 2, f"As the count, it would give {total:,.0f} units in place of {data.units:,}.", {"count": heading}
    time, known = profile_of(sheet, mapping.time).values, ~np.isnan(values)
    if len(column.cells.values) == 1 and not (column.sense or column.says(words.TIME)):
        return None
    if column.sense == words.SURVIVED and not (mapping.status or mapping.time_upper or mapping.last_inspected):
        return 2, "As the ages of suspensions, it would lengthen the lives.", {"suspension_time": heading}
    if column.says(words.INSTALLATION) and not mapping.installed and (values[known] <= time[known]).all():
        text = f"As the reading at installation, it would be taken from each '{mapping.time}'."
        return 2, text, {"installed": heading}
    bounding = column.says(words.LOWER, words.UPPER, words.INSPECTION) or not column.says(words.TIME)
    if bounding and not (mapping.time_upper or mapping.last_inspected):
        if (values[known] <= time[known]).all():
            text = (
                "As the last inspection, it would put each failure earlier; as the entry age, it would shorten lives."
            )
            return 3, text, {"last_inspected": heading}
        if (values[known] >= time[known]).all():
            return 3, "As the end of an interval, it would put each failure later.", {"time_upper": heading}
    return 4, f"As the time, it would give another fit than '{mapping.time}'.", {"time": heading}


def repairable_systems(sheet: Sheet, mapping: LifeMapping, data: LifeData, rows: np.ndarray) -> list[ReadingNotice]:
    """Rows that look like the repairs of systems: each has its events and then one end of observation."""
    suspended = data.status == SUSPENSION
    if mapping.installed or mapping.is_readout or mapping.samples or not (data.status[~suspended] == FAILURE).all():
        return []
    for column in column_profiles(sheet):
        systems = len(column.cells.values)
        if not 1 < systems < len(sheet) or column.heading in mapping.headings - {mapping.group}:
            continue
        codes = column.cells.codes[rows]
        if suspended.any():
            ends, last = np.bincount(codes, data.count * suspended, systems), np.zeros(systems)
            last[codes[suspended]] = data.time[suspended]
            found = systems > 2 and (ends == 1).all() and (data.time <= last[codes]).all()
        else:
            # With no end of observation, only the heading tells them from sorted lives in groups.
            order = np.argsort(codes, kind="stable")
            rising = (np.diff(data.time[order]) >= 0) | (np.diff(codes[order]) > 0)
            found = column.says(words.SYSTEM) and len(data) >= systems + 4 and rising.all()
        if found:
            flags = (
                "--recurrent"
                if column.heading == mapping.group
                else as_flags({"recurrent": True, "group": column.heading})
            )
            text = (
                f"The rows look like the repairs of {systems:,} systems, named in column '{column.heading}'. If so, "
                f"the times are not lives and this fit misleads: ramtool fit {flags} analyses them as recurrent events."
            )
            return [ReadingNotice(text, is_warning=True)]
    return []


def doubtful_lives(
    sheet: Sheet, mapping: LifeMapping, data: LifeData, lines: np.ndarray, groups: tuple[str, ...]
) -> list[ReadingNotice]:
    notices = []
    time = data.time
    if len(data) > 3 and time[-1] > 0 and not mapping.is_readout:
        for name, value in (("sum", time[:-1].sum()), ("mean", time[:-1].mean())):
            if np.isclose(time[-1], value, rtol=1e-9 if name == "sum" else 1e-4) and time[-1] != time[-2]:
                text = f"The time in row {lines[-1]} is the {name} of the others. If it is not a life, remove it."
                notices.append(ReadingNotice(text))
    oldest = time == time.max()
    if not mapping.status and (data.status == FAILURE).all() and not oldest.all():
        tied, others = float(data.count[oldest].sum()), float(data.count[~oldest].sum())
        if tied >= 3 * others / len(np.unique(time[~oldest])):
            text = f"{tied:,.0f} units count as failed at the same last age, {time.max():g}. If the test ended there,"
            notices.append(ReadingNotice(f"{text} mark them with a +: as failures they make lives look too short."))
    falling = len(data) > 3 and (np.diff(time) > 0).all() and (np.diff(data.count) < 0).all()
    if mapping.count and falling and not data.suspensions and profile_of(sheet, mapping.count).says(words.UNITS):
        text = f"Column '{mapping.count}' was read as units that failed, but falls as the units left in a test do."
        notices.append(ReadingNotice(text, {"count": "", "number_at_risk": mapping.count}))
    if mapping.group and data.suspensions and any(groups):
        labels, suspended = np.array(groups, object), data.status == SUSPENSION
        first, *more = set(labels[suspended])
        if first and not more and not suspended.all() and first not in labels[~suspended]:
            text = (
                f"Group {quote(first)} has every suspension and no failure. If the other values of "
                f"'{mapping.group}' are failure modes, their fits as groups make lives look too short."
            )
            notices.append(ReadingNotice(text, {"group": "", "mode": mapping.group}))
        elif not first and not more:
            text = (
                f"Only failures have a '{mapping.group}', so the fit of each group lacks its share of the "
                f"{pluralise(data.suspensions, 'suspension')}, and its lives look too short."
            )
            notices.append(ReadingNotice(text, {"group": "", "mode": mapping.group}))
    return notices
