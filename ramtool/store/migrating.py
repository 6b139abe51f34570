"""Bringing a project file to the current format. Alembic is slow to import, so this module is imported late."""

import itertools
import os
import sqlite3
from pathlib import Path
from tempfile import TemporaryDirectory

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.operations import Operations

from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.store import schema
from ramtool.store.database import Database, is_writable
from ramtool.store.migrations.plan_tables import create_plan_tables
from ramtool.store.opening import lacks_plan_tables

SCRIPTS = Path(__file__).parent / "migrations"


def migrate(database: Database, version: str) -> Database:
    """Save a backup beside the file, then upgrade the file. If it cannot be written, upgrade a temporary copy."""
    path = database.path
    if database.read_only or not is_writable(path.parent):
        return _upgraded_copy(database)
    _refuse_if_in_use(path)
    names = (f"{path.stem}.format-{version}-backup-{number}{path.suffix}" for number in itertools.count(1))
    database.backup = next(backup for backup in map(path.with_name, names) if not backup.exists())
    with replacing(database.backup) as draft:
        database.copy_to(draft)
    upgrade(path)
    return database


def _upgraded_copy(original: Database) -> Database:
    folder = TemporaryDirectory(prefix="ramtool-", ignore_cleanup_errors=True)
    copy = Path(folder.name) / original.path.name
    original.copy_to(copy)
    original.close()
    upgrade(copy)
    database = Database(original.path, copy=copy)
    database.temporary_folder = folder
    return database


def _refuse_if_in_use(path: Path) -> None:
    """A window of the earlier release could not go on with an upgraded file. Its lock begins with its process id."""
    lock = Path(f"{path.resolve()}.lock")
    try:
        holder = lock.read_bytes().partition(b"\n")[0].strip()
    except OSError:
        return
    if holder != str(os.getpid()).encode():
        raise InputError(
            f"{path} is of an earlier format, and cannot be upgraded while a window has it open. Close that window; "
            f"if there is none, delete {lock.name}. Nothing was changed."
        )


def upgrade(path: Path) -> None:
    """Run every migration that the file lacks, in one transaction."""
    # A batch migration drops and remakes tables, which foreign keys would forbid; they are checked at the end.
    database = Database(path, foreign_keys=False)
    try:
        with database.writing() as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
            connection.exec_driver_sql(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            if lacks_plan_tables(connection):
                create_plan_tables(Operations(MigrationContext.configure(connection)))
            command.upgrade(config, schema.FORMAT)
            # The steps hold rows in the layout of the old format.
            connection.execute(schema.undo_steps.delete())
            if connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise database.refusal(sqlite3.SQLITE_CORRUPT)
    finally:
        database.close()
