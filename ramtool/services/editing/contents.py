"""What a project's tables hold, and what they still lack, in words."""

from dataclasses import dataclass

import numpy as np

from ramtool.core.formatting import pluralise
from ramtool.domain.tables import TABLES
from ramtool.history.flaws.dates import day_number
from ramtool.services.line_ages import observed_dates
from ramtool.services.project import Project
from ramtool.store import table_lookup
from ramtool.store.history_queries import events_by_day

_FOR_A_PLAN = ("machines", "installations", "crews", "tasks")


@dataclass(frozen=True)
class Contents:
    sentence: str
    # What the next steps will miss.
    gaps: tuple[str, ...] = ()
    is_empty: bool = False
    # For a plant that is typed in, and so has no history.
    next_step: str = ""


def describe_contents(project: Project) -> Contents:
    fleet, events = project.fleet(), project.count("events")
    if not (fleet.machines or fleet.parts or fleet.crews or any(map(project.count, TABLES))):
        return Contents("The project holds no data yet.", is_empty=True, next_step=_next_step(project))
    with project.reading() as connection:
        first, last = table_lookup.extremes(connection, "events", "date")
    history = "No events yet"
    mistyped = 0
    if first and last:
        plausible = observed_dates(project).plausible
        if plausible.excludes(np.array([day_number(first), day_number(last)])).any():
            with project.reading() as connection:
                counts = events_by_day(connection)
            days = np.array([day for day, _ in counts], dtype="datetime64[D]")
            wrong = plausible.excludes(days.astype(np.int64))
            mistyped = int(np.array([count for _, count in counts])[wrong].sum())
            first, last = days[~wrong][[0, -1]].tolist()
        years = f"in {first.year}" if first.year == last.year else f"from {first.year} to {last.year}"
        history = (
            f"{pluralise(events - mistyped, 'event')} {years} on {pluralise(len(fleet.installations), 'installation')}"
        )
    history += f", and {mistyped:,} with a mistyped date" if mistyped else ""
    sentence = f"{history}; {pluralise(len(fleet.parts), 'part')} and {pluralise(len(fleet.tasks), 'task')}."
    bare = sum(task.replaces and not task.positions for task in fleet.tasks.values())
    gaps = {
        "Lives are fitted from events: add or import some. A plan needs none.": not events,
        "With no tasks, the review takes every part as run to failure. Enter today's under Maintenance → Tasks.": (
            not fleet.tasks
        ),
        f"{pluralise(bare, 'task names', 'tasks name')} no position under Task parts, and cannot be revised.": bare > 0,
    }
    step = "" if events else _next_step(project)
    return Contents(sentence, tuple(text for text, lacking in gaps.items() if lacking), next_step=step)


def _next_step(project: Project) -> str:
    """A plan's tables, in the order in which each needs those before it."""
    missing = [TABLES[name] for name in _FOR_A_PLAN if not project.count(name)]
    if not missing:
        return "Next: Last done…, for each task's last date. Then Plan → Site calendar…, and Plan → Plan the site."
    order = ", ".join(TABLES[name].label for name in _FOR_A_PLAN)
    return f"Next: {missing[0].section} → {missing[0].label}. For a plan, fill in {order}, in that order."
