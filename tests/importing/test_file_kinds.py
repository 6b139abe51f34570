"""Web pages, XML, JSON, SAP lists and workbooks give the cells that a CSV file of the same rows gives."""

import base64
import html
import json
import quopri
import random
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from ramtool.core.errors import InputError
from ramtool.importing import limits
from ramtool.importing.grid import NO_SAVED_VALUE
from ramtool.importing.reading import read_sheets
from ramtool.services.importing.files import import_files

HEADER = ["Order", "Date", "Equipment", "Material", "Description"]
ROWS = [
    ["4001", "2023-01-14", "P-1", "000215", "Dichtung <b> & Öl"],
    ["4002", "2023-02-14", "P-1", "000388", ""],
    ["4003", "2023-03-14", "P-2", "000215", "noise"],
]
SPREADSHEET = (
    '<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>\n<Workbook '
    'xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
    "{}</Workbook>"
)


def cells(sheet):
    return [list(sheet.header), *map(sheet.row, range(len(sheet)))]


def table(rows, closed=True):
    lines = ("<tr>" + "".join(f"<td>{html.escape(cell)}{'</td>' * closed}" for cell in row) for row in rows)
    return f"<table>{''.join(line + '</tr>' * closed for line in lines)}</table>"


def archive(page, transfer):
    body = {"quoted-printable": quopri.encodestring, "base64": base64.encodebytes}[transfer](page.encode("cp1252"))
    return (
        b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="part"\r\n\r\n--part\r\n'
        b'Content-Type: text/html; charset="windows-1252"\r\nContent-Transfer-Encoding: '
        + transfer.encode()
        + b"\r\n\r\n"
        + body
        + b"\r\n--part--"
    )


def worksheet(rows, name="List", more=""):
    lines = (
        "".join(
            f'<Cell ss:Index="{at}"><Data ss:Type="String">{html.escape(cell)}</Data></Cell>'
            for at, cell in enumerate(row, 1)
            if cell
        )
        for row in rows
    )
    body = "".join(f"<Row>{each}</Row>" for each in lines)
    return f'<Worksheet ss:Name="{name}"><Table>{body}</Table>{more}</Worksheet>'


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def elements(rows):
    items = ("".join(f"<{key}>{html.escape(text)}</{key}>" for key, text in each.items()) for each in records(rows))
    return f'<?xml version="1.0"?><Response><Set>{"".join(f"<WO>{item}</WO>" for item in items)}</Set></Response>'


def sap_list(rows, gap="\n"):
    widths = [max(len(cell.replace("\n", gap)) for cell in column) for column in zip(*rows, strict=True)]
    lines = [
        "|"
        + "|".join(cell + " " * (width - len(cell.replace("\n", gap))) for cell, width in zip(row, widths, strict=True))
        + "|"
        for row in rows
    ]
    rule = "-" * len(lines[0])
    return "\n".join(["03.02.2025   Dynamic List Display   1", rule, lines[0], f"|{rule[2:]}|", *lines[1:], rule, ""])


