"""The roles that a sheet's columns have been given so far."""

from collections.abc import Callable, Iterable
from typing import Any

from ramtool.importing.headings import LIFE, match_headings
from ramtool.importing.life.profiles import ColumnProfile, column_profiles
from ramtool.importing.sheet import Sheet

ColumnTest = Callable[[ColumnProfile], object]


class RoleAssignment:
    """Role → heading. A role that is in `headings` is settled, also where it has no column."""

    def __init__(self, sheet: Sheet, chosen: dict[str, str]) -> None:
        self.sheet = sheet
        self.headings: dict[str, Any] = dict(chosen)
        self.columns = column_profiles(sheet)

    def has(self, *roles: str) -> bool:
        """Whether any of the roles has a column."""
        return any(self.headings.get(role) for role in roles)

    def of(self, role: str) -> ColumnProfile | None:
        return next((column for column in self.columns if column.heading == self.headings.get(role)), None)

    def free(self, test: ColumnTest = lambda _: True) -> list[ColumnProfile]:
        return [column for column in self.columns if column.heading not in self.headings.values() and test(column)]

    def ages(self, test: ColumnTest = lambda _: True) -> list[ColumnProfile]:
        """Free columns that could hold ages."""
        return self.free(lambda each: each.is_numeric and not (each.is_flags or each.says_count) and test(each))

    def named(self, role: str) -> list[ColumnProfile]:
        """The free column that has one of the role's usual headings."""
        heading = match_headings(LIFE, [column.heading for column in self.free() if column.named]).get(role)
        return self.free(lambda column: column.heading == heading)

    def take(self, role: str, *choices: Iterable[ColumnProfile]) -> None:
        """Give the role to the first of the choices, unless it is settled."""
        if role not in self.headings and (found := next((each for choice in choices for each in choice), None)):
            self.headings[role] = found.heading
