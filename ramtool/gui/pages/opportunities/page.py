"""The Opportunities page."""

from dataclasses import asdict, dataclass, fields
from functools import partial

from PySide6.QtWidgets import QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import percent, pluralise
from ramtool.core.options import option
from ramtool.gui.page import Page
from ramtool.gui.pages.cases import CasePicker
from ramtool.gui.pages.opportunities.components import OpportunityComponentsPane
from ramtool.gui.pages.opportunities.stops import StopsPane
from ramtool.gui.pages.opportunities.timeline import TimelinePane
from ramtool.gui.pages.opportunities.view import OpportunitiesView
from ramtool.gui.pages.opportunities.work_packages import WorkPackagesPane
from ramtool.gui.pages.panes import Missing, PaneTabs
from ramtool.gui.settings_dialog import edit_settings
from ramtool.gui.widgets.controls import button
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.tiles import Tile, Tiles
from ramtool.presentation.opportunities import sentences
from ramtool.scheduling.opportunistic.plan import FOUND_BY
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.services.opportunities.editing import CaseEditor, LineEditor
from ramtool.services.opportunities.records import (
    OPPORTUNITY_CASES,
    OpportunisticResult,
    OpportunityCase,
    OpportunitySettings,
)
from ramtool.services.opportunities.solving import (
    plan_case_work_packages,
    plan_line_work_packages,
    read_opportunity_file,
)
from ramtool.services.review.costs import lines_with_tasks

_FIRST_PLAN = "Make a plan"
# The tabs that need a plan, with what they show.
_OF_A_PLAN = {
    "Timeline": "when each component is served",
    "Plan": "its stops, the work in each, and what each saves",
    "Recursion": "the steps of the search that found it",
}


@dataclass(frozen=True)
class _Terms:
    """The fields of a case's problem that are not tables."""

    setup_cost: float = option(0.0, "Set-up cost", help="Paid once for each stop.")
    downtime_cost_rate: float = option(0.0, "Downtime cost", help="For each unit of stopped time.")
    t_begin: float = option(0.0, "Now", minimum=-1e12, help="The time at which the ages hold and the plan starts.")
    horizon: float | None = option(
        None,
        "Horizon",
        none="automatic",
        help="Operating time to plan for. Automatic: until each has been served once.",
    )


