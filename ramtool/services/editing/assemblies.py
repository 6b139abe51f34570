"""The bill of materials as a tree: machines, their assemblies, and the parts in them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ramtool.domain.hierarchy import AssetHierarchy, parent_of, split_position
from ramtool.services.editing.fields import Row
from ramtool.services.project import Project


@dataclass(eq=False)
class Node:
    """A machine (its path is empty), an assembly, or one BOM `row`."""

    machine: str
    path: str
    row: Row | None = None
    description: str = ""
    tasks: tuple[str, ...] = ()
    children: list["Node"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "".join(split_position(self.path)[-1:]) if self.path else self.machine

    @property
    def parent_path(self) -> str:
        return parent_of(self.path)

    @property
    def key(self) -> object:
        """What identifies it from one reading of the project to the next."""
        return self.row["id"] if self.row else (self.machine, self.path)

    def rows(self) -> Iterator[Row]:
        """The BOM rows at or below it."""
        if self.row:
            yield self.row
        for child in self.children:
            yield from child.rows()


def bom_tree(project: Project, search: str = "") -> list[Node]:
    """One node for each machine. With a search, only the rows that hold all its words, and what is above them."""
    fleet, words = project.fleet(), search.casefold().split()
    hierarchy, tasks = AssetHierarchy(fleet), defaultdict(list)
    for task in fleet.tasks.values():
        for position in dict.fromkeys(item.position for item in hierarchy.items_of(task)):
            tasks[task.machine, position].append(task.task)
    roots = {name: Node(name, "", description=machine.description or "") for name, machine in fleet.machines.items()}
    assemblies = {(name, ""): root for name, root in roots.items()}

    def assembly(machine: str, path: str) -> Node:
        if (machine, path) not in assemblies:
            node = assemblies[machine, path] = Node(machine, path)
            assembly(machine, node.parent_path).children.append(node)
        return assemblies[machine, path]

    for row in project.rows("bom"):
        place = (row["machine"], row["position"])
        node = Node(*place, row, fleet.parts[row["part"]].description or "", tuple(tasks.get(place, ())))
        text = " ".join((*place, row["part"], node.description, *node.tasks)).casefold()
        if all(word in text for word in words):
            assembly(node.machine, node.parent_path).children.append(node)
    return [root for root in roots.values() if root.children or not words]
