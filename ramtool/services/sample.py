"""The sample project: a simulated fleet of packaging lines."""

import importlib
import importlib.util
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.core.formatting import pluralise
from ramtool.core.garbage import collection_paused
from ramtool.core.paths import bundled, data_folder
from ramtool.core.progress import SILENT, Progress
from ramtool.services.project import SUFFIX, Project, ProjectSettings
from ramtool.store.opening import discard_journal

if TYPE_CHECKING:
    from sample_db.generator import Sample

SEED = 1
SIZES = ("full", "tiny", "medium", "large", "wide")
_ROWS_AT_ONCE = 20_000


def generate_sample(seed: int = SEED, size: str = "full", *, clean: bool = False) -> "Sample":
    """Simulate a fleet without writing a project.

    Args:
        seed: The same seed and size give the same fleet.
        size: "full" (8 lines of 5 machines), "tiny" (2 lines of 2), "medium" (10 lines of 5 smaller machines),
            "wide" (30 such lines) or "large" (80 lines as in "full").
        clean: Leave the flaws out of the records of "full" and "large". The other sizes have none.

    Returns:
        Its `tables`, and its `truth`: the life distributions and costs of each task's parts.
    """
    # In a checkout sample_db/ lies beside the package, so it is given the name that it has in the wheel.
    name = "ramtool.sample_db"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, bundled("sample_db") / "__init__.py")
        assert spec is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
    return importlib.import_module(f"{name}.generator").shipped(seed, size, clean)


@collection_paused()
def create_sample(
    path: str | Path,
    *,
    seed: int = SEED,
    size: str = "full",
    clean: bool = False,
    overwrite: bool = False,
    progress: Progress = SILENT,
) -> "Sample":
    """Write a simulated fleet as a new project, not yet analysed. The file appears whole or not at all.

    Args:
        path: The project file to create.
        seed: The same seed and size give the same fleet.
        size: "full" (8 lines of 5 machines), "tiny" (2 lines of 2), "medium" (10 lines of 5 smaller machines),
            "wide" (30 such lines) or "large" (80 lines as in "full").
        clean: Leave the flaws out of the records of "full" and "large". The other sizes have none.
        overwrite: Replace a file that exists. Otherwise that raises `InputError`.
        progress: Receives the progress, and may cancel.

    Returns:
        The `tables` that were stored, and the `truth` that they were simulated from.
    """
    if Path(path).exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or delete it first.")
    with replacing(path) as draft:
        progress.report("Simulating the fleet's history", 0.0)
        sample = generate_sample(seed, size, clean=clean)
        with Project.create(draft, overwrite=True) as project:
            _fill(project, sample, progress.part(0.3, 1.0))
        discard_journal(Path(path))
    return sample


def sample_path() -> Path:
    """Where the user's own copy of the sample is kept."""
    return data_folder() / f"Simulated sample{SUFFIX}"


def ensure_sample(path: str | Path | None = None, *, size: str = "full", progress: Progress = SILENT) -> Path:
    """What a first start does: create the sample unless it is there, then analyse it and review its lines."""
    from ramtool.services.importing.checking import check_data
    from ramtool.services.review.reviewing import REVIEW, review_fleet

    path = Path(path or sample_path())
    if not path.exists():
        create_sample(path, size=size, progress=progress.part(0.0, 0.15))
    with Project.open(path) as project:
        # A first start that was cancelled leaves lines without a review.
        if set(project.fleet().lines) - set(project.result_changes(REVIEW)):
            review_fleet(project, progress=progress.part(0.15, 0.97))
            check_data(project, progress.part(0.97, 1.0))
    return path


def _fill(project: Project, sample: "Sample", progress: Progress) -> None:
    with project.change("create the sample") as change:
        for table, rows in sample.tables.items():
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                progress.check()
                if table == "events":
                    progress.report(f"Storing {pluralise(len(rows), 'simulated event')}", start / len(rows))
                change.insert(table, rows[start : start + _ROWS_AT_ONCE])
    project.save_settings(ProjectSettings(currency=sample.currency))
    # One Undo too many must not empty the project.
    project.clear_undo()
