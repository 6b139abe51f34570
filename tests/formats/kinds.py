"""Everything that today's code can store in a project, found by looking through the code."""

import importlib
import inspect
import json
import pkgutil
import typing
from pathlib import Path

import ramtool.services
from ramtool.domain.tables import TABLES
from ramtool.services.project import DocumentKind, ResultKind, Settings


def _definitions():
    for module in pkgutil.walk_packages(ramtool.services.__path__, "ramtool.services."):
        yield from vars(importlib.import_module(module.name)).values()


def settings_classes():
    """Not a subclass that only inherits its TOPIC: that is stored within a case, and not as the project's settings."""
    classes = {each for each in _definitions() if inspect.isclass(each) and isinstance(vars(each).get("TOPIC"), str)}
    return sorted(classes - {Settings}, key=lambda shape: shape.TOPIC)


def result_shapes():
    return {each.name: each.shape for each in _definitions() if isinstance(each, ResultKind)}


def decision_shapes():
    """By the name up to its "/"."""
    kinds = [DocumentKind(shape.TOPIC, shape) for shape in settings_classes()]
    for each in _definitions():
        if inspect.isfunction(each) and typing.get_origin(each.__annotations__.get("return")) is DocumentKind:
            kinds.append(each("any"))
        kinds += [kind for kind in (each, getattr(each, "kind", None)) if isinstance(kind, DocumentKind)]
    return {kind.name.partition("/")[0]: kind.shape for kind in kinds}


def saved_files(version="*"):
    """The stems of the files of one format or of all, the oldest first."""
    paths = (
        path for form in (version, f"{version}-*") for path in Path(__file__).parent.glob(f"format-{form}.json.xz")
    )
    stems = {path.name.partition(".")[0] for path in paths}
    return sorted(stems, key=lambda stem: [int(number) for number in stem.split("-")[1:]])


def table_rows(project):
    return json.loads(json.dumps({table: project.rows(table) for table in TABLES}, default=str))
