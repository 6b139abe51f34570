"""What the Data menu and a drop of files do."""

from collections.abc import Sequence
from pathlib import Path

from ramtool.domain.records import Finding
from ramtool.gui import dialogs
from ramtool.gui.session import Session
from ramtool.gui.wizard.dialog import ImportWizard
from ramtool.importing.reading import FILE_FILTER
from ramtool.services.importing import exporting
from ramtool.services.importing.files import known_parts, remembered_mappings
from ramtool.services.importing.preview import SheetDraft, open_drafts


def import_files(session: Session, paths: Sequence[Path] | None = None) -> None:
    paths = paths or dialogs.open_files(session.window, "Import files", FILE_FILTER)
    if paths and not session.has_project:
        session.trigger("new")
    if not paths or not session.has_project:
        return

    def show(found: tuple[list[SheetDraft], list[Finding]]) -> None:
        ImportWizard(session, *found).open()

    def read() -> None:
        known = remembered_mappings(session.project), known_parts(session.project)
        session.run("Reading files", open_drafts, list(paths), *known, on_done=show)

    if session.may_write():
        session.attempt(read)


def export_tables(session: Session) -> None:
    name = f"{session.project.path.stem} tables"
    filters = "Workbook (*.xlsx);;Folder of CSV files (*)"
    if path := dialogs.save_file(session.window, "Export all tables", name, filters):
        target = path.with_suffix("") if path.suffix.lower() == ".csv" else path
        if target.is_dir() and any(target.glob("*.csv")):
            question = f"{target} already holds CSV files. Those named after a table will be replaced."
            if not dialogs.confirm(session.window, "Export all tables", question, "Replace"):
                return
        session.run(
            "Exporting",
            exporting.export_tables,
            session.project,
            target,
            on_done=lambda _: dialogs.say_saved(session.window, target),
        )


def save_template(session: Session) -> None:
    path = dialogs.save_file(session.window, "Save a template workbook", "ramtool template", "Workbook (*.xlsx)")
    if path and session.attempt(lambda: exporting.save_template(path)):
        dialogs.say_saved(session.window, path)
