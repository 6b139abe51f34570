"""Transactions on one SQLite file, with its failures turned into plain messages."""

import contextlib
import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa

from ramtool.core.errors import InputError

# For the services, which hand a connection from one query of `store` to the next and run no SQL of their own.
Connection = sa.Connection

_BUSY_SECONDS = 10.0
_CAUSES = {
    sqlite3.SQLITE_BUSY: "is in use by another program or calculation. Try again when that has finished",
    sqlite3.SQLITE_READONLY: "is read-only. Save a copy to work on",
    sqlite3.SQLITE_FULL: "cannot be saved: the disk is full",
    sqlite3.SQLITE_IOERR: "cannot be read or written: the disk is full or has failed",
    sqlite3.SQLITE_CORRUPT: "is damaged. Restore it from a backup",
    sqlite3.SQLITE_NOTADB: "is not a ramtool project",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened: it has been moved, or you lack the right",
    sqlite3.SQLITE_TOOBIG: "cannot hold a value of more than 1 GB",
}


def is_writable(path: Path) -> bool:
    """The mode bits count too: an administrator could write to a file that its owner has protected."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


class Database:
    """An existing SQLite file. It keeps the rollback journal, because WAL does not work on network shares."""

    def __init__(self, path: Path, *, foreign_keys: bool = True, copy: Path | None = None) -> None:
        """With `copy`, that file is read in place of `path`, and nothing can be written."""
        self.path, self.copy = path, copy
        self.read_only = copy is not None or not is_writable(path)
        # Holds the copy, if this object made it. It is removed on closing, or at the latest on exit.
        self.temporary_folder: TemporaryDirectory[str] | None = None
        # Where the file was saved as it was, if opening it has just upgraded it.
        self.backup: Path | None = None
        self._foreign_keys = foreign_keys
        self._engine = sa.create_engine("sqlite://", creator=self._connect, poolclass=sa.QueuePool)

    def _connect(self) -> sqlite3.Connection:
        address = (self.copy or self.path).absolute().as_uri()
        if not address.startswith("file:///"):
            # SQLite takes no host in a URI: a network share goes in the path.
            address = "file:////" + address.removeprefix("file://")
        connection = sqlite3.connect(
            f"{address}?mode={'ro' if self.read_only else 'rw'}",
            uri=True,
            timeout=_BUSY_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
        connection.execute(f"PRAGMA foreign_keys = {int(self._foreign_keys)}")
        connection.execute("PRAGMA trusted_schema = OFF")
        # Holding a large import in memory lets the window go on reading until the commit.
        connection.execute("PRAGMA cache_spill = OFF")
        # Up to 500 MB, so that those pages do not push out the ones that its foreign keys keep looking up.
        connection.execute("PRAGMA cache_size = -500000")
        return connection

    def reading(self) -> contextlib.AbstractContextManager[sa.Connection]:
        """One consistent view of the file."""
        return self._transaction("BEGIN")

    def writing(self) -> contextlib.AbstractContextManager[sa.Connection]:
        """All or nothing, changes of the schema included."""
        if self.read_only:
            raise self.refusal(sqlite3.SQLITE_READONLY)
        return self._transaction("BEGIN IMMEDIATE")

    def copy_to(self, path: Path) -> None:
        """Write a consistent, compact copy into an empty file."""
        with self._plain_errors(path), self._engine.connect() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (str(path),))

    def close(self) -> None:
        self._engine.dispose()
        if self.temporary_folder:
            self.temporary_folder.cleanup()

    def refusal(self, code: int, path: Path | None = None) -> InputError:
        return InputError(f"{path or self.path} {_CAUSES[code]}. Nothing was changed.")

    @contextlib.contextmanager
    def _transaction(self, begin: str) -> Iterator[sa.Connection]:
        with self._plain_errors(self.path), self._engine.begin() as connection:
            connection.exec_driver_sql(begin)
            yield connection

    @contextlib.contextmanager
    def _plain_errors(self, written: Path) -> Iterator[None]:
        try:
            yield
        except (sa.exc.DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            code = getattr(cause, "sqlite_errorcode", 0) & 0xFF
            if code == sqlite3.SQLITE_CONSTRAINT:
                raise InputError(f"{_broken_rule(str(cause))} Nothing was changed.") from error
            if code in _CAUSES:
                raise self.refusal(code, written if code == sqlite3.SQLITE_FULL else None) from error
            raise


def _broken_rule(message: str) -> str:
    rule, _, columns = message.partition(" constraint failed")
    names = [column.split(".") for column in columns.strip(": ").split(", ") if "." in column]
    if not names:
        return "A row refers to a machine, part, serial or task that does not exist."
    table, fields = names[0][0], " and ".join(name for _, name in names)
    return f"{table}: another row has the same {fields}." if rule == "UNIQUE" else f"{table}: {fields} is empty."
