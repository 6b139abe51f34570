"""Importing files into a project, the findings that come of it, and exporting the tables again."""
