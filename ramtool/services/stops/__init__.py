"""Combining the tasks of a line, or of a typed task table, into stops."""
