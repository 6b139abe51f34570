"""The File menu's exports: reports, the workbook, the revised intervals, the calendar and the work lists."""

from ramtool.core.worker import Named
from ramtool.features import Export
from ramtool.gui import dialogs
from ramtool.gui.session import Session
from ramtool.services.review.reviewing import pick_line


def save_export(session: Session, export: Export) -> None:
    # Refused before the user has chosen a file.
    pick_line(session.project.fleet(), session.line or None)
    line = None if export.all_lines else session.line
    suggestion = f"{export.file_name} {line or session.project.path.stem}"
    if path := dialogs.save_file(session.window, f"Save {export.noun}", suggestion, export.filters):
        session.run(
            f"Writing {export.noun}",
            Named(export.writer),
            session.project,
            path,
            line,
            on_done=lambda _: dialogs.say_saved(session.window, path),
            **export.options,
        )
