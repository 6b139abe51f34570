"""What can be said of a column and of a table. The importer, store, editor, template and exports all follow it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ramtool.core.formatting import with_currency

YES, NO = YES_NO = ("yes", "no")
CREW_SEPARATOR = ";"
POSITION_SEPARATOR = "/"
# The sections of the Data page, in order.
HISTORY, ASSETS, MAINTENANCE, OPERATION = SECTIONS = ("History", "Assets", "Maintenance", "Operation")
_CONDITION = "conditions/"
YES_WORDS = (
    "1",
    "true",
    "yes",
    "y",
    "x",
    "wahr",
    "ja",
    "vrai",
    "oui",
    "vero",
    "si",
    "sì",
    "sí",
    "sim",
    "verdadeiro",
    "verdadero",
)
NO_WORDS = ("0", "false", "no", "n", "falsch", "nein", "faux", "non", "falso", "não", "nao")

# What a cell of plain text may name. A "member" is a serial, serial/position, or a redundancy group.
Named = Literal["line", "task", "crew", "position", "member", "failure mode"]
# What is wrong with a row whose cells are each valid, as a clause; "" if nothing is.
RowCheck = Callable[[Mapping[str, Any]], str]


@dataclass(frozen=True)
class Column:
    """One column. Its values are `str`, `float`, `int` or naive `datetime` by kind, and None where empty."""

    name: str
    label: str
    kind: Literal["text", "number", "integer", "date"] = "text"
    required: bool = False
    unit: str = ""
    # The unit of a cost, with the currency left open: "¤/h".
    money: str = ""
    # Only a signed number may be negative; a positive one may not be zero either.
    signed: bool = False
    positive: bool = False
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    # A choice → other words for it, with commas between them.
    spellings: Mapping[str, str] = field(default_factory=dict, compare=False)
    # Gives text of a set form its one spelling, or raises `ValueError`; see `normalise`.
    parser: Callable[[str], str] | None = None
    default: object = None
    # The table whose key column, of the same name, must hold this value: a foreign key.
    references: str | None = None
    # What the cell names without a foreign key. It follows a rename, and a name that nothing has is a finding.
    names: Named | None = None
    # What such cells call the values of this column.
    defines: Named | None = None
    # What an edit of this column puts out of date, where that is less than all that reads the table.
    topic: str = ""
    # Stored decisions may hold this column's values, so they must follow an edit.
    in_decisions: bool = False
    # Other headings for it in users' files (plain words, SAP PM, Maximo), best first, with commas between them.
    synonyms: str = ""
    help: str = ""
    example: str = ""
    # No calculation reads it yet, which its help then says.
    unused: bool = False

    @property
    def title(self) -> str:
        """The label with its unit: "Unit cost (EUR)"."""
        unit = self.money or self.unit
        return with_currency(f"{self.label} ({unit})") if unit else self.label

    @property
    def meaning(self) -> str:
        return f"{self.help}. No calculation uses it yet" if self.unused else self.help

    @property
    def condition(self) -> str | None:
        """The name of the operating condition, if it is a `condition_column`."""
        return self.label if self.name.startswith(_CONDITION) else None

    @property
    def has_form(self) -> bool:
        """Whether only some texts are valid, so that `normalise` must see each."""
        return bool(self.choices or self.parser)

    def normalise(self, text: str) -> str:
        """A filled cell of text as it is stored. Raises `ValueError` with the words that follow the faulty value."""
        if self.parser:
            return self.parser(text)
        if not self.choices:
            return text
        word = " ".join(text.casefold().split())
        if self.choices == YES_NO:
            word = re.sub(r"(?<=^[01])[.,]0*$", "", word)
            word = YES if word in YES_WORDS else NO if word in NO_WORDS else word
        for choice in self.choices:
            if word == choice or (word and word in self.spellings.get(choice, "").split(", ")):
                return choice
        raise ValueError(f"is not {', '.join(self.choices[:-1])} or {self.choices[-1]}")


@dataclass(frozen=True)
class Table:
    """One table. No two rows share a `key`, in which an empty cell counts as a value. Events have no key."""

    name: str
    label: str
    # One row, in a sentence: "BOM row".
    noun: str
    # The Data page lists the table under this heading.
    section: str
    # What it is for, in a sentence or two.
    help: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    checks: tuple[RowCheck, ...] = ()
    # Columns that say one thing in different units, so that a file which switches to one withdraws the other.
    alternatives: tuple[str, ...] = ()
    # Rows also hold `conditions`, a dict of text: every further column of the user's file.
    has_conditions: bool = False
    # Its headings also occur in files of other tables, so a file is taken for it only if it fits no other as well.
    supplementary: bool = False
    unused: bool = False

    @property
    def topics(self) -> tuple[str, ...]:
        """Every topic that a change of this table can touch, its own name first."""
        return tuple(dict.fromkeys([self.name, *(column.topic or self.name for column in self.columns)]))

    @property
    def is_history(self) -> bool:
        """It records what happened, so its rows may be many, and outlive what they name in plain text."""
        return self.section == HISTORY

    @property
    def purpose(self) -> str:
        return f"{self.help} It is kept and checked, but no calculation uses it yet." if self.unused else self.help

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def key_of(self, row: Mapping[str, Any]) -> tuple[Any, ...]:
        return tuple(row.get(name) for name in self.key)

    def fault(self, row: Mapping[str, Any]) -> str:
        """What is wrong between the cells of a row, or ""."""
        return next(filter(None, (check(row) for check in self.checks)), "")


def condition_column(condition: str) -> Column:
    """One entry of a row's `conditions`, as a column."""
    help_text = "An operating condition. Lives are tested for a difference by it"
    return Column(_CONDITION + condition, condition, help=help_text)


def crew_names(cell: str | None) -> tuple[str, ...]:
    """The crews that a task's cell names."""
    return tuple(dict.fromkeys(filter(None, map(str.strip, (cell or "").split(CREW_SEPARATOR)))))
