"""Writes tabs to an .xlsx file: formats, widths that fit, frozen panes and A4 pages.

Every string is written as a string, so none can become a formula, a link or a number.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any
from unicodedata import east_asian_width

from xlsxwriter import Workbook  # type: ignore[import-untyped]

from circlecut.reports.drawing import Drawing
from circlecut.reports.png import png
from circlecut.reports.text import one_line
from circlecut.reports.workbook.tabs import Banner, Cells, Link, Look, Tab, Value

_NAVY = "#1F3864"
_LOOKS: dict[Look, dict[str, object]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _NAVY},
    "heading": {"bold": True, "font_size": 12, "font_color": _NAVY},
    "plain": {},
    "note": {"font_size": 9, "font_color": "#555555"},
    "warning": {"bold": True, "font_size": 14, "font_color": "#FFFFFF", "bg_color": "#B00020"},
    "alert": {"bg_color": "#FDECEA"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": _NAVY},
    "body": {"top": 1, "top_color": "#BBBBBB"},
    "more": {},
    "total": {"bold": True, "top": 1},
}
_NUMBER_FORMATS = {
    column: number_format
    for number_format, columns in {
        "#,##0": "sheets on_hand rounded_up saved strips discs discs_per_sheet per_sheet quantity "
        "ordered planned produced surplus missing",
        "#,##0.0": "weight scrap_weight",
        "#,##0.00": "cost lp",
        "0.0": "gauge guide_length from_guide first_hit",
        "0.0%": "utilisation scrap yield",
        "0.00%": "gap",
        "yyyy-mm-dd": "due first_due",
    }.items()
    for column in columns.split()
}
_A4 = 9
_LONGEST_TEXT = 32_000
_WIDEST_COLUMN, _NARROWEST_TAB = 42, 100  # in digits
_PIXELS_PER_DIGIT = 7
_MOST_LINES = 12
_PICTURE_BOX = 720, 500  # in screen pixels
_PICTURE_SHARPNESS = 2.5

Formats = Callable[[Look, str, bool], Any]


def save(tabs: Sequence[Tab], path: Path, page_heading: str) -> None:
    """`page_heading` is in Excel's header codes, so it must hold no user's text."""
    with path.open("wb") as file, Workbook(file, {"constant_memory": True}) as book:

        @cache
        def formats(look: Look, column: str, numeric: bool) -> Any:
            common = {"valign": "vcenter", "align": "right" if numeric else "left", "indent": 1}
            kind = {"num_format": _NUMBER_FORMATS.get(column, "General"), "text_wrap": True}
            return book.add_format(common | kind | _LOOKS[look])

        for tab in tabs:
            sheet = book.add_worksheet(tab.name)
            _TabWriter(sheet, tab, formats).write()
            _set_up_pages(sheet, tab, page_heading)


class _TabWriter:
    def __init__(self, sheet: Any, tab: Tab, formats: Formats) -> None:
        self._sheet, self._tab, self._formats = sheet, tab, formats
        self._widths, self._numeric = _measure_columns(tab)

    def write(self) -> None:
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, width)
        for row, line in enumerate(self._tab.lines):
            match line:
                case Cells():
                    self._cells(row, line)
                case Banner():
                    self._banner(row, line)
                case Drawing():
                    self._picture(row, line)
        header = self._tab.header_line
        self._sheet.hide_gridlines(2)
        self._sheet.freeze_panes((header or 0) + 1, 0)
        if header is not None:
            self._sheet.repeat_rows(header)
            self._sheet.autofilter(header, 0, len(self._tab.lines) - 1, len(self._widths) - 1)

    def _cells(self, row: int, line: Cells) -> None:
        lines = 1
        for column, (key, value) in enumerate(zip(line.columns, line.values, strict=True)):
            self._put(row, column, value, self._formats(line.look, key, key in self._numeric))
            if isinstance(value, str):
                lines = max(lines, _lines_of(value, self._widths[column] - 2))
        filter_buttons = row == self._tab.header_line
        self._sheet.set_row(row, 15 * (lines + filter_buttons) + 3)

    def _banner(self, row: int, line: Banner) -> None:
        style = self._formats(line.look, "", False)
        size = style.font_size
        lines = _lines_of(line.text, sum(self._widths) * 11 / size)
        self._sheet.set_row(row, 1.35 * size * lines + 4)
        self._sheet.merge_range(row, 0, row, len(self._widths) - 1, "", style)
        self._put(row, 0, line.text, style)

    def _picture(self, row: int, drawing: Drawing) -> None:
        width, height = min(_PICTURE_BOX[0], _PIXELS_PER_DIGIT * sum(self._widths)), _PICTURE_BOX[1]
        scale = min(width / drawing.width, height / drawing.height)
        self._sheet.set_row_pixels(row, math.ceil(drawing.height * scale) + 4)
        self._put(row, 0, None, self._formats("plain", "", False))
        options = {
            "image_data": BytesIO(png(drawing, scale * _PICTURE_SHARPNESS)),
            "x_scale": 1 / _PICTURE_SHARPNESS,
            "y_scale": 1 / _PICTURE_SHARPNESS,
            "y_offset": 2,
        }
        self._sheet.insert_image(row, 0, "pattern.png", options)

    def _put(self, row: int, column: int, value: Value, style: Any) -> None:
        match value:
            case None | "":
                self._sheet.write_blank(row, column, None, style)
            case str() if value.startswith("<r>"):  # XlsxWriter would take it for its own XML
                rest = one_line(value, _LONGEST_TEXT)[2:]
                self._sheet.write_rich_string(row, column, "<", "r", rest, style)
            case str():
                self._sheet.write_string(row, column, one_line(value, _LONGEST_TEXT), style)
            case Link(text, tab, line):
                self._sheet.write_url(row, column, f"internal:'{tab}'!A{line + 1}", style, text)
            case date():
                self._sheet.write_datetime(row, column, value, style)
            case _:
                self._sheet.write_number(row, column, value, style)


def _set_up_pages(sheet: Any, tab: Tab, heading: str) -> None:
    sheet.set_paper(_A4)
    if not tab.portrait:
        sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.5, right=0.5, top=0.75, bottom=0.7)
    sheet.set_h_pagebreaks(tab.page_starts[1:])
    sheet.set_header(f"&L{heading}&R&A")
    sheet.set_footer("&R" + tab.say("page", page="&P", pages="&N"))


def _measure_columns(tab: Tab) -> tuple[list[float], set[str]]:
    """The widths in digits, and the keys of the columns that hold numbers or dates."""
    needed: dict[int, float] = defaultdict(float)
    numeric = set()
    for line in tab.lines:
        if isinstance(line, Cells):
            for column, (key, value) in enumerate(zip(line.columns, line.values, strict=True)):
                needed[column] = max(needed[column], _room_for(value, key, line.look))
                if isinstance(value, int | float | date):
                    numeric.add(key)
    widths = [min(width, _WIDEST_COLUMN) + 3 for width in needed.values()] or [1, 1]
    stretch = max(1, _NARROWEST_TAB / sum(widths))
    return [width * stretch for width in widths], numeric


def _room_for(value: Value, column: str, look: Look) -> float:
    match value:
        case None:
            return 0
        case str() if look == "header":
            return max(_text_width(value) / 2.5, *map(_text_width, value.split()))
        case str() | Link():
            return _text_width(value if isinstance(value, str) else value.text)
        case date():
            return 10
        case _ if number_format := _NUMBER_FORMATS.get(column):
            shown = value * 100 if "%" in number_format else value
            return len(f"{shown:,.0f}") + len("".join(number_format.partition(".")[1:]))
        case _:
            return len(f"{value:.10g}")


@lru_cache(maxsize=4096)
def _text_width(text: str) -> float:
    """In digits. Capitals are wider, and Chinese characters twice as wide."""
    return sum(
        2 if east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text[:2000]
    )


def _lines_of(text: str, width: float) -> int:
    """How many lines the text wraps to, erring towards too many."""
    if _text_width(text) <= width:
        return 1
    lines, used = 1, 0.0
    for word in map(_text_width, text[:2000].split()):
        if used and used + word > width:
            lines, used = lines + 1, 0.0
        overflow, rest = divmod(word, width)
        lines, used = lines + int(overflow), used + rest + 1
    return min(lines, _MOST_LINES)
