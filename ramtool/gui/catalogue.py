"""The pages, in the order of the work. A page's code is imported when it is first shown."""

import importlib
from dataclasses import dataclass

from ramtool.gui.page import Page


@dataclass(frozen=True)
class PageEntry:
    name: str
    title: str
    # The name of the kind of saved result that it shows.
    result: str = ""

    @property
    def module(self) -> str:
        return f"ramtool.gui.pages.{self.name}.page"

    def page_class(self) -> type[Page]:
        return getattr(importlib.import_module(self.module), self.name.title().replace("_", "") + "Page")


PAGES = {
    entry.name: entry
    for entry in (
        PageEntry("overview", "Overview", "review summary"),
        PageEntry("data", "Data"),
        PageEntry("life", "Life analysis", "analysis"),
        PageEntry("review", "Review", "review"),
        PageEntry("schedule", "Schedule", "schedule"),
        PageEntry("stops", "Stops", "stops"),
        PageEntry("opportunities", "Opportunities", "line regrouping"),
        PageEntry("predictive", "Predictive"),
        PageEntry("quick_fit", "Quick fit"),
    )
}
