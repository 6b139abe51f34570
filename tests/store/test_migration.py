"""Opening a file of an earlier format."""

import contextlib
import lzma
import os
import pickle
import sqlite3
from pathlib import Path

import msgspec
import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.services.project import DocumentKind, Project, ResultKind
from ramtool.store import method_versions, plans, schema
from ramtool.store.migrations.documents import StoredDocuments
from ramtool.store.results import METHOD_CHANGED

FORMAT_1 = Path(__file__).parents[1] / "formats" / "format-1.ramtool.xz"


@pytest.fixture
def old(tmp_path):
    (tmp_path / "share").mkdir()
    path = tmp_path / "share" / "old.ramtool"
    path.write_bytes(lzma.decompress(FORMAT_1.read_bytes()))
    return path


def execute(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.mark.parametrize("protected", ["file", "folder"])
def test_a_read_only_older_file_opens_through_a_copy_and_stays_as_it_is(old, protected, tmp_path):
    before, ((events,),) = old.read_bytes(), execute(old, "SELECT count(*) FROM events")
    (old if protected == "file" else old.parent).chmod(0o555)
    with Project.open(old) as project:
        assert (project.path, project.read_only, project.count("events")) == (old, True, events)
        with pickle.loads(pickle.dumps(project)) as in_a_worker:
            assert (in_a_worker.read_only, in_a_worker.count("stock")) == (True, 0)
        with pytest.raises(InputError, match=r"old\.ramtool is read-only"), project.change("add") as change:
            change.insert("machines", [{"machine": "Press"}])
        project.save_copy(tmp_path / "mine.ramtool")
        copy = project._database.copy
    assert not copy.parent.exists()
    assert (old.read_bytes(), list(old.parent.iterdir())) == (before, [old])
    assert execute(tmp_path / "mine.ramtool", "SELECT * FROM alembic_version") == [(schema.FORMAT,)]


def test_a_command_works_on_a_read_only_older_file(old, capsys):
    old.chmod(0o444)
    assert main(["review", str(old), "--line", "L01", "--json"]) == 0
    assert '"revised"' in capsys.readouterr().out
    assert execute(old, "SELECT * FROM alembic_version") == [("1",)]


def test_a_file_is_not_upgraded_under_another_window(old):
    lock = Path(f"{old}.lock")
    lock.write_text(f"{os.getpid() + 1}\nramtool\n")
    with pytest.raises(InputError, match="while a window has it open"):
        Project.open(old)
    assert execute(old, "SELECT * FROM alembic_version") == [("1",)]
    lock.write_text(f"{os.getpid()}\nramtool\n")
    Project.open(old).close()
    assert execute(old, "SELECT * FROM alembic_version") == [(schema.FORMAT,)]


def test_the_id_of_a_deleted_event_is_not_used_again_after_a_migration(old):
    ((last,),) = execute(old, "SELECT max(id) FROM events")
    execute(old, f"DELETE FROM events WHERE id > {last - 3}")
    with Project.open(old) as project:
        row = project.rows("events", [1])[0]
        with project.change("add") as change:
            assert list(change.insert("events", [{"date": row["date"], "serial": row["serial"]}])) == [last + 1]


def test_stored_documents_are_rewritten_by_their_family_of_kinds(project):
    kinds = [DocumentKind(name, dict) for name in ("no_e", "no_e/L01", "no_e/L02", "note/L01", "no_es")]
    for kind in kinds:
        project.decide("note", kind, {"": {"weeks": 2}})

    def in_days(kind, key, value):
        return None if kind.endswith("L02") else {"days": 7 * value["weeks"]}

    with project.change("migrate") as change:
        change.connection.execute(schema.documents.insert(), {"kind": "no_e/L03", "key": "", "body": b"\xc1"})
        StoredDocuments(change.connection).rewrite("no_e", in_days)
        StoredDocuments(change.connection).put("new", "a", [1])
    assert [project.decisions(kind).get("") for kind in kinds] == [{"days": 14}] * 2 + [None] + [{"weeks": 2}] * 2
    assert execute(project.path, "SELECT body FROM documents WHERE kind IN ('new', 'no_e/L03') ORDER BY kind") == [
        (msgspec.msgpack.encode([1]),),
        (b"\xc1",),
    ]


def test_a_result_of_another_method_version_is_kept_but_out_of_date(project, monkeypatch):
    kind = ResultKind("answer", int)
    project.save_result(kind, "", 41, project.snapshot("events"))
    monkeypatch.setitem(method_versions.METHOD_VERSIONS, "answer", 2)
    assert (project.result(kind).value, project.current_result(kind)) == (41, None)
    assert project.result(kind).changed == project.result_changes(kind)[""] == (METHOD_CHANGED,)
    project.save_result(kind, "", 42, project.snapshot("events"))
    assert project.current_result(kind) == 42


def test_a_task_that_format_1_drafted_is_no_longer_todays_practice(old):
    execute(old, "UPDATE tasks SET description = 'Replace Drive/Belt (drafted)' WHERE id = 2")
    with Project.open(old) as project:
        assert [row["id"] for row in project.rows("tasks") if row["proposed"] == "yes"] == [2]


@pytest.mark.parametrize("read_only", [False, True])
def test_a_format_2_file_from_before_the_plans_gains_their_tables(project, read_only):
    rows = project.rows("events")
    for table in reversed(schema.PLAN_TABLES):
        execute(project.path, f"DROP TABLE {table.name}")
    project.path.chmod(0o444 if read_only else 0o644)
    with Project.open(project.path) as opened, opened.reading() as connection:
        assert (opened.rows("events"), plans.plan_keys(connection)) == (rows, [])
