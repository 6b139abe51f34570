"""Names a life so that the analyst's choice to exclude it can be stored, and finds it again."""

import dataclasses
from collections.abc import Iterable, Sequence

import numpy as np

from ramtool.core.errors import InputError
from ramtool.history.choices import Exclusion
from ramtool.history.life_table import Lives


def exclusion_of(lives: Lives, row: int, serials: Sequence[str], positions: Sequence[str]) -> Exclusion:
    if lives.estimated[row] and not lives.failed[row]:
        raise InputError(
            "This suspension is estimated, since the piece replaced is not on record, so it cannot be excluded."
        )
    position = "" if lives.estimated[row] else positions[lives.position[row]]
    return Exclusion(serials[lives.serial[row]], position, str(lives.date[row]), int(lives.outcome[row]))


def matching(lives: Lives, exclusion: Exclusion, serials: Sequence[str], positions: Sequence[str]) -> list[int]:
    """The rows that it names. An estimated failure is named by its event alone, wherever it has been placed."""
    rows = np.flatnonzero((lives.date == np.datetime64(exclusion.date)) & (lives.outcome == exclusion.outcome))
    return [
        row
        for row in rows.tolist()
        if serials[lives.serial[row]] == exclusion.serial
        and (lives.failed[row] or not lives.estimated[row])
        and (not exclusion.position or exclusion.position == positions[lives.position[row]])
    ]


def mark_excluded(
    lives: Lives, excluded: Iterable[Exclusion], serials: Sequence[str], positions: Sequence[str]
) -> Lives:
    marks = np.zeros(len(lives), dtype=bool)
    for exclusion in excluded:
        marks[matching(lives, exclusion, serials, positions)] = True
    return dataclasses.replace(lives, excluded=marks)
