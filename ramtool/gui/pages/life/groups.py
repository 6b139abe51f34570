"""A part's homogeneous groups, and the reason for the chosen one."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import fill, row
from ramtool.gui.widgets.table import ResultTable
from ramtool.history.choices import GroupRule
from ramtool.history.results import HomogeneousGroup
from ramtool.presentation.life.groups import groups_table
from ramtool.presentation.life.sentences import note_of
from ramtool.services.analysis_view import PartView

Groups = tuple[tuple[GroupRule, ...], ...]
_MOST_ROWS = 4


class GroupsPane(QWidget):
    def __init__(self, choose_groups: Callable[[Groups | None], None]) -> None:
        super().__init__()
        self._choose_groups = choose_groups
        self._by_hand: Groups = ()
        self.heading = label(role="heading")
        self.table: ResultTable[HomogeneousGroup] = ResultTable("Groups", [], key=lambda group: group.label)
        self.reason = label(role="muted", wrap=True)
        self._remove = button("Remove group", self._remove_group, "link", "Return its lives to the other groups")
        self._whole = button("Keep whole", lambda: choose_groups(()), "link", "Fit this part as one group")
        self._proposed = button("Use proposed", lambda: choose_groups(None), "link", "Drop the groups made by hand")
        fill(
            self, row(self.heading, None, self._remove, self._whole, self._proposed), self.table, self.reason, spacing=3
        )

    def show_groups(self, view: PartView, chosen: HomogeneousGroup | None, note: str) -> None:
        """With none chosen, the analyst is looking at a selection of their own."""
        groups, self._by_hand = view.result.groups, view.choices.groups or ()
        self.heading.setText("Proposed groups" if view.choices.groups is None else "Groups by hand")
        self.table.show_table(groups_table(groups, {}).pick("group", "failures", "mttf", "pattern"))
        self.table.fit_rows(min(max(len(groups), 2), _MOST_ROWS))
        self.table.blockSignals(True)
        if not self.table.choose(lambda group: group is chosen):
            self.table.selectionModel().clear()
        self.table.blockSignals(False)
        reasons = (
            (chosen.reason, note_of(chosen))
            if chosen
            else ("The fit is of the levels ticked, and is not planned with.",)
        )
        self.reason.setText(" ".join(filter(None, (*reasons, note))))
        self._remove.setVisible(chosen is not None and chosen.rules in self._by_hand)
        self._whole.setVisible(len(groups) > 1 and view.choices.groups != ())
        self._proposed.setVisible(view.choices.groups is not None)

    def _remove_group(self) -> None:
        if group := self.table.current():
            self._choose_groups(tuple(rules for rules in self._by_hand if rules != group.rules))
