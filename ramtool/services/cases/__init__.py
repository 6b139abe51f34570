"""Typed-in cases: how they are stored by name, and the one editor of their tables."""

from ramtool.services.cases.named import Cases, example_path

__all__ = ["Cases", "example_path"]
