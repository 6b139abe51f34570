import dataclasses
import re

import numpy as np
import pytest
import xlsxwriter

from ramtool.core.errors import InputError
from ramtool.importing.life import read_lives
from ramtool.importing.life.mapping import ReadingNotice
from ramtool.importing.reading import read_sheets, read_text
from ramtool.lifetime.data import STATUS_NAMES
from ramtool.lifetime.distribution import Distribution
from ramtool.presentation.studies.answer import FORECAST, GROUPS, MODES, REPLACEMENT, TEST_PLAN
from ramtool.presentation.studies.summary import summarise
from ramtool.report.study import write_study_report
from ramtool.services.project import Project
from ramtool.services.studies import records, settings
from ramtool.services.studies.reading import example_text, new_study, with_new_times
from ramtool.services.studies.records import StudySource
from tests.lifetime.samples import KINDS, simulated

ASKING = settings.StudySettings(
    "cycles",
    replacement=settings.ReplacementSettings(1, 8),
    forecast=settings.ForecastSettings(5.0, 3),
    demonstration=settings.DemonstrationSettings(life=50.0),
)


@pytest.fixture
def project(tmp_path):
    with Project.create(tmp_path / "p.ramtool") as project:
        yield project


def pasted(text):
    return StudySource.of([read_text(text, name="Times")], text)


def table_of(text):
    return read_lives(read_text(text, name="Times"))


def suppliers(**lives):
    """Twenty evenly spread lives of each."""
    rows = [f"{time:.1f},{name}" for name, life in lives.items() for time in life.quantile(np.arange(0.5, 20) / 20)]
    return "\n".join(["time (h),group", *rows])


def varied(seed, size, groups, modes, name=""):
    data, rng = simulated(KINDS[seed % len(KINDS)], seed, size), np.random.default_rng(seed)
    rows = ["time,status,count,time_upper,entry,group,mode"]
    for time, status, count, upper, entry in zip(*vars(data).values(), strict=True):
        labels = [f"{name}{rng.integers(most)}" if most else "" for most in (groups, modes * (status != 1))]
        rows.append(",".join(map(str, (time, STATUS_NAMES[status], count, upper, entry, *labels))).replace("nan", ""))
    return table_of("\n".join(rows))


def test_a_workbook_is_read_from_the_project_as_from_the_file(project, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "lives.xlsx") as book:
        book.add_worksheet("Notes").write_column(0, 0, ["Who", "me"])
        sheet = book.add_worksheet("Lives")
        sheet.write_column(2, 0, ["time (km)", 6.701, 9.125, 12.5])
        sheet.write_column(2, 1, ["status", "F", "S", "F"])
    source = StudySource.of(read_sheets(tmp_path / "lives.xlsx"))
    study = new_study(source)
    records.add_study(project, "Lives", study, source)
    assert records.saved_studies(project) == {"Lives": study}
    before, after = (each.sheets[study.sheet] for each in (source, records.load_source(project, study)))
    assert [type(text) for text in after.columns[0].values] == [type(text) for text in before.columns[0].values]
    table = read_lives(after, study.mapping)
    assert (table.data.time.tolist(), table.lines.tolist(), table.unit) == ([6.701, 9.125, 12.5], [4, 5, 6], "km")
    assert table.notices == read_lives(before, study.mapping).notices


def test_duplicates_share_their_cells_until_the_last_goes(project):
    source = pasted(example_text())
    names = [records.add_study(project, name, new_study(source), source) for name in ("Pump", " pump ")]
    assert names == ["Pump", "pump (2)"]
    with pytest.raises(InputError, match="already a study 'PUMP'"):
        records.rename_study(project, "pump (2)", "PUMP")
    records.rename_study(project, "Pump", "PUMP")
    records.delete_study(project, "PUMP")
    assert list(project.decisions(records.STUDY_CELLS)) == [source.key]
    records.delete_study(project, "pump (2)")
    assert not project.decisions(records.STUDY_CELLS)
    project.undo()
    assert records.load_source(project, records.saved_studies(project)["pump (2)"]).text == example_text()


def test_a_study_needs_a_name_and_has_a_limit_of_size(project, monkeypatch):
    source = pasted("5\n8\n13")
    with pytest.raises(InputError, match="needs a name"):
        records.add_study(project, " \t", new_study(source), source)
    monkeypatch.setattr(records, "MOST_CELLS", 2)
    with pytest.raises(InputError, match="at most 2 cells"):
        records.add_study(project, "Large", new_study(source), source)
    assert not records.saved_studies(project)


