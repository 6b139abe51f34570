"""The Opportunities page: dynamic grouping around stops that happen anyway."""
