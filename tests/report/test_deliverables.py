import base64
import csv
import json
import re
import shutil
from collections import Counter
from datetime import datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

import icalendar
import openpyxl
import pypdf
import pytest

from ramtool.cli.main import main
from ramtool.core.errors import InputError
from ramtool.core.formatting import format_estimate
from ramtool.presentation.plan.fleet_saving import REVIEW_ALONE
from ramtool.report.writing import write_report, write_work_lists
from ramtool.services.findings import project_findings
from ramtool.services.plan.summaries import plan_summaries
from ramtool.services.project import Project
from ramtool.services.review import decisions as review_decisions
from ramtool.services.review.reviewing import current_review
from ramtool.services.schedule.result import SCHEDULE
from ramtool.services.spares import SPARES
from ramtool.services.stops.results import STOPS
from tests.planned_project import FORMULA, LINE, MARKUP, SQL

SECTIONS = [
    "Summary",
    "Plan",
    "Revised intervals",
    "Candidates for a task",
    "Decisions",
    "Review of today's plan",
    "Study: schedule",
    "Study: spares for the schedule",
    "Study: stops",
    "Study: work packages",
    "Record check",
    "Back-test",
    "Fitted lives",
    "Data findings and assumptions",
    "Sign-off",
]


class WebPage(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)

    def picture_texts(self):
        sources = [tag["src"].removeprefix("data:image/svg+xml;base64,") for name, tag in self.tags if name == "img"]
        return ["".join(ElementTree.fromstring(base64.b64decode(source)).itertext()) for source in sources]


def pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def sheet_rows(path, name):
    header, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_pdf_leads_with_the_saving_and_has_every_section(project, tmp_path):
    write_report(project, tmp_path / "report.pdf", LINE)
    texts, reader = pages(tmp_path / "report.pdf"), pypdf.PdfReader(tmp_path / "report.pdf")
    (plan,) = plan_summaries(project)
    assert f"saves about {format_estimate(plan.saving.per_year)} a year" in texts[0]
    assert all(words in texts[0] for words in ("Planned downtime", "The changes worth most", FORMULA, MARKUP))
    assert any("Planned jobs" in text and SQL in text for text in texts)
    assert [entry.title for entry in reader.outline] == SECTIONS
    assert all(f"Page {number}" in text for number, text in enumerate(texts, 1))
    assert not any(page.images for page in reader.pages), "the charts are drawn, not pasted"


def test_the_contents_name_the_page_on_which_each_section_begins(project, tmp_path):
    write_report(project, tmp_path / "report.pdf", LINE)
    reader = pypdf.PdfReader(tmp_path / "report.pdf")
    contents = pages(tmp_path / "report.pdf")[0].partition("Contents")[2].replace(" ", "")
    for entry in reader.outline[1:]:
        assert f"{entry.title}{reader.get_destination_page_number(entry) + 1}".replace(" ", "") in contents


def test_the_fleets_first_page_has_one_row_for_a_task_that_changes_on_several_machines(project, tmp_path):
    write_report(project, tmp_path / "report.pdf")
    first = pages(tmp_path / "report.pdf")[0]
    assert first.count("FIL-T01") == 1 and "2 installations" in first
    assert "Line L02 has no plan." in first


def test_decisions_are_not_put_down_to_the_records(project, tmp_path):
    for line in project.fleet().lines:
        review = current_review(project, line)
        review_decisions.reject(project, review, [task.id for task in review.tasks])
    write_report(project, tmp_path / "report.html")
    # The notice of changes too small to advise says what they would save, whatever is decided.
    text = "".join(each for each in WebPage(tmp_path / "report.html").texts if "Left alone as worth" not in each)
    assert "The analyst has decided to keep every interval on 2 lines" in text
    assert "save about" not in text and "no reason to change" not in text


def describe(project, *descriptions):
    with project.change("describe") as change:
        for task, description in zip(project.rows("tasks"), descriptions, strict=False):
            change.update("tasks", task["id"], {"description": description})


def test_chinese_japanese_and_korean_names_get_a_font_that_has_them(project, tmp_path):
    names = {"更换皮带": "/STSong-Light", "ベルトの交換": "/HeiseiKakuGo-W5", "벨트교체": "/HYGothic-Medium"}
    describe(project, *names, "更" * 5000, "Ремень Ω")
    write_report(project, tmp_path / "report.pdf")
    fonts = {}
    for page in pypdf.PdfReader(tmp_path / "report.pdf").pages:
        page.extract_text(visitor_text=lambda text, _, __, font, ___: fonts.update({text.strip(): font}))
    assert {name: fonts[name]["/BaseFont"] for name in names} == names
    assert "Some names" not in pages(tmp_path / "report.pdf")[0]


