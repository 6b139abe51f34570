"""What would help: the remedies of a site that has no plan, or else the worth of one more head or window."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ramtool.core.worker import Named
from ramtool.gui.pages.panes import Fallback, Missing
from ramtool.gui.pages.plan.conflicts import APPLY_TIP, ConflictsPane
from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import column, fill, row
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.plan.worth import INVITATION, worth_headline, worth_note, worth_table
from ramtool.services.plan.remedies import apply_remedy
from ramtool.services.plan.remedy_records import OptionWorth, saved_diagnosis, saved_worth
from ramtool.services.plan.sites import site_of
from ramtool.services.plan.view import PlanView
from ramtool.services.plan.worth import apply_option
from ramtool.services.project import Project

_CAPACITY_WORTH = Named("ramtool.services.plan.worth:capacity_worth")


class RemediesPane(QWidget):
    """`solve` plans the site, and takes the options of `plan_site`."""

    def __init__(self, session: Session, solve: Callable[..., object]) -> None:
        super().__init__()
        self._session, self._solve = session, solve
        self.diagnosis = ConflictsPane(session, self._apply_remedy)
        self.options = ResultTable[OptionWorth]("The worth of a head or a window", [])
        self.headline = label(role="heading", wrap=True)
        self.note = label(role="muted", wrap=True)
        self.apply_option = button("Apply and plan again", self._apply_option, tip=APPLY_TIP)
        worth = column(self.headline, self.options, row(self.apply_option, None), self.note, grow=self.options)
        self._worth = Fallback(session, worth)
        fill(self, self.diagnosis, self._worth)
        session.jobs.busy_changed.connect(self._enable)

    @property
    def _site(self) -> str:
        return site_of(self._session.project.fleet(), self._session.line)

    def show_plan(self, view: PlanView | None) -> None:
        """Reads the saved results, so it must be called after every change, whether or not the view is new."""
        project = self._session.project
        diagnosis = saved_diagnosis(project, self._site)
        self.diagnosis.setVisible(diagnosis is not None)
        self._worth.setVisible(diagnosis is None)
        if diagnosis:
            self.diagnosis.show_diagnosis(diagnosis)
        elif worth := saved_worth(project, self._site):
            self._worth.say(None)
            self.headline.setText(worth_headline(worth))
            self.note.setText(worth_note(worth))
            self.options.show_table(worth_table(worth))
            self.options.keep_a_row()
        elif view is None or view.changed:
            advice = "The worth of one more head or window is measured from a plan that is up to date."
            self._worth.say(Missing(advice, {"Plan the site": self._solve}))
        else:
            self._worth.say(Missing(INVITATION, {"Work out the worth": self._compute}))
        self._enable()

    def _enable(self) -> None:
        idle = not self._session.jobs.busy
        self.diagnosis.apply.setEnabled(idle)
        self.apply_option.setEnabled(idle and bool(self.options.rows))

    def _compute(self) -> None:
        self._session.compute("Working out the worth of a head or window", _CAPACITY_WORTH, self._site)

    def _apply_remedy(self) -> None:
        site = self._site
        if (remedy := self.diagnosis.remedies.current()) and (
            diagnosis := saved_diagnosis(self._session.project, site)
        ):
            self._apply(lambda project: apply_remedy(project, site, remedy), intervals=diagnosis.intervals)

    def _apply_option(self) -> None:
        if worth := self.options.current():
            self._apply(lambda project: apply_option(project, self._site, worth.option))

    def _apply(self, edit: Callable[[Project], object], **options: object) -> None:
        if self._session.may_write() and self._session.edit(edit):
            self._session.attempt(lambda: self._solve(**options))