FORMS = {
    "html": lambda rows: f"<html><head><style>td {{}}</style><title>t</title></head><body>{table(rows)}</body></html>",
    "html with no end tags": lambda rows: table(rows, closed=False).replace("<t", "<T"),
    "html in UTF-16": lambda rows: table(rows).encode("utf-16"),
    "html in a code page": lambda rows: f'<meta charset="iso-8859-1">{table(rows)}'.encode("cp1252"),
    "html in pages": lambda rows: table([["Orders"]]) + table(rows[:2]) + table([rows[0], *rows[2:]]),
    "html with the headings apart": lambda rows: table(rows[:1]) + table(rows[1:]),
    "html inside a layout": lambda rows: f"<table><tr><td>Plant 1</td></tr><tr><td>{table(rows)}</td></tr></table>",
    "mhtml": lambda rows: archive(table(rows), "quoted-printable"),
    "mhtml in base64": lambda rows: archive(table(rows), "base64"),
    "xml spreadsheet": lambda rows: SPREADSHEET.format(worksheet(rows)),
    "xml spreadsheet in UTF-16": lambda rows: SPREADSHEET.format(worksheet(rows)).encode("utf-16"),
    "xml elements": elements,
    "json": lambda rows: json.dumps(records(rows)),
    "json with a mark": lambda rows: json.dumps(records(rows), ensure_ascii=False, indent=1).encode("utf-8-sig"),
    "json lines": lambda rows: "\n".join(map(json.dumps, records(rows))),
    "json from OData": lambda rows: json.dumps({"d": {"__count": 3, "results": records(rows)}}),
    "json from Maximo": lambda rows: json.dumps({"member": records([[f"spi:{each}" for each in rows[0]], *rows[1:]])}),
    "json rows": json.dumps,
    "json split": lambda rows: json.dumps({"columns": rows[0], "data": rows[1:]}),
    "json columns": lambda rows: json.dumps({name: rest for name, *rest in zip(*rows, strict=True)}),
    "json indexed": lambda rows: json.dumps({name: dict(enumerate(rest)) for name, *rest in zip(*rows, strict=True)}),
    "sap list": sap_list,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_cells(write, form):
    (sheet,) = read_sheets(write("export.xls", FORMS[form]([HEADER, *ROWS])))
    assert cells(sheet) == [HEADER, *ROWS] and not sheet.shifted.any()


@pytest.mark.parametrize("form", FORMS)
def test_random_texts_come_through_each_form_whole(write, form):
    rng = random.Random(form)
    for _ in range(10):
        words = ["seal", "|", "<td>", "&amp;", '"x"', "é", "a|b", "{", "]", "\\", ",", ";", "=3D"]
        rows = [[*row[:4], "x " + " ".join(rng.choices(words, k=rng.randint(1, 4)))] for row in ROWS * 2]
        (sheet,) = read_sheets(write("export.xls", FORMS[form]([HEADER, *rows])))
        assert cells(sheet) == [HEADER, *rows]


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_file_gives_a_result_or_a_refusal(write, form):
    rng, whole = random.Random(form), FORMS[form]([HEADER, *ROWS])
    whole = whole if isinstance(whole, bytes) else whole.encode()
    pieces = [
        b"<",
        b">",
        b"<table>",
        b"</tr>",
        b"<![",
        b"&#x",
        b"[",
        b"{",
        b"}",
        b'"',
        b"|",
        b"\n",
        b"\xff",
        b"null",
        b"[]",
    ]
    for _ in range(40):
        data = bytearray(whole)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 9, 999])] = rng.choice([b"", *pieces])
        try:
            sheets = read_sheets(write("export.xls", bytes(data)))
        except InputError as error:
            assert "export.xls" in str(error)
        else:
            assert all(len(column) == len(sheet) for sheet in sheets for column in sheet.columns)


def test_any_json_value_is_kept_or_refused(write):
    rng, names = random.Random(3), iter(range(10**6))

    def value(depth):
        kind = rng.choice("ttdl" if depth < 4 else "t")
        if kind == "d":
            return {
                key: value(depth + 1) for key in rng.sample(["part", "id", "date", "data", "x", ""], rng.randint(0, 3))
            }
        return [value(depth + 1) for _ in range(rng.randint(0, 3))] if kind == "l" else f"v{next(names)}v"

    for _ in range(200):
        document = json.dumps([{"serial": "S", "date": "2023-01-01", "more": value(1)} for _ in range(2)])
        (sheet,) = read_sheets(write("a.json", document))
        kept = json.dumps(cells(sheet))
        assert all(word in kept for word in document.split('"') if word.startswith("v"))
        try:
            read_sheets(write("a.json", json.dumps(rng.choice([[value(0), value(0)], {"a": value(0)}]))))
        except InputError as error:
            assert "a.json" in str(error)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><a>&c;</a>', "entities"),
        ('<?xml version="1.0"?>' + "<a>" * 40 + "</a>" * 40, "deeper than the limit of 32"),
        ("<table><tr><td>" * 40, "deeper than the limit of 32"),
        ('<table><tr><td colspan="99999999">a</td></tr></table>', "limit of 500 columns"),
        ("<table><tr><td " + "a" * 2_600_000, "tag longer"),
        (SPREADSHEET.format('<Worksheet><Table><Row ss:Index="99999999"><Cell/></Row></Table></Worksheet>'), "rows"),
        (
            SPREADSHEET.format('<Worksheet><Table><Row><Cell ss:MergeAcross="9999"/></Row></Table></Worksheet>'),
            "columns",
        ),
        ("[" * 40 + "1" + "]" * 40, "deeper than the limit of 32"),
        ("[" * 100_000, "deeper than the limit of 32"),
        (json.dumps([{f"k{number}": 1} for number in range(600)]), "limit of 500 columns"),
        ('[{"date": 1,}]', "damaged JSON.*line 1, column 13"),
        ('{"version": 1}', "no list of records"),
        ("<html><body>Log in</body></html>", "no table"),
        ("MIME-Version: 1.0\n" + "Content-Type: message/rfc822\n\n" * 40, "deeper"),
    ],
    ids=range(14),
)
def test_a_file_past_a_limit_is_refused(write, content, cause):
    with pytest.raises(InputError, match=cause):
        read_sheets(write("export.xls", content))


