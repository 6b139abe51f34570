"""The lives that a study uses, all together and by group."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ramtool.importing.life import LifeTable
from ramtool.services.studies.groups import GroupDifference, GroupFit, Rows, compare_groups, fit_groups, rows_by_group
from ramtool.services.studies.settings import StudySettings

ALL_LIVES = "All lives"


@dataclass(frozen=True, eq=False)
class StudyLives:
    """The lives of a study, less those excluded: all together, and by group."""

    whole: GroupFit
    groups: list[GroupFit]
    difference: GroupDifference | None

    def named(self, group: str | None) -> GroupFit:
        return next((one for one in self.groups if one.name == group), self.whole)


def groups_of(table: LifeTable) -> dict[str, Rows]:
    return rows_by_group(table.groups) if any(table.groups) else {}


def study_lives(table: LifeTable, groups: Mapping[str, Rows], settings: StudySettings) -> StudyLives:
    used = ~np.isin(np.arange(len(table.data)), settings.excluded)
    whole = fit_groups(table.data, {ALL_LIVES: np.flatnonzero(used)}, settings.fit)[0]
    fits = fit_groups(table.data, {name: rows[used[rows]] for name, rows in groups.items()}, settings.fit)
    return StudyLives(whole, fits, compare_groups(table.data, fits, settings.fit))
