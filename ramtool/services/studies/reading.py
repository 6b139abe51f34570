"""From a file or a pasted text to a study."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ramtool.core.progress import SILENT, Progress
from ramtool.importing.life import life_sheet, propose_life_mapping
from ramtool.importing.reading import read_sheets
from ramtool.importing.sheet import Ambiguous, ReadOptions, Sheet
from ramtool.lifetime.distribution import Distribution
from ramtool.services.studies.records import Study, StudySource
from ramtool.services.studies.settings import StudySettings


def open_sheets(path: Path, options: ReadOptions, progress: Progress = SILENT) -> list[Sheet] | Ambiguous:
    """The sheets of a file, or the question that must be answered before it can be read."""
    progress.report(f"Reading {path.name}")
    try:
        return read_sheets(path, options)
    except Ambiguous as question:
        return question


def new_study(source: StudySource, sheet: int | None = None, like: Study | None = None) -> Study:
    """With the settings of the study that it is `like`, but for the exclusions, which named rows of other cells."""
    index = source.sheets.index(life_sheet(source.sheets)) if sheet is None else sheet
    settings = replace(like.settings, excluded=()) if like else StudySettings()
    return Study(source.key, index, propose_life_mapping(source.sheets[index]), settings)


def with_new_times(study: Study, before: StudySource, source: StudySource) -> Study:
    """The study on newer records. Under the same headings, the analyst's reading of the columns holds."""
    old = before.sheets[study.sheet]
    same = [index for index, sheet in enumerate(source.sheets) if sheet.has_header and sheet.header == old.header]
    if not same:
        return new_study(source, like=study)
    index = next((index for index in same if source.sheets[index].tab == old.tab), same[0])
    return replace(new_study(source, index, study), mapping=study.mapping)


def example_text() -> str:
    """Simulated lives of a bearing from two suppliers, as they would be pasted."""
    rng = np.random.default_rng(4)
    lines = ["time (h)\tstatus\tgroup"]
    for supplier, scale in (("Supplier A", 9000), ("Supplier B", 5200)):
        lives, observed = Distribution.weibull(scale, 2.4).sample(30, rng), rng.uniform(3000, 12000, 30)
        for life, end in zip(lives, observed, strict=True):
            lines.append(f"{min(life, end):.0f}\t{'failure' if life <= end else 'suspension'}\t{supplier}")
    return "\n".join(lines)
