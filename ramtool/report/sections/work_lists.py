"""Sheets to hand to the crews: a page for each bucket, and one for each stop, with a box to tick on every job."""

import itertools
from collections.abc import Iterator

from ramtool.core.formatting import count, hours, moment
from ramtool.report.document import MOMENT, NUMBER, TICK, Block, Column, Section, Table, Text
from ramtool.study.schedule.draft import Draft
from ramtool.study.schedule.tables import WorkItem, work_list
from ramtool.study.stops.results import Grouping
from ramtool.study.stops.tables import Work, dated_stops


def bucket_lists(draft: Draft) -> Iterator[Section]:
    columns: list[Column[WorkItem]] = [
        Column("Done", lambda _: None, TICK, 0.6),
        Column("Serial", lambda item: item.serial),
        Column("Task", lambda item: item.task),
        Column("Description", lambda item: item.description, width=3.2),
        Column("Hours", lambda item: item.hours, NUMBER, 0.7),
        Column("Parts", lambda item: item.parts, width=3.5),
    ]
    for bucket, items in itertools.groupby(work_list(draft), lambda item: item.execution.bucket):
        blocks: list[Block] = []
        for crew, share in itertools.groupby(items, lambda item: item.execution.crew):
            own = list(share)
            title = f"{crew}: {count(len(own), 'task')}, {hours(sum(item.hours for item in own))}"
            blocks.append(Table(title, columns, own))
        yield Section(draft.schedule.buckets.name(bucket).capitalize(), blocks, own_pages=True)


def stop_lists(grouping: Grouping) -> Iterator[Section]:
    columns: list[Column[Work]] = [
        Column("Done", lambda _: None, TICK, 0.6),
        Column("Start", lambda work: work.start, MOMENT, 1.7),
        Column("Task", lambda work: work.task, width=1.9),
        Column("Description", lambda work: work.description, width=3.8),
        Column("Hours", lambda work: work.duration, NUMBER, 0.7),
        Column("Workers", lambda work: work.workers, NUMBER, 0.9),
    ]
    for stop in dated_stops(grouping):
        blocks: list[Block] = [
            Text(f"The line stands for {hours(stop.length)} of its operating time."),
            Table(count(len(stop.work), "task"), columns, stop.work),
        ]
        yield Section(f"Stop {stop.number}, {moment(stop.start)}", blocks, own_pages=True)
