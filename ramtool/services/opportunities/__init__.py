"""Re-planning around opportunities, for a line of the project or for typed-in components."""
