"""The review of a line: revised intervals, what they cost, and the decisions on them."""
