"""The life analysis as it is shown: on its page, by `ramtool analyse` and in the report."""
