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
from ramtool.presentation.document import Text
from ramtool.presentation.fit.quantities import age_text
from ramtool.presentation.studies.answer import FORECAST, GROUPS, MODES, REPLACEMENT, TEST_PLAN
from ramtool.presentation.studies.summary import LAYOUTS, summarise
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
    # Z's 20 units last 3,000 h, and 2.996 failures are the one-sided 95% bound on none.
    shape = float(re.search(r"others' shape, ([\d.]+),", " ".join(answer.notes))[1])
    least = re.search(r"Z stands out, with 0 failures .* at least ([\d,]+) cycles", answer.sentence)[1]
    assert shape == pytest.approx(2, rel=0.05)
    assert float(least.replace(",", "")) == pytest.approx(3000 * (20 * 0.10536 / 2.996) ** (1 / shape), rel=2e-3)
    table = answer.tables[0]
    assert {20, f"≥ {least}"} <= {column.value(table.rows[2]) for column in table.columns}
    assert answer.chart.series[-1].name == "Z: one-sided 95% bound"


def test_a_group_without_failures_that_is_merely_young_does_not_stand_out():
    text = suppliers(A=Distribution.weibull(1000, 2), B=Distribution.weibull(3000, 2))
    sentence = summarise(table_of(text + "\n100+,Z" * 3), ASKING).sentence
    assert "B10 life of B" in sentence and "Z" not in sentence


def test_a_group_without_failures_stands_out_among_inspections_too():
    rows = [f"{100 * at},interval,{100 * at + 150},{name}" for at in range(1, 9) for name in "AB"]
    table = table_of("\n".join(["time,status,time_upper,group", *rows, *["3000,suspension,,Z"] * 20]))
    sentence = summarise(table, settings.StudySettings()).sentence
    assert sentence.startswith("The groups with a Weibull fit do not clearly differ") and "Z stands out" in sentence


def test_one_failure_in_a_group_gives_no_comparison():
    single = "".join(f"\n{100 * 3**group},G{group}\n{101 * 3**group}+,G{group}" for group in range(5))
    summary = summarise(table_of("time,group" + single), settings.StudySettings())
    assert summary.answers[GROUPS].sentence == "The groups cannot be compared: too few have 2 failures or more."
    assert summary.sentence.startswith("5 failures") and len(summary.answers[GROUPS].tables) == 1
    text = suppliers(A=Distribution.weibull(1000, 2), B=Distribution.weibull(3000, 2))
    assert re.search("B10 life of B .* that of A", summarise(table_of(text + "\n9,Z\n900+,Z"), ASKING).sentence)


def test_a_report_on_groups_keeps_their_colours_and_says_what_is_pooled():
    summary = summarise(table_of(example_text()), ASKING)
    left, right = ({one.name: one.colour for one in chart.series if one.kind == "line"} for chart in summary.charts)
    assert left == right and list(left) == ["Supplier A", "Supplier B"]
    items = {block.heading: block.words for block in summary.blocks(LAYOUTS[0]) if isinstance(block, Text)}
    assert "One scale, given one shape: p < 0.001." in items["Comparison."]
    assert "Replacement age, all groups together." in items
    alone = summarise(table_of(example_text()), ASKING, "Supplier A")
    assert "Replacement age." in [block.heading for block in alone.blocks(LAYOUTS[0]) if isinstance(block, Text)]


def test_no_replacement_is_advised_outright_where_a_constant_rate_fits_better():
    asking = dataclasses.replace(ASKING, forecast=settings.ForecastSettings(2000.0, 12), unit="")
    summary = summarise(table_of("12500\n23400\n31000\n45200\n60000+"), asking)
    assert summary.sentence.endswith("do not rule out a constant failure rate.")
    assert summary.answers[REPLACEMENT].sentence.startswith("Wear-out is not shown")
    assert re.fullmatch(
        r"The chance that the one unit .* at 2,000 units of time a month, is 7\d\.\d%\.",
        summary.answers[FORECAST].sentence,
    )
    worn = summarise(table_of(suppliers(A=Distribution.weibull(1000, 3))), asking)
    assert worn.answers[REPLACEMENT].sentence.startswith("Replace at")


@pytest.mark.parametrize(("life", "chance"), [(20_000.0, "0.3%"), (90_000.0, "under 0.1%"), (10.0, "over 99.9%")])
def test_the_chance_to_pass_reads_the_same_in_the_sentence_and_the_table(life, chance):
    asking = settings.StudySettings(demonstration=settings.DemonstrationSettings(life=life))
    answer = summarise(table_of("12500\n23400\n31000\n45200\n60000+"), asking).answers[TEST_PLAN]
    column, plan = answer.tables[0].columns[-1], answer.tables[0].rows[0]
    assert answer.sentence.endswith(f"a chance of {chance}.") and column.style.text(column.value(plan)) == chance


def test_a_unit_that_is_a_word_agrees_with_its_number():
    ages = [(2.37, "week"), (1, "Weeks"), (2, "h"), (1, "ms")]
    assert [age_text(*age) for age in ages] == ["2.37 weeks", "1 week", "2 h", "1 ms"]


def test_with_no_failures_every_part_names_the_same_bound():
    summary = summarise(table_of("1500+\n2000+\n2500+"), dataclasses.replace(ASKING, fit=settings.FitSettings(shape=2)))
    charts = (summary.charts[0], summary.answers[FORECAST].chart)
    names = [series.name for chart in charts for series in chart.series if series.name]
    for text in (*names, summary.sentence, summary.answers[FORECAST].sentence, summary.notes[-1]):
        assert "one-sided 95% bound" in text.lower()


def test_the_unit_is_on_every_axis_of_age_and_in_every_sentence():
    summary = summarise(varied(1, 60, 2, 2), ASKING)
    assert {GROUPS, MODES, REPLACEMENT, FORECAST, TEST_PLAN} <= summary.answers.keys()
    assert all("cycle" in answer.sentence for answer in summary.answers.values())
    charts = [*summary.charts, *(summary.answers[title].chart for title in (GROUPS, MODES, REPLACEMENT))]
    assert all(chart.x_title.endswith("(cycles)") for chart in charts)
    steps = [series for series in summary.charts[1].series if series.kind == "steps"]
    assert [series.name for series in steps] == ["Kaplan-Meier", ""]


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
