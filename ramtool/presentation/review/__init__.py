"""The review of task intervals as it is shown."""
