"""Settings are frozen dataclasses whose fields describe themselves, so that one form can edit any of them."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ramtool.core.errors import InputError
from ramtool.core.formatting import with_currency


@dataclass(frozen=True)
class Option:
    label: str
    # "%" shows a fraction as a percentage, and "¤" stands for the project's currency.
    unit: str = ""
    minimum: float = 0.0
    # Of a text, its length.
    maximum: float = 1e12
    # Value → the words that the user sees.
    choices: Mapping[Any, str] | None = None
    help: str = ""
    # What None means, for an optional number: "no limit".
    none: str = ""

    @property
    def shown_unit(self) -> str:
        return with_currency(self.unit)

    @property
    def scale(self) -> int:
        """The number that the user sees, for a value of 1."""
        return 100 if self.unit == "%" else 1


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
        elif isinstance(value, str) and (len(value) > spec.maximum or not value.isprintable()):
            raise InputError(f"{spec.label}: give at most {spec.maximum:,.0f} letters or signs, on one line.")
        elif isinstance(value, int | float):
            check_in_range(spec, value)


def check_in_range(spec: Option, value: float) -> None:
    if not (math.isfinite(value) and spec.minimum <= value <= spec.maximum):
        sign = "%" if spec.unit == "%" else ""
        given, low, high = (f"{each * spec.scale:,.13g}{sign}" for each in (value, spec.minimum, spec.maximum))
        raise InputError(f"{spec.label}: {given} is outside {low} to {high}.")
