"""The undo history. It lives in the file, so that a worker's import can be undone, also after reopening."""

from dataclasses import dataclass

import msgspec
import sqlalchemy as sa

from ramtool.core.errors import InputError
from ramtool.store import codec
from ramtool.store.operations import Operation
from ramtool.store.schema import undo_steps

MAX_STEPS = 200
# A step of so many rows is compressed. A larger one is an import, which would be slower to undo.
_COMPRESSED_SIZES = range(200, 100_000)


@dataclass(frozen=True)
class UndoStep:
    id: int
    label: str
    # The number of rows and decisions that it touches.
    size: int


def record(connection: sa.Connection, label: str, size: int, inverse: list[Operation]) -> None:
    connection.execute(undo_steps.delete().where(undo_steps.c.undone))
    row = {"label": label, "size": size, "undone": False, "body": _encoded(inverse, size)}
    newest = connection.execute(undo_steps.insert(), row).lastrowid
    connection.execute(undo_steps.delete().where(undo_steps.c.id <= newest - MAX_STEPS))


def clear(connection: sa.Connection) -> None:
    connection.execute(undo_steps.delete())


def next_step(connection: sa.Connection, *, redo: bool) -> UndoStep | None:
    columns = undo_steps.c
    query = sa.select(columns.id, columns.label, columns.size).where(columns.undone == redo)
    row = connection.execute(query.order_by(columns.id if redo else columns.id.desc()).limit(1)).first()
    return UndoStep(*row) if row else None


def take_step(connection: sa.Connection, *, redo: bool) -> UndoStep | None:
    """Undo or redo one step, if there is one."""
    step = next_step(connection, redo=redo)
    if step is None:
        return None
    here = undo_steps.c.id == step.id
    body = connection.execute(sa.select(undo_steps.c.body).where(here)).scalar_one()
    try:
        inverse = [operation.apply(connection) for operation in _decoded(body)]
    except (ValueError, msgspec.DecodeError, KeyError, sa.exc.NoResultFound) as error:
        raise InputError(f"“{step.label}” no longer fits the project, which another program has changed.") from error
    connection.execute(
        undo_steps.update().where(here), {"undone": not redo, "body": _encoded(inverse[::-1], step.size)}
    )
    return step


def _encoded(operations: list[Operation], size: int) -> bytes:
    return codec.encode(operations, compress=size in _COMPRESSED_SIZES)


def _decoded(body: bytes) -> list[Operation]:
    return msgspec.msgpack.decode(codec.message_pack(body), type=list[Operation])
