"""Writing a deliverable: its suffix says which."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.core.formatting import pluralise
from ramtool.core.progress import SILENT, Progress
from ramtool.core.range_checks import check_time_limit
from ramtool.features import report_chapters
from ramtool.presentation.document import Document, Section
from ramtool.presentation.plan.sentences import site_name
from ramtool.report.interval_list import write_intervals
from ramtool.report.line_data import LineReportData, current_draft, current_stops, has_work, line_report_data
from ramtool.report.pdf import write_pdf
from ramtool.report.sections import assumptions, backtest, decisions, lives, record_check, summary, work_lists
from ramtool.report.sections.plan import plan_section
from ramtool.report.site_data import SiteReportData, plan_to_hand_out, site_report_data
from ramtool.report.stop_calendar import calendar_bytes, plan_calendar_bytes
from ramtool.report.web_page import write_html
from ramtool.report.workbook import write_xlsx
from ramtool.services.analysis import current_analysis
from ramtool.services.plan.sites import site_label, site_of
from ramtool.services.project import Project
from ramtool.services.review.decisions import decided_tasks
from ramtool.services.review.reviewing import current_review, current_reviews, pick_line

Writer = Callable[[Document, Path, Progress], None]

_PAGES: dict[str, Writer] = {".pdf": write_pdf, ".html": write_html}
_DOCUMENTS = _PAGES | {".xlsx": write_xlsx}


def write_report(
    project: Project,
    path: str | Path,
    line: str | None = None,
    *,
    time_limit: float | None = None,
    studies: bool = False,
    progress: Progress = SILENT,
) -> None:
    """Write the report (.pdf, .html), the workbook (.xlsx), the intervals (.csv) or the Stops study (.ics).

    It shows each site's plan in force, or else its draft. For one line, a draft that is missing or out of date is made
    first, and so is a study that is out of date, each within `time_limit` seconds. A report on all lines makes none.

    Args:
        project: The open project. It is analysed and reviewed first if need be.
        path: The file to write, whose suffix says which deliverable it is. It is replaced only once it is whole.
        line: The line to report on. None is all lines, except for a calendar, which needs the project's only line.
        time_limit: Seconds for each plan that has to be made. None takes the project's settings.
        studies: Also make each line's bucket schedule and stops where they are missing. Otherwise only the studies
            that have been run get a chapter.
        progress: Receives the steps, and can cancel.

    Returns:
        None.

    Raises:
        InputError: The suffix or the line is unknown, or the file cannot be written.
    """
    if time_limit is not None:
        check_time_limit(time_limit)
    project.use_currency()
    suffix, fleet = _suffix(path, [*_DOCUMENTS, ".csv", ".ics"]), project.fleet()
    lines = fleet.lines if line is None and fleet.lines and suffix != ".ics" else [pick_line(fleet, line)]
    with replacing(path) as draft:
        if suffix == ".csv":
            reviews = current_reviews(project, lines, progress=progress)
            write_intervals(draft, fleet, [task for review in reviews for task in decided_tasks(project, review)])
        elif suffix == ".ics":
            draft.write_bytes(calendar_bytes(project.path.stem, current_stops(project, lines[0], time_limit, progress)))
        else:
            data = _gather(project, lines, studies, time_limit, progress.part(0, 0.4))
            sites = _gather_sites(project, data, time_limit, progress.part(0.4, 0.85))
            progress.report("Setting the pages", 0.85)
            document = _document(project, "Maintenance review", lines, list(_sections(project, data, sites)))
            _DOCUMENTS[suffix](document, draft, progress.part(0.9, 1))


def write_work_lists(
    project: Project,
    path: str | Path,
    line: str | None = None,
    *,
    plan: str = "schedule",
    time_limit: float | None = None,
    progress: Progress = SILENT,
) -> None:
    """Write a page to print (.pdf, .html) for each shift of the site's "plan", or for each bucket or stop of a study.

    Args:
        project: The open project. The plan is made first if it is missing or out of date.
        path: The file to write.
        line: The line; None is the project's only one, or for "plan" its only site.
        plan: "plan" for the site's plan in force, or else its draft; "schedule" or "stops" for the line's study.
        time_limit: Seconds for making the plan. None takes the project's setting.
        progress: Receives the steps, and can cancel.

    Returns:
        None.

    Raises:
        InputError: The suffix, the line or the plan is unknown, or the plan has no work.
        InfeasibleError: No plan can be made.
    """
    project.use_currency()
    suffix = _suffix(path, list(_PAGES))
    if plan == "plan":
        with replacing(path) as draft:
            view = plan_to_hand_out(project, _site(project, line), time_limit, progress.part(0, 0.5))
            title, sheets = f"Work lists: {site_name(view.site, view.lines)}", list(work_lists.shift_lists(view))
            _PAGES[suffix](Document(title, project.path.stem, date.today(), sheets), draft, progress.part(0.5, 1))
        return
    line = pick_line(project.fleet(), line)
    with replacing(path) as draft:
        if plan == "schedule":
            sections = list(work_lists.bucket_lists(current_draft(project, line, time_limit, progress.part(0, 0.9))))
        elif plan == "stops":
            stop_plan = current_stops(project, line, time_limit, progress.part(0, 0.9))
            sections = list(work_lists.stop_lists(stop_plan, current_review(project, line)))
        else:
            raise InputError(f"Work lists are of the plan, the schedule or the stops, not of {plan!r}.")
        if not sections:
            raise InputError(f"Line {line} has no work within the horizon, so there is no list to write.")
        _PAGES[suffix](_document(project, "Work lists", [line], sections), draft, progress.part(0.9, 1))


def write_plan_calendar(
    project: Project,
    path: str | Path,
    line: str | None = None,
    *,
    time_limit: float | None = None,
    progress: Progress = SILENT,
) -> None:
    """Write the plan in force of the line's site, or else its draft, as a calendar (.ics)."""
    _suffix(path, [".ics"])
    with replacing(path) as draft:
        view = plan_to_hand_out(project, _site(project, line), time_limit, progress)
        draft.write_bytes(plan_calendar_bytes(project.path.stem, view))


