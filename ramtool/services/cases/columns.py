"""A column of a typed-in table, and how the text of a cell becomes its value."""

from dataclasses import dataclass
from typing import Any, Literal

from ramtool.core.errors import InputError
from ramtool.core.formatting import CURRENCY
from ramtool.core.range_checks import check_number
from ramtool.importing.parse_input import name_and_unit, typed_date, typed_number

REQUIRED: Any = object()


@dataclass(frozen=True)
class InputColumn:
    key: str
    # With its unit, in which "¤" stands for the currency.
    title: str
    # Only a "signed" number may be negative. A "share" is held as a fraction, and shown and typed in per cent.
    kind: Literal["text", "number", "positive", "signed", "whole", "share", "date"] = "number"
    # The value of an empty cell.
    empty: Any = REQUIRED
    help: str = ""
    # Other headings under which it is pasted.
    aliases: tuple[str, ...] = ()
    # A paste must leave a "locked" column as it is, and skips a "derived" one. So a copied table can be pasted back.
    access: Literal["editable", "locked", "derived"] = "editable"

    @property
    def quantity(self) -> str:
        """The title without its unit, as it stands inside a sentence."""
        words = name_and_unit(self.title)[0]
        return words if words.startswith("Weibull") else words.lower()

    def read(self, text: str, row: str) -> Any:
        """The value of a cell. `row` names its row in a refusal. A share without a % sign is a fraction."""
        text, where = text.strip(), f"{row}, {self.quantity}"
        if not text:
            if self.empty is REQUIRED:
                raise InputError(f"{where}: must not be empty.")
            return self.empty
        if self.kind == "text":
            return text
        if self.kind == "date":
            return typed_date(text, where)
        if self.kind == "share":
            share = typed_number(text.replace("%", ""), where) / (100 if "%" in text else 1)
            if not 0 <= share <= 1:
                raise InputError(f"{row}: the {self.quantity} must be from 0 to 1, or 0% to 100%, not {text}.")
            return share
        unit = name_and_unit(self.title)[1]
        value = typed_number(text, where, "" if CURRENCY in unit else unit)
        check_number(where, value, positive=self.kind == "positive", signed=self.kind == "signed")
        if self.kind == "whole" and not value.is_integer():
            raise InputError(f"{where}: must be a whole number, not {text}.")
        return int(value) if self.kind == "whole" else value

    def read_typed(self, text: str, row: str) -> Any:
        """As `read`, for text typed under the column's own heading: there a share is in per cent."""
        return self.read(f"{text}%" if self.kind == "share" and text.strip() and "%" not in text else text, row)

    def shown(self, value: Any) -> Any:
        return round(100 * value, 8) if self.kind == "share" and value is not None else value
