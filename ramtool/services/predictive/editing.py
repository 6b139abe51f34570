"""The analyst's changes to a wear system. Each is checked, and is one undo step."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_examples, format_list, number, pluralise
from ramtool.core.range_checks import check_number
from ramtool.domain.records import BomItem
from ramtool.domain.tables import POSITION_SEPARATOR
from ramtool.importing.numbers import is_number
from ramtool.importing.parse_input import typed_number
from ramtool.policies.condition_based.settings import PolicySearchSettings, check_settings
from ramtool.policies.condition_based.system import (
    Policy,
    WearComponent,
    check_policy,
    check_system,
    matrix_from_positions,
)
from ramtool.services.cases import numbered
from ramtool.services.pasted import pasted_record, pasted_rows
from ramtool.services.predictive.measurements import FittedWear
from ramtool.services.predictive.records import POLICY_CASES, ComponentNotes, PolicyCase
from ramtool.services.project import Project
from ramtool.services.review.costs import CostModel
from ramtool.services.review.settings import CostSettings

# Field → title, in the order of the page's columns and of pasted rows without headings.
COMPONENT_COLUMNS = {
    "name": "Component",
    "shape_rate": "Shape rate (per day)",
    "scale": "Scale",
    "failure_level": "Fails at",
    "preventive_cost": "Preventive cost",
    "corrective_cost": "Corrective cost",
    "replace_hours": "Replace (h)",
    "disassembly_hours": "Take off (h)",
    "shock_location": "Least shock",
    "shock_scale": "Shock scale",
}
PLACEHOLDER = "Placeholder: fit or type its wear"
_NEW_COMPONENT = WearComponent("Component", 0.5, 1.0, 100.0, 100.0, 300.0, 0.5, 0.5)


@dataclass(frozen=True)
class SystemEditor:
    project: Project
    name: str

    @property
    def case(self) -> PolicyCase:
        return POLICY_CASES.get(self.project, self.name)

    def set_costs(self, **fields: Any) -> None:
        case = self.case
        self._save("change the system's costs", replace(case, system=replace(case.system, **fields)))

    def set_settings(self, settings: PolicySearchSettings) -> None:
        check_settings(settings)
        self._save("change the search settings", replace(self.case, settings=settings))

    def set_policy(self, policy: Policy) -> None:
        check_policy(policy)
        self._save("change your own policy", replace(self.case, policy=policy))

    def edit_component(self, index: int, field: str, value: Any) -> None:
        case, old, notes = self._component(index)
        new = replace(old, **{field: value})
        self._save("edit a component", _with_component(case, index, _notes_after(notes, old, new), new))

    def set_position(self, index: int, position: str) -> None:
        case, component, notes = self._component(index)
        self._save(
            "edit a position", _with_component(case, index, replace(notes, position=position.strip()), component)
        )

    def set_levels(self, texts: Mapping[int, str]) -> None:
        """Today's wear, by the component's index. An empty text clears a measurement."""
        case = self.case
        notes = dict(case.notes)
        for index, text in texts.items():
            name = case.system.components[index].name
            level = typed_number(text, f"Wear of {name}") if text.strip() else None
            check_number(f"Wear of {name}", level or 0.0)
            notes[name] = replace(case.notes_of(name), level=level)
        self._save("enter today's wear", replace(case, notes=notes))

    def paste_levels(self, text: str, order: Sequence[int], start: int = 0) -> None:
        """Rows of a name and its wear; or bare numbers, for the components in `order`.

        Fewer bare numbers than components go in from place `start` of that order. An empty cell keeps its place.
        """
        if not text.strip():
            raise InputError("The clipboard holds no wear. Copy a column of numbers, or names with their numbers.")
        indices = {component.name: index for index, component in enumerate(self.case.system.components)}
        # A spreadsheet may write a lone empty cell as "".
        lines = ["" if line == '""' else line for line in text.splitlines()]
        cells = lines[0].split("\t") if len(lines) == 1 else lines
        if "\t" in text and (len(lines) > 1 or (len(cells) == 2 and cells[0] in indices and not is_number(cells[0]))):
            columns = {"name": "Component", "level": "Measured wear"}
            rows = pasted_rows(text, columns, dict.fromkeys(("Fails at", "Chance of lasting", "Action", "Why"), ""))
            if strangers := [name for name in rows if name not in indices]:
                raise InputError(f"The system has no component named {format_list(strangers)}.")
            self.set_levels({indices[name]: row.get("level", "") for name, row in rows.items()})
            return
        places = order if len(cells) == len(order) else order[start:]
        if len(cells) > len(places):
            raise InputError(
                f"{pluralise(len(cells), 'value')} do not fit the {pluralise(len(places), 'row')} from there."
            )
        self.set_levels(dict(zip(places, cells, strict=False)))

    def add_component(self) -> None:
        self._save("add a component", _with_added(self.case, _NEW_COMPONENT, ComponentNotes(origin=PLACEHOLDER)))

    def add_from_bom(self, items: Sequence[BomItem]) -> None:
        """Costs and hours come from the parts table; wear is for the analyst to fit or type."""
        case, prices = self.case, CostModel(self.project.fleet(), self.project.settings(CostSettings))
        for item in items:
            priced = prices.price(item, None)
            component = replace(
                _NEW_COMPONENT,
                name=" ".join(item.position.split(POSITION_SEPARATOR)[-2:]),
                preventive_cost=item.quantity * priced.costs.preventive_cost,
                corrective_cost=(item.quantity - 1) * priced.costs.preventive_cost + priced.costs.failure_cost,
                replace_hours=item.quantity * priced.costs.preventive_time,
            )
            case = _with_added(case, component, ComponentNotes(item.position, origin=PLACEHOLDER))
        self._save("add components from the bill of materials", case)

    def paste_components(self, text: str) -> None:
        """A pasted row updates the component of its name, or is added."""
        case, columns = self.case, COMPONENT_COLUMNS | {"position": "Position"}
        indices = {component.name: index for index, component in enumerate(case.system.components)}
        for name, cells in pasted_rows(text, columns, {"Nominal life": "", "Wear from": ""}).items():
            notes = case.notes_of(name)
            notes = replace(notes, position=cells.pop("position", notes.position))
            old = case.system.components[indices[name]] if name in indices else None
            new = pasted_record(WearComponent, old, name, cells, columns)
            if old is None:
                case = _with_added(case, new, notes)
            else:
                case = _with_component(case, indices[name], _notes_after(notes, old, new), new)
        self._save("paste components", case)

    def remove_components(self, indices: Collection[int]) -> None:
        case = self.case
        system = case.system.without(list(indices))
        notes = {each.name: case.notes[each.name] for each in system.components if each.name in case.notes}
        self._save("remove components", replace(case, system=system, notes=notes))

    def set_in_path(self, target: int, other: int, comes_off: bool) -> None:
        """Say whether component `other` must come off to replace `target`."""
        case, component, notes = self._component(target)
        path = set(case.system.paths[target])
        numbers = tuple(sorted(index + 1 for index in (path | {other} if comes_off else path - {other})))
        component = replace(component, disassembly_path=numbers)
        self._save("edit the disassembly matrix", _with_component(case, target, notes, component))

    def propose_matrix(self) -> None:
        case = self.case
        positions = [case.notes_of(component.name).position for component in case.system.components]
        if not any(positions):
            raise InputError(
                "No component has a position. Add components from the bill of materials, or type positions such as "
                "Infeed/Drive/Bearing."
            )
        system = case.system.with_matrix(matrix_from_positions(positions))
        self._save("propose the disassembly matrix", replace(case, system=system))

    def apply_fit(self, index: int, fitted: FittedWear, hours_per_day: float, failure_level: float) -> None:
        """`hours_per_day` are those in which the component wears, for measurements against operating hours."""
        (case, component, notes), fit = self._component(index), fitted.fit
        if not fitted.columns.time_unit:
            raise InputError("Say what unit the times are in.")
        per_day = fitted.columns.per_day(hours_per_day)
        low, high = (number(bound * per_day) for bound in fit.shape_rate_bounds)
        origin = (
            f"Fitted to {pluralise(fit.increments, 'increment')} of {pluralise(fit.units, 'unit')} in {fitted.source}; "
            f"95% bounds: shape rate {low} to {high} a day, scale {' to '.join(map(number, fit.scale_bounds))}"
        )
        component = replace(
            component, shape_rate=fit.shape_rate * per_day, scale=fit.scale, failure_level=failure_level
        )
        self._save("fit a component's wear", _with_component(case, index, replace(notes, origin=origin), component))

    def _component(self, index: int) -> tuple[PolicyCase, WearComponent, ComponentNotes]:
        case = self.case
        component = case.system.components[index]
        return case, component, case.notes_of(component.name)

    def _save(self, label: str, case: PolicyCase) -> None:
        check_system(case.system)
        POLICY_CASES.save(self.project, self.name, case, label)


def placeholder_notices(case: PolicyCase) -> list[str]:
    names = [each.name for each in case.system.components if case.notes_of(each.name).origin == PLACEHOLDER]
    text = (
        f"The wear of {format_examples(names, 'component')} is still a placeholder. "
        "Fit or type it before you trust a policy."
    )
    return [text] if names else []


def _notes_after(notes: ComponentNotes, old: WearComponent, new: WearComponent) -> ComponentNotes:
    """Wear that has been typed over no longer comes from a fit, nor is it a placeholder."""
    return notes if (old.shape_rate, old.scale) == (new.shape_rate, new.scale) else replace(notes, origin="")


def _with_component(case: PolicyCase, index: int, notes: ComponentNotes, component: WearComponent) -> PolicyCase:
    components = list(case.system.components)
    others = {name: each for name, each in case.notes.items() if name != components[index].name}
    components[index] = component
    system = replace(case.system, components=tuple(components))
    return replace(case, system=system, notes={**others, component.name: notes})


def _with_added(case: PolicyCase, component: WearComponent, notes: ComponentNotes) -> PolicyCase:
    taken = {each.name for each in case.system.components}
    name = next(name for name in numbered(component.name) if name not in taken)
    system = replace(case.system, components=(*case.system.components, replace(component, name=name)))
    return replace(case, system=system, notes={**case.notes, name: notes})
