"""Repairable systems: the renewal function, trend tests and the mean cumulative function."""
