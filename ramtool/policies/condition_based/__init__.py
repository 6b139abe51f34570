"""Condition-based maintenance: the multi-level opportunistic predictive policy of Dinh, Do and Iung (2022)."""
