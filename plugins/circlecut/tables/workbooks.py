"""What the rejection report and the template share. openpyxl is imported only to write."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from circlecut.tables.grid import letter

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_TEXT = 32_000


def printable(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)[:_LONGEST_TEXT]


def put_text(sheet: Worksheet, row: int, column: int, text: str) -> Cell:
    """Write text that stays text, even if it begins with = or spells an error. Counts from 1."""
    cell = sheet.cell(row, column, printable(text))
    cell.data_type = "s"
    return cell


def put_header(sheet: Worksheet, row: int, columns: Sequence[tuple[str, int]]) -> None:
    """Write titles, each with its column's width, and keep them in view and on every page."""
    from openpyxl.styles import Font, PatternFill

    for column, (title, width) in enumerate(columns):
        cell = put_text(sheet, row, column + 1, title)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="1F3864")
        sheet.column_dimensions[letter(column)].width = width
    sheet.freeze_panes = f"A{row + 1}"
    sheet.print_title_rows = f"{row}:{row}"
    fit_page(sheet)


def fit_page(sheet: Worksheet) -> None:
    from openpyxl.worksheet.properties import PageSetupProperties

    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
