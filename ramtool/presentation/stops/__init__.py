"""The plan of stops as it is shown."""
