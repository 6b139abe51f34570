"""Fitted life distributions as they are shown: in the fit panel, in a Weibull study and by `ramtool fit`."""
