"""Carrying the sites' plans. A plan stays as it was made, so only a name that is simply another is followed."""

from collections.abc import Collection, Mapping
from dataclasses import astuple, replace

from ramtool.services.project import Change
from ramtool.services.renaming.renames import Renames
from ramtool.store import codec, plans


def carry_plans(change: Change, renames: Renames) -> None:
    if not (keys := plans.plan_keys(change.connection)):
        return
    from ramtool.services.plan.names import renamed_choices, renamed_saving, renamed_solve
    from ramtool.services.plan.records import PlannerChoices, Renaming, SolveRecord
    from ramtool.services.plan.storing import renamings
    from ramtool.services.plan.summaries import PlanFigures, decoded

    before, rows = renames.before, [plans.plan_row(change.connection, key.id) for key in keys]
    used = {name for row in rows for step in renamings(row) for names in astuple(step) for name in names.values()}
    # A line that has joined another is still a line of its own in the plan.
    lines = {old: new for old, new in renames.lines.items() if new not in before.lines or new in renames.lines}
    lines = {old: new for old, new in lines.items() if list(lines.values()).count(new) == 1}
    names = Renaming(
        _apart(renames.keys.get("installations", {}), before.installations, used),
        _apart(renames.keys.get("tasks", {}), before.tasks, used),
        _apart(lines, before.lines, used),
        _apart(renames.keys.get("crews", {}), before.crews, used),
    )
    if names == Renaming():
        return
    plans.rename_jobs(change, names.serials, names.tasks)
    for row in rows:
        choices, solve = decoded(row.choices, PlannerChoices), decoded(row.solve, SolveRecord)
        figures = decoded(row.figures, PlanFigures)
        renamed = replace(
            row,
            figures=codec.encode(replace(figures, saving=figures.saving and renamed_saving(figures.saving, names))),
            lines=[names.lines.get(line, line) for line in row.lines],
            choices=codec.encode(renamed_choices(choices, names), compress=True),
            solve=codec.encode(renamed_solve(solve, names), compress=True),
            renames=codec.encode([*renamings(row), names]),
        )
        plans.put_plan(change, renamed)


def _apart(moves: Mapping[str, str], present: Collection[str], used: Collection[str]) -> dict[str, str]:
    """A plan may still hold a new name for something that was deleted. That gets a name of its own."""
    names = {old: new for old, new in moves.items() if old != new}
    for name in [new for new in names.values() if new not in present and new not in names]:
        names[name] = f"{name} (deleted)"
        while names[name] in used or names[name] in present:
            names[name] += " (deleted)"
    return names
