"""Remedies and the worth of capacity, as rows of a site's calendar."""

from datetime import date, datetime

import pytest
from scipy import stats

from ramtool.core.errors import InputError
from ramtool.core.progress import Progress
from ramtool.domain.calendar_rows import CalendarRows, ShiftRow
from ramtool.domain.site_calendar import dated_shifts
from ramtool.presentation.plan.remedies import no_plan_headline
from ramtool.presentation.plan.worth import option_words, worth_headline, worth_note
from ramtool.scheduling.calendar.plan import NoCalendarPlan
from ramtool.scheduling.time_budget import TimeBudget
from ramtool.services.plan import remedies
from ramtool.services.plan.amendments import amended_rows, combined
from ramtool.services.plan.capacity_options import FurtherWindows, head_options, longer_option
from ramtool.services.plan.editing import apply_edit
from ramtool.services.plan.edits import AddJob, CloseWindow, PinJobs, SetStart
from ramtool.services.plan.problem import calendar_rows, site_problem
from ramtool.services.plan.remedies import apply_remedy
from ramtool.services.plan.remedy_records import Amendment, saved_diagnosis, saved_worth
from ramtool.services.plan.remedy_words import remedy_words
from ramtool.services.plan.solving import plan_site
from ramtool.services.plan.worth import apply_option, capacity_worth, saving_interval
from ramtool.services.planning_basis import PlanningHorizon, save_basis
from ramtool.services.project import Project
from tests.small_plant import LINES, SITE, START, fill_small_plant, shift, task, window

SATURDAYS = [window(line, "Sat") for line in LINES]


def fill(project, tasks, shifts, stop_windows=SATURDAYS, weeks=8, **tables):
    fill_small_plant(project, tasks=tasks, shifts=shifts, stop_windows=stop_windows, **tables)
    for line in LINES:
        save_basis(project, line, PlanningHorizon(weeks=weeks))
    return project


def fill_short_of_a_head(project):
    """One job in the horizon needs two mechanics, and there is one."""
    tasks = [task("valves", "filler", 4, interval_days=42, workers=2, never_late="yes")]
    return fill(project, tasks, [shift("mechanic", 1, "Sat", site=None)])


def fill_with_long_stops(project):
    """Two weekly jobs of 3 h, one after the other, at 300 an hour."""
    tasks = [task(name, "filler", 3, interval_days=7, type="service") for name in ("clean", "grease")]
    return fill(project, tasks, [shift("mechanic", 1, "Sat")])


@pytest.fixture
def project(tmp_path, monkeypatch):
    """The search for remedies runs in this process, and tries no further sets of changes, which is quicker."""
    monkeypatch.setattr(remedies, "remedies_within", lambda budget, find, *arguments, known: (find(*arguments), True))
    monkeypatch.setattr("ramtool.scheduling.calendar.remedies._EXHAUSTIVE", 0)
    with Project.create(tmp_path / "plant.ramtool") as project:
        yield project


def plan(project):
    return plan_site(project, SITE, gap=1.0, time_limit=600)


def diagnose(project):
    with pytest.raises(NoCalendarPlan) as raised:
        plan(project)
    return str(raised.value), saved_diagnosis(project, SITE)


def each_remedy_works(project, diagnosis):
    before = calendar_rows(project, SITE)
    for remedy in diagnosis.remedies:
        apply_remedy(project, SITE, remedy)
        assert saved_diagnosis(project, SITE) is None
        assert plan(project).valid
        assert [project.undo().label, project.undo().label] == [f"plan {SITE}", "apply a remedy"]
        assert calendar_rows(project, SITE) == before and saved_diagnosis(project, SITE) == diagnosis


def test_one_more_head_is_a_dated_row_of_the_site_alone(project):
    message, diagnosis = diagnose(fill_short_of_a_head(project))
    assert "F1/valves needs 2 people at once" in message and "\n- one more mechanic on Sat 2027-0" in message
    assert diagnosis.smallest and diagnosis.remedies[0].person_hours == 8
    (row,) = diagnosis.remedies[0].amendment.added.shifts
    assert (row.heads, row.site, row.first) == (2, SITE, row.last)
    each_remedy_works(project, diagnosis)
    project.update_settings(remedies.PlanSettings, tolerance=0.1)
    with pytest.raises(InputError, match="changed since"):
        apply_remedy(project, SITE, diagnosis.remedies[0])


def test_a_statutory_task_in_a_holiday_gets_a_shift(project):
    tasks = [task("test", "filler", 2, interval_days=14, never_late="yes")]
    off = shift("mechanic", 0, "Mon-Sun", "00:00", 24, datetime(2027, 1, 18), datetime(2027, 1, 31))
    message, diagnosis = diagnose(fill(project, tasks, [shift("mechanic", 1, "Sat"), off]))
    assert "falls due between Sat 2027-01-16 06:00 and Sat 2027-02-06 06:00" in message
    assert remedy_words(diagnosis.remedies[0]).endswith("06:00 (a holiday)")
    assert len(diagnosis.remedies[0].changes) == 1
    each_remedy_works(project, diagnosis)


