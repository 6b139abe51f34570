"""The pieces of a job that is longer than a shift: which belong together, and how they follow one that is moved."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from ramtool.core.errors import InputError
from ramtool.core.formatting import day
from ramtool.services.plan.basis import PlanBasis, PlannedJob


def whole_jobs(basis: PlanBasis, jobs: Iterable[PlannedJob]) -> list[list[PlannedJob]]:
    """Each long job as its pieces, by their numbers. The n-th jobs of a task's pieces make its n-th job."""
    pieces, counts = basis.site_problem.pieces, defaultdict[tuple[str, bool], int](int)
    found = defaultdict[tuple[str, bool, int], list[PlannedJob]](list)
    for job in sorted((job for job in jobs if job.task in pieces), key=lambda job: basis.starts[job.shift]):
        counts[job.task, job.added] += 1
        found[pieces[job.task].task, job.added, counts[job.task, job.added]].append(job)
    return [sorted(own, key=lambda job: pieces[job.task].number) for own in found.values()]


def with_their_pieces(basis: PlanBasis, jobs: Iterable[PlannedJob], chosen: Collection[PlannedJob]) -> list[PlannedJob]:
    others = (job for whole in whole_jobs(basis, jobs) if any(job in chosen for job in whole) for job in whole)
    return list(dict.fromkeys((*chosen, *others)))


def following(
    basis: PlanBasis, whole: list[PlannedJob], moved: PlannedJob, shift: str, taken: Collection[tuple[str, str]]
) -> Iterator[tuple[PlannedJob, str]]:
    """The other pieces and their new shifts, when one goes to this shift. `taken` has tasks and their shifts.

    Later pieces take the next shifts that they can use. Earlier ones move only if they would be out of order.
    """
    place = whole.index(moved)
    for step, others in ((1, whole[place + 1 :]), (-1, whole[:place][::-1])):
        edge = basis.starts[shift]
        for job in others:
            if step < 0 and job.shift and basis.starts[job.shift] < edge:
                break
            usable = (each.id for each in basis.admitting(basis.tasks[job.task])[::step])
            beyond = (name for name in usable if step * (basis.starts[name] - edge).total_seconds() > 0)
            if (found := next((name for name in beyond if (job.task, name) not in taken), None)) is None:
                raise InputError(f"No shift {'after' if step > 0 else 'before'} {day(edge)} can take {job.task}.")
            edge = basis.starts[found]
            yield job, found
