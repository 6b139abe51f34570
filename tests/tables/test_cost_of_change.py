"""In a copy of the package, a column and a table are added by their definitions and a migration, and nothing else."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import ramtool
from ramtool.store.schema import FORMAT

COLUMN = """Column("weight", "Weight", "number", unit="kg", synonyms="mass", help="Of one piece"),"""

TABLE = """
PERMITS = Table(
    "permits", "Permits", "permit", OPERATION, "Permits to work.", ("line", "days"),
    (LINE, DAYS, Column("crew", "Crew", references="crews"), yes_or_no("hot", "Hot work", NO, "Whether it burns")),
    supplementary=True,
)
"""

MIGRATION = f"""
import sqlalchemy as sa
from alembic import op

revision, down_revision = "{int(FORMAT) + 1}", "{FORMAT}"

def upgrade():
    op.add_column("parts", sa.Column("weight", sa.Float))
    op.create_table(
        "permits", sa.Column("id", sa.Integer, primary_key=True), sa.Column("line", sa.Text),
        sa.Column("days", sa.Text), sa.Column("hot", sa.Text),
        sa.Column("crew", sa.Text, sa.ForeignKey("crews.crew", onupdate="CASCADE")),
        sqlite_autoincrement=True,
    )
"""

USE = """
from pathlib import Path
from ramtool.domain.tables import TABLES
from ramtool.importing.template import template_sheets
from ramtool.services.editing.deleting import describe_deletion
from ramtool.services.editing.writing import Block, write_block
from ramtool.services.importing.checking import check_data
from ramtool.services.importing.exporting import export_tables
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project

Path("parts.csv").write_text("part,Mass\\nBRG,2.5\\n")
Path("permits.csv").write_text("line,days,crew,hot\\nL1,weekend,fitter,X\\nL9,Mon,,\\n")
with Project.open("plant.ramtool") as project:
    import_files(project, ["parts.csv", "permits.csv"])
    edits = ("parts", "weight", 2, "0,5"), ("lines", "line", 1, "East"), ("crews", "crew", 1, "welder")
    for table, column, row, text in edits:
        write_block(project, Block(table, [TABLES[table].column(column)], [row], [[text]]))
    export_tables(project, "out")
    print(len(project.fleet().parts), describe_deletion(project, "crews", [1]).what_else)
    print([finding.message for finding in check_data(project)], template_sheets()[-1].name)
"""


def test_a_definition_and_a_migration_make_a_column_or_a_table(plant, tmp_path):
    plant.project.close()
    package = tmp_path / "ramtool"
    shutil.copytree(Path(ramtool.__file__).parent, package, ignore=shutil.ignore_patterns("gui"))
    assets, operation = (package / "domain" / "tables" / name for name in ("assets.py", "operation.py"))
    assets.write_text(assets.read_text().replace('Column("supplier"', f'{COLUMN} Column("supplier"'))
    operation.write_text(operation.read_text() + TABLE)
    (package / "store" / "migrations" / "versions" / f"format_{int(FORMAT) + 1}.py").write_text(MIGRATION)

    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-c", USE], cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
    )

    assert run.stdout.splitlines() == [
        "3 ['2 shifts', '1 permit']",
        """["1 permit: no installation is on the line 'L9'."] permits""",
    ], run.stderr
    parts, permits = ((tmp_path / "out" / name).read_text("utf-8-sig").split() for name in ("parts.csv", "permits.csv"))
    assert [row.split(",")[3] for row in parts] == ["weight", "2.5", "0.5", ""]
    assert permits == ["line,days,crew,hot", "East,Sat-Sun,welder,yes", "L9,Mon,,no"]
