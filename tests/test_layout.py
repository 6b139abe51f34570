"""Rules of the source that no linter holds."""

import ast
import dataclasses
import inspect
import re
from collections import defaultdict
from pathlib import Path

import pytest

from ramtool import api

PACKAGE = Path(api.__file__).parent
TREES = {path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def test_no_two_modules_define_a_public_class_of_one_name():
    homes = defaultdict(list)
    for name, tree in TREES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(name)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def test_only_the_store_runs_sql():
    """import-linter keeps SQLAlchemy in the store, but a connection that is handed out could run a statement too."""
    running = {
        name
        for name, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr in ("execute", "exec_driver_sql", "scalars", "executemany")
    }
    assert {name.partition("/")[0] for name in running} == {"store"}


@pytest.mark.parametrize("name", api.__all__)
def test_a_public_name_describes_its_parameters_and_its_result(name):
    public = getattr(api, name)
    text = public.__doc__ or ""
    # A dataclass without a docstring is given its signature for one.
    assert text and not text.startswith(f"{public.__name__}(")
    if inspect.isfunction(public):
        signature = inspect.signature(public)
        wanted = [*signature.parameters, *(["Returns"] if signature.return_annotation not in (None, "None") else [])]
    else:
        wanted = [field.name for field in dataclasses.fields(public)] if dataclasses.is_dataclass(public) else []
    assert [word for word in wanted if not word.startswith("_") and not re.search(rf"\b{word}\b", text)] == []
