"""The words and codes by which users' files say yes or no, corrective or preventive, and what was done."""

import re
from collections.abc import Sequence

from ramtool.domain.tables import (
    ACTIONS,
    CORRECTIVE,
    INSPECT,
    NO,
    NO_WORDS,
    PREVENTIVE,
    REPAIR,
    REPLACE,
    SERVICE,
    YES,
    YES_NO,
    YES_WORDS,
    Column,
)
from ramtool.importing.extra_columns import CANCELLED, DONE, MOVEMENTS, NOT_DONE, STATUSES
from ramtool.importing.headings import squash
from ramtool.importing.order_codes import status_if_yes, usual_movement, usual_status
from ramtool.importing.rules import NO_RULE, KeywordIndex, KeywordRule
from ramtool.importing.sheet import Cells, fold

_FLAGS = dict.fromkeys((*YES_WORDS, *"✓✔☑✅√"), True) | dict.fromkeys((*NO_WORDS, *"✗✘☐❌"), False)
# PM01 and PM02 are SAP's order types as most sites use them, M2 its malfunction report; CM, EM and PM are Maximo's.
_KINDS = {
    squash(word): kind
    for kind, words in {
        CORRECTIVE: "corrective, corrective maintenance, c, cm, em, bd, pm01, m2, f, failure, failed, fault, "
        "breakdown, repair, emergency, unplanned, unscheduled, reactive, korrektiv, correttiva, correctivo, "
        "correctiva, corretiva, corretivo, correctif, correttivo, curatif, curative, avaria, avería, falha, falla, "
        "fallo, quebra, panne, dépannage, guasto, emergência, emergencial, emergenza, störung",
        PREVENTIVE: "preventive, preventative, preventive maintenance, p, pm, pdm, pm02, s, planned, scheduled, "
        "predictive, suspension, suspended, präventiv, wartung, preventiva, preventivo, préventif, preditiva, "
        "predictivo, predictiva, prédictif, predittiva, planejada, planeada, planificado, planificada, planifié, "
        "planifiée, programada, programado, programmata, pianificata, systématique",
    }.items()
    for word in words.split(",")
}
# It comes first in "Manutenção corretiva".
_MAINTENANCE = re.compile(r"^(?:manuten\w+|mantenimiento|maintenance|mtto|manut|mant)\.? (?:a |su )?", re.IGNORECASE)
_FAILURE_HEADING = re.compile("corret|correct|avaria|averia|panne|guasto|break|fail|unplan|unsched|msaus|emergenc")
_PLANNED_HEADING = re.compile("prevent|plan|sched|susp|cens")

_CHANGING = "change|changed|changing|changeout|replac*|renew*"
_FLUID = "oil|oils|fluid|fluids|coolant"
# After a fluid, these make it the name of a part or of a fault: "oil pump", "coolant level".
_NO_FLUID = (
    "pump*|cooler*|seal*|line*|pipe*|hose*|tube*|tank*|pan|valve*|pres*|temp*|level*|sens*|switch*|gauge*|cap|heater*|"
    "sep*|res*|coupling*|fill|filler|filter*"
)
# What changes by itself or is set, and is no part: "unexpected load change".
_NO_PART = "load|shift|speed|temperature|pressure|flow|setpoint|setting*|parameter*|design|product|sudden|unexpected"
FLUID_CHANGE = KeywordRule(
    action=SERVICE,
    keywords=f'"{_FLUID} change*", {_CHANGING} {_FLUID} -"{_FLUID} {_NO_FLUID}" '
    f'-"and|up|no|low {_FLUID}" -leak*|weep*|burn*|hose*',
)
# For free text only. As an action's code or a task's type, "replace filter" is a replacement.
FILTER_CHANGE = KeywordRule(
    action=SERVICE,
    keywords=f'{_CHANGING} filter|filters -"filter housing*|head*|pump*|press" -"and filter*" -hose*|pipe*',
)
# Each of these two, with the last words of the names of the parts that it does replace.
CONSUMABLES = {FILTER_CHANGE: ("filter", "filters"), FLUID_CHANGE: tuple(_FLUID.split("|"))}
# General words of maintenance, the more thorough work first: "inspect and replace" is a replacement.
_WORK_RULES = tuple(
    KeywordRule(action=action, keywords=keywords)
    for action, keywords in (
        (
            REPLACE,
            'replac*, changeout, c/o, c/out, swap*, renew*, exchange, exchanged, "fit new", '
            f'change|changed|changing -"{_NO_PART} change|changed|changing" -"change in|setpoint*|setting*"',
        ),
        (REPAIR, "repair*, fix, fixed, weld*, reweld*, reseal*, refit*, rebuil*, overhaul*, recondition*, rectif*"),
        (INSPECT, "inspect*, check, checks, checked, analys*, test, tests, tested, testing, sampl*, investigat*"),
        (
            SERVICE,
            "servic*, clean, cleaned, cleaning, wash*, flush*, lubricate*, lubrication, greasing, regreas*, calibrat*, "
            'adjust, adjusted, adjustment, tighten*, "top up", refill*',
        ),
        # These also name a system of the machine, and an order on its faults is no service.
        (
            SERVICE,
            ", ".join(
                f"{word} -line* -pump* -hose* -system -leak* -fault* -broken -alarm* -not"
                for word in ("grease", "lube")
            ),
        ),
    )
)
_ACTION_RULES = (FLUID_CHANGE, *_WORK_RULES)
# An order that names both sides is given neither.
STARTER_RULES = (
    FILTER_CHANGE,
    *_ACTION_RULES,
    KeywordRule(position="Left", keywords="left -right, lh -rh, l/h -r/h, lhs -rhs"),
    KeywordRule(position="Right", keywords="right -left, rh -lh, r/h -l/h, rhs -lhs"),
)
_ACCESSORY_WORDS = (
    "belt blanket bolt bracket breather bung cable cap clamp cover filter fitting gasket guard hose line nut oil pin "
    "pipe plug pulley relay screw seal sensor solenoid valve"
)
# The name of each common accessory, and its keywords.
ACCESSORIES = {word: f"{word}|{word}s" for word in _ACCESSORY_WORDS.split()} | {
    "o-ring": '"o ring|rings", oring|orings',
    "switch": "switch|switches",
}
_TEST = re.compile(r"\btest")


