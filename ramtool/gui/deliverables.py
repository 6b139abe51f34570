"""File → Report, Workbook, Revised intervals, Calendar and Work lists."""

from typing import Any

from ramtool.core.worker import Named
from ramtool.gui import dialogs
from ramtool.gui.session import Session
from ramtool.services.review.reviewing import pick_line

_PAGES = "PDF document (*.pdf);;Web page (*.html)"


def save_report(session: Session) -> None:
    _save(session, "the report", "Review", _PAGES, session.line)


def save_fleet_report(session: Session) -> None:
    _save(session, "the report", "Review", f"{_PAGES};;Workbook (*.xlsx)", None)


def save_workbook(session: Session) -> None:
    _save(session, "the workbook", "Results", "Workbook (*.xlsx)", session.line)


def save_intervals(session: Session) -> None:
    _save(session, "the intervals", "Intervals", "CSV file (*.csv)", None)


def save_calendar(session: Session) -> None:
    _save(session, "the calendar", "Stops", "Calendar (*.ics)", session.line)


def save_bucket_lists(session: Session) -> None:
    _save(session, "the work lists", "Work by bucket", _PAGES, session.line, "write_work_lists", plan="schedule")


def save_stop_lists(session: Session) -> None:
    _save(session, "the work lists", "Work by stop", _PAGES, session.line, "write_work_lists", plan="stops")


def _save(
    session: Session, what: str, name: str, filters: str, line: str | None, writer: str = "write_report", **options: Any
) -> None:
    # Refused before the user has chosen a file.
    pick_line(session.project.fleet(), session.line or None)
    suggestion = f"{name} {line or session.project.path.stem}"
    if path := dialogs.save_file(session.window, f"Save {what}", suggestion, filters):
        session.run(
            f"Writing {what}",
            Named(f"ramtool.report.writing:{writer}"),
            session.project,
            path,
            line,
            on_done=lambda _: dialogs.say_saved(session.window, path),
            **options,
        )
