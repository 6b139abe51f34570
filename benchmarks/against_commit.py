"""The window's start and the analysis of the sample, beside an earlier commit in one run.

    python benchmarks/against_commit.py COMMIT [ROUNDS]

Each side builds its own sample, and is warmed up once, so that no compiling is timed. The sides then take turns.
With no display, set QT_QPA_PLATFORM=offscreen.
"""

import io
import os
import runpy
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WINDOW = runpy.run_path(str(ROOT / "benchmarks" / "window.py"))


class Checkout:
    def __init__(self, code: Path, home: Path) -> None:
        self.code, self.home = code, home
        home.mkdir()
        self.command("sample", str(home / "new.ramtool"))

    def command(self, *words: str) -> float:
        began, variables = time.perf_counter(), os.environ | {"RAMTOOL_HOME": str(self.home)}
        command = [sys.executable, "-m", "ramtool", *words]
        subprocess.run(command, cwd=self.code, env=variables, check=True, capture_output=True)
        return time.perf_counter() - began

    def measure(self) -> dict[str, float]:
        # The folder of a command or of `python -c` comes first on its path, so each side runs its own code.
        os.chdir(self.code)
        shown, ready, _ = WINDOW["start_seconds"](WINDOW["RAMTOOL"], str(self.home))
        # A first start builds the sample, analyses it and reviews every line.
        _, first, _ = WINDOW["start_seconds"](WINDOW["RAMTOOL"], tempfile.mkdtemp(dir=self.home))
        project = str(shutil.copy(self.home / "new.ramtool", self.home / "work.ramtool"))
        return {
            "the window is painted": shown,
            "the Overview is painted": ready,
            "first start: the Overview": first,
            "ramtool analyse": self.command("analyse", project, "--json"),
        }


def main() -> None:
    # An installed ramtool has its bytecode.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    commit, rounds = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 5
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / "code", filter="data")
        sides = Checkout(folder / "code", folder / "then"), Checkout(ROOT, folder / "now")
        for side in sides:
            # Else the stop searches would be compiled in the background of each start.
            side.command("sample", tiny := str(side.home / "tiny.ramtool"), "--size", "tiny")
            side.command("group", tiny, "--line", "L01", "--time-limit", "60")
            side.measure()
        runs: list[list[dict[str, float]]] = [[], []]
        for number in range(rounds):
            for index in (number % 2, 1 - number % 2):
                runs[index].append(sides[index].measure())
        os.chdir(ROOT)
    print(f"{'median seconds (range)':30}{commit:>22}{'now':>22}  ratio")
    for measure in runs[0][0]:
        times = [[run[measure] for run in side] for side in runs]
        then, now = map(statistics.median, times)
        cells = (f"{statistics.median(each):.2f} ({min(each):.2f}-{max(each):.2f})" for each in times)
        print(f"{measure:30}{''.join(f'{cell:>22}' for cell in cells)}  {now / then:.2f}")


if __name__ == "__main__":
    main()
