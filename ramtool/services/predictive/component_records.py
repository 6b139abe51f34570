"""A wear system's components as a record table, and the columns of the wear measured at today's inspection."""

from collections.abc import Collection
from dataclasses import replace

from ramtool.policies.condition_based.system import WearComponent
from ramtool.services.cases.columns import InputColumn
from ramtool.services.cases.table import NamedRows, RecordTable, RowValues
from ramtool.services.predictive.records import PLACEHOLDER, ComponentNotes, PolicyCase

_COST, _ALONE = "Without the stop cost and downtime.", "For this component alone."
_NAME = InputColumn("name", "Component", "text")
_FAILURE_LEVEL = InputColumn("failure_level", "Fails at", "positive", help="The wear at which it has failed.")
_COLUMNS = (
    _NAME,
    InputColumn(
        "shape_rate", "Shape rate (per day)", "positive", help="Wear over t days is gamma, with shape = shape rate × t."
    ),
    InputColumn("scale", "Scale", "positive", help="Mean wear per day is shape rate × scale."),
    _FAILURE_LEVEL,
    InputColumn("preventive_cost", "Preventive cost (¤)", help=_COST),
    InputColumn("corrective_cost", "Corrective cost (¤)", help=_COST),
    InputColumn("replace_hours", "Replace (h)", empty=0.0, help=_ALONE),
    InputColumn("disassembly_hours", "Take off (h)", empty=0.0, help=_ALONE),
    InputColumn("shock_location", "Least shock", empty=0.0, help="The least wear that taking off and refitting adds."),
    InputColumn("shock_scale", "Shock scale", empty=0.0, help="Times a half-normal draw, it is added to the shock."),
    InputColumn("position", "Position", "text", "", "As Infeed/Drive/Bearing, for proposing the disassembly matrix."),
    InputColumn("nominal_life", "Nominal life (days)", empty=None, help="When mean wear fails it.", access="derived"),
    InputColumn("origin", "Wear from", "text", "", access="derived"),
)
MEASURED_WEAR = InputColumn("level", "Measured wear", empty=None, help="Type here.")


def _rows(case: PolicyCase) -> NamedRows:
    return {
        each.name: vars(each) | vars(case.notes_of(each.name)) | {"nominal_life": each.nominal_life}
        for each in case.system.components
    }


def _with_components(case: PolicyCase, changes: NamedRows) -> PolicyCase:
    components = {each.name: each for each in case.system.components}
    notes = dict(case.notes)
    for name, values in changes.items():
        own = {key: value for key, value in values.items() if not hasattr(ComponentNotes, key)}
        # Wear that has been typed over no longer comes from a fit, nor is it a placeholder.
        noted: RowValues = {"origin": ""} if own.keys() & {"shape_rate", "scale"} else {}
        noted |= {key: value for key, value in values.items() if key not in own}
        new = components[name] = replace(components[name], **own) if name in components else WearComponent(name, **own)
        notes[new.name] = replace(notes.pop(name, ComponentNotes()), **noted)
    system = replace(case.system, components=tuple(components.values()))
    system.validate()
    return replace(case, system=system, notes={name: each for name, each in notes.items() if each != ComponentNotes()})


def _without_components(case: PolicyCase, names: Collection[str]) -> PolicyCase:
    system = case.system.without([index for index, each in enumerate(case.system.components) if each.name in names])
    return replace(case, system=system, notes={name: each for name, each in case.notes.items() if name not in names})


WEAR_COMPONENT_RECORDS = RecordTable(
    "component",
    _COLUMNS,
    _rows,
    _with_components,
    _without_components,
    {"shape_rate": 0.5, "scale": 1.0, "failure_level": 100.0, "preventive_cost": 100.0, "corrective_cost": 300.0}
    | {"replace_hours": 0.5, "disassembly_hours": 0.5, "origin": PLACEHOLDER},
)
# The inspection's table can be copied, filled in and pasted back whole.
_SHOWN_BESIDE = (_FAILURE_LEVEL.title, "Chance of lasting", "Action", "Why")
MEASURED_WEAR_COLUMNS = (_NAME, MEASURED_WEAR, *(InputColumn(each, each, access="derived") for each in _SHOWN_BESIDE))
