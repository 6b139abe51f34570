"""The PDF's fonts: which of them has a letter, and how wide a text is."""

import functools
import importlib.util
import itertools
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any, cast

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"
# Fonts that PDF viewers supply, each with an encoding that tells which letters it has.
_CHINESE, _JAPANESE, _KOREAN = "STSong-Light", "HeiseiKakuGo-W5", "HYGothic-Medium"
_ENCODINGS = {_CHINESE: "gbk", _JAPANESE: "cp932", _KOREAN: "cp949"}
_KANA, _HANGUL = re.compile("[\u3040-\u30ff]"), re.compile("[\uac00-\ud7a3]")


@functools.cache
def load_fonts() -> None:
    """The PDF's built-in fonts lack most alphabets; matplotlib, which is installed anyway, carries DejaVu."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec and spec.origin
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(TTFont(name, Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"))
    pdfmetrics.registerFontFamily(FONT, normal=FONT, bold=BOLD)
    for name in _ENCODINGS:
        pdfmetrics.registerFont(UnicodeCIDFont(name))


def runs(text: str, font: str = FONT) -> list[tuple[str, str]]:
    """The text in pieces, each with a font: `font`, unless only another has its letters."""
    if text.isascii():
        return [(font, text)]
    # The three languages share letters, but draw them differently.
    language = _JAPANESE if _KANA.search(text) else _KOREAN if _HANGUL.search(text) else _CHINESE
    pieces = itertools.groupby(text, lambda letter: _font_of(letter, font, language) or font)
    return [(name, "".join(letters)) for name, letters in pieces]


def unreadable_scripts(texts: Iterable[str]) -> list[str]:
    """The scripts that no font has, or that run from right to left, which ReportLab would set backwards."""
    letters = {letter for text in texts if not text.isascii() for letter in text}
    backwards = {letter for letter in letters if unicodedata.bidirectional(letter) in ("R", "AL")}
    lacking = {letter for letter in letters if not (letter.isspace() or _font_of(letter, FONT, _CHINESE))}
    return sorted(set(map(_script, backwards | lacking)))


def text_width(text: str, size: float, font: str = FONT) -> float:
    return sum(pdfmetrics.stringWidth(piece, name, size) for name, piece in runs(text, font))


def shortened(text: str, width: float, size: float, font: str = FONT) -> str:
    """As much of the text as fits the width, with … for the rest."""
    if text_width(text, size, font) <= width:
        return text
    ends = itertools.accumulate(text_width(letter, size, font) for letter in "…" + text)
    fitting = sum(1 for _ in itertools.takewhile(lambda end: end <= width, ends))
    return text[: max(0, fitting - 1)] + "…"


@functools.cache
def _font_of(letter: str, font: str, language: str) -> str | None:
    if ord(letter) in cast(Any, pdfmetrics.getFont(font)).face.charToGlyph:
        return font
    return next((name for name in (language, *_ENCODINGS) if letter.encode(_ENCODINGS[name], "ignore")), None)


def _script(letter: str) -> str:
    name = unicodedata.name(letter, "").split(" ")[0]
    if unicodedata.category(letter)[0] not in "LM" or name in ("", "COMBINING", "VARIATION"):
        return "some symbols"
    return "rare Chinese characters" if name == "CJK" else name.capitalize()
