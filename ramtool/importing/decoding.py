"""The encoding of a text file."""

import codecs
import contextlib
import re

from ramtool.core.errors import InputError

# The error handler that reads a byte that is not valid UTF-8 as Windows Western.
STRAY_BYTES = "ramtool-stray-bytes"

FORMATS = "CSV, TSV, XLSX, XLS, ODS, HTML, XML and JSON"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gbk"]
_BLOCK = 1 << 20


def _western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(STRAY_BYTES, _western)


def find_encoding(data: bytes, file: str, given: str = "") -> tuple[str, str]:
    """The encoding, and a remark if it is a guess."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, ""
    if given:
        return _checked(data, file, given), ""
    start = data[:4096]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes) and start.count(0) < 0.6 * len(start):
            return encoding, ""
    if len(re.findall(rb"[\x00-\x08\x0e-\x1a]", start)) > max(4, 0.05 * len(start)) or start.startswith(b"%PDF"):
        raise InputError(f"{file} is not a table. ramtool reads {FORMATS} files.")
    if _decodes(data, "utf-8"):
        return "utf-8", ""
    sample = _lines_beyond_ascii(data)
    valid = sum(letter > "\x7f" for letter in sample.decode("utf-8", "ignore"))
    if valid >= sample.decode("utf-8", "replace").count("\ufffd"):
        return "utf-8", "The file is UTF-8 but for some bytes, which were read as Windows Western (cp1252)."
    encoding = _code_page(sample)
    return encoding, f"The file is not UTF-8 and was read as {encoding}. If its letters look wrong, give --encoding."


def decode_markup(data: bytes, file: str, given: str = "", declared: str = "") -> str:
    """The text of a web page or of XML. The encoding that it declares counts unless its bytes show another."""
    encoding, is_guess = find_encoding(data, file, given)
    if is_guess:
        own = re.search(rb"""(?:charset|encoding) ?= ?["']?([-\w]{3,20})""", data[:4096], re.IGNORECASE)
        named = declared or (own[1].decode() if own else "")
        with contextlib.suppress(InputError):
            # As in browsers, Latin-1 stands for Windows Western.
            encoding = _checked(data, file, named.lower().replace("iso-8859-1", "cp1252").replace("utf-16", "utf-8"))
    return data.decode(encoding, STRAY_BYTES).removeprefix("\ufeff")


def _checked(data: bytes, file: str, encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"'{encoding}' is not an encoding. Examples are utf-8, cp1252 and gbk.") from None
    if not _decodes(data, encoding):
        raise InputError(f"{file} is not in the encoding {encoding}.")
    return encoding


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), _BLOCK):
            decoder.decode(data[start : start + _BLOCK], start + _BLOCK >= len(data))
    except UnicodeError:
        return False
    return True


def _lines_beyond_ascii(data: bytes, most: int = 500) -> bytes:
    high, lines, position = re.compile(rb"[\x80-\xff]"), list[bytes](), 0
    while len(lines) < most and (found := high.search(data, position)):
        start = max(data.rfind(b"\n", position, found.start()) + 1, found.start() - 200, position)
        end = data.find(b"\n", found.start(), found.start() + 1000)
        position = end if end >= 0 else found.start() + 1000
        lines.append(data[start:position])
    return b"\n".join(lines)


def _code_page(sample: bytes) -> str:
    # Western text has single accents among plain letters; other scripts make long runs of high bytes.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    western = sum(length for length in runs if length <= 2) >= 0.8 * sum(runs)
    if western:
        # Polish and Czech letters come out in cp1252 as symbols inside words.
        central = re.search(rb"[A-Za-z][\xb3\xb9\xbf\x9f\x9d\x8f][a-z]", sample)
        return "cp1250" if central else "cp1252"
    import charset_normalizer

    words = b" ".join(re.findall(rb"[^,;\t\n\"]*[\x80-\xff][^,;\t\n\"]*", sample))
    best = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES).best()
    # Chinese is often valid as Korean too, but then holds the Han letters that Korean hardly uses.
    if best and best.encoding == "cp949" and re.search("[\u4e00-\u9fff]", str(best)) and _decodes(words, "gbk"):
        return "gbk"
    return str(best.encoding) if best else "cp1252"
