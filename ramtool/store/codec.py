"""Dataclasses to and from MessagePack. It holds data only, so reading it cannot run code.

A stored dataclass is part of the file format: a new field needs a default, and a renamed one a migration.
"""

import zlib
from typing import Any, TypeVar

import msgspec
import numpy as np

T = TypeVar("T")

# Booleans, numbers, dates and text; never Python objects.
_ARRAY_KINDS = "biufMmUS"
# MessagePack never uses this byte. After it comes a zlib stream.
_COMPRESSED = b"\xc1"
_LARGEST_BODY = 10**9


def encode(value: object, *, compress: bool = False) -> bytes:
    body = msgspec.msgpack.encode(value, enc_hook=_from_numpy)
    return _COMPRESSED + zlib.compress(body, 1) if compress else body


def message_pack(body: bytes) -> bytes:
    """A stored body without its compression, if it has any. Raises `ValueError` if that is damaged."""
    if not body.startswith(_COMPRESSED):
        return body
    inflater = zlib.decompressobj()
    try:
        plain = inflater.decompress(body[len(_COMPRESSED) :], _LARGEST_BODY)
    except zlib.error as error:
        raise ValueError(f"cannot be decompressed: {error}") from error
    if not inflater.eof:
        raise ValueError("is cut short, or larger than 1 GB")
    return plain


def decode(body: bytes, shape: type[T]) -> T:
    """Raises `ValueError` if the bytes are not of that shape."""
    try:
        return msgspec.msgpack.decode(message_pack(body), type=shape, dec_hook=_to_array, strict=False)
    except msgspec.DecodeError as error:
        raise ValueError(f"cannot be read as {getattr(shape, '__name__', shape)}: {error}") from error


def _from_numpy(value: Any) -> object:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind in _ARRAY_KINDS:
        return value.dtype.str, value.shape, value.tobytes()
    raise TypeError(f"{type(value).__name__} cannot be stored")


def _to_array(_: type, value: Any) -> np.ndarray:
    dtype, shape, data = value
    if np.dtype(dtype).kind not in _ARRAY_KINDS:
        raise ValueError(f"an array of {dtype} is not allowed")
    return np.frombuffer(data, dtype).reshape(shape).copy()
