"""The bucket schedule of a line: its calendar, its problem, the plan, the comparison and the scenarios."""
