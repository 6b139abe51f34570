"""The docs' examples run, their links lead somewhere, and they name all that is public."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import ramtool.api
from ramtool.cli.main import main
from ramtool.features import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TEXTS = {page.relative_to(ROOT).as_posix(): page.read_text("utf-8") for page in PAGES}


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def command_lines(text):
    return [line for block in blocks(text, "sh") for line in block.splitlines() if line.startswith("ramtool ")]


SNIPPETS = {f"{name}:{at}": code for name, text in TEXTS.items() for at, code in enumerate(blocks(text, "python"), 1)}


@pytest.mark.parametrize("name", SNIPPETS)
def test_a_python_example_runs_and_prints(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(SNIPPETS[name], {})
    assert capsys.readouterr().out.strip()


@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if command_lines(text)])
def test_the_commands_of_a_page_run_in_order(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "resources" / "examples", tmp_path / "resources" / "examples")
    for file, content in re.findall(r"`([\w.]+\.csv)`[^`]*\n```csv\n(.*?)^```", TEXTS[name], re.MULTILINE | re.DOTALL):
        (tmp_path / file).write_text(content)
    for line in command_lines(TEXTS[name]):
        assert main(shlex.split(line, comments=True)[1:]) == 0, line


@pytest.mark.parametrize("name", TEXTS)
def test_every_link_leads_to_a_file_and_a_heading(name):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", TEXTS[name]):
        path = (ROOT / name).parent / target if target else ROOT / name
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], anchor


def test_every_command_and_public_name_is_documented():
    assert set(re.findall(r"^## (\w+)$", TEXTS["docs/commands.md"], re.MULTILINE)) == set(COMMANDS)
    assert [name for name in ramtool.api.__all__ if not re.search(rf"`{name}\b", TEXTS["docs/api.md"])] == []


def test_every_test_that_the_validation_table_names_exists():
    text = TEXTS["docs/validation.md"]
    files, sources = (
        set(re.findall(r"tests/[\w/]+\.py", text)),
        [path.read_text("utf-8") for path in ROOT.glob("tests/**/*.py")],
    )
    assert files
    assert [file for file in files if not (ROOT / file).exists()] == []
    names = re.findall(r"(?<![\w/])(test_\w+)(?![\w.])", text)
    assert [name for name in names if not any(f"def {name}(" in source for source in sources)] == []
