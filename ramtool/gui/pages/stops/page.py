"""The stops of the chosen line, or of a task table."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QApplication, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import number
from ramtool.gui.page import Page
from ramtool.gui.pages.cases import CasePicker
from ramtool.gui.pages.schedule.no_task import show_no_task
from ramtool.gui.pages.stops.chart import StopChartPane
from ramtool.gui.pages.stops.indicators import IndicatorsPane
from ramtool.gui.pages.stops.sweep import SweepPane
from ramtool.gui.pages.stops.tasks import TasksPane
from ramtool.gui.pages.stops.work import StopWorkPane
from ramtool.gui.planning_basis import BASIS_BUTTON, BASIS_TIP, add_study_line, edit_basis
from ramtool.gui.settings_dialog import SettingsDialog
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.controls import label
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import Tabs, column, row
from ramtool.gui.widgets.tiles import Tile, Tiles
from ramtool.presentation.stops.summary import headline, stop_figures
from ramtool.scheduling.stops.sweep import SweepPoint
from ramtool.services.line_to_plan import has_task_in_force
from ramtool.services.problem_files import problem_document
from ramtool.services.site_defaults import SiteDefaultSettings
from ramtool.services.stops import solving as jobs
from ramtool.services.stops.editing import TASK_RECORDS
from ramtool.services.stops.results import StopPlanResult
from ramtool.services.stops.settings import StopSearchSettings, StopSettings
from ramtool.services.stops.sources import LineSource, StopSource, TableSource
from ramtool.services.stops.task_tables import TABLES, TaskTable, add_example, read_table_file

_SWEEP, _TASKS = "Tolerance sweep", "Tasks"
# The first tabs show the plan, and are disabled without one.
_PLAN_TABS = 3


class StopsPage(Page):
    def build(self) -> QWidget:
        # The plan on show: the saved one, or that of the sweep's point which has been `_opened`.
        self.result: StopPlanResult | None = None
        self._opened: tuple[StopSource | None, float] | None = None
        # Whether the tasks of a line that has no plan yet are wanted in place of the empty page.
        self._preparing = False
        self.study_line = add_study_line(self, "stops")
        blank = TASK_RECORDS.with_new_row(TaskTable())
        self.picker = CasePicker(
            self.session, "stops", TABLES, blank, lambda path: (*read_table_file(path), ()), self._problem
        )
        self.picker.menu.addAction("New from the clipboard", partial(self.session.attempt, self.paste_table))
        self.form = SettingsForm(StopSettings(), ("tolerance", "objective"), inline=True)
        self.form.changed.connect(self._save_form)
        self.opened_banner = Banner("warning", "Keep this plan")
        self.tiles = Tiles()
        self.chart = StopChartPane()
        self.tabs = Tabs(
            "Stops",
            {
                "Chart": self.chart,
                "Work in each stop": StopWorkPane,
                "Indicators and risk": IndicatorsPane,
                _SWEEP: self._make_sweep_pane,
                _TASKS: partial(TasksPane, self.session),
            },
        )
        self.tabs.currentChanged.connect(lambda _: self.session.attempt(self._show_pane))
        self.basis_button = self.add_action(BASIS_BUTTON, partial(edit_basis, self.session), tip=BASIS_TIP)
        self.add_action("Settings…", self.edit_settings, tip="The rules and the time limits; a task table's horizon")
        self.add_action("Sweep", self.sweep, job=True, tip="Plan at many tolerances, and compare (Shift+F7)")
        self.add_action("Combine", self.solve, primary=True, job=True, tip="Combine the tasks into stops (F7)")
        toolbar = row(label("Tasks of"), self.picker, None, self.form)
        return column(toolbar, self.opened_banner, self.tiles, self.tabs, grow=self.tabs)

    @property
    def source(self) -> StopSource | None:
        if self.picker.name in TABLES.names(self.session.project):
            return TableSource(self.picker.name)
        return LineSource(self.session.line) if self.session.line else None

    def refresh(self) -> None:
        project, line = self.session.project, self.session.line
        self.picker.list_cases(LineSource(line).title if line else "")
        source, names = self.source, TABLES.names(project)
        self.basis_button.setVisible(isinstance(source, LineSource))
        saved = source.saved_plan(project) if source else None
        swept = source.saved_sweep(project) if source else None
        self.result = saved.value if saved else None
        if source is None or not (saved or swept or names or self._preparing):
            self._show_missing()
            return
        self.form.set_value(source.settings(project))
        points = swept.value.points if swept else ()
        point = next((each for each in points if (source, each.tolerance) == self._opened), None)
        self.opened_banner.hide()
        if swept and point:
            self.result = swept.value.result_at(point)
            words = f"This is the sweep's plan at {number(100 * point.tolerance)}%. Reports use it once it is kept."
            self.opened_banner.say(words, lambda: self._keep(source, point))
        self._say(source, swept.value.notices if swept else ())
        self.show_staleness(*((swept, self.sweep) if point else (saved, self.solve)))
        self._show_pane()

    def solve(self) -> None:
        source, self._opened = self._needed_source(), None

        def done(_: object) -> None:
            if self.tabs.currentIndex() >= _PLAN_TABS:
                self.tabs.go_to(self.chart)

        self.session.compute("Combining tasks into stops", jobs.plan_source, source, on_done=done)

    def sweep(self) -> None:
        source, self._opened = self._needed_source(), None
        self.session.compute("Sweeping the tolerance", jobs.sweep, source, on_done=lambda _: self.tabs.go_to(_SWEEP))

    def open_example(self, name: str) -> None:
        self.picker.select(add_example(self.session.project, name))
        source = self._needed_source()
        saved = source.saved_plan(self.session.project)
        if saved is None or saved.stale:
            self.solve()

    def edit_settings(self) -> None:
        """A task table has its own stop settings, with its horizon; the lines share the project's."""
        project, source = self.session.project, self.source or LineSource("")

        def save(settings: StopSettings, search: StopSearchSettings, site: SiteDefaultSettings) -> None:
            source.save_settings(project, settings)
            project.save_settings(search, site)

        now = {"Stops": source.settings(project), "Search": project.settings(StopSearchSettings)}
        SettingsDialog(self.session, now | {"Site defaults": project.settings(SiteDefaultSettings)}, save).open()

    def paste_table(self) -> None:
        table = TASK_RECORDS.with_pasted(TaskTable(), QApplication.clipboard().text())
        self.picker.select(TABLES.add(self.session.project, "Pasted tasks", table))
        self.tabs.go_to(_TASKS)

    def _make_sweep_pane(self) -> SweepPane:
        pane = SweepPane(self.session, self.sweep)
        pane.plan_chosen.connect(self._open_point)
        return pane

    def _problem(self) -> dict[str, Any]:
        """A table as it is now; a line as it was last planned, since making its problem may need a review."""
        source, project = self._needed_source(), self.session.project
        if isinstance(source, TableSource):
            return problem_document(source.dated_problem(project, source.settings(project)).problem)
        if self.result is None:
            raise InputError("There is no problem to save yet. Combine the tasks into stops first.")
        return problem_document(self.result.problem)

    def _needed_source(self) -> StopSource:
        if (source := self.source) is None:
            raise InputError("There are no tasks to combine. Import a line's tables, or type a task table.")
        return source

    def _prepare(self) -> None:
        self._preparing = True
        self.session.notify()

    def _save_form(self) -> None:
        if self.session.edit(lambda project: self._needed_source().save_settings(project, self.form.value())):
            self._opened = None

    def _open_point(self, tolerance: float) -> None:
        self._opened = self.source, tolerance
        self.bring_up_to_date()
        self.tabs.go_to(self.chart)

    def _keep(self, source: StopSource, point: SweepPoint) -> None:
        def done(_: object) -> None:
            self._opened = None

        self.session.compute("Keeping the plan", jobs.adopt, source, point, on_done=done)

    def _say(self, source: StopSource, notices: Sequence[str]) -> None:
        if self.result:
            self.conclude(headline(self.result), self.result.notices)
            self.tiles.show_tiles([Tile(*figure) for figure in stop_figures(self.result).items])
        else:
            self.conclude(f"{source.title} has no stops yet: check the tasks, then press Combine.", notices)
        if self.result is None and self.tabs.currentIndex() < _PLAN_TABS:
            self.tabs.go_to(_TASKS)
        for index in range(_PLAN_TABS):
            self.tabs.setTabEnabled(index, self.result is not None)

    def _show_pane(self) -> None:
        """Only the pane on show is drawn."""
        pane, source = self.tabs.current, self.source
        has_stops = self.result is not None and bool(self.result.plan.stops)
        self.tiles.setVisible(has_stops and isinstance(pane, StopChartPane | StopWorkPane))
        if source and isinstance(pane, SweepPane | TasksPane):
            pane.show_source(source)
        elif self.result and isinstance(pane, StopChartPane | StopWorkPane | IndicatorsPane):
            pane.show_result(self.result)

    def _show_missing(self) -> None:
        session, line = self.session, self.session.line
        own = (("Type a task table…", self.picker.new), ("Paste a task table", self.paste_table))
        if line and has_task_in_force(session.project, line):
            self.show_empty(
                f"Line {line} has no plan of stops yet.",
                "Most tasks stop the line. Moving tasks a little from their due dates lets them share stops, "
                "which saves downtime with the same work done.",
                ("Combine into stops", self.solve),
                ("Set tolerances and incompatible tasks", self._prepare),
                *own,
            )
        elif line:
            show_no_task(self, *own)
        else:
            self.show_empty(
                "There are no tasks to combine yet.",
                "Import a line's tables, or give just a table of task, period and duration in hours. "
                "That needs no failure history.",
                *own,
                ("Open an example", lambda: self.open_example("five-tasks-risk")),
                ("Import files…", lambda: session.trigger("import")),
            )
