"""Chooses, letter by letter, a font for the PDF that has the letter.

The `pdf_font` setting comes first, then well-known system fonts, then the font that comes with
reportlab; all these are embedded. Chinese that none of them has is left to the viewer's own font.
"""

import os
import struct
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import reportlab
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from circlecut.settings import SettingsError

BUNDLED_FONT = Path(reportlab.__file__).parent / "fonts" / "Vera.ttf"
FONT_FOLDERS = (
    Path("/usr/share/fonts"),
    Path("/usr/local/share/fonts"),
    Path("/System/Library/Fonts"),
    Path("/Library/Fonts"),
    Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts",
)
# reportlab embeds TrueType outlines only, which rules out Noto Sans CJK and PingFang.
_SYSTEM_FONTS = (
    *("liberationsans-regular.ttf", "arial.ttf", "dejavusans.ttf"),
    *("wqy-microhei.ttc", "wqy-zenhei.ttc", "droidsansfallbackfull.ttf", "uming.ttc"),
    *("msyh.ttc", "simhei.ttf", "simsun.ttc", "arial unicode.ttf", "songti.ttc"),
)
_VIEWER_FONT = "STSong-Light"


class Fonts:
    def __init__(self, preferred: Path | None) -> None:
        if preferred and not _load(preferred):
            cause = "is no TrueType font (.ttf or .ttc) that can be embedded"
            cause = cause if preferred.exists() else "does not exist"
            raise SettingsError(f"pdf_font: {preferred} {cause}")
        self._files = [*filter(None, [preferred]), *_installed(), BUNDLED_FONT]
        self._choose = cache(self._search)

    def runs(self, text: str) -> list[tuple[str, str]]:
        """The text in stretches, each with the name of its font."""
        stretches = groupby(map(self._choose, text), key=itemgetter(0))
        return [(font, "".join(map(itemgetter(1), letters))) for font, letters in stretches]

    def width(self, text: str, size: float) -> float:
        return sum(pdfmetrics.stringWidth(run, font, size) for font, run in self.runs(text))

    def _search(self, letter: str) -> tuple[str, str]:
        """A font and what to show in it: the letter, else the letter without accent, else "?"."""
        for font in filter(None, map(_load, self._files)):
            if font.face.charToGlyph.get(ord(letter)):
                return font.fontName, letter
        if letter.encode("gbk", "ignore"):
            pdfmetrics.registerFont(UnicodeCIDFont(_VIEWER_FONT))
            return _VIEWER_FONT, letter
        bare = unicodedata.normalize("NFKD", letter)[0]
        return self._choose("?" if bare == letter else bare)


def _installed() -> Iterator[Path]:
    files = {file.name.lower(): file for folder in FONT_FOLDERS for file in folder.rglob("*")}
    return (files[name] for name in _SYSTEM_FONTS if name in files)


def _load(file: Path) -> TTFont | None:
    try:
        return _register(file)
    except (TTFError, OSError, LookupError, struct.error):
        return None


@cache
def _register(file: Path) -> TTFont:
    with file.open("rb") as stream:
        font = TTFont(str(file), stream)
    pdfmetrics.registerFont(font)
    return font
