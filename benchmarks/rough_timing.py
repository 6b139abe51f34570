"""The processor time and peak memory of `ramtool analyse` on the rough sample, beside an earlier commit. Needs Unix."""

import io
import multiprocessing
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from ramtool.cli.output import print_table
from sample_db.files import write_tables
from sample_db.flaws import SHIPPED
from sample_db.generator import SEED, generate

ROOT = Path(__file__).resolve().parent.parent


def compare(commit: str, sizes: Sequence[str], folder: Path) -> None:
    """Both sides import the same tables. The imported projects stay in `folder`."""
    name = subprocess.check_output(["git", "rev-parse", "--short", commit], cwd=ROOT, text=True).strip()
    if not (earlier := folder / f"code-{name}").exists():
        with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(["git", "archive", name], cwd=ROOT))) as files:
            files.extractall(earlier, filter="data")
    sides = {name: earlier, "now": ROOT}
    for side, code in sides.items():
        # So that no compiling is timed.
        _analyse(code, _imported(code, folder, side, "medium"))
    rows = []
    for size in sizes:
        then, now = (_analyse(code, _imported(code, folder, side, size)) for side, code in sides.items())
        seconds = (f"{figure:.1f}" for figure in (then[0], now[0], now[0] / then[0]))
        rows.append((size, *seconds, f"{then[1]:,.0f}", f"{now[1]:,.0f}"))
    print_table(("Size", f"{name} (s)", "Now (s)", "Ratio", f"{name} (MB)", "Now (MB)"), rows)


def _write(size: str, folder: Path) -> None:
    write_tables(generate(SEED, size, SHIPPED).tables, draft := folder.with_suffix(".draft"))
    draft.replace(folder)


def _imported(code: Path, folder: Path, side: str, size: str) -> Path:
    if not (tables := folder / f"tables-{size}").exists():
        # A child's peak memory starts from its parent's, so the parent must stay small.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(_write, size, tables).result()
    if not (path := folder / f"{side}-{size}.ramtool").exists():
        _command(code, "import", str(path), str(tables))
    return path


def _analyse(code: Path, path: Path) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        return _command(code, "analyse", shutil.copy(path, folder))


def _command(code: Path, *words: str) -> tuple[float, float]:
    """Its processor seconds and peak megabytes. The folder of a command comes first on its path."""
    command = [sys.executable, "-m", "ramtool", *words, "--json"]
    with subprocess.Popen(command, cwd=code, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
