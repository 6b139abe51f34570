"""Sheets to hand to the crews: one for each shift, bucket or stop, with a box to tick on every job."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from ramtool.core.formatting import number, pluralise
from ramtool.presentation.document import Block, Section, Text
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.plan import handout, sentences
from ramtool.presentation.schedule.work import parts_words, work_columns, work_list
from ramtool.presentation.stops.work import WORK_COLUMNS, dated_stops, stop_sentence
from ramtool.presentation.tables import MOMENT, TICK, ColumnSpec, TableSpec, pick_columns
from ramtool.services.plan.view import PlanJob, PlanView
from ramtool.services.review.results import Review
from ramtool.services.schedule.draft import ScheduleDraft
from ramtool.services.stops.results import StopPlanResult

_DONE: ColumnSpec[Any] = ColumnSpec("Done", lambda _: None, TICK, 0.6)


def shift_lists(view: PlanView) -> Iterator[Section]:
    """A sheet for each shift that has jobs, with a table for each crew; then the rounds, which have no dates."""
    columns, source = [_DONE, *handout.sheet_columns(view)], Text(handout.source_sentence(view), "note")
    of_shift = defaultdict[str, list[PlanJob]](list)
    for job in view.jobs:
        of_shift[job.shift].append(job)
    for name, jobs in of_shift.items():
        blocks: list[Block] = [source, Text(handout.stops_sentence(view, name))]
        for crew in sorted({job.task.crew for job in jobs}):
            own = [job for job in jobs if job.task.crew == crew]
            blocks.append(TableSpec(handout.crew_title(crew, own), columns, own, roomy=True))
        yield Section(sentences.shift_name(view.shift_by_id[name]), blocks, own_pages=True)
    if view.rounds:
        yield Section("Rounds", [source, handout.round_table(view)], own_pages=True)


def bucket_lists(draft: ScheduleDraft) -> Iterator[Section]:
    own_columns = work_columns(draft.schedule.buckets.noun)
    jobs = ["jobs"] * any(label.jobs > 1 for label in draft.schedule.labels.values())
    columns = [_DONE, *pick_columns(own_columns, "task", "description", "duration", "workers", *jobs, "parts")]
    for bucket, items in itertools.groupby(work_list(draft), lambda item: item.execution.bucket):
        blocks: list[Block] = [Text(study_sentence("schedule"), "note")]
        for crew, share in itertools.groupby(items, lambda item: item.execution.crew):
            own = list(share)
            title = f"{crew}: {pluralise(len(own), 'task')}, {number(sum(item.hours for item in own), 4)} h of labour"
            blocks.append(TableSpec(title, columns, own, roomy=True))
        yield Section(draft.schedule.buckets.name(bucket).capitalize(), blocks, own_pages=True)


def stop_lists(result: StopPlanResult, review: Review) -> Iterator[Section]:
    """A job's start counts from the stop's: its date is stretched wherever the line does not run all day."""
    pieces: dict[str, Counter[str]] = defaultdict(Counter)
    for task in review.tasks:
        for part in task.revision.parts:
            pieces[task.id][part.part] += part.quantity
    columns = [
        _DONE,
        *pick_columns(WORK_COLUMNS, "offset", "task", "description", "duration", "workers"),
        ColumnSpec("Parts", lambda work: parts_words(pieces[work.task]), width=3),
    ]
    for stop in dated_stops(result):
        blocks: list[Block] = [
            Text(study_sentence("stops"), "note"),
            Text(stop_sentence(stop)),
            TableSpec(pluralise(len(stop.work), "task"), columns, stop.work),
        ]
        yield Section(f"Stop {stop.number}, {MOMENT.text(stop.start)}", blocks, own_pages=True)