class OpportunitiesPage(Page):
    def build(self) -> QWidget:
        session, blank = self.session, OpportunityCase(OpportunisticProblem(100.0, 100.0, ()))
        self.picker = CasePicker(
            session, "opportunities", OPPORTUNITY_CASES, blank, read_opportunity_file, self._problem
        )
        self.line_terms = SettingsForm(
            OpportunitySettings(), ("setup_cost", "downtime_cost_rate", "weeks"), inline=True
        )
        self.line_terms.changed.connect(
            lambda: session.edit(lambda project: project.save_settings(self.line_terms.value()))
        )
        self.case_terms = SettingsForm(_Terms(), inline=True)
        self.case_terms.changed.connect(self._save_terms)
        self.line_terms.hide()
        self.case_terms.hide()
        self.tiles = Tiles()
        self.tabs: PaneTabs[OpportunitiesView] = PaneTabs(
            session,
            "Opportunities",
            {
                "Opportunities": partial(StopsPane, session, self.solve),
                "Timeline": TimelinePane,
                "Plan": partial(WorkPackagesPane, recursion=False),
                "Components": partial(OpportunityComponentsPane, session),
                "Recursion": partial(WorkPackagesPane, recursion=True),
            },
        )
        self.solve_button = self.add_action("Re-plan", self.solve, primary=True, job=True)
        settings = button("Settings…", lambda: edit_settings(session, OpportunitySettings))
        toolbar = row(self.picker, None, self.line_terms, self.case_terms, settings)
        self._shown_case = ""
        return column(toolbar, self.tiles, self.tabs, grow=self.tabs)

    def refresh(self) -> None:
        editor = self._editor()
        if editor is None:
            self.show_empty(
                "There is nothing to plan yet.",
                "Dynamic grouping needs a line with tasks and failure records, or components that you type in.",
                ("Type in components…", self.picker.new),
                ("Open problem file…", self.picker.open_file),
                ("Open the paper's example", partial(self.open_example, "five-components-opportunity")),
                ("Import files…", partial(self.session.trigger, "import")),
            )
            return
        blank = isinstance(editor, CaseEditor) and not editor.components()
        # A deleted case leaves its plan behind, for Undo; that is no plan of a new case of the same name.
        saved = None if blank else editor.saved()
        view = OpportunitiesView(editor, saved.value if saved else None)
        self._show_terms(editor)
        self.solve_button.setText("Re-plan" if saved else _FIRST_PLAN)
        self.tiles.setVisible(bool(view.plan and view.plan.groups))
        self.tiles.show_tiles(_tiles(view.result) if view.result else [])
        self.tabs.show_view(view, self._missing(view, blank))
        if blank and self._shown_case != editor.name:
            self.tabs.go_to("Components")
        self._shown_case = editor.name
        if view.result:
            self.conclude(sentences.conclusion(view.result), view.result.notices)
        elif blank:
            self.conclude("Add components or paste them from a spreadsheet, then make a plan.")
        else:
            self.conclude(f"{'Line ' * view.is_line}{editor.name} has no plan yet. Add a stop, or plan without one.")
        self.show_staleness(saved, self.solve)

    def solve(self) -> None:
        editor = self._editor()
        if editor is None:
            raise InputError("There is nothing to plan: import a line, type in components, or open an example.")
        step = plan_line_work_packages if isinstance(editor, LineEditor) else plan_case_work_packages
        self.session.compute("Re-planning around opportunities", step, editor.name)

    def open_example(self, name: str) -> None:
        self.picker.open_example(name)
        editor = CaseEditor(self.session.project, self.picker.name)
        self.tabs.go_to("Opportunities" if editor.stops() else "Timeline")
        if (saved := editor.saved()) is None or saved.stale:
            self.solve()

    def _missing(self, view: OpportunitiesView, blank: bool) -> dict[str, Missing]:
        to_components = partial(self.tabs.go_to, "Components")
        if blank:
            missing = Missing("This case has no components yet.", {"Add components": to_components})
            return dict.fromkeys(("Opportunities", *_OF_A_PLAN), missing)
        if view.result is None:
            shown = _OF_A_PLAN | ({"Components": "the line's tasks as components"} if view.is_line else {})
            plan = {_FIRST_PLAN: self.solve}
            return {tab: Missing(f"Once there is a plan, this shows {what}.", plan) for tab, what in shown.items()}
        if not view.result.plan.groups:
            missing = Missing("The plan has no stops.", {"See the components": to_components})
            return dict.fromkeys(_OF_A_PLAN, missing)
        return {}

    def _editor(self) -> LineEditor | CaseEditor | None:
        project, line = self.session.project, self.session.line
        if not self.picker.list_cases(f"Line {line}" if line in lines_with_tasks(project.fleet()) else ""):
            return None
        return CaseEditor(project, self.picker.name) if self.picker.name else LineEditor(project, line)

    def _problem(self) -> OpportunisticProblem:
        editor = self._editor()
        if isinstance(editor, CaseEditor):
            return editor.problem
        saved = editor.saved() if editor else None
        if saved is None or saved.stale:
            raise InputError("Re-plan first: a line's problem is made from its fits as it is planned.")
        return saved.value.plan.problem

    def _show_terms(self, editor: LineEditor | CaseEditor) -> None:
        self.line_terms.setVisible(isinstance(editor, LineEditor))
        self.case_terms.setVisible(isinstance(editor, CaseEditor))
        if isinstance(editor, CaseEditor):
            problem = editor.problem
            self.case_terms.set_value(_Terms(*(getattr(problem, field.name) for field in fields(_Terms))))
        else:
            self.line_terms.set_value(self.session.project.settings(OpportunitySettings))

    def _save_terms(self) -> None:
        terms = asdict(self.case_terms.value())
        self.session.edit(
            lambda project: CaseEditor(project, self.picker.name).change("change the costs or times", **terms)
        )


def _tiles(result: OpportunisticResult) -> list[Tile]:
    plan, length, cost = result.plan, partial(sentences.how_long, result), partial(sentences.how_much, result)
    first, last = (sentences.when(result, time).split()[0] for time in (plan.problem.t_begin, plan.t_end))
    share = "nothing to compare with" if plan.saving_share is None else f"{percent(plan.saving_share)} of the baseline"
    tiles = [
        Tile("Expected saving", cost(plan.total_saving), share),
        Tile("Cost", cost(plan.baseline_cost - plan.total_saving), f"baseline {cost(plan.baseline_cost)}"),
        Tile("Stopped", length(plan.stopped_time), f"in {pluralise(len(plan.groups), 'stop')}"),
        Tile("Operating horizon", length(plan.operating_horizon), f"{first} to {last}"),
        Tile("Search", "Optimal" if plan.optimal else "Best found", FOUND_BY[plan.search]),
    ]
    if plan.idle_saving is not None:
        gain = cost(plan.total_saving - plan.idle_saving)
        tiles.insert(1, Tile("From opportunities", gain, f"saving if idle {cost(plan.idle_saving)}"))
    return tiles
