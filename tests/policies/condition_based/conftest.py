import json

import pytest

from ramtool.core.documents import convert
from ramtool.core.paths import bundled
from ramtool.policies.condition_based.system import WearSystem


@pytest.fixture(scope="session")
def conveyor():
    document = json.loads((bundled("resources") / "examples/predictive/conveyor.json").read_bytes())
    return convert(document["inputs"], WearSystem, "example")


@pytest.fixture(scope="session")
def published(reference_data):
    return json.loads((reference_data / "papers/conveyor.json").read_bytes())
