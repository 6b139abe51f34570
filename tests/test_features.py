"""What a feature declares by name exists, and one declaration reaches every place."""

import importlib
import pkgutil

import pytest

from ramtool.cli.main import main
from ramtool.core.options import options_of
from ramtool.core.paths import bundled
from ramtool.features import COMMANDS, EXPORTS, FEATURES, report_chapters, settings_classes


@pytest.mark.parametrize("feature", FEATURES.values(), ids=FEATURES)
def test_a_feature_has_its_page_its_help_and_the_methods_of_its_actions(feature):
    page = feature.page_class()
    assert [action.method for action in feature.actions if not hasattr(page, action.method)] == []
    assert (bundled("resources") / "help" / f"{feature.name}.md").exists()


def test_every_command_writer_chapter_and_settings_class_resolves():
    modules = [importlib.import_module(f"ramtool.cli.{command.module}") for command in COMMANDS.values()]
    assert all(callable(module.configure) and callable(module.run) for module in modules)
    assert all(map(callable, [*report_chapters(), *(pkgutil.resolve_name(each.writer) for each in EXPORTS.values())]))
    assert all(shape.TOPIC and options_of(shape) for shape in settings_classes().values())


def test_no_name_or_shortcut_is_declared_twice():
    entries = [entry for feature in FEATURES.values() for entry in (*feature.actions, *feature.exports)]
    commands = [command.name for feature in FEATURES.values() for command in feature.commands]
    for names in ([each.name for each in entries], [each.shortcut for each in entries if each.shortcut], commands):
        assert len(set(names)) == len(names)


def test_the_report_command_writes_an_export_by_its_name(tiny_project, tmp_path):
    path = tmp_path / "lists.html"
    words = ["report", str(tiny_project.path), "--line", "L01", "--time-limit", "2", "-o", str(path)]
    assert main([*words, "--export", "bucket_lists"]) == 0
    assert "<h1>Work lists: line L01</h1>" in path.read_text("utf-8")
