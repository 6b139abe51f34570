"""Whether a review still holds, so that nobody decides on advice that the project has moved on from."""

import hashlib

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.domain.records import Fleet
from ramtool.domain.tables import topics_of
from ramtool.services.project import Project, Snapshot
from ramtool.services.review.results import REVIEW, Review
from ramtool.store.results import METHOD_CHANGED

TASK_TOPICS = topics_of("tasks", "task_parts")
_TASK_DIGEST = "tasks/digest"


def review_source(fleet: Fleet, review: Review, inputs: Snapshot) -> Snapshot:
    """What goes into `Review.source`."""
    return inputs | {_TASK_DIGEST: _task_digest(fleet, review)}


def changed_topics(earlier: Snapshot, later: Snapshot) -> list[str]:
    return [topic for topic, revision in earlier.items() if topic != _TASK_DIGEST and later.get(topic, "") != revision]


def topic_names(topics: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(topic.partition("/")[0].replace("_", " ") for topic in topics))


def changes_since(project: Project, review: Review) -> tuple[str, ...]:
    """What has changed since this very review, which need not be the saved one.

    Tasks that have been proposed since do not count: they are decisions on its candidates, and move no advice.
    """
    saved = project.result_changes(REVIEW).get(review.line, ())
    if not review.source:
        return saved
    topics = changed_topics(review.source, project.snapshot(*review.source))
    if _task_digest(project.fleet(), review) == review.source.get(_TASK_DIGEST):
        topics = [topic for topic in topics if topic not in TASK_TOPICS]
    return topic_names(topics + [METHOD_CHANGED] * (METHOD_CHANGED in saved))


def check_current(project: Project, review: Review) -> None:
    if changed := changes_since(project, review):
        raise InputError(
            f"Nothing was decided: this review of line {review.line} is out of date after a change to the "
            f"{format_list(changed)}. Review the line again, and decide on the new advice."
        )


def _task_digest(fleet: Fleet, review: Review) -> str:
    reviewed = {task.task for task in review.tasks}
    tasks = sorted(repr(task) for task in fleet.tasks.values() if not task.proposed or task.task in reviewed)
    return hashlib.sha256("".join(tasks).encode()).hexdigest()
