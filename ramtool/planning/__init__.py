"""Planners: a problem in, a plan out."""
