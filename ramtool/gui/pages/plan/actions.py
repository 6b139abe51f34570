"""The edits as actions, for the buttons, the context menus and the keyboard; and the foot of the page."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from ramtool.gui import theme
from ramtool.gui.pages.plan.edit_dialogs import AddJobDialog, MoveDialog, SkipDialog
from ramtool.gui.pages.plan.editor import EditPreview, PlanEditor
from ramtool.gui.widgets.controls import button, label, rich
from ramtool.gui.widgets.layout import fill
from ramtool.services.plan.edits import CloseWindow, PinJobs, ReopenWindow, SetStart
from ramtool.services.plan.view import PlanWindow

_NUDGE = timedelta(minutes=15)


class PlanActions(QObject):
    """Their keys work in the charts and lists to which they are added."""

    def __init__(self, editor: PlanEditor) -> None:
        super().__init__(editor)
        self._editor = editor
        self.by_name: dict[str, QAction] = {}
        for name, text, key, slot in (
            ("move", "Move…", "M", lambda: MoveDialog(editor).open()),
            ("shift_earlier", "Move to the shift before", "Alt+Left", partial(self._move_by, -1)),
            ("shift_later", "Move to the shift after", "Alt+Right", partial(self._move_by, 1)),
            ("start_earlier", "Start 15 minutes earlier", "Shift+Left", partial(self._nudge, -1)),
            ("start_later", "Start 15 minutes later", "Shift+Right", partial(self._nudge, 1)),
            ("pin", "Pin", "P", self._pin),
            ("skip", "Skip…", "Del", lambda: SkipDialog(editor).open()),
            ("add", "Add a job…", "A", lambda: AddJobDialog(editor).open()),
            ("window", "Close window", "W", self._close_or_reopen),
            ("timetable", "Show the timetable", "T", lambda: editor.session.show("plan", shift=editor.shift_id)),
            ("task", "Show the task's year", "Y", lambda: editor.session.show("plan", task=editor.jobs[0].task.id)),
            ("review", "Show the interval in Review", "", self._open_review),
            ("previous", "Previous shift with jobs", "Ctrl+Left", partial(self._go, -1)),
            ("next", "Next shift with jobs", "Ctrl+Right", partial(self._go, 1)),
        ):
            self._add(name, text, key, slot)
        editor.selected.connect(self.update)

    def add_to(self, widget: QWidget) -> None:
        """At the top of its context menu."""
        own = widget.actions()[0]
        for name, action in self.by_name.items():
            widget.insertAction(own, action)
            if name in ("start_later", "window", "next"):
                separator = QAction(widget)
                separator.setSeparator(True)
                widget.insertAction(own, separator)

    def button(self, name: str, tip: str, text: str = "") -> QPushButton:
        """It follows its action."""
        action = self.by_name[name]
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        widget = button(text, action.trigger, tip=f"{tip} ({key})")
        widget.setAccessibleName(tip if text else "")

        def follow() -> None:
            widget.setText(text or action.text())
            widget.setEnabled(action.isEnabled())

        action.changed.connect(follow)
        follow()
        return widget

    def update(self) -> None:
        editor, actions = self._editor, self.by_name
        subject, window, free = editor.subject, self._window(), not editor.locked
        for names, enabled in (
            (("move", "shift_earlier", "shift_later", "pin", "skip"), free and subject),
            (("start_earlier", "start_later"), free and len(editor.job_ids) == 1),
            (("add",), free and editor.view.tasks),
            (("window",), free and window),
            (("timetable",), editor.shift),
            (("task", "review"), len(editor.job_ids) == 1),
            (("previous",), editor.neighbour(-1)),
            (("next",), editor.neighbour(1)),
        ):
            for name in names:
                actions[name].setEnabled(bool(enabled))
        actions["move"].setText("Move the stop…" if subject and not editor.job_ids else "Move…")
        actions["pin"].setText("Unpin" if subject and all(job.pinned for job in subject) else "Pin")
        actions["window"].setText("Reopen window" if window and window.closed else "Close window")

    def _add(self, name: str, text: str, key: str, slot: Callable[[], object]) -> None:
        action = self.by_name[name] = QAction(text, self)
        action.setShortcut(QKeySequence(key))
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.setShortcutVisibleInContextMenu(True)
        action.triggered.connect(lambda: self._editor.session.attempt(slot))

    def _window(self) -> PlanWindow | None:
        shift = self._editor.shift
        return shift.windows.get(self._editor.line) if shift else None

    def _move_by(self, step: int) -> None:
        editor = self._editor
        if editor.shift is None:
            return
        beyond = [each for each in editor.destinations() if step * (each.start - editor.shift.start) > timedelta()]
        if edit := editor.move_to(beyond[0 if step > 0 else -1] if beyond else None):
            editor.attempt(edit)
        else:
            words = f"Not changed. No {'later' if step > 0 else 'earlier'} shift has the window and the crew for it."
            editor.said.emit(EditPreview(words, sound=False))

    def _nudge(self, step: int) -> None:
        job = self._editor.jobs[0]
        self._editor.attempt(SetStart(job.id, job.start + step * _NUDGE))

    def _pin(self) -> None:
        jobs = self._editor.subject
        self._editor.attempt(PinJobs(tuple(job.id for job in jobs), not all(job.pinned for job in jobs)))

    def _close_or_reopen(self) -> None:
        if window := self._window():
            self._editor.select(self._editor.shift_id, window.line)
            self._editor.attempt((ReopenWindow if window.closed else CloseWindow)(window.line, window.start.date()))

    def _open_review(self) -> None:
        session, task = self._editor.session, self._editor.jobs[0].task
        session.set_line(task.line)
        session.show("review", serial=task.serial, task=task.task)

    def _go(self, step: int) -> None:
        if job := self._editor.neighbour(step):
            self._editor.select(job.shift, job.task.line)


class EditBar(QWidget):
    """Says what is selected, what a drop would do or what an edit has done, beside the buttons."""

    def __init__(self, editor: PlanEditor, actions: PlanActions) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        # The charts must not jump in the middle of a drag.
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        buttons = (
            actions.button("move", "Choose another shift for the selected jobs or stop, and see what it costs"),
            actions.button("pin", "A solve keeps a pinned job in its shift"),
            actions.button("skip", "Take the selected jobs out of the plan"),
            actions.button("add", "Add a job of any task"),
            actions.button("window", "Close the line's window on the selected day, and move its jobs; or reopen it"),
        )
        fill(self, self.text, *buttons, grow=self.text, across=True)
        editor.said.connect(self._say)

    def _say(self, preview: EditPreview) -> None:
        self.text.setText(preview.sentence)
        self.text.setToolTip(rich(preview.sentence))
        self.text.setStyleSheet("" if preview.sound else f"color: {theme.colours().bad}")
        fits = self.text.heightForWidth(self.text.width()) <= self.height()
        self.text.setAlignment(Qt.AlignmentFlag.AlignVCenter if fits else Qt.AlignmentFlag.AlignTop)
