"""Stochastic EM for lives that the records give only in part: unrecorded jobs, unknown ages, late booking, repairs."""
