"""Problem files: the JSON form of the five planning problems, read and written in one place."""

import contextlib
import dataclasses
import difflib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from ramtool.core.documents import convert, read_document
from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list
from ramtool.core.range_checks import DESCRIPTIVE_KEYS
from ramtool.lifetime.distribution import Distribution
from ramtool.policies.condition_based.system import WearComponent, WearSystem
from ramtool.scheduling.calendar.problem import CalendarCrew, CalendarProblem, CalendarTask, Placement, Shift
from ramtool.scheduling.capacity.problem import BucketCrew, BucketProblem, BucketTask, Execution
from ramtool.scheduling.opportunistic.problem import Component, OpportunisticProblem, Opportunity
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask

Problem = CalendarProblem | BucketProblem | StopProblem | OpportunisticProblem | WearSystem
P = TypeVar("P", bound=Problem)
JsonObject = dict[str, Any]

_WRAPPERS = ("problem", "inputs")
# How alike two keys must be, from 0 to 1, for one to be suggested in place of the other.
_ALIKE = 0.75
_MOST_SUGGESTIONS = 10


@dataclass(frozen=True)
class ProblemFile(Generic[P]):
    """A problem that was read from a file.

    Attributes:
        problem: the problem, validated.
        title: the file's `title`, or else its name without the suffix.
        source: the file's `source`: where the figures come from. Empty if it gives none.
        notices: what was ignored or resolved in reading it.
        document: the keys of the problem and those beside it, for what a file may hold beyond the problem.
    """

    problem: P
    title: str
    source: str
    notices: tuple[str, ...]
    document: JsonObject


def load_problem(path: str | Path, problem_type: type[P]) -> ProblemFile[P]:
    """Read a JSON file that is a problem, or that holds one under `problem` or `inputs`.

    An unknown key is ignored with a notice, which suggests the key that may have been meant.

    Args:
        path: the file.
        problem_type: `CalendarProblem`, `BucketProblem`, `StopProblem`, `OpportunisticProblem` or `WearSystem`.

    Returns:
        The validated problem, with the file's title, source and notices.

    Raises:
        InputError: names the file, the entry, the field and the cause.
    """
    document, name = read_document(path), Path(path).name
    inputs = _unwrapped(document, _FORMATS[problem_type])
    unknown, suggestion = _unknown_keys(inputs, problem_type)
    try:
        problem, notices = _parsed(inputs, problem_type)
    except InputError as error:
        raise InputError(f"{path}: {error}{suggestion}") from error
    if unknown:
        notices = (f"{name}: ignored the unknown keys {', '.join(unknown)}.{suggestion}", *notices)
    title, source = document.get("title") or Path(name).stem, document.get("source") or ""
    return ProblemFile(problem, str(title), str(source), notices, document | inputs)


def parse_problem(inputs: JsonObject, problem_type: type[P]) -> P:
    """A validated problem from its JSON object."""
    return _parsed(inputs, problem_type)[0]


def problem_document(problem: Problem) -> JsonObject:
    """The JSON object that `parse_problem` turns back into this problem."""
    if isinstance(problem, OpportunisticProblem | WearSystem):
        return dataclasses.asdict(problem)
    # Checkers take a key that is present as given, so the keys without a value are left out.
    document = {key: value for key, value in _fields_of(problem).items() if value is not None}
    lists = _FORMATS[type(problem)].lists
    return document | {key: [_entry_document(entry) for entry in document[key]] for key in lists}


@contextlib.contextmanager
def errors_in(place: object) -> Iterator[None]:
    """Begin the message of any `InputError` with the file or the entry that it concerns."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


@dataclass(frozen=True)
class _Entries:
    """A list of objects in a problem."""

    shape: type
    noun: str


@dataclass(frozen=True)
class _Format:
    # Where a file that could hold a problem in several places is read first.
    usual_wrapper: str
    # By key. The first is the list that no problem of this type is without.
    lists: dict[str, _Entries]
    # Keys that are not fields of the problem, and the step that applies them to it and gives notices.
    extra_keys: tuple[str, ...] = ()
    apply_extras: Callable[[Any, JsonObject], tuple[Any, tuple[str, ...]]] | None = None


def _unwrapped(document: JsonObject, form: _Format) -> JsonObject:
    wrappers = (form.usual_wrapper,) if next(iter(form.lists)) in document else (form.usual_wrapper, *_WRAPPERS)
    return next((document[key] for key in wrappers if isinstance(document.get(key), dict)), document)


def _parsed(inputs: JsonObject, problem_type: type[P]) -> tuple[P, tuple[str, ...]]:
    form = _FORMATS[problem_type]
    # The entries are converted one by one, so that an error can name the one at fault.
    given = [key for key in form.lists if isinstance(inputs.get(key), list | tuple)]
    problem: Any = convert(inputs | {key: [] for key in given}, problem_type)
    lists = {
        key: tuple(_entry(entry, number, form.lists[key]) for number, entry in enumerate(inputs[key], 1))
        for key in given
    }
    problem = replace(problem, **lists)
    problem.validate()
    return form.apply_extras(problem, inputs) if form.apply_extras else (problem, ())


def _entry(entry: Any, number: int, entries: _Entries) -> Any:
    entry = convert(entry, JsonObject, f"{entries.noun} {number}")
    if type(entry.get("id")) is int:
        entry = entry | {"id": str(entry["id"])}
    where = f"{entries.noun} {entry.get('id') or number}"
    if entries.shape is WearComponent and entry.get("name"):
        where = f"{entries.noun} {number} ({entry['name']})"
    if entries.shape is not StopTask:
        return convert(entry, entries.shape, where)
    task = convert(entry | {"parts": []}, StopTask, where)
    parts = convert(entry.get("parts", []), list[JsonObject], f"{where}, parts")
    return replace(task, parts=tuple(_part(part, f"{where}, part {place}") for place, part in enumerate(parts, 1)))


@dataclass(frozen=True)
class _PartKeys:
    corrective_cost: float
    model: str
    quantity: int = 1
    renewing_share: float = 1.0


def _part(entry: JsonObject, where: str) -> StopPart:
    """The life model's parameters stand beside its name, or in an object called `parameters`."""
    part = convert(entry, _PartKeys, where)
    own = {*_keys_of(_PartKeys), "id", "part", *DESCRIPTIVE_KEYS}
    beside = {key: value for key, value in entry.items() if key not in own}
    parameters = convert(entry.get("parameters", beside), dict[str, float], f"{where}, parameters")
    with errors_in(where):
        return StopPart(part.corrective_cost, Distribution(part.model, parameters), part.quantity, part.renewing_share)


