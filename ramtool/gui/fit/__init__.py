"""The fit panel that Life analysis and the Weibull studies share."""
