"""The fit panel that Life analysis and Quick fit share."""
