"""Components that wear as gamma processes, and what must be disassembled to reach each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ramtool.core.errors import InputError
from ramtool.core.formatting import pluralise
from ramtool.core.range_checks import check_count, check_number, check_unique
from ramtool.domain.hierarchy import split_position

Floats = NDArray[np.float64]
# Random numbers by inspection and component, in single precision to halve what a search stores.
Draws = NDArray[np.float32]

MAX_COMPONENTS = 1000
_NOT_NEGATIVE = (
    "preventive_cost",
    "corrective_cost",
    "replace_hours",
    "disassembly_hours",
    "shock_location",
    "shock_scale",
)


@dataclass(frozen=True)
class WearComponent:
    """A component whose wear over t days is Gamma(shape_rate × t, scale). Wear is in any one unit.

    Attributes:
        name: unique in the system.
        shape_rate: the gamma process's shape per day.
        scale: its scale, in units of wear.
        failure_level: the wear at which it has failed.
        preventive_cost: of replacing it before it fails, without set-up and downtime.
        corrective_cost: of replacing it after it has failed, without set-up and downtime.
        replace_hours: the hours to replace it once it is off.
        disassembly_hours: the hours to take it off and put it back.
        shock_location: the least wear that taking it off and refitting it adds.
        shock_scale: the wear added is shock_location + shock_scale × |Z|, with Z standard normal.
        disassembly_path: the numbers, from 1, of all components that must come off to replace it, its own
            included. None: only itself.
    """

    name: str
    shape_rate: float
    scale: float
    failure_level: float
    preventive_cost: float
    corrective_cost: float
    replace_hours: float = 0.0
    disassembly_hours: float = 0.0
    shock_location: float = 0.0
    shock_scale: float = 0.0
    disassembly_path: tuple[int, ...] | None = None

    @property
    def mean_shock(self) -> float:
        """The mean wear that taking it off and refitting it adds."""
        return self.shock_location + self.shock_scale * math.sqrt(2 / math.pi)

    @property
    def nominal_life(self) -> float:
        """The days in which its mean wear reaches the failure level."""
        return self.failure_level / (self.shape_rate * self.scale)


@dataclass(frozen=True)
class WearSystem:
    """Components in series whose wear is measured at periodic inspections.

    Attributes:
        components: the components.
        setup_cost: the cost of one stop for maintenance, whatever is replaced in it.
        inspection_cost: the cost of one inspection of the whole system.
        downtime_cost_per_hour: the cost of one hour of maintenance.
        lost_cost_per_day: the cost of each day from a failure to the inspection that finds it.
        hours_per_day: the hours of maintenance that take up one day.
        shock_in_decision: whether the wear added by refitting counts against a component that comes off anyway.
    """

    components: tuple[WearComponent, ...]
    setup_cost: float
    inspection_cost: float
    downtime_cost_per_hour: float
    lost_cost_per_day: float
    hours_per_day: float = 24.0
    shock_in_decision: bool = True

    def validate(self) -> None:
        """Raise `InputError` for a system that makes no sense or is too large, naming the field. It may be empty."""
        for name in ("setup_cost", "inspection_cost", "downtime_cost_per_hour", "lost_cost_per_day"):
            check_number(name, getattr(self, name))
        check_number("hours_per_day", self.hours_per_day, positive=True)
        size = len(self.components)
        check_count("components", size, MAX_COMPONENTS)
        check_unique("name", [component.name for component in self.components])
        for own, component in enumerate(self.components, 1):
            where = f"Component {own} ({component.name})"
            for name in ("shape_rate", "scale", "failure_level"):
                check_number(f"{where}, {name}", getattr(component, name), positive=True)
            for name in _NOT_NEGATIVE:
                check_number(f"{where}, {name}", getattr(component, name))
            path = (own,) if component.disassembly_path is None else component.disassembly_path
            if unknown := [entry for entry in path if not 1 <= entry <= size]:
                raise InputError(f"{where}, disassembly_path: {unknown[0]} is not a component number (1 to {size}).")
            if own not in path:
                raise InputError(f"{where}, disassembly_path: must include the component's own number, {own}.")

    def column(self, name: str) -> Floats:
        """One field of every component."""
        return np.array([getattr(component, name) for component in self.components], dtype=float)

    @property
    def paths(self) -> list[list[int]]:
        """For each component, the indices of those that come off to replace it."""
        return [
            sorted({number - 1 for number in component.disassembly_path or (own,)})
            for own, component in enumerate(self.components, 1)
        ]

    @property
    def matrix(self) -> NDArray[np.bool_]:
        """[i, j] is true if j must come off to replace i."""
        matrix = np.zeros((len(self.components),) * 2, dtype=bool)
        for row, path in enumerate(self.paths):
            matrix[row, path] = True
        return matrix

    @property
    def has_shared_disassembly(self) -> bool:
        """Whether any component must come off to replace another."""
        return any(len(path) > 1 for path in self.paths)

    def with_matrix(self, matrix: Sequence[Sequence[float]]) -> "WearSystem":
        """The system with its disassembly paths taken from a matrix.

        Args:
            matrix: [i][j] is 1 if component j must come off to replace component i, else 0. The diagonal is 1.

        Returns:
            A copy with every component's `disassembly_path` set.
        """
        size = len(self.components)
        if len(matrix) != size or any(len(row) != size for row in matrix):
            raise InputError(f"disassembly_matrix: must have {size} rows of {size} values, one for each component.")
        components = []
        for own, (component, row) in enumerate(zip(self.components, matrix, strict=True), 1):
            if any(value not in (0, 1) for value in row):
                raise InputError(f"disassembly_matrix, row {own}: every value must be 0 or 1.")
            if not row[own - 1]:
                raise InputError(f"disassembly_matrix, row {own}: the diagonal must be 1.")
            path = tuple(column for column, value in enumerate(row, 1) if value)
            components.append(replace(component, disassembly_path=path))
        return replace(self, components=tuple(components))

    def without(self, removed: Sequence[int]) -> "WearSystem":
        """The system less the components at these indices, with the paths renumbered."""
        kept = [index for index in range(len(self.components)) if index not in removed]
        smaller = replace(self, components=tuple(self.components[index] for index in kept))
        return smaller.with_matrix(self.matrix[np.ix_(kept, kept)].tolist())


def check_ready(system: WearSystem) -> None:
    """A system may be empty while it is being typed in, but not when it is used."""
    system.validate()
    if not system.components:
        raise InputError("components: there are none.")


def check_levels(system: WearSystem, levels: Sequence[float]) -> None:
    if len(levels) != len(system.components):
        raise InputError(f"levels: {len(levels)} are given for {pluralise(len(system.components), 'component')}.")
    for component, level in zip(system.components, levels, strict=True):
        check_number(f"Wear of {component.name}", level)


def matrix_from_positions(positions: Sequence[str]) -> list[list[int]]:
    """Propose what must come off from places in a bill of materials, such as `Infeed/Drive/Bearing`.

    An item is reached through the assemblies that contain it, and the items of one innermost assembly come apart
    together. A component with no position stands alone.
    """
    paths = [split_position(position) for position in positions]
    assemblies = {path[:depth] for path in paths for depth in range(1, len(path))}

    def in_the_way(target: tuple[str, ...], other: tuple[str, ...]) -> bool:
        contains = bool(other) and target[: len(other)] == other
        beside = len(target) > 1 and target[:-1] == other[:-1] and not {target, other} & assemblies
        return contains or beside

    return [
        [int(i == j or in_the_way(target, other)) for j, other in enumerate(paths)] for i, target in enumerate(paths)
    ]
