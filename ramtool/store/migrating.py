"""Bringing a project file to the current format. Alembic is slow to import, so this module is imported late."""

import itertools
import sqlite3
from pathlib import Path

from alembic import command
from alembic.config import Config

from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.store import schema
from ramtool.store.database import Database

SCRIPTS = Path(__file__).parent / "migrations"


def migrate(database: Database, version: str) -> None:
    """Save a backup beside the file, then upgrade the file."""
    path = database.path
    if database.read_only:
        raise InputError(f"{path} is read-only and of an earlier format. Open a writable copy, which can be upgraded.")
    names = (f"{path.stem}.format-{version}-backup-{number}{path.suffix}" for number in itertools.count(1))
    with replacing(next(backup for backup in map(path.with_name, names) if not backup.exists())) as draft:
        database.copy_to(draft)
    upgrade(path)


def upgrade(path: Path) -> None:
    """Run every migration that the file lacks, in one transaction."""
    # A batch migration drops and remakes tables, which foreign keys would forbid; they are checked at the end.
    database = Database(path, foreign_keys=False)
    try:
        with database.writing() as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
            connection.exec_driver_sql(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            command.upgrade(config, schema.FORMAT)
            # The steps hold rows in the layout of the old format.
            connection.execute(schema.undo_steps.delete())
            if connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise database.refusal(sqlite3.SQLITE_CORRUPT)
    finally:
        database.close()
