"""The tables, charts and sentences of the plan of a site."""