def test_new_times_keep_the_settings_and_under_the_same_headings_the_reading():
    old = pasted("time,status\n5,1\n8,0\n9,0")
    study = records.with_settings(new_study(old), unit="km", excluded=(1,))
    swapped = dataclasses.replace(study.mapping, statuses={"1": "suspension", "0": "failure"})
    study = dataclasses.replace(study, mapping=swapped)
    newer = with_new_times(study, old, pasted("time,status\n5,1\n8,0\n9,0\n12,1"))
    assert (newer.mapping, newer.settings.unit, newer.settings.excluded) == (swapped, "km", ())
    assert with_new_times(study, old, pasted("hours\n5\n8")).mapping.time == "hours"


def test_curves_that_cross_are_said_to_differ():
    text = suppliers(A=Distribution.weibull(1250, 1.1), B=Distribution.weibull(1250, 5.4))
    answer = summarise(table_of(text), settings.StudySettings()).answers[GROUPS]
    assert answer.tables[1].rows[-1][1].p_value > 0.05, "the log-rank test is blind here"
    assert answer.sentence.startswith("The groups differ in shape")
    assert re.search(
        r"B10 life of B \(8\d\d h\) is 4\.\d+ times that of A \(1\d\d h\), with 95% Fisher", answer.sentence
    )


def test_equal_groups_are_not_said_to_differ_and_one_without_failures_is_not_forgotten():
    text = suppliers(A=Distribution.weibull(1000, 2), B=Distribution.weibull(1050, 2))
    assert summarise(table_of(text), ASKING).sentence.startswith("The groups do not clearly differ")
    answer = summarise(table_of(text + "\n3000+,Z" * 20), ASKING).answers[GROUPS]
    assert answer.sentence.startswith("The groups differ (log-rank")
    assert "in the log-rank test only: Z." in " ".join(answer.notes)


def test_the_unit_is_on_every_axis_of_age_and_in_every_sentence():
    summary = summarise(varied(1, 60, 2, 2), ASKING)
    assert {GROUPS, MODES, REPLACEMENT, FORECAST, TEST_PLAN} <= summary.answers.keys()
    assert all("cycle" in answer.sentence for answer in summary.answers.values())
    charts = [*summary.charts, *(summary.answers[title].chart for title in (GROUPS, MODES, REPLACEMENT))]
    assert all(chart.x_title.endswith("(cycles)") for chart in charts)
    steps = [series for series in summary.charts[1].series if series.kind == "steps"]
    assert [series.name for series in steps] == ["Kaplan-Meier"]


@pytest.mark.parametrize("seed", range(10))
def test_any_small_sample_is_answered_in_words(seed):
    fit = settings.FitSettings(("mle", "rrx")[seed % 2], (None, None, 3.0)[seed % 3], ("", "normal")[seed // 8])
    summary = summarise(varied(seed, 1 + seed, seed % 3, seed % 4), dataclasses.replace(ASKING, fit=fit))
    for sentence in (summary.sentence, *(answer.sentence for answer in summary.answers.values())):
        assert sentence.endswith(".") and not re.search("nan|–|None", sentence)


def test_the_fullest_report_takes_one_page_and_text_stays_text(tmp_path):
    table = varied(1, 200, 9, 14, "<b>Wide & long name of a thing ")
    table = dataclasses.replace(table, remarks=(ReadingNotice("A long notice. " * 200),))
    asking = dataclasses.replace(ASKING, fit=settings.FitSettings(model="weibull", bounds="fisher"))
    for name in ("study.pdf", "study.html"):
        write_study_report(tmp_path / name, "<i>W" * 20, "lives.csv", table, asking)
    assert re.findall(rb"/Count (\d+) /Kids", (tmp_path / "study.pdf").read_bytes()) == [b"1"]
    page = (tmp_path / "study.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;W" in page and "<b>Wide" not in page
    with pytest.raises(InputError, match=r"\.pdf or \.html"):
        write_study_report(tmp_path / "study.txt", "Name", "lives.csv", table, ASKING)


def test_groups_without_failures_lead_with_the_bound_of_a_given_shape():
    given = settings.StudySettings(fit=settings.FitSettings(shape=2))
    summary = summarise(table_of("time,group\n1500+,A\n2000+,B\n2500+,B"), given)
    assert "MTTF at least 1,810" in summary.sentence
    assert summary.answers[GROUPS].sentence == "The groups cannot be compared."
