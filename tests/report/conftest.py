import shutil

import pytest

from ramtool.services.project import Project


@pytest.fixture
def project(tiny_planned, tmp_path):
    with Project.open(shutil.copy(tiny_planned, tmp_path / "plant.ramtool")) as project:
        yield project
