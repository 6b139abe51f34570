"""Sheets of life data, in the layouts of other programs and of test reports, to lives."""

from ramtool.importing.life.table import (
    ROLES,
    LifeMapping,
    LifeTable,
    life_sheet,
    propose_life_mapping,
    read_lives,
    status_meanings,
)

__all__ = ["ROLES", "LifeMapping", "LifeTable", "life_sheet", "propose_life_mapping", "read_lives", "status_meanings"]