def test_sizes_are_limited_before_a_file_is_parsed(write, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MARKUP_BYTES", 20)
    monkeypatch.setattr(limits, "MAX_UNPACKED_WORKBOOK_BYTES", 10_000)
    with pytest.raises(InputError, match="for HTML, XML and JSON"):
        read_sheets(write("a.json", FORMS["json"]([HEADER, *ROWS])))
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("xl/sharedStrings.xml", " " * 20_000)
    with pytest.raises(InputError, match="unpacks to more"):
        read_sheets(tmp_path / "a.xlsx")


def test_a_page_that_is_cut_short_says_so(write):
    (sheet,) = read_sheets(write("a.xls", table([HEADER, *ROWS])[:-120]))
    assert "cut-short" in [finding.code for finding in sheet.findings]


def test_typed_cells_of_an_xml_spreadsheet(write):
    typed = zip(
        ("DateTime", "Number", "Number", "Boolean"), ("2023-01-14T00:00:00.000", "7.0", "1.25", "1"), strict=True
    )
    row = "".join(f'<Cell><Data ss:Type="{kind}">{text}</Data></Cell>' for kind, text in typed)
    shown = worksheet([["date", "serial", "cost", "planned", "part"]])
    shown = shown.replace("</Table>", f'<Row>{row}<Cell ss:Formula="=A1"/></Row></Table>')
    hidden = worksheet([HEADER, *ROWS], "Old", "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>")
    (sheet,) = read_sheets(write("a.xls", SPREADSHEET.format(shown + hidden)))
    assert sheet.row(0) == ["2023-01-14", "7", "1.25", "TRUE", NO_SAVED_VALUE]


def test_nested_json_orders_have_an_event_for_each_component(project, write):
    components = [{"material": "A", "qty": 2.0}, {"material": "B", "qty": 1}]
    orders = [
        {
            "wonum": 1,
            "date": "/Date(1673654400000)/",
            "asset": {"id": "P-1", "site": "x"},
            "cost": 90,
            "components": components,
        },
        {"wonum": 2, "date": "2023-02-14T08:00:00Z", "asset": {"id": "P-2"}, "cost": None, "components": []},
    ]
    import_files(project, write("a.json", json.dumps({"orders": orders})))
    found = [
        (row["date"].month, row["serial"], row["part"], row["quantity"], row["cost"]) for row in project.rows("events")
    ]
    assert found == [(1, "P-1", "A", 2, 45), (1, "P-1", "B", 1, 45), (2, "P-2", None, 1, None)]


@pytest.mark.parametrize("gap", ["\n", "\r\n", ""])
@pytest.mark.parametrize("place", [1, 4])
def test_bars_and_line_breaks_in_a_sap_list(write, gap, place):
    texts = ["leak | drive end", "first\nsecond", "a|b\nc|d\ne", "plain", "ends|", "plain", "x\n|y"]
    rows = [
        [*row[:place], text, *row[place:4]]
        for row, text in zip([HEADER, *ROWS * 3], ["Description", *texts], strict=False)
    ]
    (sheet,) = read_sheets(write("list.txt", sap_list(rows, gap)))
    assert [["".join(cell.split()) for cell in row] for row in cells(sheet)] == [
        ["".join(cell.split()) for cell in row] for row in rows
    ]
    assert sheet.lines.tolist() == [5, 6, 8, 11, 12, 13, 14] and not sheet.shifted.any()


def test_pages_and_wrapped_texts_of_a_sap_list(write):
    first = sap_list([HEADER, ROWS[0], ["", "", "", "", "renewed"]])
    (sheet,) = read_sheets(write("list.txt", first + sap_list([HEADER, *ROWS[1:]]).replace("   1\n", "   2\n")))
    assert cells(sheet) == [HEADER, [*ROWS[0][:4], f"{ROWS[0][4]} renewed"], *ROWS[1:]]


@pytest.mark.parametrize("mark", ['"', '""""', "''", "〃", "ditto", "Idem", "do.", "-//-"])
def test_a_ditto_mark_repeats_the_cell_above(write, mark):
    text = "date,serial,part,kind\n2023-01-14,P-1,A,preventive\n2023-02-14,@,B,@\n2023-03-14,@,@,corrective\n"
    (sheet,) = read_sheets(write("a.csv", f"{text}2023-04-14,P-2,A,@\n2023-05-14,@,C,preventive\n".replace("@", mark)))
    assert [" ".join(row[1:]) for row in cells(sheet)[2:]] == [
        "P-1 B preventive", "P-1 B corrective", "P-2 A corrective", "P-2 C preventive",
    ]  # fmt: skip


MERGED = [
    ["Pump log"],
    ["date", "serial", "part", "cost"],
    ["2023-01-14", "P-1", "A", "90"],
    ["2023-01-15", "", "B", ""],
]


def merged_xlsx(path):
    book = openpyxl.Workbook()
    for row in MERGED:
        book.active.append([None, *(cell or None for cell in row)])
    for cell_range in ("B1:E1", "C3:C5", "E3:E4"):
        book.active.merge_cells(cell_range)
    book.save(path)


def merged_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("log")
    for line, row in enumerate(MERGED):
        for column, cell in enumerate(row):
            if cell:
                sheet.write_merge(line, line + (cell in ("P-1", "90")), column, column, cell)
    book.save(path)


def merged_ods(path):
    def cell(text):
        span = ' table:number-rows-spanned="2"' * (text in ("P-1", "90"))
        filled = f'<table:table-cell office:value-type="string"{span}><text:p>{text}</text:p></table:table-cell>'
        return filled if text else "<table:covered-table-cell/>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in MERGED)
    with zipfile.ZipFile(path, "w") as packed:
        packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        packed.writestr("META-INF/manifest.xml", "<manifest/>")
        packed.writestr("content.xml", f'<office:body><table:table table:name="log">{rows}</table:table></office:body>')


def merged_html(path):
    page = table(MERGED).replace("<td></td>", "").replace("<td>Pump", '<td colspan="4">Pump')
    path.write_text(page.replace("<td>P-1", "<td rowspan=2>P-1").replace("<td>90", "<td rowspan=999999>90"))


def merged_xml(path):
    text = SPREADSHEET.format(worksheet(MERGED))
    for cell in ("P-1", "90"):
        text = text.replace(f'><Data ss:Type="String">{cell}', f' ss:MergeDown="1"><Data ss:Type="String">{cell}')
    path.write_text(text)


@pytest.mark.parametrize("save", [merged_xlsx, merged_xls, merged_ods, merged_html, merged_xml])
def test_a_merged_cell_is_in_each_of_its_rows_and_its_cost_counts_once(project, tmp_path, save):
    save(tmp_path / "log.xls")
    import_files(project, tmp_path / "log.xls")
    assert [(row["serial"], row["part"], row["cost"]) for row in project.rows("events")] == [
        ("P-1", "A", 45),
        ("P-1", "B", 45),
    ]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_named_and_not_imported(project, tmp_path, state):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, ROWS[:1]), (book.create_sheet("events"), ROWS[1:])):
        for row in (HEADER, *rows):
            sheet.append(row)
    book["events"].sheet_state, book.active.row_dimensions[2].hidden = state, True
    book.save(tmp_path / "a.xlsx")
    result = import_files(project, tmp_path / "a.xlsx")
    assert result.added["events"] == 1
    assert {each.code for each in result.findings if each.severity == "warning"} == {"hidden-sheet", "hidden-rows"}
    assert [sheet.tab for sheet in read_sheets(tmp_path / "a.xlsx")] == ["Sheet"]


