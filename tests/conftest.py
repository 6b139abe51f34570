import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session")
def reference_data():
    """The folder that holds life/, field/, fleet/, plans/, gap/ and papers/."""
    folder = os.environ.get("RAMTOOL_REFERENCE_DATA")
    if not folder:
        pytest.skip("RAMTOOL_REFERENCE_DATA is not set")
    path = Path(folder)
    return path / "data" if (path / "data").is_dir() else path


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("RAMTOOL_HOME", str(tmp_path_factory.mktemp("home")))
