"""A file of any released format opens whole."""

import json
import lzma
from pathlib import Path

import msgspec
import pytest

from ramtool.report.writing import write_report
from ramtool.services.plan.reading import draft_plan, issued_plan, plan_in_force
from ramtool.services.plan.records import PlannerChoices, SolveRecord, StoredProblem
from ramtool.services.plan.sites import site_of
from ramtool.services.plan.summaries import PlanFigures
from ramtool.services.project import Project
from ramtool.services.review.reviewing import REVIEW
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.stops.results import STOPS
from ramtool.store import codec, plans, schema
from ramtool.store.queries import REVISIONS
from ramtool.store.results import METHOD_CHANGED
from tests.formats.kinds import decision_shapes, result_shapes, saved_files, table_rows

HERE = Path(__file__).parent
every_format = pytest.mark.parametrize("stem", saved_files())


@pytest.fixture
def project(stem, tmp_path):
    (tmp_path / "old.ramtool").write_bytes(lzma.decompress((HERE / f"{stem}.ramtool.xz").read_bytes()))
    with Project.open(tmp_path / "old.ramtool") as project:
        yield project


def stored(project, table):
    with project.reading() as connection:
        rows = connection.execute(table.select()).all()
    return [(row.kind.partition("/")[0], row.body) for row in rows if row.kind != REVISIONS]


def holds(new, old):
    """Whether `new` has every value of `old`. It may have further fields."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return isinstance(new, list) and len(new) == len(old) and all(map(holds, new, old))
    return new == old or (new != new and old != old)


def test_every_format_has_a_file():
    assert all(saved_files(version) for version in range(1, int(schema.FORMAT) + 1))


@every_format
def test_the_tables_and_the_results_are_as_they_were_saved(project, stem, tmp_path):
    saved = json.loads(lzma.decompress((HERE / f"{stem}.json.xz").read_bytes()))
    assert holds(table_rows(project), saved["tables"])
    assert project.result(REVIEW, "L01").value.saving_per_year == pytest.approx(saved["saving_per_year"])
    assert {cause for kind in (REVIEW, SCHEDULE, STOPS) for cause in project.result(kind, "L01").changed} <= {
        METHOD_CHANGED
    }
    write_report(project, tmp_path / "report.html", "L01", time_limit=2)
    site = site_of(project.fleet(), "L01")
    plan = plan_in_force(project, site) or draft_plan(project, site)
    assert f"{len(plan.jobs)} jobs" in (tmp_path / "report.html").read_text("utf-8")


@every_format
def test_no_stored_decision_setting_or_result_loses_a_value(project):
    for table, shapes in ((schema.documents, decision_shapes()), (schema.results, result_shapes())):
        for kind, body in stored(project, table):
            again = codec.encode(codec.decode(body, shapes[kind]))
            assert holds(msgspec.msgpack.decode(again), msgspec.msgpack.decode(codec.message_pack(body))), kind


@pytest.mark.parametrize("stem", saved_files()[-1:])
def test_the_newest_file_holds_every_kind_that_the_code_can_store(project):
    assert {kind for kind, _ in stored(project, schema.documents)} == set(decision_shapes())
    assert {kind for kind, _ in stored(project, schema.results)} == set(result_shapes())


@every_format
def test_no_stored_plan_loses_a_value(project, stem):
    with project.reading() as connection:
        rows = [plans.plan_row(connection, key.id) for key in plans.plan_keys(connection)]
        problems = [plans.problem_body(connection, row.problem) for row in rows]
    for row, problem in zip(rows, problems, strict=True):
        bodies = row.figures, row.choices, row.solve, problem
        for body, shape in zip(bodies, (PlanFigures, PlannerChoices, SolveRecord, StoredProblem), strict=True):
            again = codec.encode(codec.decode(body, shape))
            assert holds(msgspec.msgpack.decode(again), msgspec.msgpack.decode(codec.message_pack(body))), shape
        view = issued_plan(project, row.site, row.number) if row.number else draft_plan(project, row.site)
        assert view.cost == pytest.approx(codec.decode(row.figures, PlanFigures).cost)
    assert rows or stem != saved_files()[-1]
