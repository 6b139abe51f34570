from ramtool.domain.tables import TABLES


def contents(project):
    return {table: project.rows(table) for table in TABLES}
