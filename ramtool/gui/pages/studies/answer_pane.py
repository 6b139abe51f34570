"""One question of a study: its inputs and tables, beside its chart."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from ramtool.core.formatting import with_currency
from ramtool.core.options import options_of
from ramtool.gui.pages.studies.view import StudyView
from ramtool.gui.thread_task import ThreadTask
from ramtool.gui.widgets.controls import choice, label, set_choices
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, fill, splitter
from ramtool.gui.widgets.number_box import NumberBox
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.studies.answer import POOLED, StudyAnswer
from ramtool.services.studies.settings import TIME_FIELDS, unused_fields

_BOX_WIDTH, _MOST_TABLES = 150, 2
_WAITING = StudyAnswer("The answer is being worked out.")


class AnswerPane(QWidget):
    # With the new settings.
    settings_changed = Signal(object)
    # The name of a group, or None for all the lives.
    group_chosen = Signal(object)
    # Its thread has an answer, so it should be shown again.
    answered = Signal()

    def __init__(self, title: str, settings: Any = None) -> None:
        """`settings` is a dataclass of options, for a question that has inputs."""
        super().__init__()
        self.answer, self._settings = _WAITING, settings
        self._task = ThreadTask(self, title)
        self._task.finished.connect(self.answered)
        self.form = None if settings is None else SettingsForm(settings)
        self.group = choice("Lives to work from", changed=lambda: self.group_chosen.emit(self.group.currentData()))
        self.tables = [ResultTable[Any](f"{title}{', tests' * index}", []) for index in range(_MOST_TABLES)]
        self.notes, self.plot = label(role="muted", wrap=True), Plot(title)
        if self.form:
            self.form.changed.connect(self._edited)
            self._rows.insertRow(0, "Lives", self.group)
            self._rows.setVerticalSpacing(3)
            for editor in self.form.editors.values():
                if isinstance(editor, NumberBox):
                    editor.setFixedWidth(_BOX_WIDTH)
        tables = column(*self.tables)
        left = column(*filter(None, [self.form]), tables, grow=tables)
        right = column(self.plot, self.notes, grow=self.plot)
        fill(self, splitter(f"study {title}", [left, right], [50, 50] if self.form else [60, 40]))

    @property
    def busy(self) -> bool:
        return self.answer is _WAITING

    @property
    def _rows(self) -> QFormLayout:
        layout = self.form and self.form.layout()
        assert isinstance(layout, QFormLayout)
        return layout

    def show_inputs(self, view: StudyView, settings: Any) -> None:
        assert self.form
        # An answer may arrive while the next input is being typed, which must not be wiped.
        if settings != self._settings:
            self._settings = settings
            self.form.set_value(settings)
        names = {None: POOLED} | {group.name: group.name for group in view.lives.groups}
        set_choices(self.group, names, view.group_name)
        self._rows.setRowVisible(self.group, len(names) > 1)
        unused, options = unused_fields(settings), options_of(settings)
        for name, editor in self.form.editors.items():
            self._rows.setRowVisible(editor, name not in unused)
            if isinstance(editor, NumberBox):
                unit = view.table.unit if name in TIME_FIELDS else with_currency(options[name].unit)
                if editor.suffix().strip() != unit:
                    editor.setSuffix(f" {unit}" if unit else "")

    def _edited(self) -> None:
        assert self.form
        self._settings = self.form.value()
        self.settings_changed.emit(self._settings)

    def show_answer(self, key: object, work: Callable[[], StudyAnswer] | None) -> None:
        """Worked out in a thread, once for each `key`. There is no `work` while the fit itself is awaited."""
        answer = self.answer = (work and self._task.result_for(key, work)) or _WAITING
        for index, table in enumerate(self.tables):
            table.setVisible(index < len(answer.tables))
            if index < len(answer.tables):
                table.show_table(answer.tables[index])
        self.notes.setText(" ".join(answer.notes))
        for side in ("left", "bottom"):
            self.plot.showAxis(side, answer.chart is not None)
        if answer.chart:
            self.plot.show_chart(answer.chart, titled=True)
        else:
            self.plot.reset("", "", title="")
            self.plot.set_limits((0, 1), (0, 1))
            self.plot.readout = lambda x, y: ""
            self.plot.text(0.5, 0.5, answer.sentence, (0.5, 0.5)).setTextWidth(320)
