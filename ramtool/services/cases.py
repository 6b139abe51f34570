"""Named sets of typed-in inputs, kept in the project: what the Opportunities and Predictive pages work on."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from ramtool.core.documents import read_document
from ramtool.core.errors import InputError
from ramtool.core.paths import bundled
from ramtool.services.project import DocumentKind, Project

T = TypeVar("T")


@dataclass(frozen=True)
class Cases(Generic[T]):
    kind: DocumentKind[T]
    # What one is called in messages, and how to get the first.
    noun: str
    advice: str

    def names(self, project: Project) -> list[str]:
        return sorted(project.decisions(self.kind), key=str.casefold)

    def pick(self, project: Project, name: str | None) -> str:
        """The case of that name; with no name, the project's only one."""
        names = self.names(project)
        if not names:
            raise InputError(f"{project.path.name} holds no {self.noun}. {self.advice}")
        if name in names or (name is None and len(names) == 1):
            return name or names[0]
        problem = f"Name a {self.noun}" if name is None else f"There is no {self.noun} '{name}'"
        raise InputError(f"{problem}. The project has {', '.join(map(repr, names))}.")

    def get(self, project: Project, name: str) -> T:
        cases = project.decisions(self.kind)
        return cases[name if name in cases else self.pick(project, name)]

    def save(self, project: Project, name: str, case: T, label: str) -> None:
        project.decide(label, self.kind, {name: case})

    def add(self, project: Project, name: str, case: T) -> str:
        """Never replaces another case: a name that is taken gets a number. Returns the name used."""
        name, cases = " ".join(name.split()), project.decisions(self.kind)
        if not name:
            raise InputError(f"A {self.noun} needs a name.")
        name = next(each for each in numbered(name) if cases.get(each, case) == case)
        if name not in cases:
            self.save(project, name, case, f"add a {self.noun}")
        return name

    def delete(self, project: Project, name: str) -> None:
        """Its result stays, so that Undo brings back both."""
        project.decide(f"delete a {self.noun}", self.kind, {name: None})


def numbered(name: str) -> Iterator[str]:
    """'Pump', 'Pump (2)', 'Pump (3)', …"""
    yield name
    yield from (f"{name} ({number})" for number in itertools.count(2))


def example_path(page: str, name: str) -> Path:
    files = {file.stem: file for file in sorted((bundled("resources") / "examples" / page).glob("*.json"))}
    if name not in files:
        raise InputError(f"There is no example '{name}'. The examples are {', '.join(files)}.")
    return files[name]


@dataclass(frozen=True)
class ProblemFile:
    """A JSON file that is a problem, or holds one under a key beside its title and source."""

    name: str
    document: dict[str, Any]
    inputs: dict[str, Any]

    @classmethod
    def read(cls, path: str | Path, under: str = "inputs") -> "ProblemFile":
        document = read_document(path)
        inner = document.get(under)
        return cls(Path(path).name, document, inner if isinstance(inner, dict) else document)

    @property
    def title(self) -> str:
        return str(self.document.get("title") or Path(self.name).stem)

    @property
    def source(self) -> str:
        return str(self.document.get("source") or "")

    def unknown_keys(self, shape: type, lists: dict[str, type], also: Sequence[str] = ()) -> tuple[str, ...]:
        """A notice of keys that mean nothing, since a misspelt optional one would silently take its default."""

        def strangers(entry: dict[str, Any], of: type) -> set[str]:
            return entry.keys() - {field.name for field in dataclasses.fields(of)} - {*also}

        unknown = strangers(self.inputs, shape) - {"title", "source"}
        for key, entry_shape in lists.items():
            unknown.update(*(strangers(entry, entry_shape) for entry in self.inputs.get(key, ())))
        return (f"{self.name}: ignored the unknown keys {', '.join(sorted(unknown))}.",) if unknown else ()
