"""Each feature, declared once: its page, commands, menu actions, exports, settings and report chapters.

Code is named in strings and imported on first use, so that reading this list costs a start nothing.
"""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Command:
    """`ramtool NAME`. Its module in `cli/` has `configure(parser)` and `run(args)`."""

    name: str
    module: str
    summary: str


@dataclass(frozen=True)
class PlanAction:
    """An entry of the Plan menu, which shows the feature's page and calls one of its methods."""

    name: str
    text: str
    shortcut: str = ""
    method: str = "solve"
    # For a dialog that opens over any page: "module:function" in `gui/`, which is called with the session.
    dialog: str = ""


@dataclass(frozen=True)
class Export:
    """An entry of the File menu, which `ramtool report --export NAME` also writes."""

    name: str
    text: str
    # What it is called in a sentence, and the beginning of the suggested file name.
    noun: str
    file_name: str
    filters: str
    # Called as `writer(project, path, line, time_limit=..., progress=..., **options)`.
    writer: str = "ramtool.report.writing:write_report"
    options: Mapping[str, Any] = field(default_factory=dict)
    all_lines: bool = False
    # It is of the plan of the line's site. These come first in the menu.
    of_plan: bool = False
    shortcut: str = ""


@dataclass(frozen=True)
class Feature:
    """Its page is the class `NamePage` of `gui/pages/NAME/page.py`, and its help is `resources/help/NAME.md`."""

    name: str
    title: str
    # The name of the kind of saved result that its page shows.
    result: str = ""
    commands: tuple[Command, ...] = ()
    actions: tuple[PlanAction, ...] = ()
    exports: tuple[Export, ...] = ()
    # Classes of project settings, each under the title of its tab in Edit → Settings.
    settings: Mapping[str, str] = field(default_factory=dict)
    # Functions from a `LineReportData` to a `Section`, or to None where there is nothing to say.
    chapters: tuple[str, ...] = ()
    # The caption of the section of the side bar and the Plan menu that begins with it.
    section: str = ""
    # For a page that shows no saved result: `changes(project, line)` gives the topics that put it out of date.
    changes: str = ""

    @property
    def module(self) -> str:
        return f"ramtool.gui.pages.{self.name}.page"

    def page_class(self) -> Any:
        return pkgutil.resolve_name(f"{self.module}:{self.name.title().replace('_', '')}Page")


_PRINTED = "PDF document (*.pdf);;Web page (*.html)"
_WORKBOOK = "Workbook (*.xlsx)"
_CALENDAR = "Calendar (*.ics)"


def _work_lists(name: str, text: str, file_name: str, plan: str) -> Export:
    writer = "ramtool.report.writing:write_work_lists"
    return Export(name, text, "the work lists", file_name, _PRINTED, writer, {"plan": plan}, of_plan=plan == "plan")


