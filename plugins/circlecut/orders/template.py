"""An empty order workbook that checks what is typed into it."""

from datetime import date
from pathlib import Path

from circlecut.orders.schema import ORDERS
from circlecut.stock import Stock
from circlecut.tables.workbooks import add_tab, new_workbook, put_text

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
    "priority": ("Priority", 10, "General"),
}
_LAST_ROW = 4_999


def write_template(target: Path, stock: Stock | None) -> None:
    """Write the template as xlsx, with the stock's materials, if it names any, as a drop-down."""

    def validate(role: str, hint: str, kind: str, criteria: str = "", **rule: object) -> None:
        column = list(_COLUMNS).index(role)
        rule |= {"validate": kind, "criteria": criteria, "error_message": hint}
        sheet.data_validation(1, column, _LAST_ROW, column, rule)

    with new_workbook(target) as workbook:
        sheet = add_tab(workbook, "Orders", (column[:2] for column in _COLUMNS.values()), 0)
        for column, (role, (_title, width, shown)) in enumerate(_COLUMNS.items()):
            sheet.set_column(column, column, width, workbook.add_format({"num_format": shown}))
            if scale := ORDERS.scales.get(role):
                hint = f"A number of mm from {scale.least:g} to {scale.most:g}."
                if scale.whole:
                    hint = "A whole number of discs. 0 cancels the line."
                kind = "integer" if scale.whole else "decimal"
                validate(role, hint, kind, "between", value=scale.least, maximum=scale.most)
        validate("due", "A date, such as 2030-12-31.", "date", ">=", value=date(2000, 1, 1))
        if stock and stock.materials:
            materials = add_tab(workbook, "Materials", [("In stock", 24)], 0)
            for row, material in enumerate(stock.materials, 1):
                put_text(materials, row, 0, material)
            names = f"=Materials!$A$2:$A${len(stock.materials) + 1}"
            validate("material", "A material of the stock list.", "list", source=names)
