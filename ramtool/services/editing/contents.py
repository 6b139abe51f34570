"""What a project's tables hold, and what they still lack, in words."""

from dataclasses import dataclass

import sqlalchemy as sa

from ramtool.core.formatting import pluralise
from ramtool.services.project import Project
from ramtool.store.schema import SQL_TABLES


@dataclass(frozen=True)
class Contents:
    sentence: str
    # What the next steps will miss.
    gaps: tuple[str, ...] = ()
    is_empty: bool = False


def describe_contents(project: Project) -> Contents:
    fleet, events = project.fleet(), project.count("events")
    if not (fleet.machines or fleet.parts or fleet.crews):
        return Contents("The project holds no data yet.", is_empty=True)
    dates = SQL_TABLES["events"].c.date
    with project.reading() as connection:
        # Asked for one at a time, each is a single look into the index.
        first, last = (connection.scalar(sa.select(end(dates))) for end in (sa.func.min, sa.func.max))
    history = "No events yet"
    if first and last:
        years = f"in {first.year}" if first.year == last.year else f"from {first.year} to {last.year}"
        history = f"{pluralise(events, 'event')} {years} on {pluralise(len(fleet.installations), 'installation')}"
    sentence = f"{history}; {pluralise(len(fleet.parts), 'part')} and {pluralise(len(fleet.tasks), 'task')}."
    bare = sum(not task.positions for task in fleet.tasks.values())
    gaps = {
        "Lives are fitted from events: add or import some.": not events,
        "To have intervals revised, fill in Tasks and Task parts, or choose Data → Draft tasks from the records.": (
            not fleet.tasks
        ),
        f"{pluralise(bare, 'task names', 'tasks name')} no position under Task parts, and cannot be revised.": bare > 0,
    }
    return Contents(sentence, tuple(text for text, lacking in gaps.items() if lacking))
