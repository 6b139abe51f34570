"""The loader of problem files treats the four problem types alike."""

import json

import pytest

from ramtool.core import documents
from ramtool.core.documents import to_json
from ramtool.core.errors import InputError
from ramtool.policies.condition_based.system import WearSystem
from ramtool.scheduling.capacity.problem import BucketProblem
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem
from ramtool.scheduling.stops.problem import StopProblem
from ramtool.services.problem_files import load_problem, problem_document
from tests.scheduling.capacity.oracle import problem, task

PART = {"corrective_cost": 5, "model": "weibull", "scale": 30, "shape": 2}
COSTS = {"preventive_cost": 10, "corrective_cost": 50}
WEAR = {"shape_rate": 0.5, "scale": 2, "failure_level": 40} | COSTS
INPUTS = {
    BucketProblem: problem(task()),
    StopProblem: {"horizon": 30, "tasks": [{"id": "A", "period": 20, "duration": 4, "parts": [PART]}]},
    OpportunisticProblem: {
        "setup_cost": 10,
        "downtime_cost_rate": 5,
        "components": [{"id": "A", "scale": 100, "shape": 2} | COSTS],
    },
    WearSystem: {
        "setup_cost": 10,
        "inspection_cost": 1,
        "downtime_cost_per_hour": 5,
        "lost_cost_per_day": 20,
        "components": [{"name": "A"} | WEAR],
    },
}
# The list of entries, what the first is called, one of its required keys and one of its optional keys.
KEYS = {
    BucketProblem: ("tasks", "Task A", "failure_cost", "max_interval"),
    StopProblem: ("tasks", "Task A", "duration", "tolerance"),
    OpportunisticProblem: ("components", "Component A", "scale", "repair_duration"),
    WearSystem: ("components", "Component 1 (A)", "failure_level", "replace_hours"),
}
every_type = pytest.mark.parametrize("kind", INPUTS, ids=lambda kind: kind.__name__)


@pytest.fixture
def load(tmp_path):
    def load(document, kind):
        (tmp_path / "week.json").write_text(json.dumps(document))
        return load_problem(tmp_path / "week.json", kind)

    return load


def changed(kind, without="", **keys):
    entries = KEYS[kind][0]
    entry = {key: value for key, value in INPUTS[kind][entries][0].items() if key != without}
    return INPUTS[kind] | {entries: [entry | keys]}


@every_type
@pytest.mark.parametrize("wrapper", ["problem", "inputs"])
def test_a_problem_stands_alone_or_under_either_wrapper(load, kind, wrapper):
    bare = load(INPUTS[kind] | {"note": "For readers."}, kind)
    wrapped = load({"title": "Line 2", "source": "Planning office", "best_known": 3, wrapper: INPUTS[kind]}, kind)
    assert wrapped.problem == bare.problem and wrapped.notices == bare.notices == ()
    assert (bare.title, bare.source, wrapped.title, wrapped.source) == ("week", "", "Line 2", "Planning office")


def test_of_two_problems_in_a_file_the_one_in_the_usual_place_is_read(load):
    short, long = INPUTS[StopProblem], INPUTS[StopProblem] | {"horizon": 90}
    assert load({"inputs": long, "problem": short}, StopProblem).problem.horizon == 30
    assert load(short | {"inputs": long}, StopProblem).problem.horizon == 30
    cheap, dear = INPUTS[WearSystem], INPUTS[WearSystem] | {"setup_cost": 99}
    assert load({"problem": dear, "inputs": cheap}, WearSystem).problem.setup_cost == 10


@every_type
def test_an_unknown_key_is_ignored_and_the_likely_one_suggested(load, kind):
    optional = KEYS[kind][3]
    file = load(changed(kind, **{optional + "s": 1}) | {"zone": 3}, kind)
    assert file.problem == load(INPUTS[kind], kind).problem
    assert file.notices == (
        f"week.json: ignored the unknown keys {optional}s, zone. Did you mean {optional} for {optional}s?",
    )


@every_type
def test_an_error_names_the_file_the_entry_and_the_field(load, kind):
    entries, entry, key, _ = KEYS[kind]
    for document, words in (
        (changed(kind, **{key: "high"}), f"{entry}, {key}: expected a number, got text."),
        (changed(kind, **{key: -1}), f"{entry}, {key}: must "),
        (changed(kind, key, **{key.upper(): 1}), f"{entry}: {key} is missing. Did you mean {key} for {key.upper()}?"),
        (INPUTS[kind] | {entries: [7]}, f"{entry.split()[0]} 1: expected an object, got a whole number."),
        (INPUTS[kind] | {entries: 7}, f"{entries}: expected a list"),
    ):
        with pytest.raises(InputError) as raised:
            load(document, kind)
        assert f"week.json: {words}" in str(raised.value)


@every_type
def test_a_file_that_is_too_large_is_refused(load, kind, monkeypatch):
    monkeypatch.setattr(documents, "MAX_DOCUMENT_BYTES", 50)
    with pytest.raises(InputError, match="json is larger than"):
        load(INPUTS[kind], kind)


@every_type
def test_a_written_problem_is_read_back_the_same_without_notices(load, kind):
    first = load(INPUTS[kind], kind).problem
    again = load(json.loads(to_json(problem_document(first))), kind)
    assert (again.problem, again.notices) == (first, ())


def test_a_disassembly_matrix_fills_in_only_the_paths_that_are_not_given(load):
    components = [{"name": "A"} | WEAR, {"name": "B", "disassembly_path": [2]} | WEAR]
    file = load(INPUTS[WearSystem] | {"components": components, "disassembly_matrix": [[1, 1], [1, 1]]}, WearSystem)
    assert [each.disassembly_path for each in file.problem.components] == [(1, 2), (2,)]
    assert "disagrees with the disassembly_path of B" in file.notices[0]
