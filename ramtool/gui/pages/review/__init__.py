"""The Review page: revised task intervals, the decisions on them, and the evidence."""
