import icalendar
import pypdf
import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.report.writing import write_plan_calendar, write_work_lists
from ramtool.services.plan.issuing import issue_plan
from ramtool.services.plan.reading import draft_plan
from ramtool.services.plan.solving import plan_site
from ramtool.services.planning_basis import PlanningHorizon, save_basis
from ramtool.services.project import Project
from tests.small_plant import SITE, fill_small_plant, small_tables, task


@pytest.fixture
def plant(tmp_path):
    note = "a, b;\r\nEND:VEVENT <b>"
    look = task("look", "filler", 1, interval_days=21, type="inspect", needs_stop="no", description=note)
    with Project.create(tmp_path / "plant.ramtool") as project:
        fill_small_plant(project, tasks=[*small_tables()["tasks"], look])
        save_basis(project, "L1", PlanningHorizon(weeks=6))
        yield project


def events_of(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def test_each_shift_has_a_sheet_with_its_jobs_and_says_which_plan_it_is(plant, tmp_path):
    path = tmp_path / "lists.pdf"
    write_work_lists(plant, path, "L2", plan="plan", time_limit=1)
    view = draft_plan(plant, SITE)
    *sheets, rounds = (" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages)
    shifts = list(dict.fromkeys(job.shift for job in view.jobs))
    assert len(sheets) == len(shifts) > 5 and "P1/round" in rounds
    assert "".join(sheets).count("☐") == len(view.jobs) and all("has not been issued" in sheet for sheet in sheets)
    for job in view.jobs:
        sheet, about = sheets[shifts.index(job.shift)], job.task
        assert f"{job.id} {job.start:%H:%M} {job.end:%H:%M} {about.line} {about.serial} {about.task}" in sheet
        assert f"{job.start:%Y-%m-%d}" in sheet and f"#{job.people[-1]}" in sheet


def test_the_calendar_is_of_the_plan_in_force_and_keeps_its_events_identities(plant, tmp_path):
    path = tmp_path / "plan.ics"
    view = plan_site(plant, SITE, time_limit=1)
    write_plan_calendar(plant, path)
    drafted = events_of(path)
    assert all(event["summary"].startswith("Draft: ") and event["status"] == "TENTATIVE" for event in drafted)
    issue_plan(plant, SITE)
    save_basis(plant, "L1", PlanningHorizon(weeks=2))
    assert len(plan_site(plant, SITE, time_limit=1).jobs) < len(view.jobs)
    assert main(["report", str(plant.path), "--export", "plan_calendar", "-o", str(path)]) == 0
    issued = events_of(path)
    assert [event["uid"] for event in issued] == [event["uid"] for event in drafted]
    assert len({event["uid"] for event in issued}) == len(issued)
    stops = [(event.start, event.end) for event in issued if event["summary"].startswith("Stop of line")]
    assert sorted(stops) == sorted((stop.start, stop.end) for stop in view.stops)
    assert {start.strftime("%a") for start, _ in stops} == {"Sat"}
    text = "\n".join(event["description"] for event in issued)
    assert all(text.count(f"Job {job.id},") == 1 for job in view.jobs) and "a, b; END:VEVENT <b>" in text
    assert all("Plan 1 for Leeds, in force" in event["description"] and event["sequence"] == 1 for event in issued)


def test_a_wrong_name_is_refused_before_any_plan_is_made(plant, tmp_path):
    with pytest.raises(InputError, match=r"must end in \.ics"):
        write_plan_calendar(plant, tmp_path / "plan.pdf")
    assert draft_plan(plant, SITE) is None
