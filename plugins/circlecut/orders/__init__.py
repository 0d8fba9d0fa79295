"""Order files and the stock list: file -> tabs of cells -> tables -> typed lines.

`formats` gives tabs of cells. `scan` finds their tables (`tables`), sorts the rows (`rows`,
`totals`, `fields`) and checks the layout (`checks`). `values` types the cells, and `matching`
holds them against the stock. `repeats` finds recaps and copies. Every step writes to one `Log`,
so a rejection says everything.
"""

from circlecut.orders.errors import Finding, InputError
from circlecut.orders.lines import OrderFile, OrderLine, blank_for, order_key
from circlecut.orders.reader import read_orders
from circlecut.orders.rejection import write_rejection
from circlecut.orders.stock import Stock, StockRow, load_stock, material_key
from circlecut.orders.template import write_template
from circlecut.orders.values import Column, TableColumns

__all__ = [
    "Column",
    "Finding",
    "InputError",
    "OrderFile",
    "OrderLine",
    "Stock",
    "StockRow",
    "TableColumns",
    "blank_for",
    "load_stock",
    "material_key",
    "order_key",
    "read_orders",
    "write_rejection",
    "write_template",
]
