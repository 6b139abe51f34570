"""Moving, adding and skipping jobs without the mouse. Each dialog says what the edit costs before it is made."""

import re
from dataclasses import replace
from datetime import datetime, time, timedelta

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QWidget

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, pluralise
from ramtool.gui import theme
from ramtool.gui.pages.plan.destinations import shifts_for, span_for
from ramtool.gui.pages.plan.editor import EditPreview, PlanEditor
from ramtool.gui.pages.plan.shift_choice import ShiftChoice
from ramtool.gui.widgets.controls import label, search_box
from ramtool.gui.widgets.dialog import InputDialog
from ramtool.gui.widgets.layout import column, row
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.plan.sentences import shift_name, task_name
from ramtool.presentation.plan.tables import task_table
from ramtool.services.plan.edits import AddJob, MoveJobs, PlanEdit, SetStart, SkipJobs
from ramtool.services.plan.view import PlanShift, PlanTask
from ramtool.services.review.analyst import LONGEST_REASON


class EditDialog(InputDialog):
    def __init__(self, editor: PlanEditor, title: str, action: str) -> None:
        super().__init__(editor.session.window, title, action)
        self.editor = editor
        self.outcome = label(wrap=True)
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.outcome.setMinimumHeight(3 * self.fontMetrics().lineSpacing())

    def edit(self) -> PlanEdit:
        """Raises `InputError` while something is missing."""
        raise NotImplementedError

    def lay_out(self, *widgets: QWidget, grow: QWidget | None = None) -> None:
        self.content.addWidget(column(*widgets, self.outcome, grow=grow))
        self.show_outcome()

    def show_outcome(self) -> None:
        try:
            preview = self.editor.preview(self.edit())
        except InputError as error:
            preview = EditPreview(str(error), refused=True)
        self.outcome.setText(preview.sentence)
        self.outcome.setStyleSheet("" if preview.sound else f"color: {theme.colours().bad}")
        self.accept_button.setEnabled(not preview.refused)

    def submit(self) -> None:
        self.editor.apply(self.edit())

    def subject_words(self) -> str:
        jobs = self.editor.subject
        if len(jobs) == 1:
            return f"Job {jobs[0].id}: {task_name(jobs[0].task)}"
        return f"{pluralise(len(jobs), 'job')}: {format_list([job.task.id for job in jobs], 3)}"


class MoveDialog(EditDialog):
    def __init__(self, editor: PlanEditor) -> None:
        super().__init__(editor, "Move" if editor.job_ids else f"Move the stop of line {editor.line}", "Move")
        self.resize(620, 500)
        self.shifts = ShiftChoice(editor, editor.move_to)
        self.start = QLineEdit(placeholderText="best time")
        self.start.setMaximumWidth(90)
        self.start.setAccessibleName("Start at")
        self.start.textChanged.connect(self.show_outcome)
        timing = (label("Start at"), self.start) if len(editor.job_ids) == 1 else ()
        tools = row(search_box("Find a date", self._find), None, *timing)
        self.lay_out(label(self.subject_words(), "heading", wrap=True), tools, self.shifts, grow=self.shifts)
        self.shifts.row_chosen.connect(self.show_outcome)
        self.shifts.doubleClicked.connect(self.accept_button.click)
        self.shifts.offer(editor.destinations(), {job.task.line for job in editor.subject})
        self.shifts.setFocus()

    def edit(self) -> PlanEdit:
        shift = self.shifts.needed()
        edit, start = self.editor.move_to(shift), _typed_start(self.start.text(), shift)
        if start and isinstance(edit, MoveJobs):
            return replace(edit, start=start)
        if start and self.editor.job_ids:
            return SetStart(self.editor.job_ids[0], start)
        if edit is None:
            raise InputError("It is in this shift now. Choose another to see what that costs.")
        return edit

    def _find(self, words: str) -> None:
        self.shifts.set_filter(words)
        self.shifts.keep_a_row()


class AddJobDialog(EditDialog):
    def __init__(self, editor: PlanEditor) -> None:
        super().__init__(editor, "Add a job", "Add")
        self.resize(1040, 500)
        table = task_table(editor.view).pick("task", "description", "line", "crew")
        self.tasks: ResultTable[PlanTask] = ResultTable("Tasks", (), key=lambda task: task.id)
        self.tasks.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.tasks.show_table(table)
        self.shifts = ShiftChoice(editor, self._adding)
        self.search = search_box("Find a task", self._find)
        self.shifts.setFixedWidth(480)
        lists = row(self.tasks, self.shifts, grow=self.tasks)
        self.lay_out(row(self.search, None), lists, grow=lists)
        self.tasks.row_chosen.connect(self._offer_shifts)
        self.shifts.row_chosen.connect(self.show_outcome)
        if not self.tasks.choose(self._is_likely):
            self.tasks.choose()
        self.search.setFocus()

    def edit(self) -> PlanEdit:
        if (task := self.tasks.current()) is None:
            raise InputError("Choose a task.")
        return AddJob(task.id, self.shifts.needed().id)

    def _adding(self, shift: PlanShift) -> PlanEdit | None:
        return AddJob(task.id, shift.id) if (task := self.tasks.current()) else None

    def _is_likely(self, task: PlanTask) -> bool:
        editor = self.editor
        if editor.jobs:
            return task == editor.jobs[0].task
        if task.line != editor.line or not (editor.shift and span_for(editor.shift, task)):
            return False
        return all((job.shift, job.task.id) != (editor.shift_id, task.id) for job in editor.view.jobs)

    def _find(self, words: str) -> None:
        self.tasks.set_filter(words)
        self.tasks.keep_a_row()

    def _offer_shifts(self, task: PlanTask | None) -> None:
        view = self.editor.view
        taken = {job.shift for job in view.jobs if task and job.task.id == task.id}
        shifts = [shift for shift in shifts_for(view, [task]) if shift.id not in taken] if task else []
        self.shifts.offer(shifts, {task.line} if task else set())
        self.show_outcome()


class SkipDialog(EditDialog):
    def __init__(self, editor: PlanEditor) -> None:
        super().__init__(editor, "Skip", "Skip")
        self._jobs = tuple(job.id for job in editor.subject)
        self.reason = QLineEdit(placeholderText="Why (optional)", maxLength=LONGEST_REASON)
        self.reason.setAccessibleName("Why")
        self.lay_out(label(self.subject_words(), "heading", wrap=True), self.reason)
        self.resize(520, self.heightForWidth(520))

    def edit(self) -> PlanEdit:
        return SkipJobs(self._jobs, self.reason.text().strip())


def _typed_start(text: str, shift: PlanShift) -> datetime | None:
    """A time of day in the shift, which may run past midnight."""
    if not (text := text.strip()):
        return None
    if not (found := re.fullmatch(r"([01]?[0-9]|2[0-3])[:.]([0-5][0-9])", text)):
        raise InputError(f"Start at: '{text}' is not a time of day, such as 06:30.")
    start = datetime.combine(shift.start.date(), time(int(found[1]), int(found[2])))
    start += timedelta(days=start < shift.start)
    if start >= shift.end:
        raise InputError(f"Start at: {text} is not in the shift of {shift_name(shift)}.")
    return start
