"""The plan of a site: its problem, its draft and the plan in force."""
