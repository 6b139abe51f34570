"""Until the feature is renamed."""
