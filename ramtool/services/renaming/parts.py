"""Carrying the choices of the life analysis: each part's model, groups and excluded lives."""

from dataclasses import replace

from ramtool.core.formatting import format_list
from ramtool.history.choices import Exclusion, GroupRule
from ramtool.history.covariates import NOT_GIVEN, POSITION, levels_of
from ramtool.services.analysis import CHOICES
from ramtool.services.project import Change
from ramtool.services.renaming.renames import Renames, whole_moves

# A factor, and one of its levels.
Level = tuple[str, str]


def carry_life_choices(change: Change, renames: Renames) -> list[str]:
    """Returns remarks on what could not be carried."""
    stored = CHOICES.read(change.connection)
    if not stored:
        return []
    renamed, lost = _levels(renames)
    carried, doubtful = {}, []
    # A choice that moves takes the place of one that a deleted part has left under its new name.
    for part in sorted(stored, key=lambda part: renames.name("parts", part) != part):
        choices = stored[part]
        groups = choices.groups and tuple(
            tuple(_rule(rule, part, renames, renamed) for rule in group) for group in choices.groups
        )
        excluded = tuple(_exclusion(life, part, renames) for life in choices.excluded)
        carried[renames.name("parts", part)] = replace(choices, groups=groups, excluded=excluded)
        if any((rule.factor, level) in lost for group in groups or () for rule in group for level in rule.levels):
            doubtful.append(part)
    change.decide(CHOICES, dict.fromkeys(stored) | carried)
    remark = (
        f"The groups that you chose for {format_list(doubtful)} name a value that no installation has now. Check them."
    )
    return [remark] if doubtful else []


def _levels(renames: Renames) -> tuple[dict[Level, str], set[Level]]:
    """The levels that have a new name, and those that are gone without one."""
    before, after = (levels_of([pair[side] for pair in renames.installations]) for side in (0, 1))
    renamed: dict[Level, str] = {}
    lost: set[Level] = set()
    for factor, old in before.items():
        new = after.get(factor, (NOT_GIVEN,) * len(old))
        sources = whole_moves(zip(new, old, strict=True))
        # A level that has joined another is not renamed: that would draw the other's installations into its group.
        moves = {was: now for was, now in whole_moves(zip(old, new, strict=True)).items() if sources.get(now) == was}
        renamed |= {(factor, was): now for was, now in moves.items()}
        lost |= {(factor, level) for level in set(old) - set(new) - set(moves)}
    return renamed, lost


def _rule(rule: GroupRule, part: str, renames: Renames, renamed: dict[Level, str]) -> GroupRule:
    levels = []
    for level in rule.levels:
        if rule.factor == POSITION:
            # Several machines may have the part in a position of this name.
            machines = [item.machine for item in renames.before.bom if (item.part, item.position) == (part, level)]
            levels += [renames.position(machine, part, level) for machine in machines] or [level]
        else:
            levels.append(renamed.get((rule.factor, level), level))
    return replace(rule, levels=tuple(dict.fromkeys(levels)))


def _exclusion(life: Exclusion, part: str, renames: Renames) -> Exclusion:
    installation = renames.before.installations.get(life.serial)
    if installation is None:
        return life
    position = renames.position(installation.machine, part, life.position)
    return replace(life, serial=renames.name("installations", life.serial), position=position)
