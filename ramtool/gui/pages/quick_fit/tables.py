"""The columns of Quick fit's tables of groups and of lives."""

from collections.abc import Callable

from ramtool.core.formatting import number
from ramtool.gui.widgets.table import Field
from ramtool.importing.life_table import LifeTable
from ramtool.lifetime.data import STATUS_NAMES, Floats
from ramtool.lifetime.estimate import Fit
from ramtool.services.quick_fit import GroupFit


def group_fields(unit: str) -> list[Field[GroupFit]]:
    def of_weibull(title: str, value: Callable[[Fit], float]) -> Field[GroupFit]:
        return Field(title, lambda row: float(value(row.weibull)) if isinstance(row.weibull, Fit) else None)

    def explain(row: GroupFit) -> str:
        return row.pattern_sentence if isinstance(row.weibull, Fit) else str(row.weibull)

    timed = f"\n({unit})" if unit else ""
    return [
        Field("Group", lambda row: row.name, stretch=True),
        Field("Failed", lambda row: row.failures),
        Field("Working", lambda row: row.suspensions, help="Suspensions: units that had not failed"),
        of_weibull(f"Scale{timed}", lambda fit: fit.parameters["scale"]),
        of_weibull("Weibull\nshape", lambda fit: fit.parameters["shape"]),
        of_weibull(f"B10{timed}", lambda fit: fit.distribution.quantile(0.1)),
        Field("Pattern", lambda row: row.pattern, tip=explain),
    ]


def life_fields(table: LifeTable, excluded: frozenset[int], use: Callable[[int, bool], object]) -> list[Field[int]]:
    def numbers(title: str, values: Floats) -> Field[int]:
        return Field(title, lambda row: float(values[row]), lambda value: number(value, 6))

    data, mapping, unit = table.data, table.mapping, f" ({table.unit})" if table.unit else ""
    optional: list[tuple[str, Field[int]]] = [
        (mapping.count, numbers("Count", data.count)),
        (mapping.time_upper, numbers(f"Interval end{unit}", data.time_upper)),
        (mapping.entry, numbers(f"Entry{unit}", data.entry)),
        (mapping.group, Field("Group", table.groups.__getitem__)),
        (mapping.mode, Field("Mode", table.modes.__getitem__)),
    ]
    return [
        Field("Use", lambda row: row not in excluded, edit=use, help="Untick a life to leave it out of the fit"),
        Field("Row", lambda row: int(table.lines[row]), str),
        numbers(f"Time{unit}", data.time),
        Field("Status", lambda row: STATUS_NAMES[data.status[row]]),
        *(field for heading, field in optional if heading),
    ]
