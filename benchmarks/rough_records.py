"""The advice on simulated fleets with rough records, through the import, analysis and review with default settings.

    python -m benchmarks.rough_records [--fleets gaps typical] [--strengths shared middle] [--seeds 1 2] [--keep DIR]
    python -m benchmarks.rough_records --against COMMIT [--sizes full large]

The strength "shared" is the reference data's fleet of that name, and is skipped without RAMTOOL_REFERENCE_DATA.
"""

import argparse
import hashlib
import json
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.rough_timing import compare
from benchmarks.scoring import Score, Truth, import_simulated, score, total
from ramtool.policies.revision import HIGH
from ramtool.services.analysis import analyse
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project
from ramtool.services.review.reviewing import current_reviews
from sample_db.catalogue import SIZES
from sample_db.flaws import CLEAN, SHIPPED, Flaws

SHARED, STRENGTHS = "shared", ("weak", "middle", "strong")
# Each fleet's fields of `Flaws`, at each strength.
_FIELDS: dict[str, dict[str, tuple[float, float, float]]] = {
    "clean": {},
    "late-start": {"late_start": (0.15, 0.35, 0.6)},
    "no-preventive": {"no_preventive": (0.4, 1, 1), "job_scatter": (0.1, 0.15, 0.25)},
    "never-done": {"no_preventive": (0.4, 1, 1), "never_done": (0.5, 0.3, 0.7)},
    "gaps": {"missing_jobs": (0.08, 0.2, 0.4), "missing_failures": (0.03, 0.08, 0.15)},
    "miscoded": {"failures_as_preventive": (0.05, 0.12, 0.25), "jobs_as_corrective": (0.01, 0.04, 0.08)},
    "follow-ups": {"follow_ups": (0.08, 0.2, 0.35), "follow_up_days": (3, 7, 14)},
    "late-booking": {"booking_delay_days": (4, 12, 25), "month_end": (0.15, 0.4, 0.7)},
    "bathtub": {"early_share": (0.02, 0.05, 0.1), "early_hours": (60, 150, 250), "random_failures": (0.04, 0.1, 0.2)},
    "repairs": {"repairs": (0.15, 0.35, 0.55)},
    "off-schedule": {"job_bias": (-0.1, 0.15, 0.35), "job_scatter": (0.15, 0.25, 0.4)},
}
_TYPICAL = ("late-start", "gaps", "miscoded", "follow-ups", "late-booking", "bathtub")
_FIELDS["typical"] = {name: values for fleet in _TYPICAL for name, values in _FIELDS[fleet].items()}
# The sample that users see is scored only on request.
FLEETS, SAMPLE = tuple(_FIELDS), "sample"
_ROW = "{:14}{:9}{:>5}{:>10}{:>9}{:>7}{:>6}{:>6}{:>10}{:>13}{:>11}  {}"
_HEADINGS = "Fleet,Strength,Seed,Captured,Claimed,Real,Rows,High,5% worse,Analysis (s),Review (s),Flaws detected"


def flaws_of(fleet: str, strength: str) -> Flaws:
    if fleet == SAMPLE:
        return SHIPPED
    return Flaws(**{name: values[STRENGTHS.index(strength)] for name, values in _FIELDS[fleet].items()})


def shared_folder(fleet: str) -> Path | None:
    if not (reference := os.environ.get("RAMTOOL_REFERENCE_DATA")):
        return None
    data = Path(reference) / "data" if (Path(reference) / "data").is_dir() else Path(reference)
    folder = data / "fleet" if fleet == "clean" else data / "rough" / fleet
    return folder if folder.is_dir() else None


def imported(folder: Path, fleet: str, strength: str, seed: int | None, size: str) -> tuple[Path, Truth]:
    """A project that is imported but not analysed, and its truth. One that the folder holds already is used again."""
    source = shared_folder(fleet) if strength == SHARED else None
    flaws, size = CLEAN if source else flaws_of(fleet, strength), "full" if fleet == SAMPLE else size
    recipe = hashlib.sha256(repr((flaws, SIZES[size])).encode()).hexdigest()[:6]
    path = folder / (f"{fleet}-{SHARED}.ramtool" if source else f"{fleet}-{strength}-{size}-{seed}-{recipe}.ramtool")
    if not path.with_suffix(".json").exists():
        with tempfile.TemporaryDirectory(dir=folder) as drafts:
            draft = Path(drafts) / path.name
            if source:
                with Project.create(draft) as project:
                    import_files(project, [source / "tables"])
                truth = json.loads((source / "truth.json").read_bytes())
            else:
                truth = import_simulated(draft, seed or 0, size, flaws)
            draft.with_suffix(".json").write_text(json.dumps(truth), encoding="utf-8")
            for suffix in (".ramtool", ".json"):
                draft.with_suffix(suffix).replace(path.with_suffix(suffix))
    return path, json.loads(path.with_suffix(".json").read_bytes())


def measure(path: Path, truth: Truth) -> tuple[dict[str, Score], list[str], tuple[float, float]]:
    """The scores, the flaws detected, and the processor seconds of the analysis and of the review."""
    with tempfile.TemporaryDirectory() as folder, Project.open(shutil.copy(path, folder)) as project:
        started = time.process_time()
        analysis = analyse(project)
        analysed = time.process_time()
        current_reviews(project, truth["lines"])
        seconds = analysed - started, time.process_time() - analysed
        flaws = [flaw.code if flaw.applied else f"({flaw.code})" for flaw in analysis.flaws]
        return score(project, truth), flaws, seconds


def _cases(args: argparse.Namespace) -> Iterator[tuple[str, str, int | None]]:
    for fleet in args.fleets:
        if SHARED in args.strengths and shared_folder(fleet):
            yield fleet, SHARED, None
        strengths = [strength for strength in args.strengths if strength != SHARED]
        for strength in strengths if _FIELDS.get(fleet) else ["none"][: len(strengths)]:
            yield from ((fleet, strength, seed) for seed in args.seeds)


def _run(args: argparse.Namespace, folder: Path) -> None:
    print(_ROW.format(*_HEADINGS.split(",")))
    rows, all_high = 0, Score()
    for fleet, strength, seed in _cases(args):
        scores, flaws, seconds = measure(*imported(folder, fleet, strength, seed, args.size))
        whole, high = total(scores), scores.get(HIGH, Score())
        rows += whole.tasks
        all_high.add(high)
        shares = (f"{share:.1%}" for share in (whole.captured, whole.claimed, whole.real))
        cells = *shares, whole.tasks, high.tasks, high.worse, *(f"{each:.1f}" for each in seconds), " ".join(flaws)
        print(_ROW.format(fleet, strength, "" if seed is None else seed, *cells), flush=True)
    if all_high.tasks:
        high_share, worse_share = all_high.tasks / rows, all_high.worse / all_high.tasks
        print(f"\n{high_share:.1%} of {rows:,} rows are high, and {worse_share:.1%} of those cost 5% more than today.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--fleets", nargs="+", choices=(*FLEETS, SAMPLE), default=FLEETS)
    parser.add_argument("--strengths", nargs="+", choices=(SHARED, *STRENGTHS), default=(SHARED, *STRENGTHS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--size", choices=list(SIZES), default="medium")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the imported projects here, and reuse them")
    parser.add_argument("--against", metavar="COMMIT", help="instead, time the analysis beside this commit's")
    parser.add_argument("--sizes", nargs="+", choices=list(SIZES), default=("full", "large"), help="with --against")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (args.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        if args.against:
            compare(args.against, args.sizes, folder)
        else:
            _run(args, folder)


if __name__ == "__main__":
    main()