def test_an_overload_has_several_remedies_that_each_work(project):
    tasks = [task(name, "filler", 3, interval_days=9, never_late="yes") for name in "abc"]
    _, diagnosis = diagnose(fill(project, tasks, [shift("mechanic", 1, "Sat")]))
    words = list(map(remedy_words, diagnosis.remedies))
    assert diagnosis.conflicts[0].cause == "overload" and "one more mechanic on every shift" in words
    assert words[0].startswith("a shift longer by 1 h on Sat 2027-01-09, Sat 2027-01-16")
    each_remedy_works(project, diagnosis)


def test_a_window_is_added_where_the_crew_is_there_already(project):
    tasks = [task("test", "filler", 2, interval_days=35, never_late="yes")]
    windows = [window("L1", "Sat", last=datetime(2027, 1, 10))]
    _, diagnosis = diagnose(fill(project, tasks, [], windows))
    assert remedy_words(diagnosis.remedies[0]).startswith("one more window for L1 on ")
    each_remedy_works(project, diagnosis)


def fill_overloaded(project):
    """Seven weekly jobs of 5 h. Nobody does two in 8 h, and none fits a Wednesday: Saturdays need seven heads."""
    tasks = [task(name, "filler", 5, interval_days=9, never_late="yes") for name in "abcdefg"]
    return fill(project, tasks, [shift("mechanic", 2, "Fri-Sat"), shift("mechanic", 1, "Wed", hours=2)], weeks=5)


def test_the_first_remedy_is_the_fewest_heads_on_the_main_weekday(project, monkeypatch):
    monkeypatch.setattr(remedies, "remedies_within", lambda budget, *_, known: (known, False))
    _, diagnosis = diagnose(fill_overloaded(project))
    (remedy,) = (each for each in diagnosis.remedies if each.heads)
    assert remedy_words(remedy) == "5 more heads of mechanic on Saturdays"
    assert remedy.verified and remedy.person_hours == 5 * 5 * 8
    assert {(row.days, row.heads) for row in remedy.amendment.added.shifts} == {("Fri", 2), ("Sat", 7)}
    apply_remedy(project, SITE, remedy)
    assert plan(project).valid


def test_with_no_time_the_proven_least_is_given_as_not_verified(project, monkeypatch):
    monkeypatch.setattr(remedies, "remedy_budget", lambda *_: TimeBudget(0))
    monkeypatch.setattr(remedies, "first_remedy_budget", lambda budget: budget)
    message, diagnosis = diagnose(fill_overloaded(project))
    # 35 person-hours a week fall due, and there are 16.
    assert message.endswith("\n- 3 more heads of mechanic on Saturdays") and not diagnosis.remedies[0].verified
    assert "not verified" in message and "More → Settings…" in message
    assert "It may fit" in no_plan_headline(diagnosis)


def test_a_quarterly_job_for_two_gets_a_second_mechanic_on_its_dates(project):
    tasks = [task("valves", "filler", 4, interval_days=91, workers=2)]
    _, diagnosis = diagnose(fill(project, tasks, [shift("mechanic", 1, "Sat")], weeks=30))
    first = diagnosis.remedies[0]
    assert [(change.kind, change.subject) for change in first.changes] == [("head", "mechanic")] * 2
    apply_remedy(project, SITE, first)
    assert len(plan(project).jobs) == 2


def test_windows_that_end_too_soon_are_continued(project):
    windows = [window(line, "Sat", last=datetime(2027, 1, 31)) for line in LINES]
    tasks = [task("clean", "filler", 2, interval_days=7, type="service")]
    _, diagnosis = diagnose(fill(project, tasks, [shift("mechanic", 1, "Sat")], windows, weeks=14))
    assert remedy_words(diagnosis.remedies[0]) == "continue the weekly windows of L1 to the end of the plan"
    apply_remedy(project, SITE, diagnosis.remedies[0])
    assert len(plan(project).jobs) == 14


def test_two_amendments_combine_into_one():
    one, two, three = (ShiftRow("mechanic", heads, "Sat", "06:00", 8) for heads in (1, 2, 3))
    other = ShiftRow("mechanic", 1, "Wed", "06:00", 8)
    first = Amendment(added=CalendarRows((two,)), removed=CalendarRows((one,)))
    then = Amendment(added=CalendarRows((three,)), removed=CalendarRows((two, other)))
    assert amended_rows(CalendarRows((one, other)), combined(first, then)) == CalendarRows((three,))


