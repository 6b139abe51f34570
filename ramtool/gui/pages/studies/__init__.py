"""Weibull studies: life analysis of plain lists of times."""
