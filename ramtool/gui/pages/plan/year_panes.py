"""The panes under the year of stops: a shift's timetable, the list of stops and the list of jobs."""

from PySide6.QtWidgets import QWidget

from ramtool.core.formatting import pluralise
from ramtool.gui.pages.plan.actions import PlanActions
from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.pages.plan.filters import JobFilter
from ramtool.gui.pages.plan.lists import JobList, StopList
from ramtool.gui.pages.plan.timetable import TimetableChart
from ramtool.gui.pages.plan.year import YearChart
from ramtool.gui.widgets.controls import ElidedLabel, label, search_box
from ramtool.gui.widgets.layout import column, fill, row, splitter
from ramtool.presentation.plan.marks import JobMarks
from ramtool.presentation.plan.sentences import round_words, shift_name, shift_sentence
from ramtool.presentation.plan.tables import job_table, stop_table
from ramtool.services.plan.view import PlanView


class YearPane(QWidget):
    """A subclass lays itself out around `year`, and fills itself in `follow`."""

    def __init__(self, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__()
        self.editor = editor
        self.year = YearChart(editor, actions)
        self.year.all_rows.hide()
        self._listed: tuple[PlanView, object] | None = None
        editor.selected.connect(self._follow_if_shown)

    def show_plan(self, view: PlanView) -> None:
        self.year.follow()
        self.follow()

    def follow(self) -> None:
        raise NotImplementedError

    def needs_rows(self, state: object = None) -> bool:
        """Whether the plan or this state has changed since the last call."""
        before, self._listed = self._listed, (self.editor.view, state)
        return before is None or before[0] is not self.editor.view or before[1] != state

    def _follow_if_shown(self) -> None:
        if self.isVisible():
            self.follow()


class ShiftPane(YearPane):
    def __init__(self, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__(editor, actions)
        self.timetable = TimetableChart(editor, actions, self.year)
        self.jobs = JobList("Jobs of the shift", editor, actions, self.year)
        self.jobs.placeholder = "This shift has no job."
        self.jobs.wrap_rows()
        self.rounds = label(role="muted", wrap=True)
        self.title, self.summary = label(role="heading"), ElidedLabel(role="muted")
        steps = (
            actions.button("previous", "Previous shift with jobs", "‹"),
            actions.button("next", "Next shift with jobs", "›"),
        )
        header = row(*steps, self.title, self.summary, self.year.controls, grow=self.summary)
        lower = splitter("plan shift", (self.timetable, column(self.jobs, self.rounds, grow=self.jobs)), (60, 40))
        fill(self, self.year, header, lower, grow=lower)

    def follow(self) -> None:
        view, shift = self.editor.view, self.editor.shift
        self.timetable.follow()
        if not self.needs_rows(self.editor.shift_id):
            self.jobs.follow()
            return
        self.title.setText(shift_name(shift) if shift else "")
        self.summary.setText(shift_sentence(view, shift) if shift else "")
        jobs = [job for job in view.jobs if job.shift == self.editor.shift_id]
        remarks = ["remarks"] * any(map(JobMarks(view).of, jobs))
        self.jobs.follow(job_table(view, jobs).pick("start", "task", "description", *remarks))
        loads = [load for load in view.loads if load.shift == self.editor.shift_id and load.rounds]
        self.rounds.setText("\n".join(f"{load.crew} has {round_words(view, load)}." for load in loads))
        self.rounds.setVisible(bool(loads))


class StopListPane(YearPane):
    def __init__(self, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__(editor, actions)
        self.stops = StopList(editor, actions, self.year)
        tools = row(search_box("Find a date or line", self.stops.set_filter), None, self.year.controls)
        fill(self, self.year, tools, self.stops, grow=self.stops)

    def follow(self) -> None:
        self.stops.follow(stop_table(self.editor.view) if self.needs_rows() else None)


class JobListPane(YearPane):
    def __init__(self, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__(editor, actions)
        self.jobs = JobList("Jobs", editor, actions, self.year)
        self.jobs.placeholder = "No job matches."
        self.filter = JobFilter(self.follow)
        self.search = search_box("Find a job", self._find)
        self._shift = ""
        self.count = label(role="muted")
        tools = row(self.search, self.filter, self.count, None, self.year.controls)
        fill(self, self.year, tools, self.jobs, grow=self.jobs)

    def follow(self) -> None:
        view = self.editor.view
        self.filter.offer(view)
        self.jobs.follow(job_table(view, self.filter.jobs(view)) if self.needs_rows(self.filter.state) else None)
        if self._shift != self.editor.shift_id and not self.editor.job_ids:
            self.jobs.scroll_to(lambda job: job.shift >= self.editor.shift_id)
        self._shift = self.editor.shift_id
        shown, total = len(self.jobs.rows), pluralise(len(view.jobs), "job")
        self.count.setText(total if shown == len(view.jobs) else f"{shown:,} of {total}")

    def _find(self, words: str) -> None:
        self.jobs.set_filter(words)
        self.follow()
