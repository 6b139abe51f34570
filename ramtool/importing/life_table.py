from ramtool.importing.life import ROLES, LifeMapping, LifeTable, life_sheet, propose_life_mapping, read_lives

__all__ = ["ROLES", "LifeMapping", "LifeTable", "life_sheet", "propose_life_mapping", "read_lives"]