def flag(text: str) -> bool | None:
    """True for 1, TRUE or yes, False for their opposites, and None for anything else."""
    return _FLAGS.get(re.sub(r"(?<=\d)([.,]0*)?(e[-+]?0+)?$", "", fold(text)))


def usual_kind(text: str, heading: str) -> str:
    """What a cell of the kind column usually means, or "". A flag says yes or no to its heading."""
    if not text:
        # SAP's breakdown indicator is an X or nothing.
        return PREVENTIVE if squash(heading) in ("breakdown", "msaus") else CORRECTIVE
    if (yes := flag(text)) is None:
        words = _MAINTENANCE.sub("", text).split() or [text]
        return _KINDS.get(squash(text)) or _KINDS.get(squash(words[0]), "")
    name = squash(heading)
    # Under a neutral heading TRUE answers "preventive?", and 1 means failed as it does in life data.
    yes_is_failure = bool(_FAILURE_HEADING.search(name)) or (not _PLANNED_HEADING.search(name) and text[0].isdigit())
    return CORRECTIVE if yes == yes_is_failure else PREVENTIVE


def usual_choice(column: Column, text: str, heading: str = "") -> str:
    """Which of a column's choices a cell usually means, or ""."""
    return usual_choices(column, [text], heading)[0]


def usual_choices(column: Column, texts: Sequence[str], heading: str = "") -> list[str]:
    """`usual_choice` of many cells at once."""
    if CORRECTIVE in column.choices:
        return [usual_kind(text, heading) for text in texts]
    if column.name == "deleted":
        return [CANCELLED if flag(text) or usual_status(text) == CANCELLED or text == "L" else "" for text in texts]
    if column.choices == STATUSES:
        return _statuses(texts, heading)
    if column.choices == MOVEMENTS:
        return list(map(usual_movement, texts))
    if column.choices == YES_NO:
        return [{True: YES, False: NO, None: ""}[flag(text)] for text in texts]
    named = [_normalised(column, text) for text in texts]
    if set(column.choices).isdisjoint(ACTIONS):
        return named
    rules = KeywordIndex(Cells.of(texts)).assign(_ACTION_RULES, "action").tolist()
    actions = ("" if rule == NO_RULE else _ACTION_RULES[rule].action for rule in rules)
    return [own or _nearest(column, text, action) for own, text, action in zip(named, texts, actions, strict=True)]


def _statuses(texts: Sequence[str], heading: str) -> list[str]:
    statuses = [status if (status := usual_status(text)) in STATUSES else "" for text in texts]
    if not (if_yes := status_if_yes(heading)):
        return statuses
    flags = list(map(flag, texts))
    # Where a column has only ticks, an empty cell is a no.
    if True in flags and False not in flags:
        flags = [each if text else False for text, each in zip(texts, flags, strict=True)]
    answers = {True: if_yes, False: NOT_DONE if if_yes == DONE else DONE, None: ""}
    return [answers[each] or status for each, status in zip(flags, statuses, strict=True)]


def _normalised(column: Column, text: str) -> str:
    try:
        return column.normalise(text) if text else ""
    except ValueError:
        return ""


def _nearest(column: Column, text: str, action: str) -> str:
    """A task can be a test, which an event calls an inspection, and cannot be a repair."""
    if action == INSPECT and "test" in column.choices and _TEST.search(fold(text)):
        return "test"
    return action if action in column.choices else ""
