"""Which column plays which role, by the headings and then by what the columns hold."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ramtool.importing.headings import LIFE, match_headings
from ramtool.importing.life import vocabulary as words
from ramtool.importing.life.cells import split_time
from ramtool.importing.life.layouts import find_ends, find_late_entry, find_readout, find_side_by_side, find_surpyval
from ramtool.importing.life.mapping import ROLES, LifeMapping
from ramtool.importing.life.meters import find_installation
from ramtool.importing.life.profiles import ColumnProfile, profile_of
from ramtool.importing.life.roles import RoleAssignment
from ramtool.importing.life.statistics import without_statistics
from ramtool.importing.life.statuses import is_no_mode, meanings_of
from ramtool.importing.life.transposed import upright
from ramtool.importing.life.vocabulary import FAILED, SURVIVED
from ramtool.importing.sheet import Sheet


def life_sheet(sheets: Sequence[Sheet]) -> Sheet:
    """The sheet of a workbook that looks most like life data."""

    def likeness(sheet: Sheet) -> tuple[bool, bool, bool]:
        mapping = propose_life_mapping(sheet)
        censored = bool(mapping.status or mapping.time_upper or mapping.suspension_time or mapping.is_readout)
        timed = bool(mapping.time) and len(sheet) > 0
        return timed and (censored or "time" in match_headings(LIFE, sheet.header)), censored, timed

    return max(sheets, key=likeness) if len(sheets) > 1 else sheets[0]


def propose_life_mapping(sheet: Sheet, **chosen: Any) -> LifeMapping:
    """The likeliest reading. `chosen` fixes fields of the mapping: `time="days", group=""`."""
    sheet = upright(sheet)
    if not chosen.get("keep_statistics"):
        sheet = without_statistics(sheet)[0]
    roles: dict[str, Any] = {role: sheet.find(heading) or heading for role, heading in chosen.items() if role in ROLES}
    settings = {name: value for name, value in chosen.items() if name not in ROLES}
    if settings.get("samples"):
        return LifeMapping(**settings | roles)
    found = RoleAssignment(sheet, roles)
    for find in (find_surpyval, _find_labels, find_installation):
        find(found)
    metered = found.has("installed")
    for find in (_find_time,) if metered else (find_ends, find_side_by_side, _find_time, find_readout):
        find(found)
    if metered or not found.has("suspension_time", "number_failed", "number_at_risk"):
        _find_status(found)
        _find_count(found)
    if "time_upper" not in chosen:
        find_late_entry(found)
    mapping = LifeMapping(**settings | found.headings)
    if "group" not in chosen and "mode" not in chosen and holds_modes(sheet, mapping):
        return replace(mapping, group="", mode=mapping.group)
    return mapping


def with_column(sheet: Sheet, mapping: LifeMapping, role: str, heading: str) -> LifeMapping:
    """The mapping after the analyst has given a role to a column, which loses any other that it had."""
    if role == "time" and heading:
        # Other times may bring their own status column, or another layout. What the analyst chose holds.
        usual = propose_life_mapping(sheet, time=mapping.time) if mapping.time else propose_life_mapping(sheet)
        own = {
            name: value for name, value in vars(mapping).items() if value != getattr(usual, name) and value != heading
        }
        changed = propose_life_mapping(sheet, **own | {"time": heading, "samples": ()})
    else:
        shared = {"status": "mode", "mode": "status"}.get(role)
        freed: dict[str, Any] = {name: "" for name in ROLES if name != shared and getattr(mapping, name) == heading}
        freed[role] = heading
        if role == "installed" and heading:
            # The two readings may have been taken for the ends of intervals.
            freed |= {"time": mapping.time_upper or freed.get("time", mapping.time), "time_upper": ""}
        changed = replace(mapping, **freed)
    return changed if changed.status == mapping.status else replace(changed, statuses={})


def holds_modes(sheet: Sheet, mapping: LifeMapping) -> bool:
    """Whether the group column is a Subset ID that sets the failures apart, and leaves the suspensions in one heap."""
    if not mapping.group or mapping.mode or sheet.find(mapping.group) is None:
        return False
    column = profile_of(sheet, mapping.group)
    if not column.says(words.SUBSET):
        return False
    suspended = _suspended(sheet, mapping)
    of_suspensions, of_failures = (set(column.cells.take(rows).values) for rows in (suspended, ~suspended))
    # Beside A and B, C is a third group; beside Wear and Rust it stands for "censored".
    letters = () if any(len(text) == 1 for text in of_failures) else ("c", "s")
    unlabelled = all(is_no_mode(text) or text.casefold() in letters for text in of_suspensions)
    return bool(of_suspensions) and unlabelled and not all(map(is_no_mode, of_failures))


def _suspended(sheet: Sheet, mapping: LifeMapping) -> np.ndarray:
    """The rows that are plainly suspensions."""
    if mapping.status and sheet.find(mapping.status):
        meanings = meanings_of(sheet, mapping)
        return sheet.column(mapping.status).map(lambda text: meanings[text] == SURVIVED, bool)
    if mapping.time_upper and sheet.find(mapping.time_upper):
        return ~(profile_of(sheet, mapping.time_upper).values > 0)
    if mapping.time and sheet.find(mapping.time):
        return sheet.column(mapping.time).map(lambda text: split_time(text).mark == SURVIVED, bool)
    return np.zeros(len(sheet), bool)


def _find_labels(roles: RoleAssignment) -> None:
    named = [each for each in roles.named("group") if not (each.says(words.SAMPLE_SIZE) and each.is_whole)]
    roles.take("group", named, roles.free(lambda each: each.says(words.GROUP)))
    modes = roles.free(lambda each: each.says(words.MODE) and not each.says(words.TIME, words.COUNT))
    roles.take("mode", roles.named("mode"), modes)
    entries = roles.ages(lambda each: each.says(words.ENTRY) and not each.says(words.IDENTIFIER, words.UPPER))
    roles.take("entry", roles.named("entry"), (each for each in entries if "right" not in each.phrase))


def _find_time(roles: RoleAssignment) -> None:
    ages = roles.ages()
    roles.take("time", (column for column in roles.named("time") if column.is_numeric or not ages))
    if "time" in roles.headings:
        return
    plain = [each for each in ages if not (each.says(words.IDENTIFIER, words.CONDITION) or each.is_row_number)]
    for candidates in (
        ages,
        [each for each in ages if each.says(words.TIME) and not each.says(words.UNITS)],
        [each for each in plain if each.says(words.TIME) and each.sense == FAILED],
        [each for each in plain if each.says(words.INSPECTION) and not (each.says(words.SAMPLED) or each.sense)],
        plain,
        [each for each in plain if not each.sense and not each.says(words.AT_RISK, words.REMOVED, words.UNITS)],
        [each for each in plain if roles.has("last_inspected") and each.sense == FAILED],
        roles.free(lambda each: each.is_numeric) if len(roles.columns) == 1 else [],
    ):
        roles.take("time", candidates if len(candidates) == 1 else ())
    if not roles.sheet.has_header and len(roles.columns) == 3 and roles.columns[1].holds_statuses:
        # Time, status and count, in the order in which programs take them.
        first, _, last = roles.columns
        if first.is_numeric and last.is_whole and np.nanmin(last.values) < np.nanmin(first.values, initial=np.inf):
            roles.take("time", [first])
            roles.take("count", roles.free(lambda column: column is last))


def _find_status(roles: RoleAssignment) -> None:
    named, time, ends = roles.named("status"), roles.of("time"), roles.has("time_upper")
    holding = roles.free(lambda each: each.holds_statuses and not each.says_count)
    if time and len(holding) > 1:
        # With several samples side by side, each status column follows its times.
        before = {each: roles.columns[each.place - 1] for each in holding if each.place}
        if len(before) == len(holding) and all(each in (time, *roles.ages()) for each in before.values()):
            roles.take("status", (each for each in holding if before[each] is time))
    roles.take(
        "status",
        (each for each in named if each in holding),
        filter(_says_status, holding),
        (each for each in holding if each.is_status_words and not _is_lettered(each)),
        (each for each in named if each.phrase not in ("type", "category") and not each.is_dates and each.texts),
        roles.free(
            lambda each: (
                _says_status(each)
                and 0 < len(each.texts) <= 4
                and not (each.is_dates or each.says(words.TIME, words.COUNT))
            )
        ),
        roles.free(lambda each: each.is_failure_dates and not each.filled.all()),
    )
    if ends:
        return
    # With no tick under "Failed", every unit may be running.
    roles.take("status", (each for each in named if each.sense == FAILED and not each.texts))
    mode = roles.of("mode")
    marked = time and any(split_time(text).mark for text in time.texts)
    roles.take(
        "status",
        [mode] if mode and mode.texts and not marked and any(map(is_no_mode, mode.cells.values)) else [],
        roles.free(lambda each: not (marked or each.is_numeric) and any(map(_says_survived, each.texts))),
        (
            each
            for each in holding
            if each.is_flags and len(each.cells.values) > 1 and not (marked or each.says(words.CONDITION))
        ),
    )


def _says_status(column: ColumnProfile) -> bool:
    return bool(column.sense or column.says(words.NEUTRAL, words.CENSORING) or words.legend(column.heading))


def _is_lettered(column: ColumnProfile) -> bool:
    """Positions L and R, or the phases R, S and T, are no statuses."""
    letters = {text.casefold() for text in column.texts}
    return all(len(text) == 1 for text in letters) and "f" not in letters and letters not in ({"s"}, {"c"})


def _says_survived(text: str) -> bool:
    return len(text) > 3 and words.status_word(text) == SURVIVED


def _find_count(roles: RoleAssignment) -> None:
    roles.take("count", (each for each in roles.named("count") if each.says_count), roles.free(lambda _: _.says_count))
    if "count" not in roles.headings and roles.of("time"):
        unexplained = roles.free(lambda each: each.could_be_counts and not each.says(words.TIME))
        unexplained = [each for each in unexplained if each.says(words.SAMPLE_SIZE) or not each.says(words.CONDITION)]
        roles.take("count", unexplained if len(unexplained) == 1 and _behaves_as_counts(roles, unexplained[0]) else ())


def _behaves_as_counts(roles: RoleAssignment, column: ColumnProfile) -> bool:
    """Under an unknown heading: no two rows are alike, and the numbers are those of grouped lives."""
    keys = ("time", "time_upper", "last_inspected", "status", "entry", "group", "mode")
    rows = np.stack([key.cells.codes for role in keys if (key := roles.of(role))])
    counts, time = column.values, roles.of("time")
    if time is None or len(counts) < 3 or not 1 <= counts.min() <= 10 or np.unique(rows, axis=1).shape[1] < len(counts):
        return False
    plural = column.phrase.endswith("s") and not column.phrase.endswith(("ss", "us"))
    suspended = _suspended(roles.sheet, LifeMapping(**roles.headings))
    if column.sense == FAILED or column.says(words.UNITS, words.SAMPLE_SIZE):
        return True
    if suspended.any() and not suspended.all():
        # Survivors share a few ages, so that their rows hold many units each.
        return bool(counts[suspended].mean() >= (1.5 if plural else 3) * counts[~suspended].mean())
    return plural and (roles.has("time_upper", "last_inspected") or bool((time.values % 10 == 0).all()))
