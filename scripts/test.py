"""Install what the checks need into .venv, then run the linters, the type checker, the tests and the wheel check.

Arguments that it does not know go to pytest: `python scripts/test.py --only tests -k weibull`.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from environment import ROOT, install, program, say

from ramtool.core import qt_libraries

CHECKS: dict[str, list[str | Path]] = {
    "lint": [program("ruff"), "check", "."],
    "format": [program("ruff"), "format", "--check", "."],
    "types": [program("mypy")],
    "layers": [program("lint-imports")],
    "tests": [program("python"), "-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"],
    "wheel": [program("python"), ROOT / "scripts" / "check_package.py"],
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--only", action="append", choices=list(CHECKS), help="run this check alone; may be repeated")
    args, for_pytest = parser.parse_known_args()
    _provide_system_packages()
    install("test")
    # The tests already use every core, and need no screen.
    variables = os.environ | {"QT_QPA_PLATFORM": "offscreen", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    results = {}
    for name in args.only or CHECKS:
        say(name)
        start = time.monotonic()
        status = subprocess.run([*CHECKS[name], *(for_pytest if name == "tests" else ())], cwd=ROOT, env=variables)
        results[name] = (status.returncode, time.monotonic() - start)
    say("Summary")
    for name, (code, seconds) in results.items():
        print(f"{name:8}{'FAILED' if code else 'ok':8}{seconds:4.0f} s")
    return int(any(code for code, _ in results.values()))


def _provide_system_packages() -> None:
    """Install what Qt lacks, if this user may. Otherwise name it, and go on if the tests can do without."""
    missing = qt_libraries.missing_packages("xcb")
    apt = shutil.which("apt-get")
    # With no font at all, Qt draws no text.
    fonts = ["fonts-dejavu-core"] if apt and not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")) else []
    command = qt_libraries.install_command(missing + fonts)
    if (missing or fonts) and sys.platform == "linux" and os.geteuid() == 0 and shutil.which(command[0]):
        say(f"Installing {' '.join(missing + fonts)}")
        variables = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        if apt:
            subprocess.run([apt, "update", "-qq"], env=variables)
        subprocess.run(command, env=variables)
    if missing := qt_libraries.missing_packages("xcb"):
        print(qt_libraries.advice(missing), file=sys.stderr)
        if qt_libraries.missing_packages("offscreen"):
            sys.exit(1)
        print("The window needs them, but the tests do not.", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
