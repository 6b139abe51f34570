"""What an event did to the plant. Only a replacement renews a part."""

from collections.abc import Mapping

from ramtool.domain.records import Task
from ramtool.domain.tables import REPLACE


def effective_action(action: str | None, part: str | None, task: str | None, tasks: Mapping[str, Task]) -> str | None:
    """The event's `action`; else a replacement where it names a part; else the type of its task; else None."""
    if action:
        return action
    if part:
        return REPLACE
    return tasks[task].type if task and task in tasks else None