# In the order of the work, which the side bar, the menus and the report follow.
_FEATURES = (
    Feature(
        "overview",
        "Overview",
        "review summary",
        commands=(
            Command("sample", "sample", "create the simulated sample project"),
            Command("report", "report", "write a report, workbook, calendar or list of intervals"),
        ),
        exports=(
            Export("report", "Re&port on the line…", "the report", "Review", _PRINTED, shortcut="Ctrl+P"),
            Export(
                "fleet_report",
                "Report on &all lines…",
                "the report",
                "Review",
                f"{_PRINTED};;{_WORKBOOK}",
                all_lines=True,
            ),
            Export("workbook", "&Workbook of results…", "the workbook", "Results", _WORKBOOK),
        ),
        settings={"Project": "ramtool.services.project:ProjectSettings"},
    ),
    Feature(
        "data",
        "Data",
        commands=(
            Command("import", "import_files", "import tables from a folder, a workbook or files"),
            Command("export", "export", "export all tables, or the template workbook"),
        ),
    ),
    Feature(
        "life",
        "Life analysis",
        "analysis",
        commands=(Command("analyse", "analyse", "turn events into lives, homogeneous groups and fits"),),
        settings={"Life analysis": "ramtool.history.choices:AnalysisSettings"},
    ),
    Feature(
        "review",
        "Review",
        "review",
        commands=(
            Command("review", "review", "revise the task intervals of a line, and list the candidates for a task"),
            Command("changes", "changes", "list what has moved since the last review of earlier records"),
            Command("backtest", "backtest", "predict the failures after a date from the records before it"),
            Command("replace", "replace", "find the replacement time of one part"),
        ),
        exports=(
            Export(
                "intervals",
                "Revised &intervals as CSV…",
                "the intervals",
                "Intervals",
                "CSV file (*.csv)",
                all_lines=True,
            ),
        ),
        settings={
            "Costs": "ramtool.services.review.settings:CostSettings",
            "Review": "ramtool.services.review.settings:ReviewSettings",
        },
        chapters=(
            "ramtool.report.sections.decisions:changes",
            "ramtool.report.sections.intervals:intervals",
            "ramtool.report.sections.candidates:candidates",
            "ramtool.report.sections.decisions:decisions",
            "ramtool.report.sections.review:review",
        ),
    ),
    Feature(
        "plan",
        "Plan",
        commands=(Command("plan", "plan", "plan a site's jobs on its calendar"),),
        actions=(
            PlanAction("plan", "&Plan the site", "F4"),
            PlanAction("site_calendar", "Site ca&lendar…", method="edit_calendar"),
            PlanAction("site_horizon", "&Horizon and costs…", dialog="planning_basis:edit_site_basis"),
            PlanAction("last_done", "Last &done…", dialog="pages.data.last_done:edit_last_done"),
            PlanAction("issue", "Iss&ue the plan…", method="issue"),
        ),
        exports=(
            _work_lists("plan_lists", "Plan: work lists by s&hift…", "Work by shift", "plan"),
            Export(
                "plan_calendar",
                "Plan as a calen&dar…",
                "the calendar",
                "Calendar",
                _CALENDAR,
                "ramtool.report.writing:write_plan_calendar",
                of_plan=True,
            ),
        ),
        settings={
            "Plan": "ramtool.services.plan.settings:PlanSettings",
            "Plan search": "ramtool.services.plan.settings:PlanSearchSettings",
        },
        changes="ramtool.services.plan.staleness:plan_changes",
    ),
    Feature(
        "schedule",
        "Schedule",
        "schedule",
        commands=(Command("schedule", "schedule", "assign tasks to capacity-limited buckets"),),
        actions=(PlanAction("schedule", "Schedule into &buckets", "F6"),),
        exports=(_work_lists("bucket_lists", "Schedule study: work lists by &bucket…", "Work by bucket", "schedule"),),
        settings={
            "Schedule": "ramtool.services.schedule.settings:ScheduleSettings",
            "Spares": "ramtool.services.spares:SparesSettings",
        },
        chapters=("ramtool.report.sections.schedule:schedule", "ramtool.report.sections.spares:spares"),
        section="Studies",
    ),
    Feature(
        "stops",
        "Stops",
        "stops",
        commands=(Command("group", "stops", "combine tasks into few stops"),),
        actions=(
            PlanAction("group", "Combine into &stops", "F7"),
            PlanAction("sweep", "Sweep the stops' &tolerance", "Shift+F7", "sweep"),
        ),
        exports=(
            Export("calendar", "Stops study as a ca&lendar…", "the calendar", "Stops", _CALENDAR),
            _work_lists("stop_lists", "Stops study: work lists by s&top…", "Work by stop", "stops"),
        ),
        settings={
            "Stops": "ramtool.services.stops.settings:StopSettings",
            "Line costs": "ramtool.services.planning_basis:DefaultLineCosts",
            "Site defaults": "ramtool.services.site_defaults:SiteDefaultSettings",
        },
        chapters=("ramtool.report.sections.stops:stops",),
    ),
    Feature(
        "opportunities",
        "Opportunities",
        "line regrouping",
        commands=(Command("regroup", "opportunities", "re-plan around opportunities"),),
        actions=(PlanAction("regroup", "Re-plan around &opportunities", "F8"),),
        settings={"Opportunities": "ramtool.services.opportunities.records:OpportunitySettings"},
        chapters=("ramtool.report.sections.opportunities:opportunities",),
    ),
    Feature(
        "predictive",
        "Predictive",
        commands=(Command("policy", "policy", "optimise an inspection policy"),),
        actions=(PlanAction("policy", "Optimise the &inspection policy", "F9"),),
    ),
    Feature(
        "studies", "Weibull studies", commands=(Command("fit", "fit", "fit life distributions to a list of times"),)
    ),
)

FEATURES = {feature.name: feature for feature in _FEATURES}
COMMANDS = {command.name: command for feature in _FEATURES for command in feature.commands}
EXPORTS = {export.name: export for feature in _FEATURES for export in feature.exports}


def settings_classes() -> dict[str, Any]:
    """Every class of project settings, by the title of its tab."""
    return {title: pkgutil.resolve_name(name) for feature in _FEATURES for title, name in feature.settings.items()}


def report_chapters() -> list[Callable[..., Any]]:
    return [pkgutil.resolve_name(name) for feature in _FEATURES for name in feature.chapters]
