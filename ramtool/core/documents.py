"""JSON documents: problem files, saved mappings and the commands' output."""

import json
import re
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from ramtool.core.errors import InputError
from ramtool.core.files import replacing

T = TypeVar("T")

MAX_DOCUMENT_BYTES = 100 * 2**20
_TYPE_WORDS = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
    "null": "null",
}


def read_document(path: str | Path) -> dict[str, Any]:
    """The JSON object in a file."""
    file = Path(path)
    try:
        if file.stat().st_size > MAX_DOCUMENT_BYTES:
            raise InputError(f"{file} is larger than the {MAX_DOCUMENT_BYTES >> 20} MB allowed for a JSON file.")
        document = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from error
    except json.JSONDecodeError as error:
        raise InputError(f"{file}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}).") from error
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not a JSON file.") from error
    if not isinstance(document, dict):
        raise InputError(f"{file} must hold one JSON object, in braces.")
    return document


def convert(document: Any, shape: type[T], where: str = "") -> T:
    """A JSON value as the dataclass `shape`. Errors begin with `where`, and name the field. Ranges are not checked."""
    try:
        return msgspec.convert(document, shape)
    except msgspec.ValidationError as error:
        cause, _, field = str(error).partition(" - at `$")
        place = ", ".join(filter(None, (where, field.strip(".`"))))
        if missing := re.fullmatch(r"Object missing required field `(.*)`", cause):
            cause = f"{missing[1]} is missing"
        else:
            cause = re.sub(r"`([^`]*)`", _in_words, cause).replace("Expected", "expected", 1)
        raise InputError(": ".join(filter(None, (place, cause.rstrip(".")))) + ".") from error


def _in_words(match: re.Match[str]) -> str:
    return " or ".join(_TYPE_WORDS.get(name, name) for name in match[1].split(" | "))


def to_json(document: object) -> str:
    """Strict JSON: NumPy values become plain ones, and infinite or undefined numbers null."""
    return msgspec.json.format(msgspec.json.encode(document, enc_hook=lambda value: value.tolist()), indent=1).decode()


def write_document(path: str | Path, document: object) -> None:
    with replacing(path) as draft:
        draft.write_text(to_json(document) + "\n", encoding="utf-8")
