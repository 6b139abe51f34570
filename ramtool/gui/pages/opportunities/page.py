"""The Opportunities page."""

from dataclasses import asdict, dataclass, fields
from functools import partial

from PySide6.QtWidgets import QWidget

from ramtool.core.errors import InputError
from ramtool.core.options import option
from ramtool.gui.page import Page
from ramtool.gui.pages.cases import CasePicker
from ramtool.gui.pages.opportunities.components import BestIntervalsPane, OpportunityComponentsPane
from ramtool.gui.pages.opportunities.opportunities import OpportunitiesPane
from ramtool.gui.pages.opportunities.timeline import TimelinePane
from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.pages.opportunities.work_packages import WorkPackagesPane
from ramtool.gui.pages.panes import Missing, PaneTabs
from ramtool.gui.planning_basis import add_study_line, planning_basis_button
from ramtool.gui.settings_dialog import edit_settings
from ramtool.gui.widgets.controls import ElidedLabel, button, label
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.tiles import Tile, Tiles
from ramtool.presentation.opportunities import sentences
from ramtool.presentation.planning_basis import costs_sentence
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.services.line_to_plan import NO_TASK_ADVICE, has_task_in_force, no_task_sentence
from ramtool.services.opportunities.editing import LineInputsEditor, OpportunityCaseEditor
from ramtool.services.opportunities.records import (
    OPPORTUNITY_CASES,
    OpportunityCase,
    OpportunitySettings,
)
from ramtool.services.opportunities.solving import (
    plan_case_work_packages,
    plan_line_work_packages,
    read_opportunity_file,
)
from ramtool.services.planning_basis import planning_basis
from ramtool.services.review.costs import lines_with_tasks
from ramtool.services.site_defaults import SiteDefaultSettings

_FIRST_PLAN = "Make a plan"
# The tabs that need a plan, with what they show.
_OF_A_PLAN = {
    "Timeline": "when each component is maintained",
    "Work packages": "its work packages, the operations in each, and what each saves",
    "Recursion": "the steps of the search that found it",
}


@dataclass(frozen=True)
class _CaseTerms:
    """The fields of a case's problem that are not tables."""

    setup_cost: float = option(0.0, "Stop cost", unit="¤", help="Paid once for each stop.")
    downtime_cost_rate: float = option(0.0, "Downtime cost", unit="¤", help="For each unit of stopped time.")
    t_begin: float = option(0.0, "Now", minimum=-1e12, help="The time at which the ages hold and the plan starts.")
    horizon: float | None = option(
        None,
        "Horizon",
        none="automatic",
        help="Operating time to plan for. Automatic: until each has been maintained once.",
    )


