"""What a Weibull study concludes, as the page, `ramtool fit` and the report show it."""
