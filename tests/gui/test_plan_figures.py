"""What the Plan page works out itself, on a plan small enough to check by eye."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontMetrics

from ramtool.core.errors import InputError
from ramtool.gui.pages.plan.destinations import shifts_for
from ramtool.gui.pages.plan.edit_dialogs import _typed_start
from ramtool.gui.widgets.bars import placed_labels
from ramtool.presentation.plan.blocks import plan_blocks
from ramtool.presentation.plan.crew_load import crew_table, heads_chart, load_chart
from ramtool.presentation.plan.issuing import reservations
from ramtool.presentation.plan.marks import JobMarks
from ramtool.presentation.plan.sentences import headline, proof
from ramtool.scheduling.calendar.plan import CalendarCosts
from ramtool.services.plan.view import (
    MissedDueDate,
    PlanJob,
    PlanShift,
    PlanTask,
    PlanView,
    PlanWindow,
    RuleBreach,
    ShiftLoad,
)

# A Wednesday.
START, HOUR = datetime(2027, 1, 6), timedelta(hours=1)
TASK = PlanTask("F/belts", "belts", "F", "A", "", "fitter", 2, 3.0, 100.0, True, False, False, overdue=True)


def night(day, heads=2, window=8, closed=False):
    start = START + timedelta(days=day, hours=22)
    windows = {"A": PlanWindow("A", start, start + window * HOUR, closed)} if window else {}
    return PlanShift(
        str(day), start, start + 8 * HOUR, {"fitter": heads}, {"fitter": (start, start + 8 * HOUR)}, windows
    )


def view_of(**fields):
    shifts = (
        night(0),
        night(1, heads=1),
        night(2, window=2),
        night(3, closed=True),
        night(4, window=0),
        night(5, window=3),
    )
    jobs = tuple(PlanJob(n, TASK, s.id, 0, s.start, s.start + 3 * HOUR, (1, 2)) for n, s in enumerate(shifts[::5], 1))
    plan = PlanView(
        "", "draft", START, START + timedelta(days=12), ("A",), ("fitter",), (TASK,), shifts, jobs, (), (),
        CalendarCosts(labour=1000), None, START,
    )  # fmt: skip
    return replace(plan, **fields)


def test_a_job_is_offered_only_shifts_with_its_heads_and_an_open_window_of_its_length():
    assert [shift.id for shift in shifts_for(view_of(), [TASK])] == ["0", "5"]
    running = replace(TASK, needs_stop=False)
    assert [shift.id for shift in shifts_for(view_of(), [running])] == ["0", "2", "3", "4", "5"]
    assert [shift.id for shift in shifts_for(view_of(), [running, replace(TASK, duration=4)])] == ["0"]


def test_a_typed_start_may_lie_after_midnight():
    assert _typed_start("1.30", night(0)) == datetime(2027, 1, 7, 1, 30)
    for text in ("21:00", "25:00", "soon"):
        with pytest.raises(InputError, match="Start at"):
            _typed_start(text, night(0))


@pytest.mark.parametrize(
    ("bound", "words"),
    [
        (992, "at most 0.9% more"),
        (800, "at most 25.0% more"),
        (999.5, "at most 0.06% more"),
        (1000, "Proven optimal"),
        (147, "not proven"),
        (0, "not proven"),
    ],
)
def test_the_gap_is_rounded_up(bound, words):
    assert words in proof(view_of(bound=bound))


def test_an_edited_plan_is_not_proven_and_an_empty_one_is_not_called_optimal():
    assert proof(view_of(bound=992, edited=True)) == "It is not proven to be the cheapest plan."
    assert "candidate" in proof(view_of(bound=0, costs=CalendarCosts(), tasks=(), jobs=()))


@pytest.mark.parametrize(("days", "words"), [(0, ""), (1, "1 job lies before today"), (12, "The whole plan lies in")])
def test_a_plan_in_the_past_is_a_reservation(days, words):
    found = [each.sentence for each in reservations(view_of(), START.date() + timedelta(days))]
    assert [each[: len(words)] for each in found] == [words] * bool(words)


def test_missed_jobs_are_counted_in_the_headline_and_listed_by_task_and_cause():
    dates = [START + timedelta(days) for days in range(6)]
    missed = [MissedDueDate("F/oil", "", due, "holiday" if due == START else "too frequent") for due in dates]
    view = view_of(missed=tuple(missed))
    assert "2 jobs (6 more missed)" in headline(view)
    table = next(block for block in plan_blocks(view) if getattr(block, "title", "") == "Missed jobs")
    assert table.rows == [missed[1:], missed[:1]]


def test_a_short_bars_label_goes_beside_it_and_is_never_cut_to_a_stub(qapp):
    metrics, text = QFontMetrics(qapp.font()), "Weekly greasing"
    edges = (0, 30), (300, 30), (330, 30), (360, 30), (390, 300), (970, 30)
    placed = [*placed_labels([(QRectF(x, 0, width, 20), text) for x, width in edges], 0, 1000, metrics)]
    assert [words for _, words in placed] == [text] * 4
    after, before, inside, last = (room for room, _ in placed)
    assert 30 < after.left() < after.right() < before.left() < before.right() < 300
    assert 390 < inside.left() < inside.right() < 690 < last.left() < last.right() < 970


def test_lines_with_no_site_are_named():
    assert headline(view_of()) == "Draft for line A: 2 jobs and no stop, at a horizon cost of 1,000."


def test_only_the_first_job_is_overdue_and_an_overruled_limit_is_no_broken_rule():
    view = view_of(breaches=(RuleBreach("early", "Early.", (TASK.id,), (2,), accepted=True),))
    assert [JobMarks(view).of(job) for job in view.jobs] == [["overdue"], ["outside its limits"]]


def test_loads_add_up_by_weeks_from_monday_and_a_lacking_head_is_shown():
    figures = ((0, 6, 1, 2), (4, 0, 1, 0), (5, 9, 2, 3))
    view = view_of(loads=tuple(ShiftLoad("fitter", str(n), night(n).start, 2, 16, *rest) for n, *rest in figures))
    weeks = {series.name: series for series in load_chart(view, "fitter").series}
    assert (weeks["Rounds"].y, weeks["Jobs"].y, weeks["Heads × hours"].y[:2]) == ([2, 2], [8, 11], [32, 16])
    assert weeks["With an overloaded shift"].x == [1.5]
    lacking = heads_chart(view, "fitter").series[-1]
    assert (lacking.name, lacking.low, lacking.y) == ("Lacking", [2], [3])
    assert crew_table(view).printed_rows()[0][0] == ["fitter", "2", "3", "15", "4", "48", "39.6%", "68.8%"]