class OpportunitiesPage(Page):
    def build(self) -> QWidget:
        session, blank = self.session, OpportunityCase(OpportunisticProblem(100.0, 100.0, ()))
        self.study_line = add_study_line(self, "opportunities")
        self.picker = CasePicker(
            session, "opportunities", OPPORTUNITY_CASES, blank, read_opportunity_file, self._problem
        )
        self.case_terms = SettingsForm(_CaseTerms(), inline=True)
        self.case_terms.changed.connect(self._save_terms)
        self._basis_button = planning_basis_button(session)
        self.costs = ElidedLabel(role="muted")
        self.case_terms.hide()
        self.tiles = Tiles()
        self.timing_note = label(role="muted", wrap=True)
        self.tabs: PaneTabs[OpportunitiesView] = PaneTabs(
            session,
            "Opportunities",
            {
                "Opportunities": partial(OpportunitiesPane, session, self.solve),
                "Timeline": TimelinePane,
                "Work packages": partial(WorkPackagesPane, recursion=False),
                "Components": partial(OpportunityComponentsPane, session),
                "Best intervals": BestIntervalsPane,
                "Recursion": partial(WorkPackagesPane, recursion=True),
            },
        )
        self.solve_button = self.add_action("Re-plan", self.solve, primary=True, job=True)
        settings = button("Settings…", lambda: edit_settings(session, OpportunitySettings, SiteDefaultSettings))
        toolbar = row(self.picker, self.costs, self._basis_button, self.case_terms, settings, grow=self.costs)
        self._shown_case = ""
        return column(toolbar, self.tiles, self.timing_note, self.tabs, grow=self.tabs)

    def refresh(self) -> None:
        editor = self._editor()
        if editor is None:
            self.show_empty(
                "There is nothing to plan yet.",
                f"This needs components that you type in, or a line with failure records and tasks. {NO_TASK_ADVICE}",
                ("Type in components…", self.picker.new),
                ("Open problem file…", self.picker.open_file),
                ("Open the paper's example", partial(self.open_example, "five-components-opportunity")),
                ("Import files…", partial(self.session.trigger, "import")),
            )
            return
        blank = isinstance(editor, OpportunityCaseEditor) and not editor.case.problem.components
        saved = None if blank else editor.saved()
        view = OpportunitiesView(editor, saved.value if saved else None)
        self._show_terms(editor)
        self.solve_button.setText("Re-plan" if saved else _FIRST_PLAN)
        self.tiles.setVisible(bool(view.result and view.result.plan.groups))
        self.tiles.show_tiles(
            [Tile(*each) for each in sentences.headline_figures(view.result).items] if view.result else []
        )
        self.timing_note.setText(sentences.timing_note(view.result) if view.result else "")
        self.timing_note.setVisible(bool(self.timing_note.text()))
        self.tabs.show_view(view, self._missing(view, blank))
        if blank and self._shown_case != editor.name:
            self.tabs.go_to("Components")
        self._shown_case = editor.name
        if view.result:
            self.conclude(sentences.conclusion(view.result), view.result.notices)
        elif blank:
            self.conclude("Add components or paste them from a spreadsheet, then make a plan.")
        elif view.is_line and not has_task_in_force(self.session.project, editor.name):
            self.conclude(no_task_sentence(editor.name), [NO_TASK_ADVICE])
        else:
            self.conclude(
                f"{'Line ' * view.is_line}{editor.name} has no plan yet. Add an opportunity, or plan without one."
            )
        self.show_staleness(saved, self.solve)

    def solve(self) -> None:
        editor = self._editor()
        if editor is None:
            raise InputError("There is nothing to plan: import a line, type in components, or open an example.")
        step = plan_line_work_packages if isinstance(editor, LineInputsEditor) else plan_case_work_packages
        self.session.compute("Re-planning around opportunities", step, editor.name)

    def open_example(self, name: str) -> None:
        self.picker.open_example(name)
        editor = OpportunityCaseEditor(self.session.project, self.picker.name)
        self.tabs.go_to("Opportunities" if editor.opportunities() else "Timeline")
        if (saved := editor.saved()) is None or saved.stale:
            self.solve()

    def _missing(self, view: OpportunitiesView, blank: bool) -> dict[str, Missing]:
        if blank:
            missing = Missing(
                "This case has no components yet.", {"Add components": partial(self.tabs.go_to, "Components")}
            )
            return dict.fromkeys(("Opportunities", "Best intervals", *_OF_A_PLAN), missing)
        if view.result is None:
            shown = _OF_A_PLAN | {"Best intervals": "each component's best interval if it were maintained alone"}
            shown |= {"Components": "the line's tasks as components"} if view.is_line else {}
            plan = {_FIRST_PLAN: self.solve}
            return {tab: Missing(f"Once there is a plan, this shows {what}.", plan) for tab, what in shown.items()}
        if not view.result.plan.groups:
            missing = Missing(
                "The plan has no work.", {"See the best intervals": partial(self.tabs.go_to, "Best intervals")}
            )
            return dict.fromkeys(_OF_A_PLAN, missing)
        return {}

    def _editor(self) -> LineInputsEditor | OpportunityCaseEditor | None:
        project, line = self.session.project, self.session.line
        if not self.picker.list_cases(f"Line {line}" if line in lines_with_tasks(project.fleet()) else ""):
            return None
        return OpportunityCaseEditor(project, self.picker.name) if self.picker.name else LineInputsEditor(project, line)

    def _problem(self) -> OpportunisticProblem:
        editor = self._editor()
        if isinstance(editor, OpportunityCaseEditor):
            return editor.case.problem
        saved = editor.saved() if editor else None
        if saved is None or saved.stale:
            raise InputError("Re-plan first: a line's problem is made from its fits as it is planned.")
        return saved.value.plan.problem

    def _show_terms(self, editor: LineInputsEditor | OpportunityCaseEditor) -> None:
        is_case = isinstance(editor, OpportunityCaseEditor)
        self.case_terms.setVisible(is_case)
        self._basis_button.setVisible(not is_case)
        if isinstance(editor, OpportunityCaseEditor):
            problem = editor.case.problem
            self.case_terms.set_value(_CaseTerms(*(getattr(problem, each.name) for each in fields(_CaseTerms))))
            self.costs.setText("")
        else:
            self.costs.setText(costs_sentence(planning_basis(self.session.project, editor.name)))

    def _save_terms(self) -> None:
        terms = asdict(self.case_terms.value())
        self.session.edit(
            lambda project: OpportunityCaseEditor(project, self.picker.name).change(
                "change the costs or times", **terms
            )
        )
