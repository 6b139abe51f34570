"""The weeks that the calendar's entries give: a column for each week, and a cell for each day."""

from datetime import date

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from ramtool.domain.weekly_times import DAY_NAMES
from ramtool.gui import theme
from ramtool.gui.widgets.controls import rich
from ramtool.presentation.plan.calendar import DayKind, day_kind, describe_day
from ramtool.services.plan.calendar_preview import CalendarDay, CalendarPreview

_LEGEND: tuple[DayKind, ...] = ("Crews and a window", "Crews, no window", "Window, nobody there", "Shutdown", "Holiday")


class WeeksPreview(QWidget):
    day_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.preview = CalendarPreview([], [], [])
        self.setAccessibleName("Preview of the weeks")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._line = self.fontMetrics().height()
        self._margin = self.fontMetrics().horizontalAdvance("Wed") + 8
        self.setFixedHeight(9 * self._line + 10)

    def show_preview(self, preview: CalendarPreview) -> None:
        self.preview = preview
        self.update()

    def cell(self, day: date) -> QRectF:
        first = self.preview.days[0].day
        weeks = (first.weekday() + len(self.preview.days) + 6) // 7
        width = min((self.width() - self._margin) / weeks, 3.0 * self._line)
        week, weekday = divmod((day - first).days + first.weekday(), 7)
        return QRectF(self._margin + week * width, (1 + weekday) * self._line + 2, width, self._line)

    def day_at(self, point: QPointF) -> CalendarDay | None:
        return next((each for each in self.preview.days if self.cell(each.day).contains(point)), None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (found := self.day_at(event.position())):
            self.day_clicked.emit(found.day)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            found = self.day_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), rich(describe_day(self.preview, found)) if found else "", self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        muted, line, advance = QColor(theme.colours().muted), self._line, self.fontMetrics().horizontalAdvance
        middle = Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            painter.setPen(muted)
            for weekday, name in enumerate(DAY_NAMES):
                painter.drawText(QRectF(0, (1 + weekday) * line + 2, self._margin, line), middle, name)
            for each in self.preview.days:
                cell = self.cell(each.day)
                named = each.day.day == 1 or (each is self.preview.days[0] and each.day.day < 15)
                if named and cell.left() + advance("2000") < self.width():
                    painter.setPen(muted)
                    month = f"{each.day:%Y}" if each.day.month == 1 else f"{each.day:%b}"
                    painter.drawText(QRectF(cell.left() + 1, 0, 4 * line, line), middle, month)
                _paint_day(painter, cell, day_kind(self.preview, each), bool(each.shut_down))
            x, y = float(self._margin), 8 * line + 9
            for kind in _LEGEND:
                _paint_day(painter, QRectF(x, y, line + 2, line), kind, kind == "Shutdown")
                painter.setPen(muted)
                painter.drawText(QRectF(x + line + 6, y, advance(kind) + 4, line), middle, kind)
                x += advance(kind) + 2.5 * line


def _paint_day(painter: QPainter, cell: QRectF, kind: DayKind, shut_down: bool) -> None:
    """A shutdown frames its days, so that their crews still show."""
    colours, inner = theme.colours(), cell.adjusted(1, 1, -1, -1)
    fills = {"Crews and a window": theme.BLUE, "Crews, no window": theme.SKY, "Window, nobody there": theme.ORANGE}
    if shut_down:
        painter.fillRect(cell, QColor(theme.GREY))
        inner = cell.adjusted(3, 3, -3, -3)
    if kind != "Shutdown":
        painter.fillRect(inner, QColor(fills.get(kind, colours.surface)))
    if kind == "Holiday":
        painter.setPen(QPen(QColor(colours.ink), 1.2))
        centre, reach = inner.center(), min(inner.width(), inner.height()) / 2 - 2
        for lean in (reach, -reach):
            painter.drawLine(centre + QPointF(-reach, -lean), centre + QPointF(reach, lean))
