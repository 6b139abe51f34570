"""From events to lives, and from lives to homogeneous groups with their life models."""
