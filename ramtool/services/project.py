"""A project: its tables, the analyst's settings and decisions, and the results computed from them."""

import contextlib
import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.core.formatting import format_list, set_currency
from ramtool.core.options import check_options, option
from ramtool.domain.records import Fleet
from ramtool.domain.tables import TABLES
from ramtool.store import opening, queries
from ramtool.store.change import Change, DocumentKind
from ramtool.store.database import Connection, Database
from ramtool.store.method_versions import method_version
from ramtool.store.results import ResultKind, Results, Saved, Snapshot
from ramtool.store.undo import UndoStep, clear, next_step, record, take_step

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["SUFFIX", "Change", "DocumentKind", "Project", "ResultKind", "Saved", "Snapshot", "is_project"]

SUFFIX = ".ramtool"
_FLEET_TOPICS = tuple(topic for name in queries.FLEET_TABLES for topic in TABLES[name].topics)

T = TypeVar("T")


class Settings(Protocol):
    """A frozen dataclass of `option` fields, with a class constant that names it as a `DocumentKind` is named."""

    @property
    def TOPIC(self) -> str: ...


S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class ProjectSettings:
    """Settings of the whole project.

    Attributes:
        currency: the code or symbol shown with every amount, such as "EUR" or "$"; empty for none.
    """

    TOPIC: ClassVar[str] = "project settings"

    currency: str = option(
        "",
        "Currency",
        maximum=8,
        help="A code or a symbol, such as EUR or $. It names the unit of every cost; nothing is converted.",
    )


def is_project(path: str | Path) -> bool:
    """Tells a project from a problem file. Raises `InputError` if the file cannot be read."""
    return opening.has_project_header(Path(path)) or Path(path).suffix == SUFFIX


