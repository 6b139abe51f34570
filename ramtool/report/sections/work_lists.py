"""Sheets to hand to the crews: one for each bucket or stop, with a box to tick on every job."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator

from ramtool.core.formatting import hours, number, pluralise
from ramtool.presentation.document import Block, Section, Text
from ramtool.presentation.schedule.tables import WorkItem, parts_words, work_list
from ramtool.presentation.stops.tables import Work, dated_stops
from ramtool.presentation.tables import HUNDREDTHS, MOMENT, NUMBER, TICK, ColumnSpec, TableSpec
from ramtool.services.review.results import Review
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.stops.results import StopPlanResult


def bucket_lists(draft: ScheduleDraft) -> Iterator[Section]:
    columns: list[ColumnSpec[WorkItem]] = [
        ColumnSpec("Done", lambda _: None, TICK, 0.6),
        ColumnSpec("Serial", lambda item: item.serial, width=1.15),
        ColumnSpec("Task", lambda item: item.task, width=1.2),
        ColumnSpec("Description", lambda item: item.description, width=3.6),
        ColumnSpec("Hours", lambda item: item.hours, HUNDREDTHS, 0.75),
        ColumnSpec("Parts", lambda item: item.parts, width=3),
    ]
    for bucket, items in itertools.groupby(work_list(draft), lambda item: item.execution.bucket):
        blocks: list[Block] = []
        for crew, share in itertools.groupby(items, lambda item: item.execution.crew):
            own = list(share)
            title = f"{crew}: {pluralise(len(own), 'task')}, {number(sum(item.hours for item in own), 4)} h"
            blocks.append(TableSpec(title, columns, own, roomy=True))
        yield Section(draft.schedule.buckets.name(bucket).capitalize(), blocks, own_pages=True)


def stop_lists(grouping: StopPlanResult, review: Review) -> Iterator[Section]:
    """A job's start counts from the stop's: its date is stretched wherever the line does not run all day."""
    pieces: dict[str, Counter[str]] = defaultdict(Counter)
    for task in review.tasks:
        for part in task.revision.parts:
            pieces[task.id][part.part] += part.quantity
    columns: list[ColumnSpec[Work]] = [
        ColumnSpec("Done", lambda _: None, TICK, 0.6),
        ColumnSpec("Start after (h)", lambda work: work.offset, HUNDREDTHS, 0.9),
        ColumnSpec("Task", lambda work: work.task, width=1.85),
        ColumnSpec("Description", lambda work: work.description, width=3.2),
        ColumnSpec("Hours", lambda work: work.duration, HUNDREDTHS, 0.7),
        ColumnSpec("Workers", lambda work: work.workers, NUMBER, 0.9),
        ColumnSpec("Parts", lambda work: parts_words(pieces[work.task]), width=3.3),
    ]
    for stop in dated_stops(grouping):
        words = (
            f"The line stands for {hours(stop.length)} of its operating time, with up to "
            f"{pluralise(stop.peak_workers, 'person', 'people')} at work."
        )
        blocks: list[Block] = [Text(words), TableSpec(pluralise(len(stop.work), "task"), columns, stop.work)]
        yield Section(f"Stop {stop.number}, {MOMENT.text(stop.start)}", blocks, own_pages=True)
