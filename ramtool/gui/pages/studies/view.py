"""A study as read and fitted by group, which is worked out again only when its inputs change."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from ramtool.core.errors import InputError
from ramtool.gui.fit.fit_presenter import is_quick
from ramtool.gui.pages.studies.state import OpenStudy
from ramtool.gui.thread_task import ThreadTask
from ramtool.importing.life import LifeTable, read_lives
from ramtool.importing.sheet import Sheet
from ramtool.services.studies.groups import GroupFit, Rows
from ramtool.services.studies.lives import StudyLives, groups_of, study_lives

# More are fitted and compared in a thread.
_QUICK_GROUPS = 8


@dataclass(frozen=True, eq=False)
class StudyView:
    opened: OpenStudy
    # With the study's unit.
    table: LifeTable
    lives: StudyLives
    # The lives on show, and their rows with those excluded.
    group: GroupFit
    listed: Rows

    @property
    def sheet(self) -> Sheet:
        return self.opened.source.sheets[self.opened.study.sheet]

    @property
    def group_name(self) -> str | None:
        return None if self.group is self.lives.whole else self.group.name


class StudyReader(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.task = ThreadTask(self, "groups of a study")
        self._reading: tuple[object, tuple[LifeTable, dict[str, Rows]] | InputError] | None = None
        self._lives: tuple[object, StudyLives] | None = None

    def table(self, opened: OpenStudy) -> LifeTable | InputError:
        """The lives, or why the sheet cannot be read in this way."""
        reading = self._read(opened)
        if isinstance(reading, InputError):
            return reading
        return replace(reading[0], unit=opened.study.settings.unit or reading[0].unit)

    def view(self, opened: OpenStudy, table: LifeTable, group: str | None) -> StudyView | None:
        """None until the `task` has finished, if the list is long or has many groups."""
        reading, settings = self._read(opened), opened.study.settings
        assert isinstance(reading, tuple)
        key = (_reading_key(opened), settings.excluded, settings.fit.bounds, settings.fit.level)
        if self._lives is None or self._lives[0] != key:
            work = partial(study_lives, *reading, settings)
            quick = is_quick(table.data) and len(reading[1]) <= _QUICK_GROUPS
            if (found := work() if quick else self.task.result_for(key, work)) is None:
                return None
            self._lives = (key, found)
        lives = self._lives[1]
        shown = lives.named(group)
        listed = np.arange(len(table.data)) if shown is lives.whole else reading[1][shown.name]
        return StudyView(opened, table, lives, shown, listed)

    def _read(self, opened: OpenStudy) -> tuple[LifeTable, dict[str, Rows]] | InputError:
        key = _reading_key(opened)
        if self._reading is None or self._reading[0] != key:
            try:
                table = read_lives(opened.source.sheets[opened.study.sheet], opened.study.mapping)
                self._reading = (key, (table, groups_of(table)))
            except InputError as error:
                self._reading = (key, error)
        return self._reading[1]


def _reading_key(opened: OpenStudy) -> object:
    return opened.study.cells, opened.study.sheet, opened.study.mapping
