"""A quick `dataclasses.replace` for the review's wide records, of which a fleet needs tens of thousands."""

from typing import Any, TypeVar

T = TypeVar("T")


def replaced(record: T, **changes: Any) -> T:
    """Only for a dataclass with no `__post_init__`, slots or cached property: it is not initialised again."""
    copy, fields = object.__new__(type(record)), vars(record)
    vars(copy).update(fields, **changes)
    if len(vars(copy)) != len(fields):
        raise TypeError(f"{type(record).__name__} has no field {min(changes.keys() - fields.keys())}")
    return copy
