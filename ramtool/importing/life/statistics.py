"""Rows of statistics and notes that a spreadsheet's author put around the lives."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ramtool.importing.life.cells import split_time
from ramtool.importing.life.mapping import ReadingNotice
from ramtool.importing.life.profiles import ColumnProfile, column_profiles
from ramtool.importing.life.vocabulary import phrase, status_word
from ramtool.importing.numbers import is_number
from ramtool.importing.sheet import Sheet, is_unnamed, name_lines, name_values

# In a longer sheet only this many rows at each end are searched.
_ROWS_SEARCHED, _ROWS_AT_THE_ENDS = 5000, 60
_MOST_UNLABELLED = 10
_IDLE = re.compile(
    r"\b(the|of|in|to|sample|overall|grand|arithmetic|weibull|estimated?|value|life|time|hours|hrs?|h|km|cycles|days"
    r"|failure|age|parameter|[ps]$)\b"
)
# Label → the statistic that it names. The plain ones name nothing else; the others may be the name of a unit.
_PLAIN_LABELS = {
    "mean": r"mean|average|avg|mittel(wert)?|durchschnitt|media|moyenne|promedio|mt[tb]f|mean between failures",
    "median": r"median[ae]?|mediana",
    "sum": r"(sub ?)?totals?|sum|summe|gesamt|suma|soma|somme|somma|totale",
    "deviation": r"(st|std|standard) ?(dev|deviation)|std|standardabweichung|stabw|desvio padrao|ecart type"
    r"|desviacion (estandar|tipica)|deviazione standard",
    "variance": r"variance|varianz|varianza|variancia",
    "other": r"(standard|std) err(or)?|se mean|skewness|kurtosis|geo(metric)? ?mean|coef\w* var\w*|characteristic"
    r"|(\d+ ?(st|nd|rd|th)? |lower |upper )?(percentile|quartile)( \d+)?|(\d+ )?confidence( \w+)*|summary|statistics",
}
_OTHER_LABELS = {
    "min": r"min|minimum|minimo|smallest|lowest|shortest",
    "max": r"max|maximum|maximo|massimo|largest|highest|longest",
    "count": r"count|n|(number|no|total|count)( (units|samples|items|tested|points|values|observations))?|size|anzahl",
    "range": r"range|spannweite",
    "deviation": r"sd|sigma",
    "variance": r"var",
    "other": r"mode|cv|iqr|q[13]|[bl] ?(1|5|10|50)|beta|eta|alpha|shape|scale|slope|mu|lambda|rate|r2|r squared"
    r"|(number |no |total |count )?(failures|suspensions|survivors)|(number|no|total) (failed|suspended|censored)",
}


def without_statistics(sheet: Sheet) -> tuple[Sheet, list[ReadingNotice]]:
    """The sheet's rows of lives, and what was left out."""
    sheet, notices = _without_side_block(sheet)
    size = len(sheet)
    ends = [*range(_ROWS_AT_THE_ENDS), *range(size - _ROWS_AT_THE_ENDS, size)]
    labels = {row: label for row in (range(size) if size <= _ROWS_SEARCHED else ends) if (label := _label(sheet, row))}
    gaps = np.flatnonzero(np.diff(sheet.lines) > 1) + 1
    # Empty rows set something apart only where they are rare.
    gaps = gaps if 3 * len(gaps) <= size else gaps[:0]
    if size < 3 or not (labels or len(gaps)):
        return sheet, notices
    columns = column_profiles(sheet)
    stated = np.any([np.zeros(size, bool), *(_stated(column, labels) for column in columns)], axis=0)
    labels = {row: label for row, label in labels.items() if not stated[row]}
    numeric = [column for column in columns if column.is_numeric and not column.is_flags]
    skipped = _labelled_rows(size, labels, numeric, set(gaps.tolist()))
    skipped |= _closing_rows(sheet, skipped, gaps, numeric, stated)
    if size - 1 in labels and not skipped[-1]:
        text = f"{name_lines(sheet.lines[-1:])} ('{labels[size - 1][0]}') was read as a life"
        notices.append(ReadingNotice(f"{sheet.source}: {text}. If it is a statistic, remove it.", is_warning=True))
    if not skipped.any() or skipped.all():
        return sheet, notices
    names = list(dict.fromkeys(label[0] for row, label in labels.items() if skipped[row]))
    text = f"{sheet.source}, {name_lines(sheet.lines[skipped])}: skipped as statistics or notes"
    notices.append(ReadingNotice(f"{text}{f' ({name_values(names)})' * bool(names)}.", {"keep_statistics": True}))
    return sheet.take(~skipped), notices


def _statistic(text: str) -> tuple[str, bool] | None:
    """The statistic that a cell names, and whether it can be nothing else."""
    if not 0 < len(text) <= 50 or text.replace(".", "").isdigit():
        return None
    label = " ".join(_IDLE.sub("", phrase(re.sub(r"\(.*|[:=].*|[,;\t] ?-?\d.*", "", text))).split())
    for plain, labels in ((True, _PLAIN_LABELS), (False, _OTHER_LABELS)):
        for name, pattern in labels.items():
            if re.fullmatch(pattern, label):
                return name, plain or bool(re.search("[:=]", text))
    return None


def _label(sheet: Sheet, row: int) -> tuple[str, str, bool] | None:
    return next(((text, *found) for text in sheet.row(row) if (found := _statistic(text))), None)


