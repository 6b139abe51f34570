"""Life distributions, their fits and bounds, and the estimates and tests that need no model."""