def test_a_pin_in_a_full_shift_is_released(project):
    tasks = [task(name, "filler", 5, interval_days=400) for name in "ab"]
    plan(fill(project, tasks, [shift("mechanic", 1, "Sat")]))
    for name in "ab":
        apply_edit(project, SITE, AddJob(f"F1/{name}", "2027-01-16 06:00"))
    _, diagnosis = diagnose(project)
    assert remedy_words(diagnosis.remedies[0]).startswith("release the pin of F1/")
    apply_remedy(project, SITE, diagnosis.remedies[0])
    assert sum(job.pinned for job in plan(project).jobs) == 1


def test_a_closed_window_is_reopened(project):
    plan(fill(project, [task("test", "filler", 2, interval_days=28)], [shift("mechanic", 1, "Sat")]))
    apply_edit(project, SITE, CloseWindow("L1", date(2027, 1, 9)))
    with project.change("make it statutory") as change:
        change.update("tasks", 1, {"interval_days": 14, "never_late": "yes"})
    _, diagnosis = diagnose(project)
    assert remedy_words(diagnosis.remedies[0]) == "reopen the window of L1 on Sat 2027-01-09 06:00"
    each_remedy_works(project, diagnosis)


def test_a_second_head_halves_each_stop(project):
    view = plan(fill_with_long_stops(project))
    result = capacity_worth(project, SITE, moves=200)
    best, *others = result.options
    assert option_words(best.option) == "One more mechanic on every shift"
    assert best.low == best.high == pytest.approx(len(view.stops) * 3 * 300)
    assert (best.option.person_hours, best.option.wages) == (8 * 8, 8 * 8 * 50)
    assert next(each.saving for each in others if each.option.kind == "hours") == pytest.approx(0)
    assert "against 3,200 of wages" in worth_headline(result) and "before the cost of employing" in worth_note(result)
    assert saved_worth(project, SITE) == result
    apply_option(project, SITE, best.option)
    assert [row["heads"] for row in project.rows("shifts")] == [2] and saved_worth(project, SITE) is None
    with pytest.raises(InputError, match="Plan again first"):
        capacity_worth(project, SITE)


def test_what_the_search_alone_would_save_is_not_called_worth(project):
    view = plan(fill_with_long_stops(project))
    job = view.jobs[-1]
    apply_edit(project, SITE, SetStart(job.id, job.start.replace(hour=11)))
    apply_edit(project, SITE, PinJobs((job.id,), pinned=False))
    result = capacity_worth(project, SITE, moves=200)
    assert result.plan_cost - result.control == pytest.approx(2 * 300)
    assert next(each.saving for each in result.options if each.option.kind == "hours") == pytest.approx(0)


def test_cancelling_keeps_the_options_that_were_tried(project):
    class Cancelling(Progress):
        cancelled = False

        def report(self, text, fraction=None):
            self.cancelled |= "window" in text

    plan(fill_with_long_stops(project))
    result = capacity_worth(project, SITE, moves=200, progress=Cancelling())
    assert [each.option.kind for each in result.options] == ["head"] and not result.finished


def test_the_interval_is_welchs():
    control, costs = [100.0, 104, 98, 101], [90.0, 80, 85]
    expected = stats.ttest_ind(control, costs, equal_var=False).confidence_interval(0.9)
    assert saving_interval(control, costs) == pytest.approx((15.75, *expected))


def test_options_change_only_what_they_say(project):
    shifts = [shift("mechanic", 2, "Mon-Sat", site=None), shift("mechanic", 1, "Fri", "14:00", site=None)]
    windows = [window("L1", "Fri-Sat", downtime_cost=0)]
    lines = [{"line": line, "site": SITE, "operating_days": "Mon-Thu"} for line in LINES]
    basis = site_problem(fill(project, [task("a", "filler", 1, interval_days=14)], shifts, windows, lines=lines), SITE)

    def week(option):
        assert not option.amendment.removed.shifts
        return [
            (
                f"{one.start:%a}",
                one.hours,
                one.crews["mechanic"].heads,
                *(w.row.downtime_cost for w in one.windows.values()),
            )
            for one in dated_shifts(amended_rows(basis.rows, option.amendment), START.date(), 7)[3:]
        ]

    assert week(next(head_options(basis))) == [("Thu", 8, 3), ("Fri", 8, 3, 0), ("Fri", 8, 2), ("Sat", 8, 3, 0)]
    assert week(longer_option(basis)) == [("Thu", 8, 2), ("Fri", 8, 2, 0), ("Fri", 8, 1, 0), ("Sat", 10, 2, 0)]
    further = FurtherWindows(basis)
    assert week(further.on_weekdays(6))[-2:] == [("Sat", 8, 2, 0), ("Sun", 8, 2, 0)]
    assert week(further.on_day(date(2027, 1, 7)))[0] == ("Thu", 8, 2, None)
