"""The choice of study, its unit, and the ways to get times in."""

import dataclasses
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QInputDialog, QLineEdit, QMenu, QPushButton, QWidget

from ramtool.core.errors import InputError
from ramtool.core.options import options_of
from ramtool.gui import dialogs
from ramtool.gui.pages.studies.state import OpenStudy, StudyEditor, StudyKey
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, choice, label, rich, set_choices
from ramtool.gui.widgets.layout import fill
from ramtool.importing.reading import FILE_FILTER, read_text
from ramtool.importing.sheet import AUTOMATIC, Ambiguous, ReadOptions, Sheet
from ramtool.services.studies import reading
from ramtool.services.studies.records import StudySource, study_name, with_settings
from ramtool.services.studies.settings import StudySettings

# A larger file is read by a job.
_QUICK_BYTES = 200_000
_TYPING = (
    "One time on each line, or cells pasted from a spreadsheet. Put a + after the time of a unit that still works."
)


@dataclasses.dataclass(frozen=True)
class FileQuestion:
    """A file that can be read in two ways."""

    path: Path
    options: ReadOptions
    question: Ambiguous
    update: bool


class StudyBar(QWidget):
    """Times make a new study, unless they come as an `update` of the one on show."""

    times_taken = Signal()

    def __init__(self, session: Session, editor: StudyEditor) -> None:
        super().__init__()
        self._session, self._editor = session, editor
        self.question: FileQuestion | None = None
        self._keys: list[StudyKey] = []
        self._unit_shown = ""
        self.box = choice("Study", changed=lambda: editor.select(self._keys[self.box.currentIndex()]))
        self.box.setSizeAdjustPolicy(self.box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setMinimumContentsLength(22)
        self.menu = QMenu(self)
        for text, action in (
            ("New…", self.new),
            ("Rename…", self.rename),
            ("Duplicate", editor.duplicate),
            ("Delete", editor.delete),
            ("Update from the clipboard", partial(self.paste, update=True)),
            ("Update from a file…", partial(self.open, update=True)),
        ):
            self.menu.addAction(text, partial(session.attempt, action))
        self.menu.insertSeparator(self.menu.actions()[4])
        more = QPushButton("Study")
        more.setMenu(self.menu)
        unit = options_of(StudySettings)["unit"]
        self.unit = QLineEdit(maxLength=int(unit.maximum), placeholderText="h, km, …")
        self.unit.setToolTip(unit.help)
        self.unit.setAccessibleName("Unit of time")
        self.unit.setFixedWidth(76)
        self.unit.editingFinished.connect(lambda: session.attempt(self._change_unit))
        buttons = (
            button(text, partial(session.attempt, action), tip=tip)
            for text, action, tip in (
                ("Paste", self.paste, "A new study of the times on the clipboard (Ctrl+V)"),
                ("Type…", self.type_times, "Edit the times that were typed or pasted, or type those of a new study"),
                ("Open…", self.open, "A new study of the times in a CSV file or workbook"),
            )
        )
        fill(self, self.box, more, label("Unit"), self.unit, *buttons, across=True)

    def show_study(self, current: OpenStudy, unit: str) -> None:
        self._keys = list(self._editor.studies)
        marked = " (not saved)" * self._session.has_project
        names = {index: key.name + ("" if key.saved else marked) for index, key in enumerate(self._keys)}
        set_choices(self.box, names, self._keys.index(StudyKey(current.saved, current.name)))
        self.box.setToolTip(rich(self.box.currentText()))
        # A refresh must not wipe what is being typed.
        if unit != self._unit_shown or not (self.unit.hasFocus() and self.unit.isModified()):
            self.unit.setText(unit)
        self._unit_shown = unit

    def paste(self, *, update: bool = False) -> None:
        text = QApplication.clipboard().text()
        if not text.strip():
            raise InputError("The clipboard holds no text. Copy a column of times first.")
        self.take_text(text, "Pasted times", update=update)

    def type_times(self) -> None:
        before = self._editor.current.source.text if self._editor.current else ""
        text, accepted = QInputDialog.getMultiLineText(self, "Times", _TYPING, before)
        if accepted and text.strip() and text != before:
            self.take_text(text, "Typed times", update=bool(before))

    def new(self) -> None:
        if (name := dialogs.ask_text(self, "New study", "Its name:")) is not None:
            text, accepted = QInputDialog.getMultiLineText(self, study_name(name), _TYPING, "")
            if accepted and text.strip():
                self.take_text(text, name)

    def rename(self) -> None:
        current = self._editor.current
        if current and (name := dialogs.ask_text(self, "Rename the study", "Its name:", current.name)) is not None:
            self._editor.rename(name)

    def open(self, *, update: bool = False) -> None:
        if path := dialogs.open_file(self, "Open a list of times", FILE_FILTER):
            self.open_path(path, update=update)

    def open_path(self, path: Path, options: ReadOptions = AUTOMATIC, *, update: bool = False) -> None:
        def take(sheets: list[Sheet] | Ambiguous) -> None:
            if isinstance(sheets, Ambiguous):
                self.question = FileQuestion(path, options, sheets, update)
                self._session.notify()
            else:
                self._take(
                    f"open {path.name}", path.name.partition(".")[0] or path.name, StudySource.of(sheets), update
                )

        if path.is_file() and path.stat().st_size > _QUICK_BYTES:
            self._session.run("Opening", reading.open_sheets, path, options, on_done=take)
        else:
            take(reading.open_sheets(path, options))

    def answer(self, value: str | None) -> None:
        """Of the `question`. None gives up the file."""
        asked, self.question = self.question, None
        self._session.notify()
        if asked and value is not None:
            options = dataclasses.replace(asked.options, **{asked.question.option: value})  # type: ignore[arg-type]
            self.open_path(asked.path, options, update=asked.update)

    def take_text(self, text: str, name: str, *, update: bool = False) -> None:
        self._take("add a study", name, StudySource.of([read_text(text, name=study_name(name))], text), update)

    def _take(self, label: str, name: str, source: StudySource, update: bool) -> None:
        self.question, current = None, self._editor.current
        self.times_taken.emit()
        if not (update and current):
            self._editor.add(label, name, reading.new_study(source), source)
            return
        self._editor.change("update a study", reading.with_new_times(current.study, current.source, source), source)
        if current.study.settings.excluded:
            self._session.notice_shown.emit("The times are new, so the lives that were excluded are used again.")

    def _change_unit(self) -> None:
        unit = "".join(filter(str.isprintable, self.unit.text())).strip()
        if self._editor.current and unit != self._unit_shown:
            self._unit_shown = unit
            self._editor.change("change the unit", with_settings(self._editor.current.study, unit=unit))
