"""Creating a project file, and checking one before it is used."""

import sqlite3
from pathlib import Path

import sqlalchemy as sa

from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.store import schema
from ramtool.store.database import Database

_SQLITE_HEADER = b"SQLite format 3\0"


def has_project_header(path: Path) -> bool:
    """Whether a file begins as a project does. It tells a project from a problem file, and opens no database."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error
    return header.startswith(_SQLITE_HEADER) and int.from_bytes(header[68:72]) == schema.APPLICATION_ID


def create_file(path: Path) -> None:
    from ramtool.store.migrating import upgrade

    with replacing(path) as draft:
        upgrade(draft)
        discard_journal(path)


def discard_journal(path: Path) -> None:
    """Before a file is replaced: SQLite would play the old file's journal into the new one."""
    Path(f"{path}-journal").unlink(missing_ok=True)


def open_file(path: Path) -> Database:
    """Refuse what is no sound project of this or an earlier format, without changing it. Migrate an earlier one."""
    if not has_project_header(path):
        raise InputError(f"{path} is not a ramtool project. Nothing was changed.")
    database = Database(path)
    try:
        version = _checked_version(database)
        with database.reading() as connection:
            incomplete = lacks_plan_tables(connection)
        if version != schema.FORMAT or incomplete:
            from ramtool.store.migrating import migrate

            database = migrate(database, version)
        _check_columns(database)
    except BaseException:
        database.close()
        raise
    return database


def lacks_plan_tables(connection: sa.Connection) -> bool:
    """Format 2 was first saved without them. Such a file is upgraded as one of an earlier format is."""
    names = set(connection.exec_driver_sql("SELECT name FROM sqlite_master").scalars())
    if "alembic_version" not in names or not names.isdisjoint(table.name for table in schema.PLAN_TABLES):
        return False
    return connection.exec_driver_sql("SELECT * FROM alembic_version").scalar() == "2"


def _checked_version(database: Database) -> str:
    with database.reading() as connection:
        objects = connection.exec_driver_sql("SELECT name, type FROM sqlite_master").all()
        if ("alembic_version", "table") not in objects:
            raise database.refusal(sqlite3.SQLITE_CORRUPT)
        version = str(connection.exec_driver_sql("SELECT * FROM alembic_version").scalar())
        if version.isdecimal() and int(version) > int(schema.FORMAT):
            raise InputError(
                f"{database.path} was saved by a newer ramtool (format {version}; this one reads up to "
                f"{schema.FORMAT}). Upgrade ramtool to open it. Nothing was changed."
            )
        for name, kind in objects:
            if kind == "trigger" or (kind == "view" and name in schema.metadata.tables):
                raise InputError(
                    f"{database.path} holds the SQL {kind} {name}, and ramtool runs no code from a project. "
                    "Remove it with an SQLite tool. Nothing was changed."
                )
        known = version in {str(number) for number in range(1, int(schema.FORMAT) + 1)}
        if not known or not _is_sound(connection):
            raise database.refusal(sqlite3.SQLITE_CORRUPT)
    return version


def _is_sound(connection: sa.Connection) -> bool:
    """The check reads each page once, so keeping them all would only cost time and memory."""
    cache = connection.exec_driver_sql("PRAGMA cache_size").scalar_one()
    connection.exec_driver_sql("PRAGMA cache_size = -2000")
    sound = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() == "ok"
    connection.exec_driver_sql(f"PRAGMA cache_size = {int(cache)}")
    return sound


def _check_columns(database: Database) -> None:
    with database.reading() as connection:
        for table in schema.metadata.tables.values():
            found = connection.scalars(sa.text("SELECT name FROM pragma_table_info(:table)"), {"table": table.name})
            if not set(table.columns.keys()) <= set(found):
                raise database.refusal(sqlite3.SQLITE_CORRUPT)
