"""How much one import takes. A file past a limit is refused."""

from ramtool.core.errors import InputError

_ROWS_AROUND_A_TABLE = 60

MAX_TEXT_BYTES = 300_000_000  # after decompression
MAX_WORKBOOK_BYTES = 100_000_000
MAX_UNPACKED_WORKBOOK_BYTES = 800_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
MAX_CELLS = 40_000_000
# HTML, MHTML, XML and JSON, which take several times their size in memory.
MAX_MARKUP_BYTES = 100_000_000
# Of JSON values, XML elements, HTML tables and the parts of an MHTML file.
MAX_NESTING = 32
MAX_SHEETS = 200
# One HTML tag or comment.
MAX_TAG_LENGTH = 2_000_000
MAX_LINES_IN_A_CELL = 200
MAX_PARTS_IN_A_CELL = 20
MAX_BOM_LEVELS = 30


def check_size(source: str, rows: int, columns: int) -> None:
    for amount, limit, noun in (
        (rows, MAX_ROWS + _ROWS_AROUND_A_TABLE, f"{MAX_ROWS:,} rows"),
        (columns, MAX_COLUMNS, f"{MAX_COLUMNS} columns"),
        (rows * columns, MAX_CELLS, f"{MAX_CELLS:,} cells"),
    ):
        if amount > limit:
            raise InputError(f"{source} has more than the limit of {noun}. Split it, and import the pieces in turn.")


def too_deep(file: str) -> InputError:
    return InputError(f"{file} is nested deeper than the limit of {MAX_NESTING} levels. Export it as a plain table.")
