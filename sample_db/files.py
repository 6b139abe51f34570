"""The sample's tables as CSV files: the committed ones, and any that a script wants to import."""

import csv
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from ramtool.core.formatting import moment
from ramtool.domain.tables import TABLES, Table

from .catalogue import Row
from .distributions import TrueDistribution
from .registry import Registry

FOLDER = Path(__file__).resolve().parent

_READERS: dict[str, Callable[[str], object]] = {
    "text": str,
    "number": float,
    "integer": int,
    "date": datetime.fromisoformat,
}


def write_tables(tables: dict[str, list[Row]], folder: Path) -> None:
    """One file for each table, in the form that `ramtool import` takes."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        _write(folder / f"{name}.csv", rows)


def write_registry(registry: Registry) -> None:
    write_tables(registry.tables, FOLDER / "tables")
    _write(
        FOLDER / "distributions.csv",
        [{"part": part} | asdict(distribution) for part, distribution in registry.distributions.items()],
    )


def read_registry() -> Registry:
    tables = {
        name: [_typed(table, row) for row in _read(FOLDER / "tables" / f"{name}.csv")]
        for name, table in TABLES.items()
        if (FOLDER / "tables" / f"{name}.csv").exists()
    }
    distributions = {}
    for row in _read(FOLDER / "distributions.csv"):
        part, model = row.pop("part"), row.pop("model")
        distributions[part] = TrueDistribution(model, **{name: float(value) for name, value in row.items()})
    return Registry(tables, distributions)


def _write(path: Path, rows: list[Row]) -> None:
    flat = (
        {name: value for name, value in row.items() if name != "conditions"} | row.get("conditions", {}) for row in rows
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number, row in enumerate(flat):
            if not number:
                writer.writerow(row)
            writer.writerow(map(_text, row.values()))


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return moment(value)
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)


def _read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _typed(table: Table, cells: dict[str, str]) -> Row:
    kinds = {column.name: column.kind for column in table.columns}
    # The sample has whole pieces only.
    kinds["quantity"] = "integer"
    row: Row = {name: _READERS[kinds[name]](text) if text else None for name, text in cells.items() if name in kinds}
    if table.has_conditions:
        row["conditions"] = {name: text for name, text in cells.items() if name not in kinds}
    return row
