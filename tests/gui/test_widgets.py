from dataclasses import dataclass
from datetime import date
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from ramtool.core.options import option
from ramtool.gui import dialogs, theme
from ramtool.gui.settings_dialog import SettingsDialog
from ramtool.gui.widgets.form import SettingsForm
from ramtool.gui.widgets.gantt import Bar, Gantt
from ramtool.gui.widgets.picture import save_picture
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import Field, ResultTable
from tests.gui.driver import point_of

LEFT = Qt.MouseButton.LeftButton
ROWS = [("belt", 1234.5678), ("=1+1", None), ("Bearing", 20.0)]


def shown(qtbot, widget):
    qtbot.addWidget(widget)
    widget.resize(700, 400)
    widget.show()
    qtbot.wait(10)
    return widget


@pytest.fixture
def table(qtbot):
    fields = [Field("Part", lambda row: row[0]), Field("Life\n(h)", lambda row: row[1])]
    table = shown(qtbot, ResultTable("Parts", fields, key=lambda row: row[0]))
    table.show_rows(ROWS)
    return table


def test_a_row_chosen_among_new_rows_comes_to_the_middle(table):
    table.show_rows((f"P{number}", number) for number in range(500))
    table.choose(lambda row: row[1] == 300)
    assert table.rowViewportPosition(300) == pytest.approx(table.viewport().height() / 2, abs=2 * table.rowHeight(0))


def test_a_click_on_a_header_sorts_and_the_selection_stays(qtbot, table):
    table.choose(lambda row: row[0] == "belt")
    header = table.horizontalHeader()
    qtbot.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionPosition(1) + 30, 8))
    assert [row[0] for row in table.rows] == ["Bearing", "belt", "=1+1"]
    table.show_rows([("belt", 1.0), ("Bearing", 20.0)])
    assert table.selected() == [table.current()] == [("belt", 1.0)]


def test_a_table_shows_rounded_numbers_but_copies_and_exports_exact_ones(table, tmp_path, monkeypatch):
    assert table.model().index(0, 1).data() == "1,235"
    table.actions()[0].trigger()
    assert QApplication.clipboard().text() == "Part\tLife (h)\nbelt\t1234.5678\n'=1+1\t\nBearing\t20\n"
    monkeypatch.setattr(dialogs, "save_file", lambda *_: tmp_path / "parts.csv")
    table.set_filter("BEAR")
    table.actions()[1].trigger()
    assert (tmp_path / "parts.csv").read_text("utf-8-sig").splitlines() == ["Part,Life (h)", "Bearing,20"]


def test_a_plot_saves_as_png_and_as_svg_with_its_text(qtbot, tmp_path):
    plot = shown(qtbot, Plot("Cost", "Age (h)", "<b>Cost</b>"))
    plot.line([1, 2, 3], [3, 1, 2], theme.RED, "<i>UEC</i>")
    plot.points([2], [1], theme.BLUE, "Best")
    save_picture(plot, tmp_path / "cost.png")
    save_picture(plot, tmp_path / "cost.svg")
    image = QImage(str(tmp_path / "cost.png"))
    assert image.width() >= 2000
    assert theme.RED in {image.pixelColor(image.width() // 3, y).name() for y in range(image.height())}
    words = "".join(ElementTree.parse(tmp_path / "cost.svg").getroot().itertext())
    assert "<i>UEC</i>" in words
    assert "<b>Cost</b>" in words


def test_a_gantt_bar_of_an_hour_in_a_year_can_be_seen_and_dragged(qtbot):
    chart = shown(qtbot, Gantt("Plan"))
    bar = Bar(200, 4000, 4001, theme.RED, "the belt", movable=True)
    chart.show_bars([f"task {number}" for number in range(286)], [bar], (0, 8760))
    chart.scroll_to(200)
    qtbot.wait(10)
    viewport, start, end = chart.plot.viewport(), point_of(chart, 4000.5, 200), point_of(chart, 6000, 200)
    assert viewport.grab().toImage().pixelColor(start).name() == theme.RED
    with qtbot.waitSignal(chart.bar_dropped) as dropped:
        qtbot.mousePress(viewport, LEFT, pos=start)
        for point in ((start + end) / 2, end):
            qtbot.wait(20)
            qtbot.mouseMove(viewport, point)
        qtbot.mouseRelease(viewport, LEFT, pos=end)
    assert dropped.args == [bar, pytest.approx(6000, abs=30)]


@dataclass(frozen=True)
class Rules:
    tolerance: float = option(1 / 3, "Tolerance", unit="%", maximum=1)
    workers: int | None = option(None, "Workers", minimum=1, none="no limit")
    start: date | None = option(None, "Start", none="after the records")
    rule: str = option("a", "Rule", choices={"a": "First", "b": "Second"})


def test_a_form_changes_just_what_is_typed(qtbot):
    form = shown(qtbot, SettingsForm(Rules()))
    assert form.value() == Rules()
    form.editors["workers"].selectAll()
    qtbot.keyClicks(form.editors["workers"], "4")
    qtbot.keyClick(form.editors["rule"], Qt.Key.Key_Down)
    assert form.value() == Rules(workers=4, rule="b")
    form.editors["tolerance"].selectAll()
    qtbot.keyClicks(form.editors["tolerance"], "12.5")
    assert form.value().tolerance == 0.125


@pytest.mark.parametrize(
    ("typed", "share"), [("2,5", 0.025), ("2.5", 0.025), ("1e1", 0.1), ("99.99", 0.9999), ("7 %", 0.07), ("100", 1)]
)
def test_a_number_box_reads_what_was_typed(qtbot, typed, share):
    form = shown(qtbot, SettingsForm(Rules()))
    form.editors["tolerance"].selectAll()
    qtbot.keyClicks(form.editors["tolerance"], typed)
    assert form.value().tolerance == share


def test_clearing_an_optional_number_takes_it_away(qtbot):
    form = shown(qtbot, SettingsForm(Rules(workers=4)))
    form.editors["workers"].selectAll()
    qtbot.keyClick(form.editors["workers"], Qt.Key.Key_Delete)
    assert form.value().workers is None


@pytest.mark.parametrize(
    ("field", "typed", "cause"),
    [
        ("tolerance", "150", "Tolerance: 150% is outside 0% to 100%."),
        ("tolerance", "ten", "Tolerance: “ten” is not a number."),
        ("workers", "2.5", "Workers: “2.5” is not a whole number."),
        ("workers", "2 h", "Workers: “2 h” must be a number with no unit."),
    ],
)
@pytest.mark.parametrize("by_mouse", [True, False])
def test_a_dialog_stays_open_on_a_number_that_it_cannot_use(ui, field, typed, cause, by_mouse):
    saved = []
    dialog = SettingsDialog(ui.session, {"Rules": Rules()}, saved.append)
    dialog.open()
    box = dialog.forms[Rules].editors[field]

    def enter(text):
        box.setFocus()
        box.selectAll()
        ui.qtbot.keyClicks(box, text)
        ui.click("OK", within=dialog, wait=False) if by_mouse else ui.qtbot.keyClick(box, Qt.Key.Key_Return)

    enter(typed)
    assert (dialog.isVisible(), dialog.refusal.text(), saved) == (True, cause, [])
    enter("3")
    assert saved == [Rules(tolerance=0.03) if field == "tolerance" else Rules(workers=3)]
