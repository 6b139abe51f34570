"""Condition-based policies as they are shown."""
