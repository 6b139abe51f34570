"""What a project's tables hold, and what they still lack, in words."""

from dataclasses import dataclass

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import TABLES
from ramtool.services.project import Project
from ramtool.store import table_lookup


@dataclass(frozen=True)
class Contents:
    sentence: str
    # What the next steps will miss.
    gaps: tuple[str, ...] = ()
    is_empty: bool = False


def describe_contents(project: Project) -> Contents:
    fleet, events = project.fleet(), project.count("events")
    if not (fleet.machines or fleet.parts or fleet.crews or any(map(project.count, TABLES))):
        return Contents("The project holds no data yet.", is_empty=True)
    with project.reading() as connection:
        first, last = table_lookup.extremes(connection, "events", "date")
    history = "No events yet"
    if first and last:
        years = f"in {first.year}" if first.year == last.year else f"from {first.year} to {last.year}"
        history = f"{pluralise(events, 'event')} {years} on {pluralise(len(fleet.installations), 'installation')}"
    sentence = f"{history}; {pluralise(len(fleet.parts), 'part')} and {pluralise(len(fleet.tasks), 'task')}."
    bare = sum(task.replaces and not task.positions for task in fleet.tasks.values())
    gaps = {
        "Lives are fitted from events: add or import some.": not events,
        "With no tasks, the review takes every part as run to failure. Enter today's under Maintenance → Tasks.": (
            not fleet.tasks
        ),
        f"{pluralise(bare, 'task names', 'tasks name')} no position under Task parts, and cannot be revised.": bare > 0,
    }
    return Contents(sentence, tuple(text for text, lacking in gaps.items() if lacking))
