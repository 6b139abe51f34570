import csv
import gzip
import io
import unicodedata
import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from ramtool.core.errors import InputError
from ramtool.importing import limits
from ramtool.importing.delimited import split_rows
from ramtool.importing.reading import read_sheets, read_text
from ramtool.importing.sheet import ReadOptions

HEADER = ("date", "serial", "part", "meter_hours")
ROWS = [["2024-01-31", "Café 1", "000123", "12.5"], ["2024-02-01", "NA", "B", "7"], ["2024-02-02", "S3", "C", "8"]]
CLEAN = "".join(",".join(row) + "\n" for row in (HEADER, *ROWS))
TOP, BODY = CLEAN.split("\n", 1)


def cells(sheet):
    return [sheet.row(index) for index in range(len(sheet))]


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows Western": CLEAN.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "padding": CLEAN.replace(",", " , "),
    "quotes": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.splitlines()),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,,\n",
    "titles": "Failures of 2024, all sites\nExported:,2024-03-01\n\n" + CLEAN,
    "group names": "Details,,,Values\n" + CLEAN,
    "units": f"{TOP}\n,,,[h]\n{BODY}",
    "dashes for units": f"{TOP}\n,,,-\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n\n  \n"),
    "total": CLEAN + "Total,,,27.5\n",
    "repeated headings": CLEAN.replace("2024-02-02", f"{TOP}\n2024-02-02"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "list with bars": "".join(f"|{line.replace(',', '|')}|\n{'-' * 30}\n" for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(write, form):
    (sheet,) = read_sheets(write("export.xls", FORMS[form]))
    assert (sheet.header, cells(sheet)) == (HEADER, ROWS)
    assert not sheet.shifted.any()


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("cp1251", "Замена подшипника насоса"), ("gbk", "更换水泵的轴承和密封件"), ("cp1250", "Wymiana łożyska wału")],
)
def test_code_pages_are_named_and_can_be_given(write, encoding, text):
    path = write("a.csv", f"part,description\nA,{text}\n".encode(encoding))
    (guessed,), (told,) = read_sheets(path), read_sheets(path, ReadOptions(encoding=encoding))
    assert guessed.row(0)[1] == told.row(0)[1] == text
    assert "--encoding" in guessed.findings[0].message and not told.findings


def test_one_stray_byte_does_not_spoil_a_utf8_file(write):
    (sheet,) = read_sheets(write("a.csv", "part,description\nA,Größe\n".encode() + b"B,Caf\xe9\n"))
    assert cells(sheet) == [["A", "Größe"], ["B", "Café"]]


def test_lines_are_those_of_an_editor_and_skipped_rows_are_named():
    sheet = read_text('Report\n\npart,unit_cost,description\nA,1,"two\nlines"\n\nB,2,\nTotal,3,\n')
    assert sheet.lines.tolist() == [4, 7] and sheet.row(0)[2] == "two\nlines"
    assert [finding.rows for finding in sheet.findings] == [(1,), (8,)]


def test_words_like_headings_in_the_data_do_not_move_the_header():
    sheet = read_text("A,B,C,D,E\nleak,fitter,wear,x,y\nseal,part,wear,x,y\nline,crew,text,x,y\nbelt,fitter,age,7,y\n")
    assert (sheet.header_line, len(sheet)) == (1, 4)


def test_a_part_named_total_is_not_a_total_row():
    assert len(read_text("part,unit_cost\nA,5\nTotal,3\nB,1\nC,2\nD,4\n")) == 5
    assert len(read_text("part,unit_cost\nA,5\nTotal,5\nB,1\nC,2\nTotal,3\nGrand total,8\n")) == 3


def test_a_total_under_any_name_is_known_by_its_sum():
    assert len(read_text("part,unit_cost\nA,5\nB,1\nTotal cost,6\n")) == 2
    assert len(read_text("part,unit_cost\nA,5\nB,1\nTotal flow meter,7\n")) == 3


@pytest.mark.parametrize(
    ("header", "row", "width"),
    [
        ("task,machine,crew", "T,M,a;b", 3),
        ("p,q,r", "T,M,a;b", 3),
        ("p;q", "1,5;2,5", 2),
        ("p;q;r", "T;M;a, b, c", 3),
        ("p;q;r", "T;M;pump, part, text", 3),
        ("part\tcost, net", "a, b\t1,5", 2),
    ],
)
def test_another_separator_inside_the_cells(header, row, width):
    sheet = read_text(header + f"\n{row}" * 30)
    assert (len(sheet.header), sheet.header_line, sheet.shifted.any()) == (width, 1, False)


