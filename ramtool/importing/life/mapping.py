"""How a sheet of life data is to be read, and what the reader says or asks about it."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ramtool.core.errors import InputError

ROLES = (
    *("time", "status", "count", "time_upper", "entry", "group", "mode", "last_inspected"),
    *("suspension_time", "suspension_count", "number_failed", "number_at_risk", "number_removed", "installed"),
)
READOUTS = {
    "interval": "Failed since the row before",
    "exact": "Failed at exactly this time",
    "cumulative": "Failed so far, in all",
    "once": "Each row is another sample, inspected once",
}


@dataclass(frozen=True)
class LifeMapping:
    """The heading that holds each role, or "" for none. Studies store it, so the names are file format."""

    time: str = ""
    status: str = ""
    count: str = ""
    time_upper: str = ""
    entry: str = ""
    group: str = ""
    mode: str = ""
    # Cell of the status column → failure, suspension, left or interval. Usual words need no entry.
    statuses: dict[str, str] = field(default_factory=dict)
    decimal: str = ""
    # The age at which a unit was last seen working, before `time`.
    last_inspected: str = ""
    # A second list beside the failures of `time`.
    suspension_time: str = ""
    suspension_count: str = ""
    # The columns of a readout table, and one of `READOUTS` ("" to tell from the numbers).
    number_failed: str = ""
    number_at_risk: str = ""
    number_removed: str = ""
    readout: str = ""
    # Columns of times that are a group each, in place of `time`.
    samples: tuple[str, ...] = ()
    # The number of units in all. Those that the sheet does not list are suspensions at its last time.
    on_test: int = 0
    keep_statistics: bool = False
    # The meter reading or date at installation. `time` is then that at removal, and `suspension_time` today's.
    installed: str = ""
    # With dates: "dmy", "mdy" or "ymd" where they do not show it, and the day until which units not removed ran.
    date_order: str = ""
    as_of: str = ""
    # As in SuperSMITH, -400 is a suspension at 400.
    negative_suspensions: bool = False

    @property
    def headings(self) -> set[str]:
        return {*(getattr(self, role) for role in ROLES), *self.samples} - {""}

    @property
    def is_readout(self) -> bool:
        return bool(self.number_failed or self.number_at_risk or self.number_removed)


def as_flags(changes: Mapping[str, Any]) -> str:
    """The flags of `ramtool fit` that make these changes to a mapping."""
    words: list[str] = []
    for name, value in changes.items():
        flag = "--" + name.replace("_", "-")
        if name == "statuses":
            pairs = [f"{text}={status}" for text, status in value.items()]
            # A value that starts with a dash would be taken for a flag.
            words += [f"--means{'=' if pair[0] == '-' else ' '}{shlex.quote(pair)}" for pair in pairs]
        elif name == "samples":
            words += [f"--sample {shlex.quote(heading)}" for heading in value]
        else:
            words.append(flag if value is True else f"{flag} {shlex.quote(str(value))}")
    return " ".join(words)


class ReadingNotice(NamedTuple):
    """Something assumed, skipped or doubtful, and the change of the mapping that reads the sheet otherwise."""

    text: str
    changes: Mapping[str, Any] = {}
    is_warning: bool = False

    @property
    def rank(self) -> int:
        """The window shows one line until it is asked for all: doubts, then choices that were made, then the rest."""
        return 0 if self.is_warning else 1 if self.changes else 2

    @property
    def with_flags(self) -> str:
        return f"{self.text} To change that: {as_flags(self.changes)}" if self.changes else self.text


class LifeAnswer(NamedTuple):
    words: str
    changes: Mapping[str, Any]

    def applied_to(self, mapping: LifeMapping) -> LifeMapping:
        changes: dict[str, Any] = dict.fromkeys(ROLES if "samples" in self.changes else (), "") | dict(self.changes)
        if changes.get("status", mapping.status) == mapping.status:
            changes["statuses"] = mapping.statuses | changes.get("statuses", {})
        return replace(mapping, **{"statuses": {}, **changes})


class LifeQuestion(InputError):
    """The sheet can be read in several ways. The window offers each answer as a button, and the command as flags."""

    def __init__(self, question: str, answers: Sequence[LifeAnswer]) -> None:
        super().__init__(question, answers)
        self.question, self.answers = question, tuple(answers)

    def __str__(self) -> str:
        lines = (f"\n  {as_flags(answer.changes)}  ({answer.words})" for answer in self.answers)
        return f"{self.question} Give one of:{''.join(lines)}"
