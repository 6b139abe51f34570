"""Format 1 to 2: a line's three planners get one horizon and one downtime cost, where each had its own.

A value that the user had changed wins over one left at its default. Among changed values the line's bucket calendar
wins, then the stop settings, then the opportunity settings. The costs were the whole project's, so they become its
defaults. Whatever is set aside is named in the horizon's note, which the line's plans repeat.
"""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from ramtool.store.migrations.documents import StoredDocuments

Values = dict[str, Any]

_DEFAULTS: Values = {"start": None, "weeks": 52, "downtime_cost": 500.0, "stop_cost": 250.0}
_HORIZON, _COSTS = ("start", "weeks"), ("downtime_cost", "stop_cost")
_WORDS = {"start": "start on {}", "weeks": "horizon of {:g} weeks", "downtime_cost": "downtime cost of {:,g} an hour"}
# Each planner's stored fields, by the names of `_DEFAULTS`. Their order decides between changed values.
_FIELDS = {
    "Schedule": {"start": "start", "weeks": "weeks"},
    "Stops": {"start": "start", "weeks": "weeks", "downtime_cost": "downtime_cost"},
    "Opportunities": {"weeks": "weeks", "downtime_cost": "downtime_cost_rate", "stop_cost": "setup_cost"},
}
_PLANNER_OF = {
    "schedule": "Schedule",
    "schedule comparison": "Schedule",
    "spares": "Schedule",
    "stops": "Stops",
    "stop sweep": "Stops",
    "line regrouping": "Opportunities",
}
# Stored sentences that hold an amount, and are now worded when they are shown.
_REWORDED = ("Risk counts downtime at ", "A longer search could lower ")
# No topic ever has this revision, so a result that lists it is out of date.
_SUPERSEDED = "format 1"
_RESULTS = sa.table("results", sa.column("kind"), sa.column("key"), sa.column("inputs", sa.JSON))


def merge_planning_documents(connection: sa.Connection) -> None:
    documents, results = StoredDocuments(connection), StoredDocuments(connection, "results")
    stops = _take_out(documents, "stop settings", "Stops").get("stop settings", {})
    opportunities = _take_out(documents, "opportunity settings", "Opportunities").get("opportunity settings", {})
    calendars = _take_out(documents, "bucket calendar", "Schedule")
    shared = {"Stops": stops, "Opportunities": opportunities}
    costs = {name: _merged(shared)[name] for name in _COSTS}
    if any(cost != _DEFAULTS[name] for name, cost in costs.items()):
        documents.put("default line costs", "", costs)

    lines = set(connection.scalars(sa.text("SELECT COALESCE(NULLIF(line, ''), serial) FROM installations")))
    # A deleted line's plans and calendar stay in the file, and come back with a line of that name.
    lines.update(kind.partition("/")[2] for kind in calendars)
    lines.update(connection.scalars(sa.select(_RESULTS.c.key).where(_RESULTS.c.kind.in_(_PLANNER_OF))))
    swept_with = {line: _removed(_inner(sweep, "settings"), "Stops") for _, line, sweep in results.read("stop sweep")}
    for line in lines:
        planners = {"Schedule": calendars.get(f"bucket calendar/{line}", {}), **shared}
        merged, note = _merged(planners), _note(line, planners)
        if note or any(merged[name] != _DEFAULTS[name] for name in _HORIZON):
            documents.put(f"planning horizon/{line}", "", {name: merged[name] for name in _HORIZON} | {"note": note})
        for kind, planner in _PLANNER_OF.items():
            used = swept_with.get(line, {}) if kind == "stop sweep" else planners[planner]
            _list_inputs(connection, kind, line, _DEFAULTS | used, merged)

    documents.rewrite("scenarios", _with_horizon)
    for kind in ("stops", "stop sweep", "stops of a task table", "stop sweep of a task table", "schedule comparison"):
        results.rewrite(kind, _trimmed_result)


def _take_out(documents: StoredDocuments, kind: str, planner: str) -> dict[str, Values]:
    """Removes a planner's own horizon and costs from its documents, and returns them by full kind."""
    taken: dict[str, Values] = {}

    def take(full_kind: str, _: str, document: Any) -> Any:
        taken[full_kind] = _removed(document, planner)
        return document

    documents.rewrite(kind, take)
    return taken


def _removed(document: Any, planner: str) -> Values:
    """A damaged document or value is left for whoever reads it to refuse."""
    if not isinstance(document, dict):
        return {}
    return {
        name: document.pop(field)
        for name, field in _FIELDS[planner].items()
        if field in document and isinstance(document[field], str | None if name == "start" else int | float)
    }


def _inner(document: Any, field: str) -> Any:
    return document.get(field) if isinstance(document, dict) else None


def _changed(planners: dict[str, Values], name: str) -> Iterator[tuple[str, Any]]:
    return (
        (planner, own[name]) for planner, own in planners.items() if own.get(name, _DEFAULTS[name]) != _DEFAULTS[name]
    )


def _merged(planners: dict[str, Values]) -> Values:
    return {name: next(_changed(planners, name), ("", default))[1] for name, default in _DEFAULTS.items()}


def _note(line: str, planners: dict[str, Values]) -> str:
    clauses = []
    for name, words in _WORDS.items():
        if changed := list(_changed(planners, name)):
            source, kept = changed[0]
            lost = [f"the {words.format(value)} of {planner}" for planner, value in changed if value != kept]
            replacing = f", in place of {' and '.join(lost)}" if lost else ""
            if any(own.get(name, _DEFAULTS[name]) != kept for planner, own in planners.items() if _uses(planner, name)):
                clauses.append(f"the {words.format(kept)} comes from {source}{replacing}")
    if not clauses:
        return ""
    return (
        f"Since this project was upgraded, all plans of line {line} share one horizon and one downtime cost: "
        f"{'; '.join(clauses)}. Confirm or change that under Horizon and costs."
    )


def _uses(planner: str, name: str) -> bool:
    """Opportunities could not be given a start, so it always had the automatic one."""
    return name in _HORIZON or name in _FIELDS[planner]


def _list_inputs(connection: sa.Connection, kind: str, line: str, used: Values, merged: Values) -> None:
    """Adds the new topics to a saved plan's inputs: as changed where it was computed with other values."""
    here, planner = (_RESULTS.c.kind == kind, _RESULTS.c.key == line), _PLANNER_OF[kind]
    inputs = connection.scalar(sa.select(_RESULTS.c.inputs).where(*here))
    if not isinstance(inputs, dict):
        return

    def revision(names: tuple[str, ...]) -> str:
        return _SUPERSEDED if any(used[name] != merged[name] for name in names if _uses(planner, name)) else ""

    inputs[f"planning horizon/{line}"] = revision(_HORIZON)
    if planner != "Schedule":
        inputs |= {"default line costs": revision(_COSTS), "lines": ""}
    connection.execute(_RESULTS.update().where(*here).values(inputs=inputs))


def _with_horizon(_kind: str, _name: str, scenario: Any) -> Any:
    if own := _removed(_inner(scenario, "calendar"), "Schedule"):
        scenario["horizon"] = own
    return scenario


def _trimmed_result(_kind: str, _key: str, result: Any) -> Any:
    _removed(_inner(result, "settings"), "Stops")
    holder = _inner(result, "setting") or result
    if isinstance(notices := _inner(holder, "notices"), list):
        holder["notices"] = [text for text in notices if not str(text).startswith(_REWORDED)]
    return result
