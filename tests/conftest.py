import gc
import os
import runpy
import shutil
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

# These start their workers and make their projects exactly as the product does, without `quick_starts`.
PLAIN_STARTS = (
    "tests/core/",
    "tests/formats/",
    "tests/store/",
    "tests/scheduling/test_supervisor.py::test_without_any_worker_the_first_plan_is_returned_and_its_cost_shown_in_the_currency",
    "tests/gui/test_main_job.py::test_an_edited_interval",
    "tests/gui/test_window.py::test_a_first_start",
)


@pytest.fixture(scope="session")
def reference_data():
    """The folder that holds life/, field/, fleet/, plans/, gap/ and papers/."""
    folder = os.environ.get("RAMTOOL_REFERENCE_DATA")
    if not folder:
        pytest.skip("RAMTOOL_REFERENCE_DATA is not set")
    path = Path(folder)
    return path / "data" if (path / "data").is_dir() else path


@pytest.fixture(scope="session")
def reference_faults(reference_data):
    """The rules that a plan breaks by the reference data's own checker, given the problem's and the plan's JSON."""
    check = runpy.run_path(str(reference_data.parent / "tools" / "check_plan.py"))["check"]
    return lambda problem, plan: check(problem, plan)[1]


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("RAMTOOL_HOME", str(tmp_path_factory.mktemp("home")))


def pytest_collection_finish():
    # The modules live for ever, and walking through them is most of each garbage collection.
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Around the whole test, so that the fixtures of every scope start quickly too."""
    from tests import quick_starts

    with pytest.MonkeyPatch.context() as patch:
        if not item.nodeid.startswith(PLAIN_STARTS):
            quick_starts.install(patch)
        return (yield)


@pytest.fixture(autouse=True)
def no_currency_left_over():
    from ramtool.core.formatting import set_currency

    set_currency("")


@pytest.fixture(scope="session")
def tiny_reviewed(tmp_path_factory):
    """The path of the tiny sample, analysed and reviewed. Copy it before changing it."""
    from ramtool.services.project import Project
    from ramtool.services.review.reviewing import review_fleet
    from ramtool.services.sample import create_sample

    path = tmp_path_factory.mktemp("tiny") / "tiny.ramtool"
    create_sample(path, size="tiny")
    with Project.open(path) as project:
        review_fleet(project)
    return path


@pytest.fixture
def tiny_project(tiny_reviewed, tmp_path):
    """A test's own open copy of the tiny sample."""
    from ramtool.services.project import Project

    with Project.open(shutil.copy(tiny_reviewed, tmp_path / "tiny.ramtool")) as project:
        yield project


@pytest.fixture(scope="session")
def tiny_planned(tmp_path_factory):
    """The path of the tiny sample under awkward names, with every kind of result for its first line."""
    from tests.planned_project import build

    return build(tmp_path_factory.mktemp("planned") / "planned.ramtool")
