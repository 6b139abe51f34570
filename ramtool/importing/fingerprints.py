"""64-bit digests of rows, column by column. They are stored in projects, so their recipe must never change."""

import hashlib
from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from ramtool.importing.sheet import Cells, Sheet

_MIX = np.uint64(0x9E3779B97F4A7C15)
# A column is digested both as the file has it and as the event does, and the two are mostly one object.
_DIGESTS: WeakKeyDictionary[Cells, np.ndarray] = WeakKeyDictionary()


def of_text(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest())


def combine(columns: Iterable[np.ndarray], start: int = 0) -> np.ndarray:
    digest = np.array([start], np.uint64)
    for column in columns:
        digest = (digest ^ column.astype(np.uint64)) * _MIX
        digest ^= digest >> np.uint64(29)
    return digest


def of_values(values: Cells | np.ndarray) -> np.ndarray:
    if isinstance(values, Cells):
        if values not in _DIGESTS:
            _DIGESTS[values] = values.map(of_text, np.uint64)
        return _DIGESTS[values]
    if values.dtype.kind == "M":
        return values.astype("datetime64[s]").view(np.uint64)
    # Rounded, since a workbook keeps only 16 digits.
    return np.nan_to_num(np.round(np.minimum(values, 1e15) * 1000), nan=-1).astype(np.int64).view(np.uint64)


def of_sheet(sheet: Sheet) -> np.ndarray:
    """Of each row's cells as they stand in the file. Empty cells do not count, so nor does an empty column."""
    digest = np.zeros(len(sheet), np.uint64)
    for heading, column in zip(sheet.header, sheet.columns, strict=True):
        cells = of_values(column)
        digest += combine([cells], of_text(heading.casefold())) * (cells != of_text(""))
    return digest


def pair_up(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Indexes of equal digests, the first of the left with the first of the right, and so on: each is used once."""
    if not len(right):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    _, in_left, in_right = np.intersect1d(_numbered(left), _numbered(right), return_indices=True)
    return in_left, in_right


def _numbered(digests: np.ndarray) -> np.ndarray:
    order = np.argsort(digests, kind="stable")
    repeat = np.empty(len(digests), np.int64)
    repeat[order] = np.arange(len(digests)) - np.searchsorted(digests[order], digests[order])
    return combine([digests, repeat])
