"""The plant: its tables and records, the asset hierarchy and the operating calendar."""