class Project:
    """One project file, from `Project.create` or `Project.open`. Use it in a `with` block.

    Every change is saved at once, so there is nothing to lose by closing it.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._results = Results(database)
        self._fleet: tuple[Snapshot, Fleet] | None = None

    @classmethod
    def create(cls, path: str | Path, *, overwrite: bool = False) -> "Project":
        """Make an empty project.

        Args:
            path: the new file.
            overwrite: replace a file that exists, which is otherwise refused.

        Returns:
            The open project.
        """
        if Path(path).exists() and not overwrite:
            raise InputError(f"{path} already exists. Choose another name, or delete it first.")
        opening.create_file(Path(path))
        return cls(Database(Path(path).absolute())).use_currency()

    @classmethod
    def open(cls, path: str | Path) -> "Project":
        """Open a project. One of an earlier format is backed up and upgraded, or if read-only, read through a copy.

        Args:
            path: the project file.

        Returns:
            The open project.
        """
        return cls(opening.open_file(Path(path).absolute())).use_currency()

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> "Project":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker gets its own connection to the file, which has been checked already.
        return _reconnect, (self.path, self._database.copy)

    @property
    def path(self) -> Path:
        return self._database.path

    @property
    def read_only(self) -> bool:
        return self._database.read_only

    @property
    def upgrade_notice(self) -> str:
        """What to tell the user if opening has just upgraded the file; else ""."""
        if (backup := self._database.backup) is None:
            return ""
        return (
            f"{self.path.name} was upgraded from an earlier format, which is kept as {backup.name}. Its tables, "
            "decisions and results are all here. Results whose method has changed are marked out of date."
        )

    def save_copy(self, path: str | Path) -> None:
        """Write a compact, writable copy to `path`, replacing any file there."""
        target = Path(path)
        if target.exists() and target.samefile(self.path):
            raise InputError(f"{target} is the open project. Choose another name for the copy.")
        with replacing(target) as draft:
            self._database.copy_to(draft)
            opening.discard_journal(target)

    # Tables

    def reading(self) -> contextlib.AbstractContextManager[Connection]:
        """A connection to hand to the queries of `store`. Keep it briefly: it holds up writers."""
        return self._database.reading()

    def fleet(self) -> Fleet:
        """The machines, parts, bills of materials, installations, tasks, crews and lines as they are now."""
        revision = self.snapshot(*_FLEET_TOPICS)
        if self._fleet is None or self._fleet[0] != revision:
            with self.reading() as connection:
                self._fleet = revision, queries.fleet(connection)
        return self._fleet[1]

    def events(self, columns: Iterable[str] | None = None, **equal: str) -> "pd.DataFrame":
        """All events, or some: `events(["date", "serial"], part="000123")`.

        Args:
            columns: the columns wanted beside `id`; all by default.
            equal: values that the named columns must have.

        Returns:
            One row for each event, in the order of their ids.
        """
        with self.reading() as connection:
            return queries.events(connection, columns, **equal)

    def rows(self, table: str, ids: Iterable[int] | None = None) -> list[dict[str, Any]]:
        """The rows of a table.

        Args:
            table: its name, such as "parts".
            ids: the rows wanted; all by default.

        Returns:
            A dict for each row, with its `id` and every column. An empty cell is None.
        """
        with self.reading() as connection:
            return queries.rows(connection, table, ids)

    def count(self, table: str) -> int:
        with self.reading() as connection:
            return queries.count(connection, table)

    # Changes

    @contextlib.contextmanager
    def change(self, label: str) -> Iterator[Change]:
        """One transaction and one undo step, shown as "Undo <label>". An error leaves the project as it was."""
        with self._database.writing() as connection:
            change = Change(connection)
            yield change
            if inverse := change.finish():
                record(connection, label, change.size, inverse)

    def next_step(self, *, redo: bool = False) -> UndoStep | None:
        with self.reading() as connection:
            return next_step(connection, redo=redo)

    def undo(self) -> UndoStep | None:
        """Take back the last change. Returns the step, with its `label`, or None if there was none."""
        with self._database.writing() as connection:
            return take_step(connection, redo=False)

    def redo(self) -> UndoStep | None:
        """Make the last undone change again. Returns the step, with its `label`, or None if there was none."""
        with self._database.writing() as connection:
            return take_step(connection, redo=True)

    def clear_undo(self) -> None:
        with self._database.writing() as connection:
            clear(connection)

    # Decisions and settings

    def decisions(self, kind: DocumentKind[T]) -> dict[str, T]:
        with self.reading() as connection:
            return kind.read(connection)

    def decide(self, label: str, kind: DocumentKind[T], decisions: Mapping[str, T | None]) -> None:
        with self.change(label) as change:
            change.decide(kind, decisions)

    def settings(self, shape: type[S]) -> S:
        """The project's settings of the class `shape`: those saved, else the defaults."""
        defaults = shape()
        return self.decisions(DocumentKind(defaults.TOPIC, shape)).get("", defaults)

    def save_settings(self, *settings: Settings) -> None:
        """Save all in one undo step, or none if one is refused."""
        for each in settings:
            check_options(each)
        if changed := [each for each in settings if each != self.settings(type(each))]:
            with self.change(f"change {format_list([each.TOPIC for each in changed])}") as change:
                for each in changed:
                    change.decide(DocumentKind(each.TOPIC, type(each)), {"": each})
            self.use_currency()

    def use_currency(self) -> "Project":
        """Have amounts written in this project's currency. Opening does it; call it again if several are open."""
        set_currency(self.settings(ProjectSettings).currency)
        return self

    def update_settings(self, shape: type[Settings], **changes: Any) -> None:
        """Change some settings as one undo step: `update_settings(CostSettings, failure_cost=5000)`.

        Args:
            shape: the class of the settings.
            changes: the new value of each field named. One outside its range raises `InputError`.
        """
        self.save_settings(dataclasses.replace(self.settings(shape), **changes))  # type: ignore[type-var]

    # Results

    def snapshot(self, *topics: str) -> Snapshot:
        """The present revision of tables, kinds of decision and settings, by name. Take it before reading them."""
        with self.reading() as connection:
            now = queries.revisions(connection)
        return {topic: now.get(topic, "") for topic in topics}

    def save_result(
        self, kind: ResultKind[T], key: str, value: T, inputs: Snapshot, *, method: int | None = None
    ) -> None:
        """A read-only project keeps nothing, so that commands and reports still work on it.

        `method` is the version that computed the result, if not today's.
        """
        if not self.read_only:
            self._results.save(kind, key, value, inputs, method or method_version(kind.name))

    def result(self, kind: ResultKind[T], key: str = "") -> Saved[T] | None:
        """The saved result, which is the same object until it is saved again."""
        return self._results.load(kind, key)

    def current_result(self, kind: ResultKind[T], key: str = "") -> T | None:
        """The saved result, unless it is missing or out of date."""
        saved = self.result(kind, key)
        return saved.value if saved and not saved.stale else None

    def result_changes(self, kind: ResultKind[Any]) -> dict[str, tuple[str, ...]]:
        """The key of each saved result of a kind, with what has changed since. Quick: it decodes none of them."""
        return self._results.changes(kind)

    def delete_result(self, kind: ResultKind[Any], key: str) -> None:
        self._results.delete(kind.name, key)


def _reconnect(path: Path, copy: Path | None) -> Project:
    return Project(Database(path, copy=copy)).use_currency()
