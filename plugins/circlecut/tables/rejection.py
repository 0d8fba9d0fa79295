"""The report beside a rejected file: its problems, and its tabs with the bad cells marked."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from circlecut.tables.errors import FileError, Finding, InputError
from circlecut.tables.formats import read_tabs
from circlecut.tables.grid import Position, Tab, letter, position, show
from circlecut.tables.headings import ORDERS, Vocabulary
from circlecut.tables.workbooks import fit_page, printable, put_header, put_text

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_COLUMNS = (("Tab", 16), ("Cell", 8), ("Value", 22), ("Problem", 62), ("What to do", 48))
_HEADER_ROW = 4
_COPIED_ROWS = 1_000
_COPIED_COLUMNS = 60


def write_rejection(source: Path, error: InputError, target: Path) -> None:
    """Write the report as xlsx. If `source` cannot be read again, it has the list alone."""
    from openpyxl import Workbook

    workbook = Workbook()
    problems = workbook.worksheets[0]
    problems.title = "Problems"
    copies = {}
    for tab in _tabs(source) if any(finding.cell for finding in error.findings) else ():
        if marked := _by_cell(error.findings, tab):
            title = re.sub(r"[\\/*?:\[\]']", " ", printable(tab.name)).strip()[:28] or "File"
            sheet = workbook.create_sheet(title)
            _copy(tab, marked, sheet)
            copies[tab.name] = sheet.title
    _list_problems(problems, error.findings, copies)
    workbook.save(target)


def _tabs(source: Path) -> list[Tab]:
    vocabulary = Vocabulary(ORDERS, {})
    # The setting that decoded the file is not known here; Latin-1 at least keeps cells in place.
    for encoding in (None, "latin-1"):
        with suppress(FileError, OSError):
            return read_tabs(source, encoding, lambda text: bool(vocabulary.role(text)))
    return []


def _by_cell(findings: Sequence[Finding], tab: Tab) -> dict[Position, list[Finding]]:
    marked: dict[Position, list[Finding]] = {}
    for finding in findings:
        if finding.cell and finding.tab == tab.name:
            marked.setdefault(position(finding.cell), []).append(finding)
    return marked


def _list_problems(
    sheet: Worksheet, findings: Sequence[Finding], copies: Mapping[str, str]
) -> None:
    from openpyxl.styles import Alignment, Font
    from openpyxl.worksheet.hyperlink import Hyperlink

    count = f"{len(findings):,} problem{'' if len(findings) == 1 else 's'}"
    title = f"{findings[0].file} was not planned: {count}"
    put_text(sheet, 1, 1, title).font = Font(name="Calibri", size=14, bold=True)
    put_text(
        sheet, 2, 1, "Mend your own file, not this report, and put all of it in the inbox again."
    )
    put_header(sheet, _HEADER_ROW, _COLUMNS)
    wrapped = Alignment(wrap_text=True, vertical="top")
    link = Font(name="Calibri", size=11, color="0563C1", underline="single")
    for row, finding in enumerate(findings, _HEADER_ROW + 1):
        cause = finding.cause[:1].upper() + finding.cause[1:]
        texts = (finding.tab, finding.cell, finding.value, cause, finding.remedy)
        cells = [put_text(sheet, row, column, text) for column, text in enumerate(texts, 1)]
        for cell in cells:
            cell.alignment = wrapped
        if finding.cell and finding.tab in copies:
            location = f"'{copies[finding.tab]}'!{finding.cell}"
            cells[1].hyperlink = Hyperlink(ref=cells[1].coordinate, location=location)
            cells[1].font = link


def _copy(tab: Tab, marked: Mapping[Position, Sequence[Finding]], sheet: Worksheet) -> None:
    """Copy the top of a tab and every row with a problem, each cell to its own address."""
    from openpyxl.styles import PatternFill

    width = min(len(tab.columns), max(_COPIED_COLUMNS, *(column + 1 for _, column in marked)))
    rows = {*range(_COPIED_ROWS), *(row for row, _ in marked)}
    for row in sorted(row for row in rows if row < tab.height):
        for column, cell in enumerate(tab.row(row)[:width]):
            if isinstance(cell, int | float) and math.isfinite(cell):
                sheet.cell(row + 1, column + 1, cell)
            elif cell != "":
                put_text(sheet, row + 1, column + 1, show(cell))
    red = PatternFill("solid", fgColor="FFC7CE")
    causes: dict[int, list[str]] = {}
    for (row, column), findings in marked.items():
        sheet.cell(row + 1, column + 1).fill = red
        causes.setdefault(row, []).extend(f"{f.cell}: {f.cause}" for f in findings)
    for row, texts in causes.items():
        put_text(sheet, row + 1, width + 2, "; ".join(texts))
    for column in range(width):
        sheet.column_dimensions[letter(column)].width = 16
    fit_page(sheet)