def test_the_pdf_says_which_scripts_it_cannot_set(project, tmp_path):
    describe(project, "حزام", "สายพาน")
    write_report(project, tmp_path / "report.pdf")
    assert "It cannot set Arabic and Thai." in pages(tmp_path / "report.pdf")[0]


def test_a_control_character_breaks_no_picture(project, tmp_path):
    describe(project, *["belt\x01drive"] * 8)
    write_report(project, tmp_path / "report.html")
    assert any("belt drive" in text for text in WebPage(tmp_path / "report.html").picture_texts())


def test_the_first_page_says_when_the_orders_costs_stand_in_for_prices(project, tmp_path):
    with project.change("no prices") as change:
        for part in project.rows("parts"):
            change.update("parts", part["id"], {"unit_cost": None})
    write_report(project, tmp_path / "report.pdf")
    first = pages(tmp_path / "report.pdf")[0]
    assert "of today's tasks, resting on the failure costs entered and the work orders' mean costs" in first
    assert "These figures rest on assumptions." in first


def test_a_long_table_repeats_its_header_and_a_long_cell_fits(project, tmp_path):
    task = project.rows("tasks")[0]
    with project.change("more tasks") as change:
        copies = [
            task | {"task": f"copy {number}", "description": "long " * 2000 * (not number)} for number in range(70)
        ]
        change.insert("tasks", copies)
    write_report(project, tmp_path / "report.pdf")
    listing = [text for text in pages(tmp_path / "report.pdf") if re.search(r"copy \d+ ", text)]
    assert len(listing) > 1
    assert all("Serial Task Description" in text for text in listing)


def test_the_web_page_stands_alone_and_keeps_names_as_text(project, tmp_path):
    write_report(project, tmp_path / "report.html", LINE)
    page = WebPage(tmp_path / "report.html")
    assert {*SECTIONS, MARKUP, SQL} <= set(page.texts)
    assert "x" not in page.texts
    assert not {"script", "link", "iframe"} & {tag for tag, _ in page.tags}
    assert any(MARKUP in text for text in page.picture_texts())


def test_the_workbook_holds_the_results_as_numbers_and_dates(project, tmp_path):
    path = tmp_path / "results.xlsx"
    write_report(project, path, LINE)
    review, schedule, stop_plan = (
        current_review(project, LINE),
        project.result(SCHEDULE, LINE),
        project.result(STOPS, LINE),
    )
    first = {row["Subject"]: row["Finding"] for row in sheet_rows(path, openpyxl.load_workbook(path).sheetnames[0])}
    assert format_estimate(abs(plan_summaries(project)[0].saving.total.per_year)) in first["Conclusion"]
    intervals, stops = sheet_rows(path, "Intervals"), sheet_rows(path, "Stops")
    assert {row["Task"]: row["Revised (h)"] for row in intervals} == {t.task: t.revision.interval for t in review.tasks}
    assert sum(row["Saving (EUR/year)"] for row in intervals) == pytest.approx(review.saving_per_year)
    assert sum(row["Length (h)"] for row in stops) == pytest.approx(stop_plan.value.plan.downtime)
    assert all(isinstance(row["Start"], datetime) for row in stops)
    assert len(sheet_rows(path, "Scheduled work")) == len(schedule.value.plan.executions)
    assert FORMULA in {row["Description"] for row in intervals}
    assert not [
        cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row if cell.data_type == "f"
    ]


def test_each_deliverable_says_who_decided_when_and_why(project, tmp_path):
    review = current_review(project, LINE)
    review_decisions.reject(project, review, [review.tasks[0].id], who=MARKUP, why=FORMULA)
    when = review_decisions.decided_tasks(project, review)[0].decision.when
    for name in ("report.pdf", "results.xlsx", "intervals.csv"):
        write_report(project, tmp_path / name)
    texts = pages(tmp_path / "report.pdf")
    assert any(all(words in text for words in ("Decided by", f"{when:%Y-%m-%d}", f"“{FORMULA}”")) for text in texts)
    signed, today = " ".join(texts).rpartition("Sign-off This review")[2], review.tasks[0].revision.current
    assert "Yearly failures" in texts[0] and "Yearly failures" in signed
    assert all(words in " ".join(texts) for words in (f"rejected: {today:,.0f} h", "stays. The advice not taken: "))
    assert MARKUP in signed and "Approved by" in texts[-1]
    (row,) = (row for row in sheet_rows(tmp_path / "results.xlsx", "Intervals") if row["Why"])
    assert (row["Decided by"], row["Decided at"], row["Why"]) == (MARKUP, when, FORMULA)
    listed = csv.DictReader((tmp_path / "intervals.csv").read_text("utf-8-sig").splitlines())
    (row,) = (row for row in listed if row["why"])
    assert (row["decided_by"], datetime.fromisoformat(row["decided_at"])) == (MARKUP, when)
    assert float(row["advised_then"]) == review.tasks[0].revision.interval


