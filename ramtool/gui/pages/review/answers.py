"""The five questions about today's plan, each with its answer and the figures."""

from PySide6.QtWidgets import QApplication, QFrame, QScrollArea, QVBoxLayout

from ramtool.gui.session import Session
from ramtool.gui.widgets.basics import button, column, label, row
from ramtool.study.review.answers import Answer, five_answers, scheduled_costs
from ramtool.study.review.results import Review


class _Card(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title, self.figures = label(role="heading", wrap=True), label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(14, 12, 14, 12)
        layout.addWidget(self.title)
        layout.addWidget(self.figures)


class AnswersTab(QScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        self._session = session
        self.answers: tuple[Answer, ...] = ()
        self._cards = [_Card() for _ in range(5)]
        compare = button(
            "Compare the two schedules", lambda: session.show("schedule", tab="Today against revised"), "link"
        )
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidget(column(*self._cards, row(compare, None, button("Copy the answers", self._copy)), None))

    def show_review(self, review: Review) -> None:
        self.answers = five_answers(review, scheduled_costs(self._session.project, review.line))
        for card, answer in zip(self._cards, self.answers, strict=True):
            card.title.setText(f"{answer.question}  {answer.verdict}.")
            card.figures.setText(answer.figures)

    def _copy(self) -> None:
        texts = (f"{answer.question} {answer.verdict}.\n{answer.figures}" for answer in self.answers)
        QApplication.clipboard().setText("\n\n".join(texts))
