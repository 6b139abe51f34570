"""The menu bar. Every action has a name, by which pages and tests trigger it."""

import json
import pkgutil
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoStack
from PySide6.QtWidgets import QMenu

from ramtool import __version__
from ramtool.core.formatting import pluralise
from ramtool.core.paths import bundled
from ramtool.core.worker import Named
from ramtool.features import EXPORTS, FEATURES, Export
from ramtool.gui import dialogs, theme
from ramtool.gui.preferences import preferences
from ramtool.gui.projects import recent_projects
from ramtool.gui.undoing import step_label, take_step

if TYPE_CHECKING:
    from ramtool.gui.window import MainWindow


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._session = window, window.session
        self.actions: dict[str, QAction] = {}
        self._need_project: list[QAction] = []
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Data", self._data),
            ("&Analyse", self._analyse),
            ("&Plan", self._plan),
            ("&View", self._view),
            ("&Help", self._help),
        ):
            fill(window.menuBar().addMenu(title))
        self._session.action_requested.connect(lambda name: self.actions[name].trigger())
        self._session.jobs.busy_changed.connect(self.update)
        self.update()

    def _file(self, menu: QMenu) -> None:
        projects = self._window.projects
        self._add(menu, "new", "&New project…", projects.new, "Ctrl+N", always=True)
        self._add(menu, "open", "&Open project…", projects.choose, "Ctrl+O", always=True)
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add(menu, "sample", "Open the &sample", projects.open_sample, always=True)
        self._examples(menu.addMenu("&Examples"))
        self._add(menu, "save_copy", "Save a &copy…", projects.save_copy, "Ctrl+Shift+S")
        menu.addSeparator()
        self._exports(menu, [export for export in EXPORTS.values() if export.of_plan])
        sections: list[list[Export]] = [[]]
        for feature in FEATURES.values():
            if feature.section:
                sections.append([])
            sections[-1] += (export for export in feature.exports if not export.of_plan)
        for exports in sections:
            self._exports(menu, exports)
        self._add(menu, "quit", "&Quit", self._window.close, "Ctrl+Q", always=True)

    def _exports(self, menu: QMenu, exports: list[Export]) -> None:
        for export in exports:
            self._add(menu, export.name, export.text, self._late("deliverables:save_export", export), export.shortcut)
        menu.addSeparator()

    def _examples(self, menu: QMenu) -> None:
        for page in FEATURES.values():
            files = sorted((bundled("resources") / "examples" / page.name).glob("*.json"))
            if files:
                menu.addSection(page.title)
            for file in files:
                opening = self._on_page(page.name, "open_example", file.stem)
                self._add(menu, f"example/{page.name}/{file.stem}", json.loads(file.read_bytes())["title"], opening)

    def _edit(self, menu: QMenu) -> None:
        self._add(menu, "undo", "&Undo", partial(self._take_step, redo=False), QKeySequence.StandardKey.Undo)
        self._add(menu, "redo", "&Redo", partial(self._take_step, redo=True), QKeySequence.StandardKey.Redo)
        menu.addSeparator()
        self._add(menu, "find", "&Find on this page", self._window.find_on_page, "Ctrl+F", always=True)
        self._add(
            menu, "export_view", "&Export the table or plot in focus…", self._window.export_view, "Ctrl+E", always=True
        )
        menu.addSeparator()
        self._add(menu, "settings", "&Settings…", self._late("settings_dialog:edit_all_settings"), "Ctrl+,")

    def _data(self, menu: QMenu) -> None:
        self._add(menu, "import", "&Import files…", self._late("wizard.actions:import_files"), "Ctrl+I")
        self._add(menu, "draft_tasks", "&Draft tasks from the records", self._draft_tasks)
        self._add(menu, "export_tables", "&Export all tables…", self._late("wizard.actions:export_tables"))
        self._add(
            menu, "template", "Save a &template workbook…", self._late("wizard.actions:save_template"), always=True
        )

    def _analyse(self, menu: QMenu) -> None:
        self._add(menu, "analyse", "&Analyse and review all lines", self._review_fleet, "F5")
        self._add(
            menu, "studies", "&Weibull study of a list of times", partial(self._session.show, "studies"), always=True
        )

    def _plan(self, menu: QMenu) -> None:
        for feature in FEATURES.values():
            if feature.section:
                menu.addSection(feature.section)
            for action in feature.actions:
                slot = self._late(action.dialog) if action.dialog else self._on_page(feature.name, action.method)
                self._add(menu, action.name, action.text, slot, action.shortcut)
        menu.addSeparator()
        self._add(menu, "cancel", "&Cancel the calculation", self._session.jobs.cancel, "Ctrl+.", always=True)

    def _view(self, menu: QMenu) -> None:
        for number, page in enumerate(FEATURES.values(), 1):
            showing = partial(self._session.show, page.name)
            shortcut = f"Ctrl+{number % 10}" if number <= 10 else ""
            self._add(menu, f"page/{page.name}", page.title, showing, shortcut, always=True)
        menu.addSeparator()
        self._add(menu, "line", "Choose the &line", self._window.sidebar.choose_line, "Ctrl+L")
        themes, group = menu.addMenu("&Theme"), QActionGroup(menu)
        for mode, words in theme.MODES.items():
            action = self._add(themes, f"theme/{mode}", words, partial(self._window.set_theme, mode), always=True)
            action.setCheckable(True)
            action.setChecked(mode == preferences().value("theme", "system"))
            group.addAction(action)

    def _help(self, menu: QMenu) -> None:
        window = self._window
        self._add(
            menu, "help", "Help on this &page", lambda: window.help().show_topic(window.page_name), "F1", always=True
        )
        self._add(menu, "terms", "&Terms", lambda: window.help().show_terms(), "Shift+F1", always=True)
        self._add(menu, "keys", "&Keyboard and mouse", lambda: window.help().show_topic("window"), always=True)
        about = f"ramtool {__version__}\nReliability analysis and maintenance planning, under the MIT licence."
        self._add(menu, "about", "&About ramtool", lambda: dialogs.tell(window, "About ramtool", about), always=True)

    def _add(
        self, menu: QMenu, name: str, text: str, slot: Callable[[], object], shortcut: Any = "", *, always: bool = False
    ) -> QAction:
        action = self.actions[name] = menu.addAction(text)
        action.setShortcuts(shortcut if isinstance(shortcut, QKeySequence.StandardKey) else [QKeySequence(shortcut)])
        action.triggered.connect(lambda: self._session.attempt(slot))
        if not always:
            self._need_project.append(action)
        return action

    def _late(self, function: str, *args: object) -> Callable[[], object]:
        """Call a function of the session, named as "module:function" so that start-up need not import it."""
        return lambda: pkgutil.resolve_name(f"ramtool.gui.{function}")(self._session, *args)

    def _on_page(self, page: str, method: str, *args: str) -> Callable[[], object]:
        return lambda: getattr(self._window.show_page(page), method)(*args)

    def _review_fleet(self) -> None:
        self._session.compute("Analysing and reviewing", Named("ramtool.services.review.reviewing:review_fleet"))

    def _draft_tasks(self) -> None:
        def show(tasks: int) -> None:
            session.show("review")
            session.say(
                f"Drafted {pluralise(tasks, 'task')}. Each is planned once you accept it or give it an interval."
            )

        session = self._session
        session.compute("Drafting tasks", Named("ramtool.services.task_drafts:draft_tasks"), on_done=show)

    def _take_step(self, *, redo: bool) -> None:
        take_step(self._session, self._own_history(), redo=redo)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in recent_projects():
            opening = partial(self._window.projects.open, path)
            action = self.recent.addAction(str(path).replace("&", "&&"))
            action.triggered.connect(lambda _=False, opening=opening: self._session.attempt(opening))
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _own_history(self) -> QUndoStack | None:
        return self._window.page.undo_stack if self._window.page else None

    def update(self) -> None:
        for action in self._need_project:
            action.setEnabled(self._session.has_project)
        self.actions["cancel"].setEnabled(self._session.jobs.busy)
        for name in ("undo", "redo"):
            label = step_label(self._session, self._own_history(), redo=name == "redo")
            self.actions[name].setEnabled(label is not None)
            self.actions[name].setText(f"&{name.title()} {(label or '').replace('&', '&&')}".strip())
