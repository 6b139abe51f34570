"""The plan of the chosen line's site: who does what, and when."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu, QWidget

from ramtool.core.errors import InfeasibleError, InputError, RamtoolError
from ramtool.core.worker import Named
from ramtool.gui import theme
from ramtool.gui.jobs import Job
from ramtool.gui.page import Page
from ramtool.gui.pages.plan.actions import EditBar, PlanActions
from ramtool.gui.pages.plan.calendar_dialog import edit_calendar
from ramtool.gui.pages.plan.changes import MissedPane, MovesPane, RulesPane
from ramtool.gui.pages.plan.crews import CrewLoadPane
from ramtool.gui.pages.plan.editor import PlanEditor
from ramtool.gui.pages.plan.issue_dialog import IssueDialog, WaysForward
from ramtool.gui.pages.plan.remedies import RemediesPane
from ramtool.gui.pages.plan.saving import SavingPane
from ramtool.gui.pages.plan.tasks import TaskYearPane
from ramtool.gui.pages.plan.year_panes import JobListPane, ShiftPane, StopListPane, YearPane
from ramtool.gui.pages.schedule.no_task import show_no_task
from ramtool.gui.planning_basis import BASIS_BUTTON, edit_site_basis
from ramtool.gui.settings_dialog import edit_settings
from ramtool.gui.widgets.banners import Banner
from ramtool.gui.widgets.controls import choice, set_choices
from ramtool.gui.widgets.layout import Tabs, column, row
from ramtool.presentation.plan import sentences
from ramtool.presentation.plan.issuing import without_undecided
from ramtool.presentation.plan.remedies import no_plan_headline
from ramtool.presentation.plan.saving import saving_clause
from ramtool.services.line_to_plan import has_task_in_force
from ramtool.services.plan.editing import discard_draft
from ramtool.services.plan.problem import calendar_rows
from ramtool.services.plan.reading import draft_plan, issued_plan, latest_plan
from ramtool.services.plan.remedy_records import saved_diagnosis
from ramtool.services.plan.settings import PlanSearchSettings, PlanSettings
from ramtool.services.plan.sites import site_lines, site_of
from ramtool.services.plan.summaries import plan_summaries
from ramtool.services.plan.view import PlanView

YEAR, JOBS, TASKS, CHANGES, RULES, WHAT_IF = "Timetable", "Jobs", "Tasks", "Changes", "Broken rules", "What if"
MISSED = "Missed jobs"
_PLAN_SITE = Named("ramtool.services.plan.solving:plan_site")
_PLANNING = "Planning the site"
_SEARCHING = "The plan is still improving. Cancel keeps the best so far."
_ISSUED = "An issued plan is not changed. Choose the draft to edit."
_READ_ONLY = "This project is read-only, so the plan cannot be edited."


class PlanPage(Page):
    def build(self) -> QWidget:
        self.view: PlanView | None = None
        # The best plan of a search that is running.
        self._offered: PlanView | None = None
        # The site and number of an issued plan that is wanted in place of the latest.
        self._wanted: tuple[str, int] | None = None
        # What `reveal` was asked for while the plan was being read.
        self._where: Mapping[str, Any] = {}
        self._filled: dict[QWidget, tuple[PlanView | None, object]] = {}
        session = self.session
        editor = self.editor = PlanEditor(session, self)
        actions = self.edits = PlanActions(editor)
        panes: dict[str, Callable[[], QWidget]] = {
            YEAR: partial(ShiftPane, editor, actions),
            "Stops": partial(StopListPane, editor, actions),
            JOBS: partial(JobListPane, editor, actions),
            TASKS: partial(TaskYearPane, editor, actions),
            "Crews": partial(CrewLoadPane, session),
            CHANGES: partial(MovesPane, editor),
            MISSED: partial(MissedPane, editor),
            RULES: partial(RulesPane, editor),
            "Saving": partial(SavingPane, session),
            WHAT_IF: partial(RemediesPane, session, self.solve),
        }
        self._titles = list(panes)
        self.tabs = Tabs("Plan", panes)
        self.tabs.currentChanged.connect(lambda _: session.attempt(self._show_pane))
        self.versions = choice("Plan to show", changed=self._choose_version)
        self.tabs.setCornerWidget(row(self.versions))
        self.breach_banner = Banner("error", "Show")
        self.edit_bar = EditBar(editor, actions)
        self._add_buttons()
        session.jobs.busy_changed.connect(self._follow_search)
        session.jobs.failed.connect(self._follow_failure)
        return column(self.breach_banner, self.tabs, self.edit_bar, grow=self.tabs)

    @property
    def site(self) -> str:
        return site_of(self.session.project.fleet(), self.session.line)

    def refresh(self) -> None:
        project, site = self.session.project, self.site
        searching = self._offered is not None and self._offered.site == site
        read = self._list_versions(site)
        if not (searching or self.editor.background.has_read(read)):
            self._where = self.destination or self._where
            if self.view is None:
                self.show_empty("The plan is being read.", "")
            return
        view = self.view = self._offered if searching else read()
        diagnosis = None if searching else saved_diagnosis(project, site)
        self.issue_button.setVisible(view is not None and view.state == "draft")
        self.discard.setEnabled(view is not None and view.state == "draft" and not searching)
        is_void = view is not None and not (view.tasks or view.rounds) and not self._has_tasks(site)
        if is_void or (view is None and diagnosis is None):
            self.issue_button.hide()
            self._show_missing(site)
            return
        self._show_tabs(view)
        self.breach_banner.hide()
        if view:
            self._conclude(view, searching)
        if diagnosis and view:
            self.breach_banner.say(no_plan_headline(diagnosis), partial(self.tabs.go_to, WHAT_IF))
        elif diagnosis:
            self.conclude(no_plan_headline(diagnosis))
        self._show_pane()
        where, self._where = self._where, {}
        self.reveal(**where)

    def reveal(self, **where: Any) -> None:
        """A `tab` by its title, a `shift` or `task` by its id, or a `job` by its number."""
        view, editor = self.view, self.editor
        if "tab" in where:
            self.tabs.go_to(where["tab"])
        elif view and "task" in where:
            self.tabs.go_to(TASKS)
            self.tabs.current.reveal(where["task"])
        elif view and where.get("job") in view.job_by_id:
            editor.select_jobs([view.job_by_id[where["job"]]])
            self.tabs.go_to(YEAR)
        elif view and where.get("shift") in view.shift_by_id:
            if where["shift"] != editor.shift_id:
                editor.select(where["shift"], editor.line)
            self.tabs.go_to(YEAR)

    def solve(self, then: Callable[[], object] | None = None, **options: Any) -> None:
        """`options` are those of `plan_site`."""
        if not self.session.line:
            raise InputError("The project has no installations, so it has nothing to plan. Import its tables first.")

        def done(view: PlanView) -> None:
            if view.moved:
                self.session.say(sentences.changes_sentence(view.moved))
            if self.tabs.tabText(self.tabs.currentIndex()) == WHAT_IF:
                self.tabs.go_to(YEAR)
            if then and self.isVisible() and view.site == self.site:
                then()

        self._wanted = None
        self.session.compute(_PLANNING, _PLAN_SITE, self.site, on_best=self._offer, on_done=done, **options)

    def edit_calendar(self) -> None:
        if self.session.may_write():
            edit_calendar(self.session)

    def issue(self) -> None:
        if self.session.jobs.busy or self.editor.background.busy:
            raise InputError("Wait for the calculation to end, or cancel it. Then issue the plan.")
        if (draft := draft_plan(self.session.project, self.site)) is None:
            raise InputError("There is no draft to issue. Plan the site first, or edit the plan in force.")
        if self.session.may_write():
            self._wanted = None
            IssueDialog(self.session, draft, self._ways_forward(draft)).open()

    def _add_buttons(self) -> None:
        session, menu = self.session, QMenu(self)
        entries: dict[str, Callable[[], object]] = {
            BASIS_BUTTON: partial(edit_site_basis, session),
            "Last done…": partial(session.trigger, "last_done"),
            "Settings…": partial(edit_settings, session, PlanSettings, PlanSearchSettings),
            "Work lists by shift…": partial(session.trigger, "plan_lists"),
            "Save as a calendar…": partial(session.trigger, "plan_calendar"),
            "Plan on the review's intervals": partial(self.solve, intervals="in force"),
            "Plan on decided and today's intervals": partial(self.solve, intervals="decided"),
            "Plan afresh, without my edits": partial(self.solve, fresh=True),
            "Discard the draft": lambda: session.edit(lambda project: discard_draft(project, self.site)),
        }
        for text, action in entries.items():
            self.discard = menu.addAction(text, partial(session.attempt, action))
        for at in (8, 5, 3):
            menu.insertSeparator(menu.actions()[at])
        self.add_action("Calendar…", self.edit_calendar, tip="The crews' shifts, the lines' windows, and holidays")
        self.more = self.add_action("More", lambda: None, tip="The horizon, the settings, and other ways to plan")
        self.more.setMenu(menu)
        self.issue_button = self.add_action("Issue…", self.issue, job=True, tip="Make the draft the plan in force")
        tip = "Plan all the lines of the site, around your pins and skips (F4)"
        self.add_action("Plan", self.solve, primary=True, job=True, tip=tip)

    def _list_versions(self, site: str) -> Callable[[], PlanView | None]:
        """Returns the function that reads the chosen one."""
        project = self.session.project
        summaries = sorted(
            plan_summaries(project, site), key=lambda plan: (plan.number is not None, -(plan.number or 0))
        )
        names = {plan.number or 0: sentences.version_name(plan) for plan in summaries}
        number = self._wanted[1] if self._wanted and self._wanted[0] == site and self._wanted[1] in names else None
        set_choices(self.versions, names, number)
        return partial(issued_plan, project, site, number) if number else partial(latest_plan, project, site)

    def _choose_version(self) -> None:
        self._wanted = (self.site, self.versions.currentData()) if self.versions.currentIndex() else None
        self.session.notify()

    def _conclude(self, view: PlanView, searching: bool) -> None:
        earlier = self.versions.currentIndex() > 0
        self.versions.setVisible(self.versions.count() > 1 and not searching)
        locked = _SEARCHING if searching else _ISSUED if earlier else _READ_ONLY * self.session.project.read_only
        self.conclude(sentences.headline(view, saving_clause(view)), view.notices, sentences.standing(view))
        self.show_changes(() if searching or view.state == "superseded" else view.changed, self.solve)
        if breaches := sentences.open_breaches(view):
            self.breach_banner.say(sentences.breach_summary(breaches), partial(self.tabs.go_to, RULES))
        elif first := next((job.id for job in view.jobs if job.id in view.unworkable), None):
            self.breach_banner.say(sentences.unworkable_sentence(view), partial(self.reveal, job=first))
        self.editor.show_plan(view, locked)
        self.edits.update()

    def _show_tabs(self, view: PlanView | None) -> None:
        """With no plan, only what stands in its way."""
        bar, blocked = self.tabs.tabBar(), self.tabs.blockSignals(True)
        shown = dict.fromkeys(self._titles, view is not None)
        shown |= {RULES: bool(view and view.breaches), MISSED: bool(view and view.missed), WHAT_IF: True}
        if not shown[self._titles[self.tabs.currentIndex()]] or (view and bar.isHidden()):
            self.tabs.go_to(YEAR if view else WHAT_IF)
        for title in (MISSED, RULES):
            # Qt forgets to lay the tabs out again if the last call has changed nothing.
            if self.tabs.isTabVisible(place := self._titles.index(title)) != shown[title]:
                self.tabs.setTabVisible(place, shown[title])
        bar.setVisible(view is not None)
        self.versions.setVisible(view is not None)
        self.tabs.blockSignals(blocked)

    def _show_pane(self) -> None:
        """Only the pane on show is drawn."""
        pane, view = self.tabs.current, self.view
        editing = isinstance(pane, YearPane | TaskYearPane)
        self.edit_bar.setVisible(editing)
        if view is None and not isinstance(pane, RemediesPane):
            return
        before, state = self._filled.get(pane, (None, None)), (theme.colours(), self.editor.locked)
        if editing or isinstance(pane, RemediesPane) or before[0] is not view or before[1] != state:
            self._filled[pane] = view, state
            pane.show_plan(view)

    def _offer(self, view: object) -> None:
        if isinstance(view, PlanView):
            self._offered = view
            if self.isVisible():
                self.bring_up_to_date()

    def _follow_search(self) -> None:
        self._offered = None

    def _follow_failure(self, job: Job, error: RamtoolError) -> None:
        """The conflicts and remedies say all that the error does."""
        own = job.title == _PLANNING and isinstance(error, InfeasibleError) and self.isVisible()
        if own and saved_diagnosis(self.session.project, self.site):
            self.session.error_shown.emit("")
            self._where = {"tab": WHAT_IF}

    def _ways_forward(self, draft: PlanView) -> WaysForward:
        session, ways = self.session, dict[str, tuple[str, Callable[[], object]]]()
        if draft.undecided:

            def review() -> None:
                session.set_line(next((task.line for task in draft.tasks if task.undecided), session.line))
                session.show("review")

            ways["Decide in Review"] = "Accept, change or reject each interval; then plan again.", review
            decided = partial(self.solve, self.issue, intervals="decided")
            ways["Plan on decided and today's intervals"] = without_undecided(draft), decided
        if not draft.valid:
            ways["Show the broken rules"] = "Move their jobs, or undo the edit.", partial(self.tabs.go_to, RULES)
        if not draft.undecided:
            ways["Plan again"] = "Your pins and skips stay.", partial(self.solve, self.issue)
        return ways

    def _has_tasks(self, site: str) -> bool:
        project = self.session.project
        return any(has_task_in_force(project, line) for line in site_lines(project.fleet(), site))

    def _show_missing(self, site: str) -> None:
        session, project = self.session, self.session.project
        lines = site_lines(project.fleet(), site)
        if not lines:
            self.show_empty(
                "There is nothing to plan yet.",
                "A plan needs machines, their installations, tasks and crews. It needs no failure history. "
                "Import these tables, or type them in.",
                ("Import files…", partial(session.trigger, "import")),
                ("Type the tables", partial(session.show, "data", table="machines")),
            )
        elif not self._has_tasks(site):
            show_no_task(self)
        else:
            rows = calendar_rows(project, site)
            has_calendar = bool(rows.shifts or rows.windows)
            actions = ("Plan the site", self.solve), ("Enter the calendar…", self.edit_calendar)
            sentence, advice = sentences.no_plan_yet(site, lines, has_calendar)
            self.show_empty(sentence, advice, *(actions[:1] if has_calendar else actions[::-1]))
