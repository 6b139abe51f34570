"""Browsing and editing a project's tables. Each edit is checked, and is one undo step."""
