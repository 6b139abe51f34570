"""Reliability analysis and maintenance planning, from failure records to a schedule."""

__version__ = "0.1.0"
