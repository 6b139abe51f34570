"""Maintenance policies: age replacement, task intervals, condition-based maintenance and spares."""
