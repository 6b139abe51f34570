"""The order of the work, and where a line stands in it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ramtool.core.formatting import format_list, pluralise
from ramtool.presentation.overview import Overview
from ramtool.presentation.review.savings import LineSavings, Savings
from ramtool.services.plan.sites import site_label, site_of
from ramtool.services.project import Project
from ramtool.services.review.decisions import interval_decisions

if TYPE_CHECKING:
    from ramtool.services.plan.view import PlanSummary

# Except for the costs, the decisions and the issue, each is also the name of the menu action that takes the step.
IMPORT, ANALYSE, PLAN, REPORT = "import", "analyse", "plan", "report"
ENTER_COSTS, DECIDE, ISSUE = "enter costs", "decide", "check and issue"
DECIDE_AGAIN = "Decide again"
STEPS = {
    IMPORT: "Import the records",
    ANALYSE: "Analyse and review",
    ENTER_COSTS: "Enter the costs",
    DECIDE: "Decide the intervals",
    PLAN: "Plan the work",
    REPORT: "Write the report",
}


@dataclass(frozen=True)
class NextStep:
    action: str
    title: str
    why: str
    # Where it is taken, if not on the line that was asked about.
    line: str = ""


def next_step(project: Project, seen: Overview, line: str) -> NextStep:
    """The first step of the work that is not done, or is out of date, for this line."""
    fleet = project.fleet()
    site = site_of(fleet, line)
    plans = {plan.state: plan for plan in seen.plans if plan.site == site}
    latest = plans.get("draft") or plans.get("in force")
    if not seen.counts.events:
        if fleet.tasks and fleet.lines:
            return _planning(site_label(fleet, site), latest)
        return NextStep(IMPORT, "Import failure records", "A table of date, serial and part is enough to fit lives.")
    if seen.summaries and seen.changed_since:
        why = f"The review was made before a change to the {format_list(seen.changed_since, 3)}."
        return NextStep(ANALYSE, "Update the review", why)
    if seen.unreviewed or seen.lives is None:
        return _step(ANALYSE, "Fit each part's life, and find the interval at which replacing it costs least.")
    here = next(each for each in seen.savings.lines if each.summary.line == line)
    if overtaken := sum(len(each.overtaken) for each in seen.changes if each.line == line):
        why = f"New advice has overtaken {pluralise(overtaken, 'decision')} on line {line}."
        return NextStep(DECIDE, DECIDE_AGAIN, why)
    # Deciding is optional: once a site has been planned, the planner has moved on.
    if latest is None and (step := _before_planning(project, here)):
        return step
    if not (here.summary.tasks or here.new_tasks_planned):
        return _with_nothing_to_plan(seen, line)
    return _planning(site_label(fleet, site), latest)


def _planning(site: str, latest: "PlanSummary | None") -> NextStep:
    if latest is None:
        return _step(PLAN, f"Date the jobs of {site}, within the stop windows and the crews' heads.")
    if latest.changed:
        return NextStep(
            PLAN, "Update the plan", f"The plan was made before a change to the {format_list(latest.changed, 3)}."
        )
    if latest.state == "draft":
        return NextStep(
            ISSUE, "Check and issue the plan", f"There is a draft for {site}. Issuing it makes it the plan in force."
        )
    return _step(REPORT, f"A plan is in force for {site}.")


def _step(action: str, why: str) -> NextStep:
    return NextStep(action, STEPS[action], why)


def _before_planning(project: Project, here: LineSavings) -> NextStep | None:
    summary, line = here.summary, here.summary.line
    decided = project.decisions(interval_decisions(line))
    judged = Savings((here,)).judged_candidates
    on_defaults = summary.saving_on_defaults or any(row.rests_on_defaults for row in judged)
    if on_defaults and not decided and not _has_failure_costs(project):
        why = "The answers rest on default costs. Give each part the cost of its failure, with lost production."
        return _step(ENTER_COSTS, f"{why} Or decide in Review as it is.")
    if waiting := sum(change.id not in decided for change in summary.changes):
        return _step(
            DECIDE,
            f"Accept, edit or reject {pluralise(waiting, 'change')} on line {line}, starting with those worth most. "
            "Undecided ones are planned as revised.",
        )
    return None if summary.tasks or here.new_tasks_planned else _decide_candidates(here)


def _decide_candidates(here: LineSavings) -> NextStep | None:
    decided = {task.review.id for task in here.proposals}
    if not (waiting := sum(row.revised is not None and row.id not in decided for row in here.summary.new_tasks)):
        return None
    line = here.summary.line
    why = f"Line {line} has {pluralise(waiting, 'candidate')} with a best age. Accepting one makes a task to plan."
    return NextStep(DECIDE, "Decide on the candidates", why, line)


def _with_nothing_to_plan(seen: Overview, line: str) -> NextStep:
    others = sorted(seen.savings.lines, key=lambda each: -each.summary.new_saving_per_year)
    return next(filter(None, map(_decide_candidates, others)), None) or _step(
        REPORT, f"Nothing on line {line} calls for a task. To plan one anyway, give a candidate an interval in Review."
    )


def _has_failure_costs(project: Project) -> bool:
    fleet = project.fleet()
    costs = [part.failure_cost for part in fleet.parts.values()] + [item.failure_cost for item in fleet.bom]
    return any(cost is not None for cost in costs)