def test_the_list_of_intervals_follows_the_decisions(project, tmp_path):
    review = current_review(project, LINE)
    edited, rejected = review.tasks[:2]
    review_decisions.edit(project, review, {edited.id: 480.0})
    review_decisions.reject(project, review, [rejected.id])
    write_report(project, tmp_path / "intervals.csv")
    listed = csv.DictReader((tmp_path / "intervals.csv").read_text("utf-8-sig").splitlines())
    rows = {f"{row['serial']}/{row['task']}": row for row in listed}
    use = project.fleet().installations[edited.serial].hours_per_day
    assert {row["line"] for row in rows.values()} == set(project.fleet().lines)
    assert (rows[edited.id]["interval_hours"], rows[edited.id]["decision"]) == ("480", "edited")
    assert float(rows[edited.id]["interval_days"]) == pytest.approx(480 / use, abs=0.01)
    assert float(rows[rejected.id]["interval_hours"]) == rejected.revision.current
    assert all((row["interval_hours"] == "") == (row["run_to_failure"] == "yes") for row in rows.values())
    assert rows[edited.id]["description"] == f"'{FORMULA}"


def test_the_calendar_has_one_event_for_each_stop_and_keeps_text_as_text(project, tmp_path):
    with project.change("describe") as change:
        change.update("tasks", 1, {"description": "a, b;\r\nEND:VEVENT\r\nBEGIN:VEVENT"})
    write_report(project, tmp_path / "stops.ics", LINE)
    events = icalendar.Calendar.from_ical((tmp_path / "stops.ics").read_bytes()).walk("VEVENT")
    stop_plan = project.result(STOPS, LINE).value
    assert [event.start for event in events] == [
        stop_plan.calendar.minute_at(stop.start) for stop in stop_plan.plan.stops
    ]
    assert len({event["uid"] for event in events}) == len(events)
    assert any("a, b; END:VEVENT BEGIN:VEVENT" in event["description"] for event in events)


def test_the_work_lists_have_a_page_for_each_bucket_or_stop_and_a_box_for_each_job(project, tmp_path):
    executions, stops = (
        project.result(SCHEDULE, LINE).value.plan.executions,
        project.result(STOPS, LINE).value.plan.stops,
    )
    expected = {
        "schedule": (len({run.bucket for run in executions}), len(executions)),
        "stops": (len(stops), sum(len(stop.executions) for stop in stops)),
    }
    for plan, counts in expected.items():
        write_work_lists(project, tmp_path / "lists.pdf", LINE, plan=plan)
        texts = pages(tmp_path / "lists.pdf")
        assert (len(texts), "".join(texts).count("☐")) == counts


def test_a_stops_list_gives_each_job_its_hours_from_the_start_and_its_parts(project, tmp_path):
    write_work_lists(project, tmp_path / "lists.pdf", LINE, plan="stops")
    stops, labels = project.result(STOPS, LINE).value.plan.stops, project.result(SCHEDULE, LINE).value.labels
    for stop, text in zip(stops, pages(tmp_path / "lists.pdf"), strict=True):
        for run in stop.executions:
            assert f"{abs(run.start - stop.start):.2f} {run.task}" in text
            assert all(f"{pieces} × {part}" in text for part, pieces in labels[run.task].parts.items())


def test_a_saved_forecast_of_spares_is_used_again(project, tmp_path, monkeypatch):
    monkeypatch.delattr("ramtool.services.spares.DemandForecast")
    write_report(project, tmp_path / "results.xlsx", LINE)
    parts = project.result(SPARES, LINE).value.parts
    assert [row["Stock needed (pieces)"] for row in sheet_rows(tmp_path / "results.xlsx", "Spares")] == [
        part.stock for part in parts
    ]


def test_the_findings_are_the_projects_even_if_it_is_read_only_and_unchecked(project, tmp_path):
    event = project.rows("events")[5]
    with project.change("a row entered twice, and a crew that is not listed") as change:
        change.insert("events", [event])
        change.update("tasks", 1, {"crew": "welder"})
    current_review(project, LINE)
    copy = shutil.copy(project.path, tmp_path / "copy.ramtool")
    copy.chmod(0o444)
    with Project.open(copy) as locked:
        write_report(locked, tmp_path / "locked.xlsx", LINE)
    write_report(project, tmp_path / "open.xlsx", LINE)
    messages = [finding.message for finding in project_findings(project)]
    assert any("welder" in message for message in messages)
    for path in (tmp_path / "locked.xlsx", tmp_path / "open.xlsx"):
        assert [row["Finding"] for row in sheet_rows(path, "Data findings")] == messages
        assert sheet_rows(path, "Spares")