def _site(project: Project, line: str | None) -> str:
    fleet = project.fleet()
    if line is None and len(found := {site_of(fleet, each) for each in fleet.lines}) == 1:
        return found.pop()
    return site_of(fleet, pick_line(fleet, line))


def _suffix(path: str | Path, known: Sequence[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        endings = " or ".join(filter(None, (", ".join(known[:-1]), known[-1])))
        raise InputError(f"{path}: the name must end in {endings}.")
    return suffix


def _gather(
    project: Project, lines: Sequence[str], studies: bool, time_limit: float | None, progress: Progress
) -> list[LineReportData]:
    if len(lines) > 1 and not project.read_only:
        current_reviews(project, lines, progress=progress.part(0, 0.5))
        progress = progress.part(0.5, 1)
    shares = (progress.part(index / len(lines), (index + 1) / len(lines)) for index in range(len(lines)))
    return [
        line_report_data(project, line, alone=len(lines) == 1, studies=studies, time_limit=time_limit, progress=share)
        for line, share in zip(lines, shares, strict=True)
    ]


def _gather_sites(
    project: Project, lines: Sequence[LineReportData], time_limit: float | None, progress: Progress
) -> list[SiteReportData]:
    """Each site that has work to plan, once."""
    fleet = project.fleet()
    return [
        site_report_data(
            project, site, site_label(fleet, site), solve=len(lines) == 1, time_limit=time_limit, progress=progress
        )
        for site in dict.fromkeys(site_of(fleet, data.line) for data in lines if has_work(data.tasks))
    ]


def _document(project: Project, title: str, lines: Sequence[str], sections: Sequence[Section]) -> Document:
    scope = f"line {lines[0]}" if len(lines) == 1 else pluralise(len(lines), "line")
    return Document(f"{title}: {scope}", project.path.stem, date.today(), sections)


def _sections(project: Project, lines: Sequence[LineReportData], sites: Sequence[SiteReportData]) -> Iterator[Section]:
    alone, analysis = len(lines) == 1, current_analysis(project)
    yield summary.summary(lines, sites)
    yield from filter(None, (plan_section(data, alone=len(sites) == 1) for data in sites))
    for data in lines:
        own = (chapter(data) for chapter in report_chapters())
        yield from (dataclasses.replace(section, line="" if alone else data.line) for section in own if section)
    yield record_check.record_check(project, analysis, lines)
    yield backtest.backtest(project)
    yield lives.lives(analysis, project.fleet(), lines)
    yield assumptions.assumptions(project, analysis, lines, sites)
    yield decisions.sign_off(project, lines)
