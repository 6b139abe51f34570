"""The studies at hand: those of the project, and those that only the window holds, with their own steps to undo."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QUndoCommand, QUndoStack

from ramtool.core.errors import InputError
from ramtool.gui.preferences import preferences
from ramtool.gui.session import Session
from ramtool.services.studies import records
from ramtool.services.studies.records import Study, StudySource

_LAST_STUDY = "cases/studies"


class StudyKey(NamedTuple):
    saved: bool
    name: str


@dataclass(frozen=True, eq=False)
class OpenStudy:
    name: str
    study: Study
    source: StudySource
    saved: bool = False


Unsaved = dict[str, OpenStudy]


class StudyEditor(QObject):
    """Every edit goes to the project if it can keep the study. Call `load` first in each refresh."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.history = QUndoStack(self, undoLimit=100)
        self.current: OpenStudy | None = None
        self.studies: dict[StudyKey, Study] = {}
        self._unsaved: Unsaved = {}
        # The studies looked at, the latest last.
        self._visited = [StudyKey(True, str(preferences().value(_LAST_STUDY, "")))]
        self._source: StudySource | None = None
        self._loaded = self._edited_unsaved = False
        session.project_replaced.connect(self._forget_project)

    @property
    def uses_own_history(self) -> bool:
        """Whether Undo is for the studies that are not saved."""
        unsaved = self.current is not None and not self.current.saved
        return unsaved or self._edited_unsaved or not self._session.has_project

    def why_not_saved(self, source: StudySource) -> str:
        """Empty if the project can keep a study of these cells."""
        if not self._session.has_project:
            return "no project is open"
        if self._session.project.read_only:
            return "the project is read-only"
        return "" if source.fits_in_project else f"it has more than {records.MOST_CELLS:,} cells"

    def load(self) -> OpenStudy | None:
        """Goes to a study that has come or changed since the last time, so that an Undo is seen."""
        saved = records.saved_studies(self._session.project) if self._session.has_project else {}
        before, self.studies = self.studies, {StudyKey(True, name): study for name, study in saved.items()}
        self.studies |= {StudyKey(False, name): one.study for name, one in self._unsaved.items()}
        changed = [key for key, study in self.studies.items() if before.get(key) != study]
        if changed and self._loaded and self._visited[-1] not in changed:
            self._visit(changed[-1])
        self._loaded, self.current = True, None
        key = next((key for key in (*self._visited[::-1], *self.studies) if key in self.studies), None)
        if key and key.saved:
            study = self.studies[key]
            if self._source is None or self._source.key != study.cells:
                self._source = records.load_source(self._session.project, study)
            self.current = OpenStudy(key.name, study, self._source, saved=True)
        elif key:
            self.current = self._unsaved[key.name]
        return self.current

    def select(self, key: StudyKey) -> None:
        self._edited_unsaved = False
        self._visit(key)
        self._session.notify()

    def add(self, label: str, name: str, study: Study, source: StudySource) -> None:
        if self.why_not_saved(source):
            name = records.free_name(name, self._unsaved)
            self._step(label, {name: OpenStudy(name, study, source)})
        else:
            self._source = source
            self.select(StudyKey(True, records.add_study(self._session.project, name, study, source, label)))

    def change(self, label: str, study: Study, source: StudySource | None = None) -> None:
        """A saved study that the project cannot keep with this change goes on as a copy that is not saved."""
        current = self._needed()
        source = source or current.source
        if study == current.study:
            return
        if not current.saved:
            self._step(label, {current.name: OpenStudy(current.name, study, source)})
        elif self.why_not_saved(source):
            self.add(label, current.name, study, source)
        else:
            self._session.notify()
            records.save_study(self._session.project, current.name, study, source, label)
            self._source, self._edited_unsaved = source, False
        # A second edit may come before the next refresh.
        self.load()

    def rename(self, name: str) -> None:
        current = self._needed()
        if not current.saved:
            if (name := records.unused_name(name, self._unsaved.keys() - {current.name})) != current.name:
                self._step("rename a study", {current.name: None, name: OpenStudy(name, current.study, current.source)})
        elif self._session.may_write():
            self.select(StudyKey(True, records.rename_study(self._session.project, current.name, name)))

    def duplicate(self) -> None:
        current = self._needed()
        self.add("duplicate a study", current.name, current.study, current.source)

    def delete(self) -> None:
        current = self._needed()
        if not current.saved:
            self._step("delete a study", {current.name: None})
        elif self._session.may_write():
            records.delete_study(self._session.project, current.name)
            self._edited_unsaved = False
        else:
            return
        self._session.say(f"Deleted '{current.name}'. Edit → Undo brings it back.")
        self._session.notify()

    def save(self) -> None:
        """Move the study on show into the project."""
        current = self._needed()
        if cause := self.why_not_saved(current.source):
            raise InputError(f"The study cannot be saved: {cause}.")
        name = records.add_study(self._session.project, current.name, current.study, current.source, "save a study")
        self._step("save a study", {current.name: None})
        self.select(StudyKey(True, name))

    def _needed(self) -> OpenStudy:
        if self.current is None:
            raise InputError("There is no study yet.")
        return self.current

    def _visit(self, key: StudyKey) -> None:
        self._visited = [*(other for other in self._visited if other != key), key]
        if key.saved:
            preferences().setValue(_LAST_STUDY, key.name)

    def _step(self, label: str, changes: dict[str, OpenStudy | None]) -> None:
        after = {name: one for name, one in {**self._unsaved, **changes}.items() if one}
        self._edited_unsaved = True
        for name in changes.keys() & after.keys():
            self._visit(StudyKey(False, name))
        self.history.push(_Step(label, self._unsaved, after, self._apply))

    def _apply(self, unsaved: Unsaved) -> None:
        self._unsaved = unsaved
        self._session.notify()

    def _forget_project(self) -> None:
        self._loaded, self._edited_unsaved, self._source = False, False, None
        if self.current and self.current.saved:
            self.current = None


class _Step(QUndoCommand):
    def __init__(self, text: str, before: Unsaved, after: Unsaved, apply: Callable[[Unsaved], None]) -> None:
        super().__init__(text)
        self._before, self._after, self._apply = before, after, apply

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)