def test_a_line_on_which_everything_runs_to_failure_gets_its_report(project, tmp_path):
    review = current_review(project, LINE)
    review_decisions.edit(project, review, dict.fromkeys(task.id for task in review.tasks))
    write_report(project, tmp_path / "report.pdf", LINE)
    assert "0 stops; by habit" in pages(tmp_path / "report.pdf")[0]


@pytest.mark.parametrize("seconds", ["0", "nan"])
def test_a_bad_time_limit_is_refused_rather_than_reported_as_a_failed_plan(project, tmp_path, seconds):
    words = ["report", str(project.path), "--line", "L02", "-o", str(tmp_path / "r.pdf"), "--time-limit", seconds]
    assert main(words) == 2 and not (tmp_path / "r.pdf").exists()


def test_a_report_never_shows_a_plan_that_is_out_of_date(project, tmp_path):
    review = current_review(project, LINE)
    review_decisions.edit(project, review, {review.tasks[0].id: 480.0})
    write_report(project, tmp_path / "all.html")
    assert not any(
        text.endswith((": schedule", ": stops", " the schedule", "Planned stops"))
        for text in WebPage(tmp_path / "all.html").texts
    )
    write_report(project, tmp_path / "one.html", LINE)
    assert set(SECTIONS) - set(WebPage(tmp_path / "one.html").texts) == {"Study: work packages"}
    assert project.result(SCHEDULE, LINE).value.labels[review.tasks[0].id].interval == 480


def test_a_line_gets_a_draft_and_its_studies_only_when_asked(project, tmp_path):
    words = ["report", str(project.path), "--line", "L02", "-o", str(tmp_path / "r.html"), "--time-limit", "1"]
    for flags, studies in (([], set()), (["--studies"], {"Study: schedule", "Study: stops"})):
        assert main([*words, *flags]) == 0
        assert set(WebPage(tmp_path / "r.html").texts) & {"Plan", "Study: schedule", "Study: stops"} == {
            "Plan",
            *studies,
        }
    write_report(project, tmp_path / "all.xlsx")
    jobs = Counter(row["Site"] for row in sheet_rows(tmp_path / "all.xlsx", "Planned jobs"))
    assert jobs == {plan.site: plan.jobs for plan in plan_summaries(project)} and len(jobs) == 2


def test_a_line_that_cannot_be_planned_still_gets_its_report(project, tmp_path):
    with project.change("a task longer than a week") as change:
        change.update("tasks", 1, {"duration_hours": 200.0, "max_interval_hours": 1000.0})
    write_report(project, tmp_path / "report.html", LINE)
    texts = WebPage(tmp_path / "report.html").texts
    assert {"No schedule could be made.", " No plan could be made; its section says why.", "Study: stops"} <= set(texts)
    assert REVIEW_ALONE in texts


def test_a_project_of_events_alone_gets_its_lives(tmp_path, capsys):
    days = ("01-05", "02-11", "04-02", "04-29", "07-15")
    (tmp_path / "events.csv").write_text("date,serial,part\n" + "".join(f"2024-{day},S1,Belt\n" for day in days))
    assert main(["import", str(tmp_path / "p.ramtool"), str(tmp_path / "events.csv")]) == 0
    capsys.readouterr()
    assert main(["report", str(tmp_path / "p.ramtool"), "-o", str(tmp_path / "p.xlsx"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"file": str(tmp_path / "p.xlsx")}
    assert [(row["Part"], row["Failures"]) for row in sheet_rows(tmp_path / "p.xlsx", "Life models")] == [("Belt", 4)]


@pytest.mark.parametrize(
    ("name", "line", "cause"),
    [
        ("report.docx", LINE, "must end in"),
        ("nowhere/report.pdf", LINE, "cannot be written"),
        ("r.pdf", "L9", "no line"),
    ],
)
def test_a_bad_request_is_named_and_leaves_no_file(project, tmp_path, name, line, cause):
    with pytest.raises(InputError, match=cause):
        write_report(project, tmp_path / name, line)
    assert list(tmp_path.iterdir()) == [project.path]


def test_an_empty_project_has_nothing_to_report(tmp_path):
    with Project.create(tmp_path / "empty.ramtool") as project, pytest.raises(InputError, match="Import its tables"):
        write_report(project, tmp_path / "report.pdf")