@pytest.mark.parametrize("writer", ["no value", "zeros", "saved"])
def test_a_formula_with_no_saved_value_is_not_taken_for_empty(project, tmp_path, writer):
    rows = [["date", "serial", "part", "kind", "cost"], ["2023-01-14", "P-1", "A", "PM", "=2*45"]]
    rows += [
        ["2023-02-14", "P-1", "A", "=D2", 5],
        ["2023-03-14", "P-1", "=C2", "CM", 5],
        [None, None, None, None, "=E4"],
    ]
    if writer == "no value":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "a.xlsx")
    else:
        with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
            sheet, saved = book.add_worksheet(), {"=2*45": 90, "=D2": "PM", "=C2": "A"}
            for line, row in enumerate(rows[:4]):
                for column, cell in enumerate(row):
                    sheet.write(
                        line, column, cell, *([None, saved[cell]] if writer == "saved" and cell in saved else [])
                    )
    result = import_files(project, tmp_path / "a.xlsx")
    found = [(row["kind"], row["cost"]) for row in project.rows("events")]
    if writer == "saved":
        assert found == [("preventive", 90), ("preventive", 5), ("corrective", 5)]
    else:
        assert found == [("preventive", None)] and result.refused["events"] == 2
    assert any("no saved value" in each.message for each in result.findings) == (writer != "saved")
