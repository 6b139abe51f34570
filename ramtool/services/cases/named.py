"""Cases, kept in the project by name: the typed-in inputs of the Stops, Opportunities and Predictive pages."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

from ramtool.core.errors import InputError
from ramtool.core.paths import bundled
from ramtool.services.cases.table import RecordEditor, RecordTable, numbered
from ramtool.services.project import DocumentKind, Project, ResultKind, Saved

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Cases(Generic[T]):
    kind: DocumentKind[T]
    # What one is called in messages, and how to get the first.
    noun: str
    advice: str
    row_names: Callable[[T], Iterable[str]]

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

    def editor(self, project: Project, name: str, table: RecordTable[T]) -> RecordEditor[T]:
        return RecordEditor(
            table, lambda: self.get(project, name), lambda case, label: self.save(project, name, case, label)
        )

    def result(
        self,
        project: Project,
        name: str,
        kind: ResultKind[R],
        row_names: Callable[[R], Iterable[str]],
        differences: Callable[[T, R], Mapping[str, bool]],
    ) -> Saved[R] | None:
        """A case's saved result, compared with the case itself, so that editing another leaves it up to date.

        `row_names` names the rows that the result was computed from. `differences` says of each input, in the
        user's words, whether the case and the result now differ in it.
        """
        if (saved := project.result(kind, name)) is None:
            return None
        case, solved = self.get(project, name), set(row_names(saved.value))
        # A deleted case leaves its results behind, for Undo. They are not those of a new case of the same name.
        if solved and solved.isdisjoint(self.row_names(case)):
            return None
        try:
            changed = [topic for topic, differs in differences(case, saved.value).items() if differs]
        except InputError:
            # It no longer makes a valid problem.
            changed = [self.noun]
        return replace(saved, changed=(*saved.changed, *changed))


def example_path(page: str, name: str) -> Path:
    files = {file.stem: file for file in sorted((bundled("resources") / "examples" / page).glob("*.json"))}
    if name not in files:
        raise InputError(f"There is no example '{name}'. The examples are {', '.join(files)}.")
    return files[name]
