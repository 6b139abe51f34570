"""Life distributions, their fits and confidence bounds, and nonparametric estimates and tests."""
