"""Combine preventive tasks into stops of a line, to minimise its downtime or its total cost with risk."""
