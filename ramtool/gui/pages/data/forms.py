"""The page's small dialogs. Each stays open, and says why, until what was typed can be used."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from ramtool.domain.tables import TABLES, Column
from ramtool.domain.tables.text_references import scoped_columns
from ramtool.gui.pages.data.model import offer
from ramtool.gui.widgets.controls import choice, label, rich, set_choices
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.importing.sheet import Ambiguous
from ramtool.services.editing.browsing import EMPTY, FILLED, Filter, read_filter, tests_for
from ramtool.services.editing.fields import as_typed, noun, suggestions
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
        self._project = project
        self.boxes: dict[str, QLineEdit] = {}
        for column in columns:
            box = self.boxes[column.name] = QLineEdit(presets.get(column.name, ""), placeholderText=_hint(column))
            box.setToolTip(rich(column.meaning))
            self.add(column.title, box)
        for column in columns:
            self._offer(table, column)
        next((box for name, box in self.boxes.items() if name == "position" or not box.text()), self).setFocus()

    def _offer(self, table: str, column: Column) -> None:
        """What fits a box may depend on the others, as a position does on the machine."""

        def follow() -> None:
            row = {name: box.text().strip() for name, box in self.boxes.items()}
            offer(self.boxes[column.name], suggestions(self._project, column, row))

        others = ["machine"] if column.defines == "position" else scoped_columns(TABLES[table], column)[:-1]
        for name in self.boxes.keys() & set(others):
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
        set_choices(self.column, dict(enumerate(column.title for column in columns)), first)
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
    example = (
        "2025-03-31" if column.kind == "date" else column.example if column.parser or column.name == "position" else ""
    )
    if column.required:
        return f"required, like {example}" if example else "required"
    return as_typed(column.default) or example or ", ".join(column.choices)
