"""One definition of a table or a chart gives the same headings and values in every renderer."""

import html
from datetime import date

import pyqtgraph as pg
import pytest
from python_calamine import CalamineWorkbook

from ramtool.cli.blocks import print_blocks
from ramtool.core.errors import InputError
from ramtool.core.formatting import format_amount, format_estimate, money, money_rate, set_currency, with_currency
from ramtool.core.progress import SILENT
from ramtool.gui.widgets.plot import Plot
from ramtool.gui.widgets.table import ResultTable
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.document import Charts, Document, Section, Text
from ramtool.presentation.tables import MONEY, ColumnSpec, TableSpec, as_records
from ramtool.report.fonts import BOLD, load_fonts, text_width
from ramtool.report.pdf import write_pdf
from ramtool.report.pdf_table import pdf_table
from ramtool.report.pdf_text import STYLES
from ramtool.report.web_page import write_html
from ramtool.report.workbook import write_xlsx
from ramtool.services.project import Project, ProjectSettings

COLUMNS = [
    ColumnSpec("Part", lambda row: row[0], key="part"),
    ColumnSpec("Saving\n(¤/year)", lambda row: row[1], MONEY, key="saving"),
]
TABLE = TableSpec("Savings", COLUMNS, [("<b>Belt</b>", 3450.4), ("=Seal", 12.5)])
CHART = Chart(
    "Cost",
    "Age (h)",
    "Cost (¤/h)",
    [
        Series("span", (1, 2), (), "#009e73", "Near"),
        Series("steps", (0, 1, 3), (1, 2, 2), "#1a7fc1", "Steps"),
        Series("bars", (1, 2), (3, 5), "#e69f00", "Upper", low=(1, 1)),
        Series("level", (), (4,), "#8a9099", "Level"),
        Series("points", (1,), (1,), "#d55e00", "Today", square=True),
    ],
    (0, 3),
)


@pytest.mark.parametrize(
    ("currency", "expected"),
    [
        ("", ["-1,250", "3,850", "0.0123", "Saving (per year)", "Cost", "–"]),
        ("EUR", ["-1,250 EUR", "3,850 EUR", "0.0123 EUR", "Saving (EUR/year)", "Cost (EUR)", "–"]),
        ("A$", ["-A$1,250", "A$3,850", "A$0.0123", "Saving (A$/year)", "Cost (A$)", "–"]),
    ],
)
def test_amounts_and_units_name_the_currency(currency, expected):
    set_currency(currency)
    titles = map(with_currency, ("Saving (¤/year)", "Cost (¤)"))
    assert [money(-1250), format_estimate(3847.2), money_rate(0.01234), *titles, money(None)] == expected
    assert format_amount(1250) == "1,250"


def test_the_currency_is_that_of_the_project_opened(tmp_path):
    with Project.create(tmp_path / "a.ramtool") as project:
        project.update_settings(ProjectSettings, currency="£")
        assert money(120) == "£120"
        with pytest.raises(InputError, match="Currency: give at most 8"):
            project.update_settings(ProjectSettings, currency="pounds sterling")
    with Project.create(tmp_path / "b.ramtool"):
        assert money(120) == "120"
    with Project.open(tmp_path / "a.ramtool"):
        assert money(120) == "£120"


def test_a_table_reads_the_same_everywhere(qtbot, capsys, tmp_path):
    set_currency("EUR")
    headings, cells = ["Part", "Saving (EUR/year)"], [["<b>Belt</b>", "3,450"], ["=Seal", "12.50"]]

    view = ResultTable("Savings", ())
    qtbot.addWidget(view)
    view.show_table(TABLE)
    assert view.header() == headings
    assert [[view.model().index(row, column).data() for column in (0, 1)] for row in (0, 1)] == cells

    print_blocks(Text("Two parts."), Charts([CHART]), TABLE)
    sentence, _, header, _, *rows = capsys.readouterr().out.splitlines()
    assert (sentence, header.split(None, 1), [row.split() for row in rows]) == ("Two parts.", headings, cells)

    document = Document("Review", "Plant", date(2026, 1, 5), [Section("Savings", [TABLE, Charts([CHART])])])
    for write, name in ((write_html, "a.html"), (write_xlsx, "a.xlsx"), (write_pdf, "a.pdf")):
        write(document, tmp_path / name, SILENT)
    page = (tmp_path / "a.html").read_text("utf-8")
    assert all(f">{html.escape(text)}<" in page for text in (*headings, *cells[0], *cells[1]))
    sheet = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_name("Savings").to_python()
    assert sheet == [headings, *map(list, TABLE.rows)]
    assert as_records(TABLE.pick("saving").columns, TABLE.rows) == [{"saving": 3450.4}, {"saving": 12.5}]


def test_the_window_draws_every_series_of_a_chart(qtbot):
    set_currency("EUR")
    plot = Plot("Cost")
    qtbot.addWidget(plot)
    plot.show_chart(CHART)
    span, steps, bars, level, points = plot.plotItem.items
    assert (span.getRegion(), level.value(), isinstance(points, pg.ScatterPlotItem)) == ((1, 2), 4, True)
    assert (list(steps.xData), list(steps.yData)) == ([0, 1, 1, 3, 3], [1, 1, 2, 2, 2])
    assert (list(bars.opts["y0"]), list(bars.opts["height"])) == ([1, 1], [2, 4])
    assert (plot.getAxis("left").labelText, plot.viewRange()) == ("Cost (EUR/h)", [[0, 3], [0, 5.25]])


def test_a_shown_table_takes_more_columns_under_a_taller_header(qtbot):
    view = ResultTable("Savings", COLUMNS[:1])
    qtbot.addWidget(view)
    view.show()
    view.show_rows(TABLE.rows)
    qtbot.waitExposed(view)
    view.show_rows(TABLE.rows, [*COLUMNS, ColumnSpec("Name\nof the\npart", lambda row: row[0], stretch=True)])
    assert view.columnWidth(2) > 0


def test_no_heading_of_a_printed_table_is_broken_inside_a_word():
    narrow = [
        ColumnSpec(title, lambda _: 1, MONEY, 0.3) for title in ("Suspensions", "Saving (¤/year)", "Proposed task")
    ]
    set_currency("AUD")
    load_fonts()
    table = pdf_table(TableSpec("Lives", [ColumnSpec("Part", lambda _: "Belt", width=6), *narrow], [0]), 480)
    table.wrap(480, 800)
    assert sum(table._colWidths) == pytest.approx(480)
    for column, width in zip(narrow, table._colWidths[1:], strict=True):
        assert width > max(text_width(word, STYLES["header"].fontSize, BOLD) for word in column.heading.split()) + 6
