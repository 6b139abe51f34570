"""Fitted life distributions as they are shown: in the fit panel, in Quick fit and by `ramtool fit`."""
