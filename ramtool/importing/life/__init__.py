"""Sheets of life data, in the layouts of other programs and of test reports, to lives."""

from ramtool.importing.life.mapping import READOUTS, ROLES, LifeAnswer, LifeMapping, LifeQuestion
from ramtool.importing.life.proposal import life_sheet, propose_life_mapping
from ramtool.importing.life.table import LifeTable, read_lives, status_meanings

__all__ = [
    "READOUTS",
    "ROLES",
    "LifeAnswer",
    "LifeMapping",
    "LifeQuestion",
    "LifeTable",
    "life_sheet",
    "propose_life_mapping",
    "read_lives",
    "status_meanings",
]
