"""Sheets to hand to the crews: one for each bucket or stop, with a box to tick on every job."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator

from ramtool.core.formatting import count, hours, number
from ramtool.presentation.document import HUNDREDTHS, MOMENT, NUMBER, TICK, Block, Column, Section, Table, Text
from ramtool.presentation.schedule.tables import WorkItem, parts_words, work_list
from ramtool.presentation.stops.tables import Work, dated_stops
from ramtool.services.review.results import Review
from ramtool.services.schedule.draft import Draft
from ramtool.services.stops.results import Grouping


def bucket_lists(draft: Draft) -> Iterator[Section]:
    columns: list[Column[WorkItem]] = [
        Column("Done", lambda _: None, TICK, 0.6),
        Column("Serial", lambda item: item.serial, width=1.15),
        Column("Task", lambda item: item.task, width=1.2),
        Column("Description", lambda item: item.description, width=3.6),
        Column("Hours", lambda item: item.hours, HUNDREDTHS, 0.75),
        Column("Parts", lambda item: item.parts, width=3),
    ]
    for bucket, items in itertools.groupby(work_list(draft), lambda item: item.execution.bucket):
        blocks: list[Block] = []
        for crew, share in itertools.groupby(items, lambda item: item.execution.crew):
            own = list(share)
            title = f"{crew}: {count(len(own), 'task')}, {number(sum(item.hours for item in own), 4)} h"
            blocks.append(Table(title, columns, own, roomy=True))
        yield Section(draft.schedule.buckets.name(bucket).capitalize(), blocks, own_pages=True)


def stop_lists(grouping: Grouping, review: Review) -> Iterator[Section]:
    """A job's start counts from the stop's: its date is stretched wherever the line does not run all day."""
    pieces: dict[str, Counter[str]] = defaultdict(Counter)
    for task in review.tasks:
        for part in task.revision.parts:
            pieces[task.id][part.part] += part.quantity
    columns: list[Column[Work]] = [
        Column("Done", lambda _: None, TICK, 0.6),
        Column("Start after (h)", lambda work: work.offset, HUNDREDTHS, 0.9),
        Column("Task", lambda work: work.task, width=1.85),
        Column("Description", lambda work: work.description, width=3.2),
        Column("Hours", lambda work: work.duration, HUNDREDTHS, 0.7),
        Column("Workers", lambda work: work.workers, NUMBER, 0.9),
        Column("Parts", lambda work: parts_words(pieces[work.task]), width=3.3),
    ]
    for stop in dated_stops(grouping):
        words = (
            f"The line stands for {hours(stop.length)} of its operating time, with up to "
            f"{count(stop.peak_workers, 'person', 'people')} at work."
        )
        blocks: list[Block] = [Text(words), Table(count(len(stop.work), "task"), columns, stop.work)]
        yield Section(f"Stop {stop.number}, {MOMENT.text(stop.start)}", blocks, own_pages=True)
