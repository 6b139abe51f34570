"""The time and memory of importing simulated events, beside pandas reading the same file into SQLite unchecked.

python benchmarks/importing.py [--events 1000000] [--forms clean european xlsx]

Peak memory is the operating system's figure for the child process, so this needs Linux or macOS.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from ramtool.cli.output import print_table
from ramtool.core.spreadsheet import Worksheet, write_workbook

HEADER = (
    "date",
    "serial",
    "part",
    "position",
    "kind",
    "quantity",
    "meter_hours",
    "downtime_hours",
    "work_order",
    "note",
)
BASELINE = """
import sqlite3, sys, pandas
frame = pandas.read_csv(sys.argv[1], dtype={"part": str, "work_order": str}, parse_dates=["date"])
frame.to_sql("events", sqlite3.connect(sys.argv[2]), index=False, chunksize=50_000)
"""


def simulated_events(count: int) -> Iterator[list]:
    """The hard case for the reader: every date, meter reading and order, and most notes, are distinct."""
    rng, start = random.Random(1), datetime(2010, 1, 1)
    for number in range(count):
        seconds, part = round(number * 4e8 / count), rng.randrange(2500)
        yield [
            start + timedelta(seconds=seconds),
            f"S-{rng.randrange(400):04}",
            f"{part:06}",
            f"Group {part % 9}/Unit {part % 70}/Item {part}",
            rng.choice(("corrective", "preventive")),
            1,
            round(seconds / 5400, 2),
            round(rng.uniform(0.2, 9), 1),
            f"WO{number:08}",
            f"Replaced after check {rng.randrange(count)}",
        ]


def write_events(path: Path, form: str, count: int) -> None:
    if form == "xlsx":
        write_workbook(path, [Worksheet("events", HEADER, simulated_events(count))])
        return
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter=";" if form == "european" else ",")
        writer.writerow(HEADER)
        for row in simulated_events(count):
            if form == "european":
                row[0] = f"{row[0]:%d.%m.%Y %H:%M:%S}"
                row[6:8] = [f"{value:,}".translate(str.maketrans(",.", ".,")) for value in row[6:8]]
            writer.writerow(row)


def measure(*arguments: str | Path) -> tuple[float, float, float]:
    """The seconds on the clock, the seconds of CPU and the peak megabytes of a Python process."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=1_000_000)
    parser.add_argument("--forms", nargs="+", choices=("clean", "european", "xlsx"), default=["clean", "european"])
    args = parser.parse_args()
    rows = []
    for form in args.forms:
        with tempfile.TemporaryDirectory() as name:
            path = Path(name) / ("events.xlsx" if form == "xlsx" else "events.csv")
            write_events(path, form, args.events)
            command = ("-m", "ramtool", "import", Path(name) / "a.ramtool", path)
            if form == "clean":
                rows.append(("pandas, no checks or indexes", *measure("-c", BASELINE, path, Path(name) / "b.db")))
            rows.append((form, *measure(*command)))
            if form == "clean":
                rows.append(("clean, a second time", *measure(*command)))
    print_table(
        ("Import", "Clock (s)", "CPU (s)", "Peak (MB)", "CPU / first row"),
        [(*row, row[2] / rows[0][2]) for row in rows],
    )


if __name__ == "__main__":
    main()
