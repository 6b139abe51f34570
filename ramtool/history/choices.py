"""What the analyst can decide about the life analysis."""

from dataclasses import dataclass, field
from typing import ClassVar

from ramtool.core.formatting import format_list
from ramtool.core.options import option

CENSORED, GAPS = "censored", "gaps"


@dataclass(frozen=True)
class AnalysisSettings:
    """How events become lives and groups.

    Attributes:
        rule: "censored" uses failures and suspensions; "gaps" only the times between failures, which is biased.
        propose_groups: Split a part where a covariate changes its life.
        false_split_rate: The greatest probability, as a fraction, of splitting a part that ages alike everywhere.
    """

    TOPIC: ClassVar[str] = "analysis settings"

    rule: str = option(
        CENSORED,
        "Lives",
        choices={CENSORED: "Failures and suspensions", GAPS: "Gaps between failures only (biased)"},
        help="The source paper keeps only the gaps between corrective events, and ignores parts that did not fail.",
    )
    propose_groups: bool = option(True, "Propose groups", help="Split a part where its life differs by some factor.")
    false_split_rate: float = option(
        0.05,
        "Risk of a false split",
        unit="%",
        minimum=0.0001,
        maximum=0.5,
        help="The most often that a part which ages alike everywhere may be split.",
    )


@dataclass(frozen=True)
class GroupRule:
    """Holds where a factor has one of these levels."""

    factor: str
    levels: tuple[str, ...]
    # The levels are numbers in rising order, with none left out between.
    is_range: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        if self.is_range and len(self.levels) > 2:
            return f"{self.factor}: {self.levels[0]} to {self.levels[-1]}"
        return f"{self.factor}: {format_list(self.levels, 3, last=', ')}"


@dataclass(frozen=True)
class Exclusion:
    """One life, named by what is on record rather than by row ids, so that it outlasts an import.

    `date` is that of the event that ended the life or, for a life that still runs, of its start (ISO 8601).
    """

    serial: str
    position: str
    date: str
    outcome: int


@dataclass(frozen=True)
class PartChoices:
    """`groups` is None for the proposed groups. Else a socket joins the first group all of whose rules it meets,
    and those that meet none form a last group; so no groups at all keeps the part whole.
    """

    groups: tuple[tuple[GroupRule, ...], ...] | None = None
    model: str | None = None
    excluded: tuple[Exclusion, ...] = ()


@dataclass(frozen=True)
class Overruling:
    """The analyst's word against a reading of the record check, for one subject or, with none, for the whole flaw."""

    code: str
    subject: str | None = None

    @property
    def key(self) -> str:
        return self.code if self.subject is None else f"{self.code}/{self.subject}"
