"""The plan around opportunities as it is shown."""
