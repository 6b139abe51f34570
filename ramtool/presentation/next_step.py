"""The order of the work, and where a line stands in it."""

from dataclasses import dataclass

from ramtool.core.formatting import pluralise
from ramtool.domain.records import Fleet
from ramtool.presentation.overview import Overview
from ramtool.services.project import Project, ResultKind
from ramtool.services.review.costs import lines_with_tasks
from ramtool.services.review.decisions import interval_decisions

IMPORT, ANALYSE, DECIDE, SCHEDULE, GROUP, REPORT = "import", "analyse", "decide", "schedule", "group", "report"
ADD_TASKS, ENTER_COSTS = "add tasks", "enter costs"
# The order of the work.
STEPS = {
    IMPORT: "Import the records",
    ADD_TASKS: "Add the tasks",
    ENTER_COSTS: "Enter the costs",
    ANALYSE: "Analyse and review",
    DECIDE: "Decide the intervals",
    SCHEDULE: "Schedule the tasks",
    GROUP: "Group into stops",
    REPORT: "Write the report",
}


@dataclass(frozen=True)
class NextStep:
    action: str
    title: str
    why: str


def next_step(project: Project, seen: Overview, line: str) -> NextStep:
    """The first step of the work that is not done, or is out of date, for this line."""
    if not seen.holdings.events:
        return NextStep(IMPORT, "Import failure records", "A table of date, serial and part is enough to fit lives.")
    fleet = project.fleet()
    if line not in lines_with_tasks(fleet):
        why = f"Line {line} has no tasks. Import them, type them in, or have them drafted from the records."
        return NextStep(ADD_TASKS, STEPS[ADD_TASKS], f"{why} Life analysis needs none.")
    if not seen.summaries and not _has_failure_costs(fleet):
        why = "Give each part its price and the cost of its failure. Or press F5 to review with default costs."
        return NextStep(ENTER_COSTS, STEPS[ENTER_COSTS], why)
    if seen.summaries and seen.changed_since:
        return NextStep(ANALYSE, "Update the review", "The data or the settings have changed since it was made.")
    if seen.unreviewed or seen.lives is None:
        return NextStep(ANALYSE, STEPS[ANALYSE], "Fit each part's life, and find each task's cheapest interval.")
    summary = next(each for each in seen.summaries if each.line == line)
    decided = project.decisions(interval_decisions(line))
    waiting = sum(change.id not in decided for change in summary.changes)
    # By name, since importing the planners' results would slow the first page.
    scheduled, grouped = (project.result_changes(ResultKind(name, object)).get(line) for name in ("schedule", "stops"))
    # Deciding is optional: once a line has been planned, the planner has moved on.
    if waiting and scheduled is None and grouped is None:
        why = (
            f"Accept, edit or reject {pluralise(waiting, 'change')} on line {line}, starting with those worth most. "
            "Undecided ones are planned as revised."
        )
        return NextStep(DECIDE, STEPS[DECIDE], why)
    if scheduled != ():
        return NextStep(SCHEDULE, STEPS[SCHEDULE], f"Share line {line}'s tasks among the weeks and the crews.")
    if grouped != ():
        return NextStep(GROUP, STEPS[GROUP], f"Bring line {line}'s tasks together, so that it stands still less.")
    return NextStep(REPORT, STEPS[REPORT], f"Line {line} is reviewed and planned.")


def _has_failure_costs(fleet: Fleet) -> bool:
    costs = [part.failure_cost for part in fleet.parts.values()] + [item.failure_cost for item in fleet.bom]
    return any(cost is not None for cost in costs)
