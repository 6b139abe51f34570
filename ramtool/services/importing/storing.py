"""The transaction of an import. The checks run inside it, so that Cancel and every error mean that nothing went in."""

import contextlib
from collections.abc import Iterator, Sequence

from ramtool.core.errors import InputError
from ramtool.core.progress import Progress
from ramtool.domain.tables import TABLES
from ramtool.importing.typed_rows import TypedRows
from ramtool.services.importing.checking import CHECK_INPUTS, CHECKS, run_checks
from ramtool.services.importing.events import import_events
from ramtool.services.importing.last_done import last_done_events
from ramtool.services.importing.ledger import Ledger
from ramtool.services.importing.positions import carry_bom, unknown_serials
from ramtool.services.importing.registries import import_registry
from ramtool.services.project import Project


@contextlib.contextmanager
def importing(project: Project, label: str, progress: Progress) -> Iterator[Ledger]:
    """One undo step. After the block the ledger also has what the imported rows contradict."""
    saved = project.result(CHECKS)
    with project.change(label) as change:
        ledger = Ledger(change)
        yield ledger
        recheck = saved is None or saved.stale or not ledger.changed.isdisjoint(CHECK_INPUTS)
        checks = saved.value if saved and not recheck else run_checks(change.connection, progress)
        progress.check()
    if recheck:
        # The rows are in, and checks that cannot be saved are simply made again.
        with contextlib.suppress(InputError):
            project.save_result(CHECKS, "", checks, project.snapshot(*CHECK_INPUTS))
    # A changed registry can put any event in doubt.
    ledger.findings += [finding for finding in checks if finding.file in ledger.sources or ledger.changed - {"events"}]


def store_sheets(ledger: Ledger, sheets: Sequence[TypedRows], progress: Progress) -> None:
    total, done = max(1, sum(len(converted.sheet) for converted in sheets)), 0
    for converted in sorted(sheets, key=lambda each: list(TABLES).index(each.mapping.table)):
        share = progress.part(done / total, (done + len(converted.sheet)) / total)
        done += len(converted.sheet)
        if not len(converted.sheet):
            converted.note("no-rows", "there are no rows below the headings")
        if converted.mapping.table == "events":
            import_events(ledger, converted, share)
        else:
            share.report(f"Storing {converted.sheet.source}")
            unknown = unknown_serials(ledger) if converted.mapping.table == "installations" else set()
            import_registry(ledger, converted)
            if unknown:
                carry_bom(ledger, unknown)
            if executions := last_done_events(ledger, converted):
                import_events(ledger, executions, share)
