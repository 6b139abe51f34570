"""The File menu's exports: reports, the workbook, the revised intervals, the calendar and the work lists."""

from ramtool.core.worker import Named
from ramtool.features import Export
from ramtool.gui import dialogs
from ramtool.gui.session import Session
from ramtool.services.plan.sites import site_of
from ramtool.services.plan.summaries import plan_summaries
from ramtool.services.review.reviewing import pick_line


def save_export(session: Session, export: Export) -> None:
    # Refused before the user has chosen a file.
    pick_line(session.project.fleet(), session.line or None)
    line = None if export.all_lines else session.line
    title, scope = f"Save {export.noun}", line or session.project.path.stem
    if export.of_plan:
        site = site_of(session.project.fleet(), session.line)
        number = max((plan.number or 0 for plan in plan_summaries(session.project, site)), default=0)
        title += " of the plan in force" if number else " of the draft"
        scope = f"{site or session.project.path.stem} {f'plan {number}' if number else 'draft'}"
    if path := dialogs.save_file(session.window, title, f"{export.file_name} {scope}", export.filters):
        session.run(
            f"Writing {export.noun}",
            Named(export.writer),
            session.project,
            path,
            line,
            on_done=lambda _: dialogs.say_saved(session.window, path),
            **export.options,
        )
