"""The set-up scripts' decisions. Real installs are covered by scripts/check_package.py and by every CI run."""

import ast
import contextlib
import importlib.metadata
import importlib.util
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from ramtool.core import qt_libraries

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def script(monkeypatch):
    """Loads a script that installs nothing, and records the commands that it would run in `.commands`."""
    monkeypatch.syspath_prepend(ROOT / "scripts")

    def load(name, *arguments, failing=""):
        spec = importlib.util.spec_from_file_location(f"script_{name}", ROOT / "scripts" / f"{name}.py")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        module.commands = []

        def run(command, **_):
            words = [Path(command[0]).stem, *map(str, command[1:])]
            module.commands.append(words)
            return subprocess.CompletedProcess(command, int(failing in words), "sample.ramtool\n")

        monkeypatch.setattr(subprocess, "run", run)
        monkeypatch.setattr(subprocess, "Popen", lambda command: contextlib.nullcontext())
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        if name != "environment":
            module.install = lambda *_: None
        return module

    return load


def machine(monkeypatch, display, missing):
    monkeypatch.delenv("QT_QPA_PLATFORM", raising=False)
    monkeypatch.setattr(qt_libraries, "has_display", lambda: display)
    monkeypatch.setattr(qt_libraries, "missing_packages", lambda platform=None: list(missing))


def test_the_scripts_start_with_nothing_installed():
    for name in ("run", "test", "check_package"):
        done = subprocess.run([sys.executable, "-S", ROOT / "scripts" / f"{name}.py", "--help"], capture_output=True)
        assert done.returncode == 0, done.stderr


def test_the_code_that_the_scripts_hold_as_text_imports_what_exists(script):
    run, check = script("run"), script("check_package")
    for code in (run._COMPILE, run._SAMPLE, check._VISIT_PAGES):
        imports = [node for node in ast.parse(code).body if isinstance(node, ast.ImportFrom)]
        assert imports
        for node in imports:
            assert all(hasattr(importlib.import_module(node.module), each.name) for each in node.names)


def test_with_a_display_the_window_opens(script, monkeypatch):
    machine(monkeypatch, True, [])
    run = script("run")
    assert (run.main(), run.commands) == (0, [["python", "-m", "ramtool"]])


@pytest.mark.parametrize(("display", "missing"), [(False, []), (True, ["libxcb-icccm4"])])
def test_with_no_window_the_sample_is_planned_and_missing_packages_are_named(
    script, monkeypatch, capsys, display, missing
):
    machine(monkeypatch, display, missing)
    run = script("run")
    assert run.main() == 0
    assert [command[3] for command in run.commands[1:]] == ["review", "plan", "schedule", "group"]
    assert ("libxcb-icccm4" in capsys.readouterr().out) == bool(missing)


def test_a_display_that_is_unseen_or_dead_counts_as_none(script, monkeypatch):
    machine(monkeypatch, True, [])
    run = script("run")
    run._ramtool = lambda: -6
    assert run.main() == -6
    dead = script("run", failing=run._CONNECT)
    dead._ramtool = lambda: -6
    assert (dead.main(), dead.commands[-1][3]) == (0, "group")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    unseen = script("run")
    assert (unseen.main(), unseen.commands[-1][3]) == (0, "group")


def test_a_failed_check_fails_the_run_but_not_the_later_checks(script, monkeypatch):
    machine(monkeypatch, False, [])
    test = script("test", failing="mypy")
    assert test.main() == 1
    assert any("pytest" in command for command in test.commands)
    assert script("test").main() == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system packages")
@pytest.mark.parametrize("user", [0, 1000])
def test_only_root_installs_system_packages(script, monkeypatch, capsys, user):
    machine(monkeypatch, False, ["libegl1"])
    monkeypatch.setattr("os.geteuid", lambda: user)
    monkeypatch.setattr("shutil.which", lambda name: name if name == "apt-get" else None)
    test = script("test")
    with pytest.raises(SystemExit):
        test.main()
    assert any(command[:4] == ["apt-get", "install", "-y", "libegl1"] for command in test.commands) == (user == 0)
    assert "sudo apt-get install -y libegl1" in capsys.readouterr().err


def test_it_installs_again_only_when_the_requirements_change(script, tmp_path):
    environment = script("environment")
    environment.ROOT, environment.LOCAL, environment._has_pip = tmp_path, tmp_path, lambda: True
    for requirements, extra, installs in (("a", "test", 1), ("a", "", 1), ("b", "", 2), ("b", "test", 3)):
        (tmp_path / "pyproject.toml").write_text(requirements)
        environment.install(extra)
        assert len(environment.commands) == installs


def test_every_library_that_the_package_imports_is_declared():
    def normal(name):
        return re.sub(r"[-_.]", "-", name).lower()

    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    declared = {normal(re.split("[<>=]", requirement)[0]) for requirement in requirements}
    imported = set()
    for path in (*(ROOT / "ramtool").rglob("*.py"), *(ROOT / "sample_db").glob("*.py")):
        imports = re.findall(r"^\s*(import \w[\w.]*|from \w[\w.]* import \w)", path.read_text(encoding="utf-8"), re.M)
        imported |= {statement.split()[1].split(".")[0] for statement in imports}
    providers = importlib.metadata.packages_distributions()
    libraries = imported - {"ramtool", "sample_db", *sys.stdlib_module_names}
    assert len(libraries) > 10
    assert {name for name in libraries if not declared & set(map(normal, providers.get(name, ())))} == set()
