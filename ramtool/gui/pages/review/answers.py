"""The five questions about today's plan, each with its answer and the figures."""

from PySide6.QtWidgets import QApplication, QFrame, QScrollArea

from ramtool.gui.session import Session
from ramtool.gui.widgets.controls import button, label
from ramtool.gui.widgets.layout import card, column, row
from ramtool.presentation.review.answers import Answer, five_answers, scheduled_costs
from ramtool.services.review.results import Review


class AnswersTab(QScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        self._session = session
        self.answers: tuple[Answer, ...] = ()
        self._labels = [(label(role="heading", wrap=True), label(wrap=True)) for _ in range(5)]
        cards = (card(*labels) for labels in self._labels)
        compare = button(
            "Compare the two schedules", lambda: session.show("schedule", tab="Today against revised"), "link"
        )
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidget(column(*cards, row(compare, None, button("Copy the answers", self._copy)), None))

    def show_review(self, review: Review) -> None:
        self.answers = five_answers(review, scheduled_costs(self._session.project, review.line))
        for (title, figures), answer in zip(self._labels, self.answers, strict=True):
            title.setText(answer.heading)
            figures.setText(answer.figures)

    def _copy(self) -> None:
        texts = (f"{answer.heading}\n{answer.figures}" for answer in self.answers)
        QApplication.clipboard().setText("\n\n".join(texts))
