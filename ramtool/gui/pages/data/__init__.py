"""The Data page: the project's tables, the BOM as a tree, and the findings."""
