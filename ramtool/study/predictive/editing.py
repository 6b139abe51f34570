"""The analyst's changes to a wear system. Each is checked, and is one undo step."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import count, number, some
from ramtool.core.options import check_options
from ramtool.core.records import BomItem
from ramtool.core.tables import POSITION_SEPARATOR
from ramtool.planning.checks import check_number
from ramtool.planning.predictive.settings import SearchSettings
from ramtool.planning.predictive.system import (
    Policy,
    WearComponent,
    check_policy,
    check_system,
    matrix_from_positions,
)
from ramtool.study.cases import numbered, pasted_rows, typed_number
from ramtool.study.predictive.files import FittedWear
from ramtool.study.predictive.records import POLICY_CASES, ComponentNotes, PolicyCase
from ramtool.study.project import Project
from ramtool.study.review.costs import PriceList
from ramtool.study.review.settings import CostSettings

# The order of a component's columns on the page and in pasted rows; the first six are needed.
COMPONENT_COLUMNS = (
    "name",
    "shape_rate",
    "scale",
    "failure_level",
    "preventive_cost",
    "corrective_cost",
    "replace_hours",
    "disassembly_hours",
    "shock_location",
    "shock_scale",
)
PLACEHOLDER = "Placeholder: fit or type its wear"
_NEW_COMPONENT = WearComponent("Component", 0.5, 1.0, 100.0, 100.0, 300.0, 0.5, 0.5)
_WEAR_FIELDS = ("shape_rate", "scale")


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

    def set_settings(self, settings: SearchSettings) -> None:
        check_options(settings)
        self._save("change the search settings", replace(self.case, settings=settings))

    def set_policy(self, policy: Policy) -> None:
        check_policy(policy)
        self._save("change your own policy", replace(self.case, policy=policy))

    def edit_component(self, index: int, field: str, value: Any) -> None:
        case = self.case
        notes = case.notes_of(case.system.components[index].name)
        notes = replace(notes, origin="") if field in _WEAR_FIELDS else notes
        self._save("edit a component", _with_component(case, index, notes, **{field: value}))

    def set_position(self, index: int, position: str) -> None:
        case = self.case
        notes = replace(case.notes_of(case.system.components[index].name), position=position.strip())
        self._save("edit a position", _with_component(case, index, notes))

    def set_levels(self, first: int, texts: Sequence[str]) -> None:
        """Today's wear of the components from index `first` on. An empty text clears a measurement."""
        case = self.case
        components = case.system.components[first:]
        if len(texts) > len(components):
            raise InputError(f"{count(len(texts), 'value')} do not fit the {count(len(components), 'row')} from there.")
        notes = dict(case.notes)
        for component, text in zip(components, texts, strict=False):
            level = typed_number(text, f"Wear of {component.name}") if text.strip() else None
            check_number(f"Wear of {component.name}", level or 0.0)
            notes[component.name] = replace(case.notes_of(component.name), level=level)
        self._save("enter today's wear", replace(case, notes=notes))

    def add_component(self) -> None:
        self._save("add a component", _with_added(self.case, _NEW_COMPONENT, ComponentNotes(origin=PLACEHOLDER)))

    def add_from_bom(self, items: Sequence[BomItem]) -> None:
        """Costs and hours come from the parts table; wear is for the analyst to fit or type."""
        case, prices = self.case, PriceList(self.project.fleet(), self.project.settings(CostSettings))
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
        case = self.case
        for row in pasted_rows(text, COMPONENT_COLUMNS, 6):
            names = [component.name for component in case.system.components]
            if row["name"] in names:
                case = _with_component(
                    case, names.index(row["name"]), replace(case.notes_of(row["name"]), origin=""), **row
                )
            else:
                case = _with_added(case, WearComponent(**row), ComponentNotes())
        self._save("paste components", case)

    def remove_components(self, indices: Collection[int]) -> None:
        case = self.case
        system = case.system.without(list(indices))
        notes = {each.name: case.notes[each.name] for each in system.components if each.name in case.notes}
        self._save("remove components", replace(case, system=system, notes=notes))

    def set_in_path(self, target: int, other: int, comes_off: bool) -> None:
        """Say whether component `other` must come off to replace `target`."""
        case = self.case
        path = set(case.system.paths[target])
        numbers = tuple(sorted(index + 1 for index in (path | {other} if comes_off else path - {other})))
        notes = case.notes_of(case.system.components[target].name)
        self._save("edit the disassembly matrix", _with_component(case, target, notes, disassembly_path=numbers))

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
        case, fit = self.case, fitted.fit
        if not fitted.columns.time_unit:
            raise InputError("Say what unit the times are in.")
        per_day = fitted.columns.per_day(hours_per_day)
        low, high = (number(bound * per_day) for bound in fit.shape_rate_bounds)
        origin = (
            f"Fitted to {count(fit.increments, 'increment')} of {count(fit.units, 'unit')} in {fitted.source}; "
            f"95% bounds: shape rate {low} to {high} a day, scale {' to '.join(map(number, fit.scale_bounds))}"
        )
        notes = replace(case.notes_of(case.system.components[index].name), origin=origin)
        wear = {"shape_rate": fit.shape_rate * per_day, "scale": fit.scale, "failure_level": failure_level}
        self._save("fit a component's wear", _with_component(case, index, notes, **wear))

    def _save(self, label: str, case: PolicyCase) -> None:
        check_system(case.system)
        POLICY_CASES.save(self.project, self.name, case, label)


def placeholder_notices(case: PolicyCase) -> list[str]:
    names = [each.name for each in case.system.components if case.notes_of(each.name).origin == PLACEHOLDER]
    text = f"The wear of {some(names, 'component')} is still a placeholder. Fit or type it before you trust a policy."
    return [text] if names else []


def _with_component(case: PolicyCase, index: int, notes: ComponentNotes, /, **fields: Any) -> PolicyCase:
    components = list(case.system.components)
    others = {name: each for name, each in case.notes.items() if name != components[index].name}
    components[index] = replace(components[index], **fields)
    system = replace(case.system, components=tuple(components))
    return replace(case, system=system, notes={**others, components[index].name: notes})


def _with_added(case: PolicyCase, component: WearComponent, notes: ComponentNotes) -> PolicyCase:
    taken = {each.name for each in case.system.components}
    name = next(name for name in numbered(component.name) if name not in taken)
    system = replace(case.system, components=(*case.system.components, replace(component, name=name)))
    return replace(case, system=system, notes={**case.notes, name: notes})