def _stated(column: ColumnProfile, labels: dict[int, tuple[str, str, bool]]) -> np.ndarray:
    """Rows that have a status of their own, and so are lives whatever else they hold."""
    counts = column.cells.counts() if len(column.cells.values) <= 60 else {}
    own = {text for text, _, _ in labels.values() if counts.get(text) == 1}
    known = {text for text in counts if text not in own and (status_word(text) or phrase(text) in ("yes", "no", "n"))}
    if 2 * sum(counts[text] for text in known) <= len(column.cells) - len(labels):
        return np.zeros(len(column.cells), bool)
    return column.cells.map(known.__contains__, bool)


def _statistics_of(values: np.ndarray) -> dict[str, list[float]]:
    values = values[np.abs(values) < 1e100]
    if len(values) < 2:
        return {}
    variances = [values.var(), values.var(ddof=1)]
    return {
        "mean": [values.mean()],
        "median": [float(np.median(values))],
        "sum": [values.sum()],
        "deviation": np.sqrt(variances).tolist(),
        "variance": variances,
        "min": [values.min()],
        "max": [values.max()],
        "count": [len(values)],
        "range": [np.ptp(values)],
    }


def _matches(numeric: list[ColumnProfile], row: int, of: np.ndarray | slice) -> set[str]:
    """The statistics of some rows that a number in this row equals, to within its rounding."""
    found: set[str] = set()
    for column in numeric:
        value = column.values[row]
        slack = max(1e-3 * abs(value), 0.5 if abs(value) >= 50 else 0.0)
        for name, exact in _statistics_of(column.values[of]).items():
            if any(abs(value - each) <= slack * (name not in ("min", "max", "count")) for each in exact):
                found.add(name)
    return found


def _labelled_rows(
    size: int, labels: dict[int, tuple[str, str, bool]], numeric: list[ColumnProfile], gaps: set[int]
) -> np.ndarray:
    """Runs of labelled rows in which some label is beyond doubt. 'Max' may be a load, and 'B10' a unit."""
    skipped, lives = np.zeros(size, bool), np.ones(size, bool)
    rows = np.array(sorted(labels), int)
    lives[rows] = False
    uses, since = Counter(label[0] for label in labels.values()), 0
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
        section = slice(since, run[0])
        set_apart = run[0] in gaps and (run[-1] == size - 1 or run[-1] + 1 in gaps)
        for row in run[:_MOST_UNLABELLED].tolist():
            text, statistic, plain = labels[row]
            once = uses[text] == 1
            in_numbers = any(column.cells[row] == text for column in numeric)
            if once and (plain or set_apart or in_numbers):
                skipped[run] = True
            elif once or (plain and uses[text] <= size / 3):
                skipped[run] |= statistic in _matches(numeric, row, section) or (
                    once and statistic in _matches(numeric, row, lives)
                )
        since = run[-1] + 1
    return skipped


def _closing_rows(
    sheet: Sheet, skipped: np.ndarray, gaps: np.ndarray, numeric: list[ColumnProfile], stated: np.ndarray
) -> np.ndarray:
    """The end of the sheet, if most of it is statistics already, or it stands apart and holds no new number."""
    size = len(sheet)
    for start in sorted({*np.flatnonzero(skipped).tolist(), *gaps.tolist()}):
        if start < 2 or size - start > _ROWS_AT_THE_ENDS or stated[start:].any():
            continue
        rest = [row for row in range(start, size) if not skipped[row]]
        numbered = [row for row in rest if any(is_number(split_time(text).number) for text in sheet.row(row))]
        # A unit's name has a digit as a rule, and a statistic's has none.
        worded = all(
            any(re.fullmatch(r"\D{3,}", text) and _is_rare(sheet, text) for text in sheet.row(row)) for row in numbered
        )
        closing = worded and len(numbered) <= skipped[start:].sum()
        if not closing and start in gaps and len(numbered) <= min(_MOST_UNLABELLED, start):
            matches = [_matches(numeric, row, np.flatnonzero(~skipped[:start])) for row in numbered]
            # The least, the greatest and the median may be further lives.
            telling = skipped[start:].any() or any(found - {"min", "max", "median"} for found in matches)
            closing = all(matches) and bool(telling)
        if closing:
            return np.arange(size) >= start
    return skipped


def _is_rare(sheet: Sheet, text: str) -> bool:
    return all(column.counts()[text] == 1 for column in sheet.columns if text in column.values)


def _without_side_block(sheet: Sheet) -> tuple[Sheet, list[ReadingNotice]]:
    """Labels and their values to the right of the table, under no heading."""
    for index in range(1, len(sheet.header) - 1):
        labels = sheet.columns[index]
        if len(labels.values) > _ROWS_AT_THE_ENDS or not all(map(is_unnamed, sheet.header[index:])):
            continue
        counts = {text: rows for text, rows in labels.counts().items() if text}
        if len(counts) < sum(counts.values()) or 2 * sum(bool(_statistic(text)) for text in counts) <= len(counts):
            continue
        beside = np.any([each.filled for each in sheet.columns[:index]], axis=0)
        if beside[labels.filled].any() and not (sheet.columns[index + 1].filled & ~labels.filled).any():
            text = f"{sheet.source}: the statistics beside the table ({name_values(list(counts))}) were skipped."
            shifted = sheet.shifted & ~labels.filled
            table = replace(sheet, header=sheet.header[:index], columns=sheet.columns[:index], shifted=shifted)
            return table.take(beside), [ReadingNotice(text)]
    return sheet, []
