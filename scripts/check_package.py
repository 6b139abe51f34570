"""Install ramtool as a user would, in a clean environment outside the checkout, and run the main job there.

By default it builds a wheel from the working tree. With --git it installs the last commit by its git URL.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from environment import ROOT, create, pip, program

# Opens the window on a project and visits each page. A fault in a slot ends it with an error.
_VISIT_PAGES = """
import os, sys, traceback
from pathlib import Path
from PySide6.QtWidgets import QApplication
import ramtool
from ramtool.gui.app import start
from ramtool.features import FEATURES

def fail(*fault):
    traceback.print_exception(*fault)
    os._exit(1)

sys.excepthook = fail
assert Path(ramtool.__file__).resolve().is_relative_to(Path(sys.prefix).resolve()), ramtool.__file__
application = QApplication([])
window = start(Path(sys.argv[1]))
application.processEvents()
assert window.session.has_project and not window.windowIcon().isNull()
for name in FEATURES:
    page = window.show_page(name)
    application.processEvents()
    assert not (page.is_empty and name in ("overview", "data", "life", "review", "schedule", "stops")), name
    window.help().show_topic(name)
window.session.jobs.abandon()
window.close()
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="install from the git URL of this checkout")
    parser.add_argument("--size", choices=("full", "tiny"), default="full", help="of the sample that is planned")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="ramtool-package-") as name:
        folder = Path(name).resolve()
        environment = folder / "environment"
        # Nothing of the checkout or of the user's own data may leak in.
        os.environ.pop("PYTHONPATH", None)
        os.environ.update(RAMTOOL_HOME=str(folder / "home"), QT_QPA_PLATFORM="offscreen")
        create(environment)
        source = f"git+{ROOT.as_uri()}" if args.git else str(_build_wheel(folder, environment))
        print(f"Installing {source}", flush=True)
        # It is far quicker to compile only the modules that are used, when they are first imported.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        pip("install", "--no-compile", source, environment=environment)
        _require(program("ramtool-window", environment).exists(), "the launcher ramtool-window is missing")
        _run_main_job(folder, environment, args.size)
    print("The installed package plans the sample, writes its report and opens every page.")


def _build_wheel(folder: Path, environment: Path) -> Path:
    pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT, environment=environment)
    (wheel,) = folder.glob("ramtool-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    wanted = {
        f"{'' if top == 'ramtool' else 'ramtool/'}{path.relative_to(ROOT).as_posix()}"
        for top in ("ramtool", "resources", "sample_db")
        for path in (ROOT / top).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    metadata = {name for name in names if ".dist-info/" in name}
    _require(wanted <= names, f"the wheel lacks {sorted(wanted - names)}")
    _require(all(name.startswith("ramtool/") for name in names - metadata), "the wheel has files outside ramtool/")
    _require(any(name.endswith("/LICENSE") for name in metadata), "the wheel lacks the licence")
    return wheel


def _run_main_job(folder: Path, environment: Path, size: str) -> None:
    def run(name: str, *words: str) -> str:
        done = subprocess.run([program(name, environment), *words], cwd=folder, capture_output=True, encoding="utf-8")
        _require(not done.returncode, f"{name} {words[0]} ended with status {done.returncode}:\n{done.stderr}")
        return done.stdout

    def answer(*words: str) -> Any:
        print(f"ramtool {' '.join(words)}", flush=True)
        return json.loads(run("ramtool", *words, "--json"))

    project, line = "sample.ramtool", ("--line", "L01")
    _require(answer("sample", project, "--size", size)["added"]["events"] > 0, "the sample has no events")
    tasks = answer("review", project, *line)["tasks"]
    _require(any(task["revised"] != task["current"] for task in tasks), "the review changes no interval")
    _require(answer("plan", project, *line, "--time-limit", "2")["jobs"], "the plan has no jobs")
    _require(answer("schedule", project, *line, "--time-limit", "5")["executions"], "the schedule is empty")
    _require(answer("group", project, *line, "--time-limit", "5")["stops"], "the plan has no stops")
    # The template and the fonts are files that an install could lack.
    for name in ("report.pdf", "report.html"):
        _require((folder / answer("report", project, *line, "-o", name)["file"]).stat().st_size, f"{name} is empty")
    run("python", "-c", _VISIT_PAGES, project)


def _require(holds: object, failure: str) -> None:
    if not holds:
        sys.exit(f"The package check failed: {failure}")


if __name__ == "__main__":
    main()
