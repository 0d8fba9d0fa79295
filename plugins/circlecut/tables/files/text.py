"""CSV and tab-separated text."""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from circlecut.tables.cells.grid import Tab, check_extent, transpose
from circlecut.tables.errors import FileError
from circlecut.tables.files.encodings import decode
from circlecut.tables.limits import MAX_TAB_ROWS

_SEPARATORS = "\t;|,，"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_MARKUP = re.compile(
    r"\s*(?:(<\?xml)|<(?:!doctype|!--|html|head|meta|body|table|div)|mime-v)", re.I
)
_SAMPLE_LINES = 100


def read(data: bytes, encoding: str | None, is_heading: Callable[[str], bool]) -> Tab:
    _refuse_markup(data[:200].replace(b"\0", b"").decode("ascii", "ignore"))
    text, code_page = decode(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise FileError("the file is empty", "Save or copy it again", incomplete=True)
    declared = _DECLARED_SEPARATOR.match(text)
    separator = declared[1] if declared else _find_separator(text, is_heading)
    rows = _within_limits(_rows(text, separator))
    tab = Tab("", transpose(rows), separator=separator, widths=[*map(len, rows)])
    tab.ends_mid_line = not text.endswith(("\n", "\r"))
    if code_page:
        tab.remarks.append(f"read as {code_page}; if names look wrong, use the setting `encoding`")
    return tab


def _refuse_markup(head: str) -> None:
    if markup := _MARKUP.match(head):
        kind = "an XML document" if markup[1] else "a web page (HTML)"
        cause = f"the file is {kind}, whatever its name says"
        raise FileError(cause, "Open it in Excel and save it as an Excel workbook (.xlsx)")


def _find_separator(text: str, is_heading: Callable[[str], bool]) -> str:
    """The separator that sets most headings apart, and then splits most lines alike."""
    lines = text[:100_000].splitlines()[:_SAMPLE_LINES]

    def merit(separator: str) -> tuple[int, int]:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        split = [row for row in rows if len(row) > 1]
        headings = max((sum(map(is_heading, row)) for row in split), default=0)
        return headings, max(Counter(map(len, split)).values(), default=0)

    return max(filter(text[:100_000].__contains__, _SEPARATORS), key=merit, default=",")


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator in ' "\r':
        raise FileError(f"{separator!r} cannot separate columns", "Save it with commas or tabs")
    if '" ' in text:  # Padding after a closing quote is harmless, but a strict reader objects.
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        yield from reader
    except csv.Error as error:
        if "end of data" in str(error):
            cause = "the file ends inside quotation marks, so it is cut short or one is missing"
            raise FileError(cause, "Save or copy it again", incomplete=True) from None
        cause = f"line {reader.line_num} has a stray quotation mark or an overlong value"
        raise FileError(cause, "Mend the line, or save the table as .xlsx") from None


def _within_limits(rows: Iterable[list[str]]) -> list[tuple[str, ...]]:
    kept: list[tuple[str, ...]] = []
    width = 0
    for row in rows:
        # Excel may export its whole grid, as a million lines of bare separators.
        if len(kept) < MAX_TAB_ROWS or any(row):
            kept.append(tuple(map(sys.intern, row)))
            width = max(width, len(row))
            check_extent("", len(kept), width)
    return kept
