"""The sample: a simulated fleet of packaging lines. No figure in it comes from a real machine or firm."""
