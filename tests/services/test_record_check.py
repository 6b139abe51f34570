"""Overruling the record check, and what depends on it: by the service, the command and the report."""

import json
import shutil

import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.domain.tables import TABLES
from ramtool.history.flaws.results import FLAW_CODES, Flaw, FlawEvidence, FlawSubject
from ramtool.presentation.record_check.charts import evidence_chart
from ramtool.presentation.record_check.readings import FLAW_WORDS, reading_words, readings_sentence
from ramtool.presentation.record_check.sentences import evidence_sentence
from ramtool.presentation.record_check.tables import moved_table, subjects_table
from ramtool.presentation.review.savings import Savings
from ramtool.report.writing import write_report
from ramtool.services.analysis import ANALYSIS, current_analysis, overruled_readings
from ramtool.services.editing.writing import Block, write_block
from ramtool.services.project import Project
from ramtool.services.record_check import (
    READING_COMPARISON,
    compare_reading,
    dependence,
    overrule_reading,
    restore_reading,
)
from ramtool.services.review.decisions import decided_tasks, reject
from ramtool.services.review.reviewing import current_review, unsaved_reviews
from tests.services.rough_project import rough_project


@pytest.fixture
def path(tmp_path_factory, tmp_path):
    return shutil.copy(rough_project(tmp_path_factory), tmp_path / "rough.ramtool")


@pytest.fixture
def project(path):
    with Project.open(path) as opened:
        yield opened


def type_in(project, table, row, column, text):
    write_block(project, Block(table, [TABLES[table].column(column)], [row["id"]], [[text]]))


def flaw(project, code):
    return next(each for each in current_analysis(project).flaws if each.code == code)


def test_an_overruling_is_one_undoable_input_of_the_analysis(project):
    def failures():
        return sum(part.failures for part in current_analysis(project).parts.values())

    before, follow_ups = failures(), flaw(project, "follow_ups").row_ids
    overrule_reading(project, "follow_ups")
    assert project.result(ANALYSIS).stale
    assert not flaw(project, "follow_ups").applied and failures() == pytest.approx(before + len(follow_ups), abs=15)
    assert project.undo().label == "overrule the reading of follow ups" and not overruled_readings(project)


def test_a_whole_flaw_takes_the_place_of_its_subjects(project):
    site = flaw(project, "late_start").subjects[0].name
    overrule_reading(project, "late_start", site)
    overrule_reading(project, "late_start")
    assert overruled_readings(project) == {"late_start"}
    for step in (overrule_reading, restore_reading):
        with pytest.raises(InputError, match="as a whole"):
            step(project, "late_start", site)
    restore_reading(project, "late_start")
    assert not overruled_readings(project)
    with pytest.raises(InputError, match=f"not found for 'Mars'.*{site}"):
        overrule_reading(project, "late_start", "Mars")
    with pytest.raises(InputError, match=r"no flaw 'typo'.*late_start"):
        overrule_reading(project, "typo")


def test_an_overruling_follows_a_site_renamed_cell_by_cell_and_a_part(project):
    site, part = (flaw(project, code).subjects[0].name for code in ("late_start", "repairs"))
    overrule_reading(project, "late_start", site)
    overrule_reading(project, "repairs", part)
    for row in project.rows("lines"):
        if row["site"] == site:
            type_in(project, "lines", row, "site", "New/Works")
    for row in project.rows("installations"):
        if row["location"] == site:
            type_in(project, "installations", row, "location", "New/Works")
    type_in(project, "parts", next(row for row in project.rows("parts") if row["part"] == part), "part", "X")
    assert overruled_readings(project) == {"late_start/New/Works", "repairs/X"}


def test_the_comparison_gives_what_overruling_would_and_changes_nothing(project):
    def reviews():
        return unsaved_reviews(project, current_analysis(project))

    taken, step = reviews(), project.next_step()
    comparison = compare_reading(project, "late_start")
    assert project.current_result(READING_COMPARISON, "late_start") == comparison
    assert project.next_step() == step and flaw(project, "late_start").applied
    quick = dependence(project, flaw(project, "late_start"), taken)
    assert quick.candidates.saving_per_year == pytest.approx(comparison.candidate_savings[0])
    assert quick.tasks.saving_per_year + quick.candidates.saving_per_year == pytest.approx(comparison.saving_per_year)
    assert 0 < quick.tasks.affected_rows <= quick.tasks.rows
    assert dependence(project, Flaw("late_start"), taken).tasks.affected_rows == 0
    at_stake = [row.other_saving - row.saving_if_other for row in moved_table(comparison).rows]
    assert at_stake == sorted(at_stake, reverse=True)

    overrule_reading(project, "late_start")
    other = {row.id: row for review in reviews() for row in (*review.tasks, *review.candidates)}
    assert comparison.moved and comparison.saving_if_other < comparison.other_saving
    for row in comparison.moved:
        assert row.otherwise == other[row.id].revision.interval != row.advised
        assert row.saving_if_other == pytest.approx(other[row.id].saving_at(row.advised))
    assert project.current_result(READING_COMPARISON, "late_start") is None


