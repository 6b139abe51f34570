"""The bucket schedule of the chosen line."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ramtool.gui.page import Page
from ramtool.gui.pages.schedule.calendar import BucketCalendarDialog
from ramtool.gui.pages.schedule.chart import BucketChartPane
from ramtool.gui.pages.schedule.comparison import ComparisonPane
from ramtool.gui.pages.schedule.crews import CrewsPane
from ramtool.gui.pages.schedule.no_task import show_no_task
from ramtool.gui.pages.schedule.scenarios import ScenariosPane
from ramtool.gui.pages.schedule.spares import SparesPane
from ramtool.gui.pages.schedule.work import BucketWorkPane
from ramtool.gui.planning_basis import BASIS_BUTTON, BASIS_TIP, add_study_line, edit_basis
from ramtool.gui.settings_dialog import edit_settings
from ramtool.gui.widgets.layout import Tabs
from ramtool.presentation.schedule.summary import edited_plan_words, headline
from ramtool.scheduling.capacity.problem import Execution
from ramtool.services.line_to_plan import has_task_in_force
from ramtool.services.schedule.calendar import fixed_kind
from ramtool.services.schedule.draft import ScheduleDraft, load_draft, release_all
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.schedule.settings import ScheduleSearchSettings, ScheduleSettings
from ramtool.services.site_defaults import SiteDefaultSettings
from ramtool.services.spares import schedule_with_spares


class SchedulePage(Page):
    def build(self) -> QWidget:
        self.draft: ScheduleDraft | None = None
        self.study_line = add_study_line(self, "schedule")
        self.chart = BucketChartPane(self.session, self.solve)
        self.tabs = Tabs(
            "Schedule",
            {
                "Chart": self.chart,
                "Crews and costs": CrewsPane,
                "Work lists": partial(BucketWorkPane, self.session, self._edit_in_chart),
                "Today against revised": partial(ComparisonPane, self.session),
                "Spares": partial(SparesPane, self.session),
                "Scenarios": partial(ScenariosPane, self.session),
            },
        )
        self.tabs.currentChanged.connect(lambda _: self.session.attempt(self._show_pane))
        self.add_action(BASIS_BUTTON, partial(edit_basis, self.session), tip=BASIS_TIP)
        self.add_action("Calendar…", self.edit_calendar, tip="The buckets' length, holidays and shutdowns")
        self.add_action("Settings…", self.edit_settings, tip="The windows around the intervals, and the time limit")
        self.add_action("Schedule", self.solve, primary=True, job=True, tip="Schedule this line into buckets (F6)")
        return self.tabs

    def refresh(self) -> None:
        project, line = self.session.project, self.session.line
        saved = project.result(SCHEDULE, line) if line else None
        self.draft = load_draft(project, saved.value) if saved else None
        if self.draft is None:
            self._show_missing()
            return
        schedule = self.draft.schedule
        sentence = headline(schedule)
        if self.draft.edited:
            sentence = f"With your moves, line {line} {edited_plan_words(schedule, self.draft.assessment)}."
        self.conclude(sentence, schedule.notices)
        self.show_staleness(saved, self.solve)
        self._show_pane()

    def reveal(self, **where: Any) -> None:
        if "tab" in where:
            self.tabs.go_to(where["tab"])

    def solve(self) -> None:
        if line := self.session.line:
            self.session.compute(f"Scheduling line {line}", schedule_with_spares, line)

    def edit_calendar(self) -> None:
        if self.session.line:
            BucketCalendarDialog(self.session).open()
        else:
            self.session.say("A calendar belongs to a line, and this project has none yet.")

    def edit_settings(self) -> None:
        edit_settings(self.session, ScheduleSettings, ScheduleSearchSettings, SiteDefaultSettings)

    def _edit_in_chart(self, run: Execution) -> None:
        self.tabs.go_to(self.chart)
        self.chart.edit(run)

    def _show_pane(self) -> None:
        """Only the pane on show is drawn."""
        if self.draft is not None:
            self.tabs.current.show_draft(self.draft)

    def _show_missing(self) -> None:
        session, line = self.session, self.session.line
        if not line:
            self.show_empty(
                "There is nothing to schedule yet.",
                "A schedule needs installations, and maintenance tasks for their machines.",
                ("Import files…", lambda: session.trigger("import")),
            )
            return
        if not has_task_in_force(session.project, line):
            show_no_task(self)
            return
        actions: list[Any] = [("Schedule into buckets", self.solve), ("Edit the calendar…", self.edit_calendar)]
        if session.project.decisions(fixed_kind(line)):
            actions.append(("Release the fixed executions", lambda: session.edit(lambda p: release_all(p, line))))
        self.show_empty(
            f"Line {line} has not been scheduled yet.",
            "Each task is given its weeks and its crew, near its interval in force and within the crews' hours, "
            "at the least cost of spares, labour and failures.",
            *actions,
        )
