"""Weibull studies: lists of times, their fits, and what follows from a fit."""
