"""The pages, in the order of the work. A page's code is imported when it is first shown."""

import importlib
from dataclasses import dataclass

from ramtool.gui.page import Page


@dataclass(frozen=True)
class PageEntry:
    name: str
    title: str

    def page_class(self) -> type[Page]:
        module = importlib.import_module(f"ramtool.gui.pages.{self.name}.page")
        return getattr(module, self.name.title().replace("_", "") + "Page")


PAGES = {
    entry.name: entry
    for entry in (
        PageEntry("overview", "Overview"),
        PageEntry("data", "Data"),
        PageEntry("life", "Life analysis"),
        PageEntry("review", "Review"),
        PageEntry("schedule", "Schedule"),
        PageEntry("stops", "Stops"),
        PageEntry("opportunities", "Opportunities"),
        PageEntry("predictive", "Predictive"),
        PageEntry("quick_fit", "Quick fit"),
    )
}
