"""An empty order workbook that checks what is typed into it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from circlecut.model import MAX_DEMAND
from circlecut.stock.sheets import Stock
from circlecut.tables.grid import letter
from circlecut.tables.scales import SCALES
from circlecut.tables.workbooks import put_header, put_text

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_COLUMNS = {
    "order": ("Order", 14, "@"),
    "part": ("Part", 22, "@"),
    "customer": ("Customer", 22, "@"),
    "material": ("Material", 16, "@"),
    "thickness": ("Thickness (mm)", 16, "General"),
    "diameter": ("Diameter (mm)", 16, "General"),
    "quantity": ("Quantity", 12, "General"),
    "due": ("Due date", 13, "yyyy-mm-dd"),
    "allowance": ("Allowance (mm)", 16, "General"),
}
_LAST_ROW = 5_000
_YEAR_2000 = 36_526
_MATERIALS_TAB = "Materials"


def write_template(target: Path, stock: Stock | None) -> None:
    """Write the template as xlsx, with the stock's materials, if it names any, as a drop-down."""
    from openpyxl import Workbook

    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title = "Orders"
    put_header(sheet, 1, [(title, width) for title, width, _format in _COLUMNS.values()])
    for column, (_title, _width, number_format) in enumerate(_COLUMNS.values()):
        sheet.column_dimensions[letter(column)].number_format = number_format
    for role in ("thickness", "diameter", "allowance"):
        least, most = SCALES[role].least, SCALES[role].most
        hint = f"A number of mm from {least:g} to {most:g}."
        _validate(sheet, role, hint, type="decimal", formula1=least, formula2=most)
    hint = "A whole number of discs. 0 cancels the line."
    _validate(sheet, "quantity", hint, type="whole", formula1=0, formula2=MAX_DEMAND)
    hint = "A date, such as 2030-12-31."
    _validate(sheet, "due", hint, type="date", operator="greaterThanOrEqual", formula1=_YEAR_2000)
    if stock and stock.materials:
        materials = workbook.create_sheet(_MATERIALS_TAB)
        put_header(materials, 1, [("In stock", 24)])
        for row, material in enumerate(stock.materials, 2):
            put_text(materials, row, 1, material)
        names = f"{_MATERIALS_TAB}!$A$2:$A${len(stock.materials) + 1}"
        _validate(sheet, "material", "A material of the stock list.", type="list", formula1=names)
    workbook.save(target)


def _validate(sheet: Worksheet, role: str, hint: str, **rule: Any) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    column = letter(list(_COLUMNS).index(role))
    cells = f"{column}2:{column}{_LAST_ROW}"
    sheet.add_data_validation(
        DataValidation(sqref=cells, allow_blank=True, showErrorMessage=True, error=hint, **rule)
    )
