"""The Data page: the eight tables, the BOM as a tree, and the findings."""
