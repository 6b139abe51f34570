"""Whatever happens to the process or the disk, a project is as before or as after."""

import contextlib
import shutil
import sqlite3
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.services.project import Project
from ramtool.store import migrating, schema
from tests.store.contents import contents

limits_files = pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")

LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size + 8192,) * 2)\n"
# The system then ends the process at the write that passes the limit, which is in the middle of the commit.
DIE_WHILE_WRITING = "import signal; signal.signal(signal.SIGXFSZ, signal.SIG_DFL)\n" + LIMIT
EDIT = """
with Project.open(path).change("edit") as change:
    change.update("parts", 1, {"part": "renamed", "description": "x" * 500_000})
"""
IMPORT = """
from ramtool.cli.main import main
sys.exit(main(["import", str(path), str(path.with_name("events.csv"))]))
"""
NOW, NEXT = schema.FORMAT, str(int(schema.FORMAT) + 1)
NEXT_MIGRATION = f"""
import os
import sqlalchemy as sa
from alembic import op

revision, down_revision = "{NEXT}", "{NOW}"

def upgrade():
    with op.batch_alter_table("parts", recreate="always") as parts:
        parts.add_column(sa.Column("colour", sa.Text))
    op.execute("UPDATE parts SET colour = 'red'")
    if "DIE" in os.environ:
        os._exit(9)
"""


def run_on(project, code):
    start = (
        "import sys; from pathlib import Path; from ramtool.services.project import Project; path = Path(sys.argv[1])\n"
    )
    command = [sys.executable, "-B", "-c", start + textwrap.dedent(code), project.path]
    return subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])


def assert_unchanged(project, before):
    with Project.open(project.path) as again:
        assert contents(again) == before


def execute(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def export(tmp_path):
    rows = (f"2024-06-{1 + number % 28:02},F1,Belt,order {number}" for number in range(5000))
    (tmp_path / "events.csv").write_text("\n".join(["date,serial,part,work_order", *rows]))


@pytest.fixture
def next_format(tmp_path, monkeypatch):
    """A later release, whose migration remakes a table that others refer to."""
    scripts = shutil.copytree(migrating.SCRIPTS, tmp_path / "scripts")
    (scripts / "versions" / "next.py").write_text(NEXT_MIGRATION)

    def release():
        monkeypatch.setattr(migrating, "SCRIPTS", scripts)
        monkeypatch.setattr(schema, "FORMAT", NEXT)

    return scripts, release


def test_a_process_killed_in_an_edit_changes_nothing(project):
    before = contents(project)
    assert run_on(project, EDIT + "    import os; os._exit(9)").returncode == 9
    assert_unchanged(project, before)


@limits_files
@pytest.mark.parametrize("work", [EDIT, IMPORT], ids=["edit", "import"])
def test_a_process_killed_in_the_commit_changes_nothing(project, export, work):
    before = contents(project)
    assert run_on(project, DIE_WHILE_WRITING + work).returncode < 0
    assert Path(f"{project.path}-journal").exists()
    assert_unchanged(project, before)


@limits_files
@pytest.mark.parametrize("work", [EDIT, IMPORT], ids=["edit", "import"])
def test_a_full_disk_is_named_and_changes_nothing(project, export, work):
    before = contents(project)
    assert "the disk is full" in run_on(project, LIMIT + work).stderr.splitlines()[-1]
    assert_unchanged(project, before)


def test_a_migration_makes_a_backup_and_keeps_every_row(project, next_format):
    before = contents(project)
    next_format[1]()
    assert_unchanged(project, before)
    assert execute(project.path, "SELECT DISTINCT colour FROM parts") == [("red",)]
    backup = project.path.with_name(f"small.format-{NOW}-backup-1.ramtool")
    assert execute(backup, "SELECT * FROM alembic_version") == [(NOW,)]
    assert execute(backup, "SELECT count(*) FROM events") == [(2,)]


def test_a_process_killed_in_a_migration_changes_nothing(project, next_format):
    before = contents(project)
    code = f"""
        import os
        from ramtool.store import migrating, schema
        migrating.SCRIPTS, schema.FORMAT, os.environ["DIE"] = {str(next_format[0])!r}, "{NEXT}", "1"
        Project.open(path)
    """
    assert run_on(project, code).returncode == 9
    assert_unchanged(project, before)
    assert execute(project.path, "SELECT * FROM pragma_table_info('parts') WHERE name = 'colour'") == []


def overwrite_pages(path):
    data = path.read_bytes()
    path.write_bytes(data[:8192] + b"\xa5" * (len(data) - 8192))


def another_database(path):
    path.unlink()
    execute(path, "CREATE TABLE notes (text)")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_text("part,cost\n"), "is not a ramtool project"),
        (lambda path: path.write_bytes(b""), "is not a ramtool project"),
        (another_database, "is not a ramtool project"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "is damaged"),
        (overwrite_pages, "is damaged"),
        (lambda path: execute(path, "DROP TABLE crews"), "is damaged"),
        (lambda path: execute(path, "UPDATE alembic_version SET version_num = '7'"), "newer ramtool"),
        (lambda path: execute(path, "UPDATE alembic_version SET version_num = 'x'"), "is damaged"),
        (
            lambda path: execute(path, "CREATE TRIGGER wipe AFTER INSERT ON results BEGIN DELETE FROM events; END"),
            "runs no code from a project",
        ),
        (lambda path: path.chmod(0o444), "is read-only"),
    ],
)
def test_an_unusable_file_gets_a_clear_message_and_is_not_changed(project, capsys, spoil, cause):
    project.close()
    spoil(project.path)
    before = project.path.read_bytes()
    assert main(["analyse", str(project.path), "--no-groups"]) == 2
    message = capsys.readouterr().err
    assert cause in message
    assert str(project.path) in message
    assert project.path.read_bytes() == before


def test_a_missing_file_is_named_and_not_made(tmp_path):
    with pytest.raises(InputError, match=r"gone\.ramtool cannot be opened"):
        Project.open(tmp_path / "gone.ramtool")
    assert list(tmp_path.iterdir()) == []


def test_a_read_only_project_can_be_read_and_copied(project, tmp_path):
    project.path.chmod(0o444)
    with Project.open(project.path) as protected:
        protected.save_copy(tmp_path / "mine.ramtool")
    with Project.open(tmp_path / "mine.ramtool") as copy:
        assert not copy.read_only
        assert contents(copy) == contents(project)
