"""A task's id and description as one name, for the rows and tips of charts."""

import re
from datetime import datetime

from ramtool.core.formatting import day


def task_title(task_id: str, description: str, first_due: datetime | None = None) -> str:
    """Leaves out the description's first words where they repeat the task's name. `first_due` explains an empty row."""
    name, words = "/" + re.sub(r" \(\d+\)$", "", task_id), description.split()
    repeated = max(
        (count for count in range(len(words) + 1) if name.endswith("/" + " ".join(words[:count]))), default=0
    )
    return " ".join((task_id, *([f"(first due {day(first_due)})"] if first_due else ()), *words[repeated:]))
