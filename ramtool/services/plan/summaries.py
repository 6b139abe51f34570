"""Which plans a project holds, and their main figures. The window reads these as it starts, so it imports little."""

from dataclasses import dataclass, replace
from typing import TypeVar

from ramtool.core.errors import InputError
from ramtool.domain.records import Fleet
from ramtool.services.plan.saving_records import PlanSaving
from ramtool.services.plan.sites import sites
from ramtool.services.plan.view import PlanState, PlanSummary
from ramtool.services.project import Project
from ramtool.store import codec, plans
from ramtool.store.database import Connection
from ramtool.store.plans import PlanKey

T = TypeVar("T")


@dataclass(frozen=True)
class PlanFigures:
    """What can be shown without reading the plan's problem."""

    cost: float
    jobs: int
    valid: bool
    undecided: int
    saving: PlanSaving | None = None


def plan_summaries(project: Project, site: str | None = None) -> list[PlanSummary]:
    """Of one site or of all: the issued plans in order, and then the draft. Quick."""
    fleet, found = project.fleet(), []
    with project.reading() as connection:
        for name, keys in plans_by_site(connection, fleet).items():
            for key, state in with_states(keys) if site in (None, name) else ():
                row = plans.plan_row(connection, key.id)
                figures, issue = decoded(row.figures, PlanFigures), (row.issued_at, row.issued_by)
                head = name, state, row.number, row.made_at, *issue, figures.cost, figures.jobs
                saving = figures.saving and replace(figures.saving, site=name)
                found.append(PlanSummary(*head, row.changed(connection), figures.valid, figures.undecided, saving))
    return found


def with_states(keys: list[PlanKey]) -> list[tuple[PlanKey, PlanState]]:
    newest = max(key.number or 0 for key in keys)
    return [(key, "draft" if not key.number else "in force" if key.number == newest else "superseded") for key in keys]


def plans_by_site(connection: Connection, fleet: Fleet) -> dict[str, list[PlanKey]]:
    """Each site's issued plans in order, and then its draft.

    The plans of a site that is gone belong to the site that has all its remaining lines, unless that has its own.
    So they follow a new name however it was given.
    """
    found: dict[str, list[PlanKey]] = {}
    for key in plans.plan_keys(connection):
        found.setdefault(key.site, []).append(key)
    present = sites(fleet) if found else {}
    for old in sorted(found.keys() - present.keys()):
        heirs = [site for site, lines in present.items() if not set(lines).isdisjoint(found[old][-1].lines)]
        if len(heirs) == 1 and heirs[0] not in found:
            found[heirs[0]] = found.pop(old)
    return found


def decoded(body: bytes, shape: type[T]) -> T:
    try:
        return codec.decode(body, shape)
    except ValueError as error:
        raise InputError(f"The project is damaged: a plan {error}. Solve it afresh.") from error
