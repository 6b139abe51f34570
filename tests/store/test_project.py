import math
import random
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from ramtool.core.errors import InputError
from ramtool.core.options import option
from ramtool.domain.tables import TABLES
from ramtool.services.project import DocumentKind, Project, ResultKind
from ramtool.store import codec, queries, schema
from tests.store.contents import contents


@dataclass(frozen=True)
class Curve:
    ages: np.ndarray
    limit: float
    day: datetime


@dataclass(frozen=True)
class Limits:
    TOPIC: ClassVar[str] = "limit settings"
    share: float = option(0.1, "Share", maximum=1)


CURVE = ResultKind("curve", Curve)
NOTES = DocumentKind("notes/L01", str)
A_CURVE = Curve(np.arange(6.0).reshape(2, 3), math.inf, datetime(2025, 1, 2))


def test_the_migrations_build_the_schema_that_the_code_uses(project):
    with project.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_tables_come_back_typed_after_reopening(project):
    with Project.open(project.path) as again:
        fleet, events = again.fleet(), again.events()
    assert fleet.parts["000123"].unit_cost == 12.5
    assert fleet.installations["F1"].conditions == {"climate": "arid"}
    assert (fleet.tasks["T1"].crews, fleet.tasks["T1"].positions) == (("a", "b"), ("Drive/Bearing",))
    assert fleet.lines == ["F1"]
    assert events["date"].tolist() == [datetime(2024, 1, 5), datetime(2024, 3, 1, 6, 30)]
    assert events["kind"].tolist() == ["corrective"] * 2


@pytest.mark.parametrize(
    ("table", "row", "cause"),
    [
        ("events", {"date": datetime(2024, 1, 1), "serial": "nowhere", "part": "Belt"}, "does not exist"),
        ("parts", {"part": "Belt"}, "parts: another row has the same part"),
        ("crews", {"crew": "fitter"}, "crews: hourly_cost is empty"),
    ],
)
def test_a_broken_rule_takes_the_whole_change_back(project, table, row, cause):
    before = contents(project)
    with pytest.raises(InputError, match=cause), project.change("add") as change:
        change.insert("machines", [{"machine": "Labeller"}])
        change.insert(table, [row])
    assert contents(project) == before
    assert project.next_step().label == "fill"


def test_a_deletion_takes_what_refers_to_it(project):
    with project.reading() as connection:
        doomed = queries.dependents(connection, "machines", [1])
    assert doomed == {"bom": [1], "installations": [1], "events": [1, 2], "tasks": [1], "task_parts": [1]}
    with project.change("delete") as change:
        change.delete("machines", [1])
    assert [project.count(table) for table in doomed] == [0] * 5


@pytest.mark.parametrize("seed", range(4))
def test_undo_and_redo_retrace_any_run_of_changes(project, seed):
    rng = random.Random(seed)
    states = [(contents(project), project.decisions(NOTES))]
    for step in range(25):
        table = rng.choice([name for name in TABLES if project.count(name)])
        row = rng.choice(project.rows(table))
        with project.change(f"step {step}") as change:
            change.decide(NOTES, {"last": str(step), "sometimes": rng.choice([None, "x"])})
            roll = rng.random()
            if roll < 0.15:
                change.delete(table, [row["id"]])
            elif table == "events":
                change.update(table, row["id"], {"date": datetime(2020, 1, 1 + step)})
            elif roll < 0.6 and len(TABLES[table].key) == 1:
                change.update(table, row["id"], {TABLES[table].key[0]: f"name {step}"})
            else:
                change.insert("parts", [{"part": f"part {step}"}])
        states.append((contents(project), project.decisions(NOTES)))
    with Project.open(project.path) as again:
        for state in reversed(states[:-1]):
            again.undo()
            assert (contents(again), again.decisions(NOTES)) == state
        for state in states[1:]:
            again.redo()
            assert (contents(again), again.decisions(NOTES)) == state
        assert again.redo() is None


def test_a_new_change_ends_redo_and_no_change_is_no_step(project):
    project.decide("note", NOTES, {"a": "1"})
    project.undo()
    project.decide("nothing", NOTES, {"a": None})
    assert project.next_step(redo=True).label == "note"
    project.decide("other", NOTES, {"b": "2"})
    assert project.next_step(redo=True) is None


def test_a_result_is_out_of_date_just_while_its_inputs_differ(project):
    project.save_result(CURVE, "L01", A_CURVE, project.snapshot("events", "bom", NOTES.name))
    with project.change("cost") as change:
        change.update("bom", 1, {"failure_cost": 900.0})
    assert not project.result(CURVE, "L01").stale
    with project.change("rename") as change:
        change.update("installations", 1, {"serial": "F2"})
        change.decide(NOTES, {"a": "b"})
    assert project.result(CURVE, "L01").changed == ("events", "notes")
    project.undo()
    assert project.result_changes(CURVE) == {"L01": ()}


def test_results_and_settings_survive_a_copy(project, tmp_path):
    project.save_result(CURVE, "", A_CURVE, {})
    project.save_settings(Limits(0.25))
    project.save_copy(tmp_path / "copy.ramtool")
    with Project.open(tmp_path / "copy.ramtool") as copy:
        curve = copy.result(CURVE).value
        assert (curve.ages.tolist(), curve.limit, curve.day) == (A_CURVE.ages.tolist(), math.inf, A_CURVE.day)
        assert copy.settings(Limits) == Limits(0.25)
        assert contents(copy) == contents(project)


def test_a_setting_out_of_range_is_refused(project):
    with pytest.raises(InputError, match="Share: 2 is outside 0 to 1"):
        project.save_settings(Limits(2))


def test_nothing_is_overwritten_unasked(project):
    with pytest.raises(InputError, match="already exists"):
        Project.create(project.path)
    with pytest.raises(InputError, match="is the open project"):
        project.save_copy(project.path)


def test_stored_arrays_cannot_hold_python_objects():
    with pytest.raises(ValueError, match="not allowed"):
        codec.decode(codec.encode(("|O", (1,), b"\0" * 8)), np.ndarray)


def test_a_compressed_result_comes_back_whole_and_a_damaged_one_is_refused(project):
    kind, notes = ResultKind("notes", list[str], compressed=True), ["the same words"] * 1000
    project.save_result(kind, "", notes, {})
    assert project.result(kind).value == notes
    body = codec.encode(notes, compress=True)
    assert len(body) < len(codec.encode(notes)) / 10
    for damaged in (body[:-5], body[:1] + b"no zlib"):
        with pytest.raises(ValueError, match=r"cut short|cannot be decompressed"):
            codec.decode(damaged, list[str])
