"""Lower bounds on the cost of a calendar plan, and proofs that a plan is optimal or that none exists."""
