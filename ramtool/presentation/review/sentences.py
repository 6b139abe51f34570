"""A review's notices."""

from collections import Counter
from collections.abc import Sequence

from ramtool.core.formatting import format_estimate, format_examples, money, pluralise
from ramtool.policies.reasons import HIDDEN_WEAR_OUT
from ramtool.policies.revision import TOO_LITTLE_DATA
from ramtool.presentation.record_check.readings import readings_sentence
from ramtool.presentation.review.cautions import retirement_caution
from ramtool.services.review.decisions import ACCEPTED, EDITED, REJECTED, DecidedTask
from ramtool.services.review.results import Review


def notices(review: Review) -> list[str]:
    """The assumptions behind the figures, and the limits of the data."""
    found = [*retirement_caution(review.possibly_retired), *review.assumptions]
    found += filter(None, (readings_sentence(review.readings), downtime_note(review.downtime_cost)))
    today = [task.revision for task in review.todays_tasks]
    new = [task.revision for task in review.proposed_tasks] + [each.revision for each in review.candidates]
    if thin := sum(revision.confidence == TOO_LITTLE_DATA for revision in today):
        found.append(f"There is too little data to revise {pluralise(thin, 'task')}.")
    if thin := sum(revision.confidence == TOO_LITTLE_DATA for revision in new):
        found.append(f"There is too little data to judge {pluralise(thin, 'candidate')}.")
    for noun, revisions in (("task", today), ("candidate", [revision for revision in new if revision.interval])):
        if beyond := sum(bool(revision.beyond_observed) for revision in revisions):
            found.append(
                f"The answer for {pluralise(beyond, noun)} lies beyond the ages observed; watch those parts closely."
            )
    if single := {part.part for revision in (*today, *new) for part in revision.parts_to_drop if part.uncounted}:
        found.append(
            f"No bill of materials gives a quantity for {format_examples(single, 'part')} with early or random "
            f"failures, and {HIDDEN_WEAR_OUT}. If a machine has several, enter their number there."
        )
    if stepped := sum(revision.unrounded is not None for revision in today):
        found.append(
            f"Rounding {pluralise(stepped, 'interval')} costs about "
            f"{format_estimate(review.rounding_cost_per_year)} a year."
        )
    if review.left_alone:
        found.append(
            f"Left alone as worth too little: {pluralise(review.left_alone, 'change')} that would save about "
            f"{format_estimate(review.left_alone_saving_per_year)} a year in all."
        )
    if trials := [task for task in review.todays_tasks if task.revision.trial]:
        saving = format_estimate(sum(task.revised_saving_per_year for task in trials))
        found.append(
            f"About {saving} of the yearly saving comes from {pluralise(len(trials), 'trial')}: a longer interval "
            "that rests on few failures, or goes beyond the ages observed. Review again once the parts have reached "
            "the new age."
        )
    if undone := {task.task for task in review.tasks if task.revision.never_done}:
        found.append(
            f"The records show no sign of {format_examples(undone, 'task')} being done, so today's cost there is "
            "that of running to failure."
        )
    return found


def downtime_note(downtime_cost: float | None) -> str:
    if not downtime_cost:
        return ""
    return (
        f"The line's downtime cost of {money(downtime_cost)} an hour is charged for each task that needs a stop, and "
        "for the repair time of each failure. A failure cost in the tables is taken to hold that lost production: "
        "the greater of the two is charged, not both."
    )


def decision_count(tasks: Sequence[DecidedTask]) -> str:
    """How far the analyst has come with today's tasks."""
    statuses = Counter(task.status for task in tasks)
    decided = ", ".join(f"{statuses[name]:,} {name}" for name in (ACCEPTED, EDITED, REJECTED) if statuses[name])
    return f"{decided}, of {len(tasks):,}" if decided else "Undecided tasks are planned at their revised intervals"
