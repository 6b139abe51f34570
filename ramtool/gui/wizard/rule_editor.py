"""The fields of one keyword rule."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from ramtool.domain.tables import INSPECT, REPAIR, REPLACE, SERVICE
from ramtool.gui.widgets.controls import choice, label, rich, set_choices
from ramtool.gui.widgets.layout import fill
from ramtool.importing.rules import NO_POSITION, KeywordRule

ACTION_WORDS = {REPLACE: "Replace", REPAIR: "Repair", INSPECT: "Inspect", SERVICE: "Service"}
_ACTIONS = {"": "Action: –"} | ACTION_WORDS
SYNTAX = (
    'A comma means or, a|b either word, * any letters, -word not, "…" a phrase. The first rule to set a column wins.'
)


class RuleEditor(QWidget):
    def __init__(self, changed: Callable[[], None], entered: Callable[[], None]) -> None:
        super().__init__()

        def field(name: str, example: str, width: int = 0, tip: str = "") -> QLineEdit:
            edit = QLineEdit(placeholderText=f"{name}: {example}")
            edit.setAccessibleName(name)
            edit.setToolTip(rich(tip))
            edit.textEdited.connect(lambda _: changed())
            edit.returnPressed.connect(entered)
            if width:
                edit.setFixedWidth(width)
            return edit

        self.keywords = field("Keywords", 'pump* -hose, "main pump"', tip=SYNTAX)
        self.part = field("Part", "Pump", 140)
        self.action = choice("Action", _ACTIONS, changed)
        unsided = f"Each position of a part ages apart. '{NO_POSITION}' keeps later rules from giving the order one."
        self.position = field("Position", "Left", 105, unsided)
        self.failure_mode = field("Failure mode", "Leak", 135)
        sets = (label("set"), self.part, self.action, self.position, self.failure_mode)
        fill(self, self.keywords, *sets, grow=self.keywords, across=True)

    @property
    def rule(self) -> KeywordRule:
        part, keywords, position, mode = (
            each.text().strip() for each in (self.part, self.keywords, self.position, self.failure_mode)
        )
        return KeywordRule(part, keywords, self.action.currentData(), position, mode)

    def show_rule(self, rule: KeywordRule) -> None:
        for name in ("keywords", "part", "position", "failure_mode"):
            edit: QLineEdit = getattr(self, name)
            edit.setText(getattr(rule, name))
            edit.setCursorPosition(0)
        set_choices(self.action, _ACTIONS, rule.action)
