"""Settings are frozen dataclasses whose fields describe themselves, so that one form can edit any of them."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ramtool.core.errors import InputError


@dataclass(frozen=True)
class Option:
    label: str
    # "%" shows a fraction as a percentage.
    unit: str = ""
    minimum: float = 0.0
    maximum: float = 1e12
    # Value → the words that the user sees.
    choices: Mapping[Any, str] | None = None
    help: str = ""
    # What None means, for an optional number: "no limit".
    none: str = ""


def option(default: Any, label: str, **details: Any) -> Any:
    """A dataclass field with an `Option`: `tolerance: float = option(0.1, "Tolerance", unit="%", maximum=1)`."""
    return dataclasses.field(default=default, metadata={"option": Option(label, **details)})


def options_of(settings: Any) -> dict[str, Option]:
    return {field.name: field.metadata["option"] for field in dataclasses.fields(settings) if field.metadata}


def check_options(settings: Any) -> None:
    """Refuse a value outside its option's range or choices."""
    for name, spec in options_of(settings).items():
        value = getattr(settings, name)
        if spec.choices is not None:
            if value not in spec.choices:
                raise InputError(f"{spec.label}: {value!r} is not one of {', '.join(map(str, spec.choices))}.")
        elif isinstance(value, int | float) and not (math.isfinite(value) and spec.minimum <= value <= spec.maximum):
            raise InputError(f"{spec.label}: {value:g} is outside {spec.minimum:g} to {spec.maximum:g}.")
