"""The analyst's changes to a wear system. Each is checked, and is one undo step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, number, pluralise
from ramtool.domain.hierarchy import split_position
from ramtool.domain.records import BomItem
from ramtool.importing.numbers import is_number
from ramtool.policies.condition_based.policy import Policy, check_policy
from ramtool.policies.condition_based.settings import PolicySearchSettings, check_settings
from ramtool.policies.condition_based.system import matrix_from_positions
from ramtool.services.cases.pasting import pasted_rows
from ramtool.services.cases.table import NamedRows, RecordEditor
from ramtool.services.predictive.component_records import MEASURED_WEAR, MEASURED_WEAR_COLUMNS, WEAR_COMPONENT_RECORDS
from ramtool.services.predictive.measurements import FittedWear
from ramtool.services.predictive.records import POLICY_CASES, PolicyCase
from ramtool.services.project import Project
from ramtool.services.review.costs import cost_model


@dataclass(frozen=True)
class WearSystemEditor:
    project: Project
    name: str

    @property
    def case(self) -> PolicyCase:
        return POLICY_CASES.get(self.project, self.name)

    def components(self) -> RecordEditor[PolicyCase]:
        return POLICY_CASES.editor(self.project, self.name, WEAR_COMPONENT_RECORDS)

    def set_costs(self, **fields: Any) -> None:
        case = self.case
        self._save("change the system's costs", replace(case, system=replace(case.system, **fields)))

    def set_settings(self, settings: PolicySearchSettings) -> None:
        check_settings(settings)
        self._save("change the search settings", replace(self.case, settings=settings))

    def set_policy(self, policy: Policy) -> None:
        check_policy(policy)
        self._save("change your own policy", replace(self.case, policy=policy))

    def set_levels(self, texts: Mapping[str, str]) -> None:
        """Today's wear, by component. An empty text clears a measurement."""
        levels = {name: {"level": MEASURED_WEAR.read(text, f"Component {name}")} for name, text in texts.items()}
        self._update("enter today's wear", levels)

    def paste_levels(self, text: str, order: Sequence[str], start: int = 0) -> None:
        """Rows of a name and its wear; or bare numbers, for the components in `order`.

        Fewer bare numbers than components go in from place `start` of that order. An empty cell keeps its place.
        """
        if not text.strip():
            raise InputError("The clipboard holds no wear. Copy a column of numbers, or names with their numbers.")
        # A spreadsheet may write a lone empty cell as "".
        lines = ["" if line == '""' else line for line in text.splitlines()]
        cells = lines[0].split("\t") if len(lines) == 1 else lines
        if "\t" in text and (len(lines) > 1 or (len(cells) == 2 and cells[0] in order and not is_number(cells[0]))):
            # A component that is named with no wear was not measured today, so an earlier reading must not stay.
            rows = pasted_rows(text, MEASURED_WEAR_COLUMNS)
            if unknown := [name for name in rows if name not in order]:
                raise InputError(f"There is no component named {format_list(unknown)}.")
            self.set_levels({name: row.get(MEASURED_WEAR, "") for name, row in rows.items()})
            return
        places = order if len(cells) == len(order) else order[start:]
        if len(cells) > len(places):
            raise InputError(
                f"{pluralise(len(cells), 'value')} do not fit the {pluralise(len(places), 'row')} from there."
            )
        self.set_levels(dict(zip(places, cells, strict=False)))

    def add_from_bom(self, items: Sequence[BomItem]) -> None:
        """Costs and hours come from the parts table; wear is for the analyst to fit or type."""
        prices, rows = cost_model(self.project), []
        for item in items:
            costs = prices.price(item, None).costs
            values = WEAR_COMPONENT_RECORDS.new_row | {
                "preventive_cost": item.quantity * costs.preventive_cost,
                "corrective_cost": (item.quantity - 1) * costs.preventive_cost + costs.failure_cost,
                "replace_hours": item.quantity * costs.preventive_time,
                "position": item.position,
            }
            rows.append((" ".join(split_position(item.position)[-2:]) or item.part, values))
        self._save("add components from the bill of materials", WEAR_COMPONENT_RECORDS.with_added(self.case, rows))

    def set_in_path(self, target: int, other: int, comes_off: bool) -> None:
        """Say whether the component at index `other` must come off to replace that at `target`."""
        system = self.case.system
        path = set(system.paths[target])
        numbers = tuple(sorted(index + 1 for index in (path | {other} if comes_off else path - {other})))
        self._update("edit the disassembly matrix", {system.components[target].name: {"disassembly_path": numbers}})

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

    def apply_fit(self, component: str, fitted: FittedWear, hours_per_day: float, failure_level: float) -> None:
        """`hours_per_day` are those in which the component wears, for measurements against operating hours."""
        if not fitted.columns.time_unit:
            raise InputError("Say what unit the times are in.")
        fit, per_day = fitted.fit, fitted.columns.per_day(hours_per_day)
        low, high = (number(bound * per_day) for bound in fit.shape_rate_bounds)
        origin = (
            f"Fitted to {pluralise(fit.increments, 'increment')} of {pluralise(fit.units, 'unit')} in {fitted.source}; "
            f"95% bounds: shape rate {low} to {high} a day, scale {' to '.join(map(number, fit.scale_bounds))}"
        )
        values = {"shape_rate": fit.shape_rate * per_day, "scale": fit.scale, "failure_level": failure_level}
        self._update("fit a component's wear", {component: {**values, "origin": origin}})

    def _update(self, label: str, changes: NamedRows) -> None:
        self._save(label, WEAR_COMPONENT_RECORDS.updated(self.case, changes))

    def _save(self, label: str, case: PolicyCase) -> None:
        case.system.validate()
        POLICY_CASES.save(self.project, self.name, case, label)
