"""The life analysis as it is shown."""