def test_an_unclosed_quote_swallows_no_rows():
    sheet = read_text('part,unit_cost,description\nA,1,"big\nB,2,x\nC,3,pipe 3"\nD,4,"open\nE,5,y\n')
    assert [row[0] for row in cells(sheet)] == list("ABCDE")


def test_long_and_short_rows_are_marked():
    sheet = read_text("part,unit_cost\n" + "A,1\n" * 20 + "B,1,5\nC\n")
    assert sheet.lines[sheet.shifted].tolist() == [22]
    assert [(finding.code, finding.rows) for finding in sheet.findings] == [("short-row", (23,))]


def test_a_row_that_lost_a_cell_in_the_middle_is_shifted():
    sheet = read_text(
        "date,part,position,kind\n2024-01-01,A,Top,preventive\n2024-01-02,A,preventive\n2024-01-03,A,Side\n"
    )
    assert sheet.lines[sheet.shifted].tolist() == [3]


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.lists(st.lists(st.text('ab,"\n;', max_size=5), min_size=2, max_size=2), max_size=5))
def test_rows_are_split_as_the_csv_module_wrote_them(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    assert [row for _, row in split_rows(io.StringIO(text.getvalue()), ",")] == rows


def typed_rows():
    return [
        list(HEADER),
        *([datetime.fromisoformat(day), serial, part, float(meter)] for day, serial, part, meter in ROWS),
    ]


def write_xlsx(path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("events")
    for line, row in enumerate(typed_rows(), 3):
        for place, value in enumerate(row, 2):
            sheet.cell(line, place, value)
    book.save(path)


def write_xls(path):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    sheet = book.add_sheet("events")
    for line, row in enumerate(typed_rows(), 2):
        for place, value in enumerate(row, 1):
            sheet.write(line, place, value, *([day] if isinstance(value, datetime) else []))
    book.save(str(path))


def write_ods(path):
    def cell(value):
        if isinstance(value, datetime):
            return f'<table:table-cell office:value-type="date" office:date-value="{value:%Y-%m-%d}"/>'
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    rows = [["Title"], [""], *typed_rows()]
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><office:body><office:spreadsheet><table:table table:name="events">{table}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )


@pytest.mark.parametrize(("suffix", "writer"), [("xlsx", write_xlsx), ("xls", write_xls), ("ods", write_ods)])
def test_workbooks(tmp_path, suffix, writer):
    writer(path := tmp_path / f"book.{suffix}")
    (sheet,) = read_sheets(path)
    assert (sheet.tab, sheet.header, cells(sheet), sheet.lines.tolist()) == ("events", HEADER, ROWS, [4, 5, 6])
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="damaged"):
        read_sheets(path)


def test_a_formula_error_in_a_workbook_is_not_an_empty_cell(tmp_path):
    book = openpyxl.Workbook()
    for row in (["part", "unit_cost"], ["A", "#DIV/0!"], ["B", 2]):
        book.active.append([None, *row])
    book.save(tmp_path / "a.xlsx")
    assert cells(read_sheets(tmp_path / "a.xlsx")[0]) == [["A", "#DIV/0!"], ["B", "2"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b" \n,,\n", "is empty"),
        (bytes(range(256)) * 4, "not a table"),
        (b"<html><table>", "web page"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "damaged gzip"),
    ],
)
def test_what_is_not_a_table(write, content, cause):
    with pytest.raises(InputError, match=f"a.csv.*{cause}"):
        read_sheets(write("a.csv", content))


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_TEXT_BYTES", CLEAN * 20),
        ("MAX_TEXT_BYTES", gzip.compress(b"1\n" * 5000, mtime=0)),
        ("MAX_ROWS", "time\n" + "1\n" * 300),
        ("MAX_ROWS", "time\r" + "1\r" * 300),
        ("MAX_COLUMNS", "a," * 200),
        ("MAX_CELLS", CLEAN * 10),
    ],
    ids=range(6),
)
def test_limits(write, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match="limit"):
        read_sheets(write("a.csv", content))


def test_a_workbook_with_one_far_cell_is_refused_before_it_is_loaded(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="XFD1048576"):
        read_sheets(tmp_path / "a.xlsx")


def test_typed_lives_with_a_unit_and_a_status_are_not_cut_at_their_thousands_mark(write):
    (sheet,) = read_sheets(write("lives.txt", "12,500 km\n23,000 km\n60,000 km S\n"))
    assert [sheet.row(row) for row in range(3)] == [["12,500 km"], ["23,000 km"], ["60,000 km S"]]