def test_the_dependence_counts_as_the_review_does_with_its_decisions(project):
    review = current_review(project, "L01")
    before = dependence(project, flaw(project, "late_start"), [review]).tasks
    reject(project, review, [max(review.todays_tasks, key=lambda task: task.saving_per_year).id])
    found = dependence(project, flaw(project, "late_start"), [review])
    shown = Savings.of(review, decided_tasks(project, review))
    assert found.tasks.rows == shown.changed == before.rows - 1
    assert found.tasks.saving_per_year == pytest.approx(shown.saving_per_year)
    assert found.candidates.rows == shown.candidates_with_best_age


def test_the_plots_show_a_flaw_that_is_small_beside_the_sound_records():
    gaps = evidence_chart(Flaw("missing_jobs", evidence=FlawEvidence((1, 2, 3), (16000, 300, 0), (16000, 0, 0))))
    usual, long, none = gaps.series[0].y
    assert long > usual / 8 and none == 0 and [words for _, words in gaps.y_ticks] == ["1,000", "10,000"]
    repairs = evidence_chart(Flaw("repairs", evidence=FlawEvidence((2024, 2025), (3000, 3100), (2990, 3080))))
    assert [list(series.y) for series in repairs.series] == [[10, 20]]


def test_the_command_lists_overrules_and_restores(path, capsys):
    def flaws(*flags):
        assert main(["analyse", str(path), "--json", *flags]) == 0
        return {each["code"]: each for each in json.loads(capsys.readouterr().out)["flaws"]}

    found = flaws()["late_start"]
    site = found["subjects"][0]["name"]
    assert found["applied"] and "has no record before" in found["sentence"]
    subject = flaws("--overrule", f"late_start/{site}")["late_start"]["subjects"][0]
    assert (subject["overruled"], subject["applied"]) == (True, False)
    assert main(["analyse", str(path), "--restore", "late-start"]) == 0
    assert "late_start (allowed for)" in capsys.readouterr().err
    assert main(["analyse", str(path), "--compare", "miscoded"]) == 2
    assert "did not find miscoded" in capsys.readouterr().err


def test_the_report_names_each_flaw_with_its_evidence(project, tmp_path):
    write_report(project, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Record check", "has no record before", "Checked and not found"))


def test_every_flaw_found_has_its_words_chart_and_table(project):
    assert set(FLAW_WORDS) == set(FLAW_CODES)
    for each in current_analysis(project).flaws:
        assert "nan" not in evidence_sentence(each, ()).split()
        chart = evidence_chart(each)
        assert chart is None or chart.readout(chart.x_range[0], 0)
        assert len(subjects_table(each, ()).printed_rows()) == len(each.subjects)


def test_a_small_early_share_beside_late_booking_blames_no_supplier():
    def words(share, *others):
        return evidence_sentence(Flaw("early_failures", figures={"early_share": share}), others)

    assert "late booking could explain" in words(0.01, Flaw("late_booking"))
    assert "supplier" in words(0.01) and "supplier" in words(0.06, Flaw("late_booking"))


def test_too_few_failures_do_not_say_that_a_task_was_never_done():
    unsure = Flaw("no_preventive", False, {"log_odds": -5.0}, subjects=(FlawSubject("T", False, True),))
    assert "never" not in reading_words(unsure) + evidence_sentence(unsure, ())


def test_the_readings_that_some_parts_rest_on_are_named():
    flaws = [
        Flaw("follow_ups", parts=("A",)),
        Flaw("repairs", False, subjects=(FlawSubject("B", False),), parts=("B",)),
    ]
    assert (
        readings_sentence(flaws, {"A"})
        == "The fits rest on this reading of the records: a follow-up order is no new failure."
    )
    assert "also found repairs" in readings_sentence(flaws) and readings_sentence(flaws, {"C"}) == ""
