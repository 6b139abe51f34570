"""A plan's records under the names that their lines, installations, tasks and crews have since been given."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from ramtool.domain.calendar_rows import CalendarRows
from ramtool.scheduling.calendar.problem import CalendarProblem, Placement
from ramtool.services.plan.records import (
    ClosedWindow,
    PlannerChoices,
    RefittedTask,
    Renaming,
    Skip,
    SolveRecord,
    StoredProblem,
)
from ramtool.services.plan.saving_records import PlanSaving
from ramtool.services.plan.view import JobChange

T = TypeVar("T")
Named = TypeVar("Named", Skip, RefittedTask, JobChange)


def renamed_choices(choices: PlannerChoices, names: Renaming) -> PlannerChoices:
    closures, tasks = choices.closures, tuple(_named(task, names) for task in choices.closures.tasks)
    missed = tuple(replace(job, task=_new_id(job.task, names)) for job in closures.missed)
    closures = replace(closures, windows=_closed(closures.windows, names), tasks=tasks, missed=missed)
    return PlannerChoices(tuple(_named(skip, names) for skip in choices.skips), closures)


def renamed_solve(solve: SolveRecord, names: Renaming) -> SolveRecord:
    if moved := solve.moved:
        jobs = (replace(_named(job, names), line=_new(names.lines, job.line)) for job in moved.jobs)
        moved = replace(moved, jobs=tuple(jobs))
    return replace(solve, closed=_closed(solve.closed, names), moved=moved)


def renamed_problem(stored: StoredProblem, names: Renaming) -> StoredProblem:
    """Its notices keep their words."""
    old, tasks, ids = stored.site_problem, [], {}
    for task in old.work.tasks:
        serial, name = _new(names.serials, task.serial), _new(names.tasks, task.task)
        ids[task.id], crews = f"{serial}/{name}", tuple(_new(names.crews, crew) for crew in task.crews)
        line = _new(names.lines, task.line)
        tasks.append(replace(task, id=ids[task.id], serial=serial, task=name, line=line, crews=crews))
    ids |= {name: name.replace(piece.task, ids[piece.task], 1) for name, piece in old.pieces.items()}
    work = replace(
        old.work,
        lines=tuple(replace(line, name=_new(names.lines, line.name)) for line in old.work.lines),
        crews=tuple(replace(crew, crew=_new(names.crews, crew.crew)) for crew in old.work.crews),
        tasks=tuple(tasks),
    )
    new = replace(
        old,
        work=work,
        rows=_rows(old.rows, names),
        problem=_calendar_problem(old.problem, names, ids),
        assumed=_rows(old.assumed, names),
        pieces={ids[name]: replace(piece, task=ids[piece.task]) for name, piece in old.pieces.items()},
        rounds=tuple(replace(each, task=ids[each.task], crew=_new(names.crews, each.crew)) for each in old.rounds),
        run_to_failure=_keys(ids, old.run_to_failure),
        first_due=_keys(ids, old.first_due),
        noted={code: tuple(_new(ids, name) for name in each) for code, each in old.noted.items()},
        missed=tuple(replace(job, task=ids[job.task]) for job in old.missed),
    )
    if baseline := stored.baseline:
        habit = renamed_saving(baseline.habit, names)
        habit = replace(habit, unplaced=tuple(_new(ids, name) for name in habit.unplaced))
        baseline = replace(baseline, habit=habit, credits=_keys(ids, baseline.credits))
    return StoredProblem(new, baseline)


def renamed_saving(saving: PlanSaving, names: Renaming) -> PlanSaving:
    return replace(saving, lines=tuple(replace(each, line=_new(names.lines, each.line)) for each in saving.lines))


def _calendar_problem(problem: CalendarProblem, names: Renaming, ids: Mapping[str, str]) -> CalendarProblem:
    lines, crews = names.lines, names.crews
    shifts = (
        replace(
            shift,
            clocks=_keys(lines, shift.clocks),
            heads=_keys(crews, shift.heads),
            stops=_keys(lines, shift.stops),
            crew_spans=_keys(crews, shift.crew_spans),
            standing_load=_keys(crews, shift.standing_load),
        )
        for shift in problem.shifts
    )
    tasks = (
        replace(
            task,
            id=ids[task.id],
            line=_new(lines, task.line),
            crew=_new(crews, task.crew),
            clock=task.clock and _new(lines, task.clock),
        )
        for task in problem.tasks
    )
    return replace(
        problem,
        horizon=_keys(lines, problem.horizon),
        crews=tuple(replace(crew, id=_new(crews, crew.id)) for crew in problem.crews),
        shifts=tuple(shifts),
        tasks=tuple(tasks),
        fixed=tuple(Placement(ids[each.task], each.shift) for each in problem.fixed),
        incompatible=tuple((ids[first], ids[second]) for first, second in problem.incompatible),
        excluded=tuple(Placement(ids[each.task], each.shift) for each in problem.excluded),
    )


def _rows(rows: CalendarRows, names: Renaming) -> CalendarRows:
    return CalendarRows(
        tuple(replace(row, crew=_new(names.crews, row.crew)) for row in rows.shifts),
        tuple(replace(row, line=_new(names.lines, row.line)) for row in rows.windows),
    )


def _closed(closed: tuple[ClosedWindow, ...], names: Renaming) -> tuple[ClosedWindow, ...]:
    return tuple(replace(each, line=_new(names.lines, each.line)) for each in closed)


def _named(record: Named, names: Renaming) -> Named:
    return replace(record, serial=_new(names.serials, record.serial), task=_new(names.tasks, record.task))


def _new_id(old: str, names: Renaming) -> str:
    """Of "serial/task". Either name may hold a slash itself."""
    for serial, task in ((old[:at], old[at + 1 :]) for at, letter in enumerate(old) if letter == "/"):
        if serial in names.serials or task in names.tasks:
            return f"{_new(names.serials, serial)}/{_new(names.tasks, task)}"
    return old


def _new(names: Mapping[str, str], old: str) -> str:
    return names.get(old, old)


def _keys(names: Mapping[str, str], values: Mapping[str, T]) -> dict[str, T]:
    return {_new(names, key): value for key, value in values.items()}
