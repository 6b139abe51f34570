"""Scheduling tasks into buckets of limited crew hours (Manzini et al. 2022, equation 2)."""
