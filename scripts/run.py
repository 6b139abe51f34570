"""Install ramtool into .venv and open its window. With no display, plan a line of the sample and print the result.

Other arguments go to ramtool: `python scripts/run.py fit lives.csv`.
"""

import argparse
import io
import os
import subprocess
import sys

from environment import install, program, say

from ramtool.core import qt_libraries

LINE = "L01"
TIME_LIMIT = "20"
# Of a long table, this many lines are shown at each end.
LINES_SHOWN = 16

_COMPILE = "from ramtool.services.precompiling import compile_planners; compile_planners()"
_CONNECT = "from PySide6.QtGui import QGuiApplication; QGuiApplication([])"
_SAMPLE = """
from ramtool.cli.output import ConsoleProgress
from ramtool.services.sample import ensure_sample
print(ensure_sample(progress=ConsoleProgress()))
"""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False, add_help=len(sys.argv) <= 2)
    parser.add_argument("--no-window", action="store_true", help="print the result even if there is a display")
    args, words = parser.parse_known_args()
    if args.no_window and words:
        parser.error("--no-window runs the sample, and takes no other argument")
    install()
    if words:
        return _ramtool(*words)
    return _print_sample() if args.no_window else _open_window()


def _open_window() -> int:
    missing = qt_libraries.missing_packages()
    unseen = os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal"))
    cause = "There is no display."
    if qt_libraries.has_display() and not unseen:
        cause = qt_libraries.advice(missing) if missing else "The display does not answer."
        if not missing:
            say("Opening the window")
            status = _ramtool()
            if not status or not subprocess.run([program("python"), "-c", _CONNECT], capture_output=True).returncode:
                return status
    say(f"The window cannot open, so the sample runs here. {cause}")
    status = _print_sample()
    if missing:
        say(f"Before the window can open: {qt_libraries.advice(missing)}")
    return status


def _ramtool(*words: str) -> int:
    return subprocess.run([program("python"), "-m", "ramtool", *words]).returncode


def _print_sample() -> int:
    say("Creating and analysing the simulated sample")
    # Compiled while the sample is built, the searches leave the first plan its whole time limit.
    with subprocess.Popen([program("python"), "-c", _COMPILE]):
        words = ["-X", "utf8", "-c", _SAMPLE]
        made = subprocess.run([program("python"), *words], stdout=subprocess.PIPE, encoding="utf-8")
    if made.returncode:
        return made.returncode
    project = made.stdout.strip()
    steps = {
        "Revised task intervals": ("review",),
        "Plan for the site": ("plan", "--time-limit", TIME_LIMIT),
        "Weekly schedule": ("schedule", "--time-limit", TIME_LIMIT),
        "Combined stops": ("group", "--time-limit", TIME_LIMIT),
    }
    for title, (command, *options) in steps.items():
        say(f"{title} of line {LINE}")
        words = [command, project, "--line", LINE, *options]
        done = subprocess.run([program("python"), "-m", "ramtool", *words], stdout=subprocess.PIPE, encoding="utf-8")
        if done.returncode:
            return done.returncode
        print(_shortened(done.stdout))
    say(f"The project and these results are in {project}")
    print(f'For a whole table: python scripts/run.py review "{project}" --line {LINE}')
    return 0


def _shortened(text: str) -> str:
    lines = text.splitlines()
    if len(lines) > 2 * LINES_SHOWN + 1:
        lines[LINES_SHOWN:-LINES_SHOWN] = [f"... {len(lines) - 2 * LINES_SHOWN:,} more lines ..."]
    return "\n".join(lines)


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
