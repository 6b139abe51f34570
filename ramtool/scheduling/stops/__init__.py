"""Grouping preventive tasks into stops of a line, so that it stands still for as little time as possible."""
