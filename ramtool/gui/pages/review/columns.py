"""Columns and colours that the tables of a review have in common."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from ramtool.core.formatting import number
from ramtool.gui import theme
from ramtool.gui.session import Session
from ramtool.gui.widgets.table import Field
from ramtool.policies.revision import HIGH, LOW, TOO_LITTLE_DATA, PartOutcome

R = TypeVar("R")

TODAY, REVISED, DECIDED = theme.ORANGE, theme.GREEN, theme.PINK
ON_FAILURE = "on failure"


def interval_field(title: str, interval: Callable[[R], float | None], **details: Any) -> Field[R]:
    """Hours, of which infinity is running to failure. As text that sorts after every number."""

    def value(row: R) -> float | str | None:
        hours = interval(row)
        return ON_FAILURE if hours == math.inf else hours

    return Field(
        title, value, lambda hours: hours if isinstance(hours, str) else number(hours), numeric=True, **details
    )


def confidence_colour(confidence: str) -> str | None:
    colours = theme.colours()
    return {HIGH: colours.good, LOW: colours.bad, TOO_LITTLE_DATA: colours.muted}.get(confidence)


def show_fit(session: Session, serial: str, part: PartOutcome) -> None:
    session.show("life", part=part.part, serial=serial, position=part.position)
