"""The tables, charts and sentences of a plan of stops and of a sweep of the tolerance."""
