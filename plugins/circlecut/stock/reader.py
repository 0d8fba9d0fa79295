"""Read the stock list."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from circlecut.model import MAX_DEMAND, MAX_SHEET_SIDE, Sheet
from circlecut.settings import Settings, SettingsError, parse_sheet
from circlecut.stock.sheets import EVERY_MATERIAL, Stock, StockRow, material_key
from circlecut.stock.steel import THICKNESS, read_materials
from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell
from circlecut.tables.cells.numbers import Scale, split_size
from circlecut.tables.errors import CellError
from circlecut.tables.log import Log
from circlecut.tables.schema import Schema
from circlecut.tables.values.columns import Values, read_tables

_SIDES = "length", "width", "size"
_SHEETS = units.PIECES | {"sheets": 1, "tafeln": 1}
_PER_SHEET = "", "/sheet", "/pc", "/张", "/tafel", "/stk", "/stück", "per sheet"
_MONEY = {money + per: 1 for money in ("", *units.CURRENCIES) for per in _PER_SHEET if money + per}
STOCK = Schema(
    noun="stock",
    keys=(("length", "width"), ("size",)),
    optional=("material", "thickness", "price", "on_hand", "density", "name"),
    scales={
        **{side: Scale(side, units.LENGTH, "mm", 10, MAX_SHEET_SIDE) for side in _SIDES},
        "thickness": THICKNESS,
        "price": Scale("price", _MONEY, "money per sheet", 0, 1e9),
        "on_hand": Scale("quantity on hand", _SHEETS, "sheets", 0, MAX_DEMAND, whole=True),
        "density": Scale("density", units.DENSITY, "kg/m3", 100, 25_000),
    },
    amount="on_hand",
    deciding=("material", "thickness"),
    labels=("name",),
)


def load_stock(settings: Settings) -> Stock | None:
    """The stock that the settings name. A bad list raises `InputError`."""
    if settings.sheets:
        sheets = map(parse_sheet, settings.sheets)
        return Stock(tuple(StockRow(EVERY_MATERIAL, None, sheet) for sheet in sheets))
    if settings.stock and settings.stock.parent.is_dir() and not settings.stock.exists():
        raise SettingsError(f"stock: {settings.stock} does not exist")
    return _read_stock(settings.stock, settings) if settings.stock else None


def _read_stock(path: Path, settings: Settings) -> Stock:
    log = Log(path.name)
    rows: list[StockRow] = []
    densities: dict[str, float] = {}
    for values in read_tables(path, STOCK, settings, log):
        for line, row in _stock_rows(values):
            rows.append(row)
            key = material_key(row.material)
            if row.density and densities.setdefault(key, row.density) != row.density:
                cause = f"an earlier row gives this material a density of {densities[key]:g}"
                values.refuse("density", line, CellError(cause, "Give it one density"))
    log.raise_findings()
    return Stock(tuple(rows))


def _stock_rows(values: Values) -> Iterator[tuple[int, StockRow]]:
    table = values.table
    size = partial(_size, values) if table.key == ("size",) else None
    sides = [values.read(role, size) for role in table.key]
    numbers = map(values.read, ("thickness", "price", "on_hand", "density"))
    columns = *sides, read_materials(values), *numbers, values.names("name")
    unnamed = "" if "material" in table.columns else EVERY_MATERIAL
    for line, *cells in zip(table.lines, *columns, strict=True):
        if not any(isinstance(cell, CellError) for cell in cells):
            *sizes, material, thickness, price, on_hand, density, name = cells
            length, width = sizes[0] if size else sizes
            sheet = Sheet(length, width, price=price, quantity=on_hand, name=name)
            yield line, StockRow(material or unnamed, thickness, sheet, density)


def _size(values: Values, cell: Cell) -> tuple[float, ...]:
    if not (sides := split_size(cell)):
        raise CellError("the size is not length x width", "Type it as 2000x1000")
    return tuple(values.number("size", side) for side in sides)
