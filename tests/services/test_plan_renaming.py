"""A plan follows new names, and outlives deletions."""

from datetime import date

from ramtool.domain.tables import TABLES
from ramtool.services.editing.deleting import delete_rows
from ramtool.services.editing.writing import Block, write_block
from ramtool.services.plan import edits, storing
from ramtool.services.plan.editing import apply_edit
from ramtool.services.plan.issuing import issue_plan
from ramtool.services.plan.reading import draft_plan, plan_in_force
from ramtool.services.plan.summaries import plan_summaries
from tests.services.site_plans import jobs_of, planned_path, project, solve
from tests.small_plant import SITE

__all__ = ["planned_path", "project"]


def ids(project, table, column, value):
    return [row["id"] for row in project.rows(table) if row[column] == value]


def rename(project, table, column, old, new, most=None):
    rows = ids(project, table, column, old)[:most]
    write_block(project, Block(table, [TABLES[table].column(column)], rows, [[new]] * len(rows)))


def names(view):
    """Every name in a view that is not within a sentence."""
    tasks = [(t.id, t.serial, t.task, t.line, t.crew) for t in (*view.tasks, *(each.task for each in view.skipped))]
    jobs = [(job.id, job.task.id, job.shift, job.pinned) for job in view.jobs]
    windows = [(line, one.line, one.closed) for shift in view.shifts for line, one in shift.windows.items()]
    others = [stop.line for stop in view.stops], [load.crew for load in view.loads], view.closures, view.holidays
    return repr((view.site, view.lines, tasks, jobs, windows, others, [each.line for each in view.saving.lines]))


RENAMES = [
    ("lines", "line", "L1", "L1 north"),
    ("installations", "serial", "F1", "F1b"),
    ("tasks", "task", "valves", "valves2"),
    ("crews", "crew", "mechanic", "mechanics"),
    ("lines", "site", SITE, "York"),
]


def test_the_draft_and_the_plan_in_force_follow_new_names_with_the_planners_choices(project):
    issued = issue_plan(project)
    skipped, pinned = jobs_of(issued, "valves")[:2]
    for edit in (edits.SkipJobs((skipped.id,)), edits.PinJobs((pinned.id,)), edits.CloseWindow("L1", date(2027, 1, 9))):
        apply_edit(project, SITE, edit)
    before = draft_plan(project)
    expected = [names(before), names(issued)]
    for table, column, old, new in RENAMES:
        rename(project, table, column, old, new)
        expected = [each.replace(old, new) for each in expected]
        assert [names(draft_plan(project)), names(plan_in_force(project))] == expected, column
    assert draft_plan(project).cost == before.cost
    after = solve(project, None)
    assert after.job_by_id.keys() == before.job_by_id.keys()
    assert (after.job_by_id[pinned.id].pinned, len(after.skipped)) == (True, 1)
    assert [each.site for each in plan_summaries(project)] == [after.site] * 2
    for _ in range(len(RENAMES) + 1):
        project.undo()
    storing._decoded.clear()
    assert draft_plan(project) == before


def test_a_line_that_leaves_the_site_stays_in_the_plan_until_the_next_solve(project):
    before = draft_plan(project)
    rename(project, "lines", "site", SITE, "York", most=1)
    assert (draft_plan(project, "York"), draft_plan(project, SITE).jobs) == (None, before.jobs)
    assert {(job.kind, job.line) for job in solve(project).moved.jobs if job.kind != "moved"} == {("removed", "L1")}


def test_a_deleted_tasks_jobs_are_not_mistaken_for_those_of_a_task_that_takes_its_name(project):
    before = draft_plan(project)
    apply_edit(project, SITE, edits.PinJobs((jobs_of(before, "valves")[0].id,)))
    delete_rows(project, "tasks", ids(project, "tasks", "task", "valves"))
    assert (draft_plan(project).stale, draft_plan(project).cost) == (True, before.cost)
    rename(project, "tasks", "task", "grease", "valves")
    stale, after = draft_plan(project), solve(project)
    for old, new, view in (("grease", "valves", after), ("valves", "valves (deleted)", stale)):
        assert [job.id for job in jobs_of(view, new)] == [job.id for job in jobs_of(before, old)]
    assert after.notices[0].startswith("Released 1 pinned job")


def test_a_site_takes_its_shifts_along_when_its_last_line_has_the_new_name(project):
    for left in (SITE, SITE, "York"):
        rename(project, "lines", "site", SITE, "York", most=1)
        assert {row["site"] for row in project.rows("shifts")} == {left}
    assert draft_plan(project).site == "York"
