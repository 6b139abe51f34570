"""Why a problem has no plan, and what would resolve the conflict."""

from ramtool.core.errors import InfeasibleError
from ramtool.scheduling.stops.check import faults
from ramtool.scheduling.stops.workload import Workload


def refuse_plain_conflicts(work: Workload) -> None:
    """Those that need no search to be seen."""
    limit = work.problem.workers
    for task in work.tasks:
        if limit is not None and task.workers > limit and task.duration > 0:
            raise InfeasibleError(
                f"Task {task.id} needs {task.workers} workers and the limit is {limit}. Raise the limit."
            )
    if work.problem.together:
        overdue = {task.id: task.workers for task in work.tasks if task.overdue and task.duration > 0}
        must = "are past their windows and so must start together at once"
        if limit is not None and sum(overdue.values()) > limit:
            raise InfeasibleError(
                f"{len(overdue)} tasks, among them {min(overdue)}, {must}. That needs {sum(overdue.values())} workers "
                f"and the limit is {limit}. Raise the limit, or allow staggered starts."
            )
        for one, other in work.problem.incompatible:
            if one in overdue and other in overdue:
                raise InfeasibleError(f"The incompatible tasks {one} and {other} {must}. Allow staggered starts.")


def no_plan(work: Workload, proven: bool) -> InfeasibleError:
    problem = work.problem
    remedies = {
        "a wider tolerance": True,
        "more workers": problem.workers is not None,
        "fewer incompatible pairs": bool(problem.incompatible),
        "staggered starts": problem.together,
        "a longer time limit": not proven,
    }
    return InfeasibleError(
        f"{'No plan keeps' if proven else 'No plan was found that keeps'} to the limits on workers and incompatible "
        f"tasks. The first conflict among the due dates: {next(faults(work, work.as_is), '')} "
        f"Try {' or '.join(words for words, helps in remedies.items() if helps)}."
    )
