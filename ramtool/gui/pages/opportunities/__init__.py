"""The Opportunities page: work packages around stops that happen anyway."""
