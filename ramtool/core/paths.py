"""Where ramtool's own files and the user's data are."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def bundled(folder: str) -> Path:
    """`resources` or `sample_db`: inside the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder


def data_folder() -> Path:
    """The user's folder for the sample, the log and the window's layout. `RAMTOOL_HOME` overrides it."""
    import platformdirs

    folder = Path(os.environ.get("RAMTOOL_HOME") or platformdirs.user_data_dir("ramtool", appauthor=False))
    folder.mkdir(parents=True, exist_ok=True)
    return folder
