"""Moved."""

from ramtool.presentation.schedule.summary import headline

__all__ = ["headline"]
