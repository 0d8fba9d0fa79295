"""Read an order file whole, or reject it whole."""

from collections import Counter
from collections.abc import Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

from circlecut.model import MAX_DEMAND, MAX_SHEET_SIDE
from circlecut.orders.lines import OrderFile, OrderLine
from circlecut.orders.matching import Matcher
from circlecut.orders.repeats import without_repeats
from circlecut.settings import Settings
from circlecut.stock.sheets import Stock
from circlecut.stock.steel import THICKNESS, read_materials
from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell, show
from circlecut.tables.cells.numbers import Scale
from circlecut.tables.errors import CellError
from circlecut.tables.layout.tables import Table
from circlecut.tables.log import WARNING, Log
from circlecut.tables.schema import Schema
from circlecut.tables.values.columns import Values, read_tables

_DISCS = units.PIECES | dict.fromkeys(["disc", "discs", "blank", "blanks", "ronden"], 1)
ORDERS = Schema(
    noun="order",
    keys=(("diameter", "quantity"),),
    optional=("order", "part", "customer", "material", "thickness", "due", "allowance", "unit"),
    scales={
        "diameter": Scale("diameter", units.LENGTH, "mm", 1, MAX_SHEET_SIDE),
        "quantity": Scale("quantity", _DISCS, "pieces", 0, MAX_DEMAND, whole=True),
        "thickness": THICKNESS,
        "allowance": Scale("allowance", units.LENGTH, "mm", 0, 500.0),
    },
    dates={"due": "due date"},
    amount="quantity",
    deciding=("material", "thickness", "allowance"),
    labels=("part", "customer"),
    serials=("order", "part"),
    party="customer",
)


def read_orders(
    path: Path, settings: Settings, stock: Stock | None = None, *, name: str | None = None
) -> OrderFile:
    """Read a workbook or text file, or raise one `InputError` with all that is wrong with it.

    With a `stock`, lines that could not be planned from it are refused too. `name` stands for
    the file's own name in lines and messages. An `OSError` passes through.
    """
    log = Log(name or path.name)
    matcher = Matcher(stock, settings, log)
    found = read_tables(
        path, ORDERS, settings, log, lambda text: "material" if stock and stock.names(text) else ""
    )
    read = {values.table: _lines(values, matcher, log) for values in found}
    matcher.check_file()
    log.raise_findings()
    cancelled = [line for lines in read.values() for line in lines if not line.quantity]
    lines = without_repeats({t: [x for x in read[t] if x.quantity] for t in read}, log)
    _check_demand(lines, cancelled, log)
    log.raise_findings()
    columns = tuple(values.columns() for values in found)
    return OrderFile(log.file, lines, cancelled, log.notes(), columns, log.notes(WARNING))


def _lines(values: Values, matcher: Matcher, log: Log) -> list[OrderLine]:
    table = values.table
    _drop_unfilled(table, log)
    columns: dict[str, Any] = {role: values.read(role) for role in (*ORDERS.scales, "due")}
    columns |= {role: values.names(role) for role in ("order", "part", "customer")}
    columns["material"] = read_materials(values)
    values.read("unit", _check_unit)
    matcher.match(values, columns)
    columns |= {"file": repeat(log.file), "tab": repeat(table.tab.name)}
    columns["row"] = [row + 1 for row in table.lines]
    fields = (columns.get(x) or repeat(OrderLine._field_defaults.get(x)) for x in OrderLine._fields)
    lines = list(map(OrderLine, *fields)) if table.lines else []
    log.note_rows(table.tab, "quantity 0, skipped", (x.row - 1 for x in lines if not x.quantity))
    return lines


def _check_unit(cell: Cell) -> None:
    unit = units.fold(show(cell)).strip("()[]. ")
    if units.LENGTH.get(unit, 1) != 1:
        raise CellError("a unit of length is not read from here", "Put it in the column's header")
    if unit not in _DISCS and unit not in units.LENGTH:
        raise ORDERS.scales["quantity"].unit_error(unit)


def _drop_unfilled(table: Table, log: Log) -> None:
    """Leave out the rows of a form that nobody filled in, where formulas show a quantity of 0."""
    nothing = ("", "0", 0)
    rows = zip(table.lines, table.cells("diameter"), table.cells("quantity"), strict=True)
    unfilled = {row for row, size, count in rows if size in nothing and count in nothing[1:]}
    table.lines = [row for row in table.lines if row not in unfilled]
    log.note_rows(table.tab, "quantity 0, skipped", unfilled)


def _check_demand(lines: Sequence[OrderLine], cancelled: Sequence[OrderLine], log: Log) -> None:
    if not lines and not cancelled:
        log.refuse_file("there is a header but no order lines", "Fill in the lines")
    demand: Counter[tuple[str, float | None, float]] = Counter()
    for line in lines:
        demand[line.material, line.thickness, line.diameter] += line.quantity
    for (_material, _thickness, diameter), quantity in demand.items():
        if quantity > MAX_DEMAND:
            cause = f"Ø{diameter:g} adds up to {quantity:,}, more than the limit of {MAX_DEMAND:,}"
            log.refuse_file(cause, "Check the quantity column")
