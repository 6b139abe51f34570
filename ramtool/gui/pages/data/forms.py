"""The page's small dialogs. Each stays open, and says why, until what was typed can be used."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from ramtool.domain.tables import Column
from ramtool.gui.pages.data.model import offer
from ramtool.gui.widgets.controls import choice, label, rich, set_choices
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.importing.sheet import Ambiguous
from ramtool.services.editing.browsing import EMPTY, FILLED, Filter, read_filter, tests_for
from ramtool.services.editing.fields import as_typed, machine_of, meaning_of, noun, suggestions, title_of
from ramtool.services.project import Project


class _Form(InputDialog):
    def __init__(self, parent: QWidget, title: str, action: str, submit: Callable[[], object]) -> None:
        super().__init__(parent, title, action)
        self.setMinimumWidth(460)
        self._submit = submit
        self.form = QFormLayout()
        self.content.addLayout(self.form)

    def add(self, words: str, widget: QWidget) -> None:
        widget.setAccessibleName(words)
        self.form.addRow(label(words), widget)

    def submit(self) -> None:
        self._submit()


class RowForm(_Form):
    """A new row. `add` gets one text for each column."""

    def __init__(
        self,
        parent: QWidget,
        project: Project,
        table: str,
        columns: Sequence[Column],
        presets: Mapping[str, str],
        add: Callable[[list[str]], object],
    ) -> None:
        super().__init__(parent, f"New {noun(table)}", "Add", lambda: add([box.text() for box in self.boxes.values()]))
        self._project, self._table = project, table
        self.boxes: dict[str, QLineEdit] = {}
        for column in columns:
            box = self.boxes[column.name] = QLineEdit(presets.get(column.name, ""), placeholderText=_hint(column))
            box.setToolTip(rich(meaning_of(table, column)))
            offer(box, suggestions(project, table, column))
            self.add(title_of(column), box)
            if column.name == "position":
                self._offer_positions(column)
        next((box for name, box in self.boxes.items() if name == "position" or not box.text()), self).setFocus()

    def _offer_positions(self, column: Column) -> None:
        """Positions depend on the machine, which the boxes above name."""

        def follow() -> None:
            machine = machine_of(self._project, {name: box.text().strip() for name, box in self.boxes.items()})
            offer(self.boxes["position"], suggestions(self._project, self._table, column, machine))

        for name in self.boxes.keys() & {"machine", "serial", "task"}:
            self.boxes[name].textChanged.connect(follow)
        follow()


class FilterForm(_Form):
    def __init__(
        self,
        parent: QWidget,
        columns: Sequence[Column],
        first: int,
        suggest: Callable[[Column], list[str]],
        apply: Callable[[Filter], object],
    ) -> None:
        super().__init__(parent, "Show only the rows where", "Filter", lambda: apply(self._filter()))
        self._columns, self._suggest = columns, suggest
        self.column, self.test, self.value = choice("Column"), choice("Test"), QLineEdit()
        set_choices(self.column, dict(enumerate(map(title_of, columns))), first)
        for words, widget in (("Column", self.column), ("Test", self.test), ("Value", self.value)):
            self.add(words, widget)
        self.column.currentIndexChanged.connect(self._follow_column)
        self.test.currentIndexChanged.connect(self._follow_test)
        self._follow_column()
        self.value.setFocus()

    def _filter(self) -> Filter:
        return read_filter(self._columns[self.column.currentIndex()], self.test.currentData(), self.value.text())

    def _follow_column(self) -> None:
        column = self._columns[self.column.currentIndex()]
        set_choices(self.test, {test: test for test in tests_for(column)}, None)
        offer(self.value, self._suggest(column))
        self.value.setPlaceholderText("2025-03-31" if column.kind == "date" else " or ".join(column.choices))
        self._follow_test()

    def _follow_test(self) -> None:
        self.value.setEnabled(self.test.currentData() not in (EMPTY, FILLED))


class QuestionForm(_Form):
    """Asks how to read a date or a number. `answer` gets the key of the choice."""

    def __init__(self, parent: QWidget, question: Ambiguous, answer: Callable[[str], object]) -> None:
        super().__init__(parent, "How is this to be read?", "Use this", lambda: answer(self.choices.currentData()))
        self.form.addRow(label(question.question, wrap=True))
        self.choices = choice("Reading", question.choices)
        self.add("Dates are" if question.option == "date_order" else "Numbers are like", self.choices)


def _hint(column: Column) -> str:
    example = "2025-03-31" if column.kind == "date" else "Infeed/Drive/Belt" if column.name == "position" else ""
    if column.required:
        return f"required, like {example}" if example else "required"
    return as_typed(column.default) or example
