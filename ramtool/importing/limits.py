"""How much one import takes. A file past a limit is refused before it is read into memory."""

MAX_TEXT_BYTES = 300_000_000  # after decompression
MAX_WORKBOOK_BYTES = 100_000_000
MAX_UNPACKED_WORKBOOK_BYTES = 800_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
MAX_CELLS = 40_000_000
