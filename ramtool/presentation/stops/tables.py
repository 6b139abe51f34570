"""Moved."""

from ramtool.presentation.stops.summary import headline

__all__ = ["headline"]
