"""Install ramtool into .venv and open its window. With no display, plan a line of the sample and print the result.

Other arguments go to ramtool: `python scripts/run.py fit lives.csv`.
"""

import argparse
import subprocess
import sys

from environment import install, program, say

from ramtool.core import qt_libraries

LINE = "L01"
TIME_LIMIT = "20"

_COMPILE = "from ramtool.planning.stops.solving import compile_searches; compile_searches()"
_SAMPLE = """
from ramtool.cli.output import ConsoleProgress
from ramtool.study.sample import ensure_sample
print(ensure_sample(progress=ConsoleProgress()))
"""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False, add_help=len(sys.argv) <= 2)
    parser.add_argument("--no-window", action="store_true", help="print the result even if there is a display")
    args, words = parser.parse_known_args()
    if args.no_window and words:
        parser.error("--no-window runs the sample, and takes no other argument")
    fresh = install()
    if words:
        return _ramtool(*words)
    # Compiled while the sample is built, the searches leave the first plan its whole time limit.
    compiler = subprocess.Popen([program("python"), "-c", _COMPILE]) if fresh else None
    try:
        return _show_sample(args.no_window, compiler)
    finally:
        if compiler:
            compiler.kill()
            compiler.wait()


def _show_sample(no_window: bool, compiler: subprocess.Popen[bytes] | None) -> int:
    missing = qt_libraries.missing_packages()
    if qt_libraries.has_display() and not no_window and not missing:
        say("Opening the window")
        return _ramtool()
    if not no_window:
        cause = qt_libraries.advice(missing) if qt_libraries.has_display() else "There is no display."
        say(f"The window cannot open, so the sample runs here. {cause}")
    status = _print_sample(compiler)
    if missing and not no_window:
        say(f"The window needs more. {qt_libraries.advice(missing)}")
    return status


def _ramtool(*words: str) -> int:
    return subprocess.run([program("python"), "-m", "ramtool", *words]).returncode


def _print_sample(compiler: subprocess.Popen[bytes] | None) -> int:
    say("Creating and analysing the simulated sample")
    made = subprocess.run([program("python"), "-X", "utf8", "-c", _SAMPLE], stdout=subprocess.PIPE, encoding="utf-8")
    if made.returncode:
        return made.returncode
    if compiler:
        compiler.wait()
    project = made.stdout.strip()
    steps = {
        "Revised task intervals": ("review",),
        "Weekly schedule": ("schedule", "--time-limit", TIME_LIMIT),
        "Grouped stops": ("group", "--time-limit", TIME_LIMIT),
    }
    for title, (command, *options) in steps.items():
        say(f"{title} of line {LINE}")
        if status := _ramtool(command, project, "--line", LINE, *options):
            return status
    say(f"The project and these results are in {project}")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
