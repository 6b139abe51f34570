"""Whether a line's plan is out of date. The side bar asks as the window starts, so this imports no planner."""

from ramtool.services.project import Project
from ramtool.store import plans


def plan_changes(project: Project, line: str) -> tuple[str, ...]:
    """What has changed since the latest plan with this line was made, in plain words."""
    with project.reading() as connection:
        own = [key for key in plans.plan_keys(connection) if line in key.lines]
        return plans.plan_row(connection, own[-1].id).changed(connection) if own else ()
