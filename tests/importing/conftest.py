import pytest

from ramtool.services.importing.files import import_files
from ramtool.services.project import Project


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "test.ramtool") as created:
        yield created


@pytest.fixture
def write(tmp_path):
    """Write a file from text or bytes, and give its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def load(project, write):
    """Import CSV texts, each given under its file's name: `load(events="date,serial,part\\n…")`."""

    def load_files(options=None, **files):
        return import_files(project, [write(f"{name}.csv", text) for name, text in files.items()], **(options or {}))

    return load_files
