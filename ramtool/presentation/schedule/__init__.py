"""The bucket schedule as it is shown."""
