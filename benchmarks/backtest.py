"""The back-test on simulated fleets, and on the excavators and the chillers.

    python -m benchmarks.backtest [--fleets gaps typical] [--strengths shared middle] [--seeds 1 2] [--keep DIR]
    python -m benchmarks.backtest --field

The strength "shared" and --field need RAMTOOL_REFERENCE_DATA. "Time" is the back-test's over the analysis's.
"""

import argparse
import contextlib
import io
import os
import shutil
import tempfile
import time
from datetime import date
from pathlib import Path

from benchmarks.rough_records import FLEETS, SAMPLE, SHARED, STRENGTHS, imported, shared_folder
from ramtool.cli.main import main as command
from ramtool.core.paths import bundled
from ramtool.services.analysis import analyse
from ramtool.services.backtest import backtest
from ramtool.services.project import Project
from ramtool.services.sample import create_sample

_ROW = "{:28}{:>11}{:>10}{:>16}{:>8}{:>8}{:>7}{:>7}{:>8}{:>8}{:>8}{:>7}  {:9}{:>5}"
_HEADINGS = "Fleet,From,Predicted,90% interval,Actual,Off by,Plain,Parts,Inside,Months,Error,Plain,Better,Time"
# Each file's usual date, and one about two thirds through its records.
_FIELD = {
    "excavators_raw": date(2008, 7, 1),
    "excavators_cleaned": date(2008, 7, 1),
    "chiller_work_orders": date(2019, 7, 1),
}


def _measure(name: str, path: Path, start: date | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder, Project.open(shutil.copy(path, folder)) as project:
        started = time.process_time()
        analyse(project)
        analysed = time.process_time()
        found = backtest(project, start)
        ratio = (time.process_time() - analysed) / (analysed - started)
    total, months = found.total, sum(not month.outside for month in found.months)
    counts = f"{total.predicted:,.0f}", f"{total.low:,} to {total.high:,}", f"{total.actual:,}"
    off, inside = total.predicted / max(total.actual, 1) - 1, 1 - len(found.failed_parts) / max(len(found.parts), 1)
    shares = f"{off:+.1%}", f"{total.plain:,.0f}", len(found.parts), f"{inside:.0%}", f"{months}/{len(found.months)}"
    errors = f"{found.error:.2f}", f"{found.plain_error:.2f}", found.better
    print(_ROW.format(name, str(found.start), *counts, *shares, *errors, f"{ratio:.1f}"), flush=True)


def _simulated(args: argparse.Namespace, folder: Path) -> None:
    for fleet in args.fleets:
        for strength in args.strengths[:1] if fleet == SAMPLE else args.strengths:
            shared = strength == SHARED and fleet != SAMPLE
            for seed in args.seeds if not shared else [None] if shared_folder(fleet) else []:
                path, _ = imported(folder, fleet, "none" if fleet == SAMPLE else strength, seed, "medium")
                name = " ".join(str(word) for word in (fleet, fleet != SAMPLE and strength, seed) if word)
                _measure(name, path, args.start)


def _field(folder: Path) -> None:
    reference = Path(os.environ["RAMTOOL_REFERENCE_DATA"])
    for name, start in _FIELD.items():
        path, mapping = folder / f"{name}.ramtool", bundled("resources") / "examples" / f"{name}.mapping.json"
        source = next(reference.rglob(f"field/{name}.csv"))
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            command(["import", str(path), str(source), "--mapping", str(mapping)])
        _measure(name, path)
        _measure(name, path, start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--fleets", nargs="+", choices=(*FLEETS, SAMPLE), default=FLEETS)
    parser.add_argument("--strengths", nargs="+", choices=(SHARED, *STRENGTHS), default=(SHARED, *STRENGTHS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--from", dest="start", type=date.fromisoformat, metavar="DATE")
    parser.add_argument("--field", action="store_true", help="the excavators and the chillers instead")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the imported projects here, and reuse them")
    args = parser.parse_args()
    if args.field and not os.environ.get("RAMTOOL_REFERENCE_DATA"):
        parser.error("--field needs RAMTOOL_REFERENCE_DATA")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # So that no row pays for compiling.
        create_sample(folder / "tiny.ramtool", size="tiny")
        with Project.open(folder / "tiny.ramtool") as project:
            backtest(project)
        print(_ROW.format(*_HEADINGS.split(",")))
        if args.field:
            _field(folder)
        else:
            (args.keep or folder).mkdir(parents=True, exist_ok=True)
            _simulated(args, args.keep or folder)


if __name__ == "__main__":
    main()
