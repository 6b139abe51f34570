"""`python -m sample_db` draws the committed tables again; with a folder, it writes a whole fleet there."""

import argparse
import json
from pathlib import Path

from .catalogue import SIZES
from .files import write_registry, write_tables
from .generator import SEED, new_registry, shipped

parser = argparse.ArgumentParser(prog="python -m sample_db", description=__doc__)
parser.add_argument("folder", nargs="?", type=Path, help="where to write tables/*.csv and truth.json")
parser.add_argument("--seed", type=int, default=SEED)
parser.add_argument("--size", choices=list(SIZES), default="full")
parser.add_argument("--clean", action="store_true", help="leave the flaws out of the records")
args = parser.parse_args()

if args.folder:
    sample = shipped(args.seed, args.size, args.clean)
    write_tables(sample.tables, args.folder / "tables")
    (args.folder / "truth.json").write_text(json.dumps(sample.truth), encoding="utf-8")
elif (args.seed, args.size) == (SEED, "full"):
    write_registry(new_registry(SEED, "full"))
else:
    parser.error("another seed or size needs a folder")
