"""The one-page report of a Weibull study."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from ramtool.core.errors import InputError
from ramtool.core.files import replacing
from ramtool.core.formatting import set_currency
from ramtool.core.progress import SILENT, Progress
from ramtool.importing.life import LifeTable
from ramtool.presentation.document import Document, Section
from ramtool.presentation.studies.answer import StudyAnswer
from ramtool.presentation.studies.summary import LAYOUTS, summarise
from ramtool.report.pdf import write_pdf
from ramtool.report.web_page import write_html
from ramtool.services.studies.settings import StudySettings


def write_study_report(
    path: Path,
    name: str,
    source: str,
    table: LifeTable,
    settings: StudySettings,
    *,
    group: str | None = None,
    answers: Mapping[str, StudyAnswer] | None = None,
    currency: str = "",
    progress: Progress = SILENT,
) -> None:
    """A PDF is shortened until it takes one page.

    `source` names the project or the file in the byline. `answers` are added to those that the settings ask for.
    """
    if path.suffix.lower() not in (".pdf", ".html"):
        raise InputError(f"{path}: the name must end in .pdf or .html.")
    set_currency(currency)
    progress.report("Fitting", 0.0)
    summary = summarise(table, settings, group)
    summary = replace(summary, answers={**summary.answers, **(answers or {})})
    progress.check()
    with replacing(path) as draft:
        for layout in LAYOUTS:
            section = Section(name if group is None else f"{name}, {group[:60]}", list(summary.blocks(layout)))
            document = Document("Weibull study", source, date.today(), [section])
            if path.suffix.lower() == ".html":
                write_html(document, draft, progress)
                return
            write_pdf(document, draft, progress)
            if len(re.findall(rb"/Type /Page\b", draft.read_bytes())) == 1:
                return
