"""What the Schedule and Stops pages show for a line that has no task in force."""

from collections.abc import Callable

from ramtool.gui.page import Page
from ramtool.services.line_to_plan import NO_TASK_ADVICE, no_task_sentence


def show_no_task(page: Page, *further: tuple[str, Callable[[], object]]) -> None:
    session = page.session
    page.show_empty(
        no_task_sentence(session.line),
        NO_TASK_ADVICE,
        ("See the candidates", lambda: session.show("review")),
        ("Open the tasks table", lambda: session.show("data", table="tasks")),
        *further,
    )