def _entry_document(entry: object) -> JsonObject:
    document = {key: value for key, value in _fields_of(entry).items() if value not in (None, "", ())}
    if isinstance(entry, Shift):
        document["stops"] = {line: _entry_document(window) for line, window in entry.stops.items()}
    if isinstance(entry, CalendarTask) and entry.due_windows is not None:
        # An empty list forbids every job, which is not the same as no list.
        document["due_windows"] = entry.due_windows
    if isinstance(entry, StopTask) and entry.parts:
        document["parts"] = [
            _fields_of(_PartKeys(part.corrective_cost, part.life.model, part.quantity, part.renewing_share))
            | part.life.parameters
            for part in entry.parts
        ]
    return document


def _unknown_keys(inputs: JsonObject, problem_type: type) -> tuple[list[str], str]:
    """The keys that mean nothing, and a question for those that look like a key which is absent."""
    form = _FORMATS[problem_type]
    objects = [(inputs, _keys_of(problem_type) | {*form.extra_keys})]
    for key, entries in form.lists.items():
        if isinstance(listed := inputs.get(key), list):
            known = _keys_of(entries.shape)
            objects += [(entry, known) for entry in listed if isinstance(entry, dict)]
    meant: dict[str, list[str]] = {}
    for entry, known in objects:
        for key in entry.keys() - known - {*DESCRIPTIVE_KEYS}:
            if key not in meant:
                meant[key] = difflib.get_close_matches(key.lower(), known - entry.keys(), n=1, cutoff=_ALIKE)
    pairs = [f"{close[0]} for {key}" for key, close in sorted(meant.items()) if close]
    return sorted(meant), f" Did you mean {format_list(pairs, _MOST_SUGGESTIONS)}?" if pairs else ""


def _fields_of(record: Any) -> JsonObject:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


def _keys_of(shape: type) -> set[str]:
    return {field.name for field in dataclasses.fields(shape)}


@dataclass(frozen=True)
class _WearKeys:
    disassembly_matrix: list[list[float]] | None = None
    exchange_shape_rate_and_scale: bool = False


def _apply_wear_keys(system: WearSystem, inputs: JsonObject) -> tuple[WearSystem, tuple[str, ...]]:
    """The matrix gives a path to the components that have none of their own."""
    keys, components, differing = convert(inputs, _WearKeys), system.components, []
    if keys.disassembly_matrix is not None:
        pairs = list(zip(components, system.with_matrix(keys.disassembly_matrix).components, strict=True))
        components = tuple(own if own.disassembly_path else row for own, row in pairs)
        differing = [
            own.name
            for own, row in pairs
            if own.disassembly_path and set(own.disassembly_path) != set(row.disassembly_path or ())
        ]
    if keys.exchange_shape_rate_and_scale:
        components = tuple(replace(each, shape_rate=each.scale, scale=each.shape_rate) for each in components)
    notice = f"disassembly_matrix disagrees with the disassembly_path of {format_list(differing)}; the paths are used."
    return replace(system, components=components), (notice,) if differing else ()


_FORMATS: dict[type, _Format] = {
    CalendarProblem: _Format(
        "problem",
        {
            "tasks": _Entries(CalendarTask, "Task"),
            "crews": _Entries(CalendarCrew, "Crew"),
            "shifts": _Entries(Shift, "Shift"),
            "fixed": _Entries(Placement, "Fixed job"),
            "excluded": _Entries(Placement, "Excluded job"),
        },
    ),
    BucketProblem: _Format(
        "problem",
        {
            "tasks": _Entries(BucketTask, "Task"),
            "crews": _Entries(BucketCrew, "Crew"),
            "fixed": _Entries(Execution, "Fixed execution"),
        },
    ),
    StopProblem: _Format("problem", {"tasks": _Entries(StopTask, "Task")}),
    OpportunisticProblem: _Format(
        "inputs",
        {"components": _Entries(Component, "Component"), "opportunities": _Entries(Opportunity, "Opportunity")},
    ),
    WearSystem: _Format(
        "inputs",
        {"components": _Entries(WearComponent, "Component")},
        extra_keys=(*_keys_of(_WearKeys), "policy", "levels"),
        apply_extras=_apply_wear_keys,
    ),
}
