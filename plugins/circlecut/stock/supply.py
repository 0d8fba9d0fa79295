"""How much there is of a row: sheets, or metres of a coil. `None` is no end to it."""

from collections.abc import Mapping
from dataclasses import replace

from circlecut.model import Coil, Sheet
from circlecut.stock.sheets import Stock


def supply(steel: Sheet | Coil) -> float | None:
    return steel.metres if isinstance(steel, Coil) else steel.quantity


def with_supply(steel: Sheet | Coil, amount: float | None) -> Sheet | Coil:
    if isinstance(steel, Coil):
        return replace(steel, metres=amount)
    return replace(steel, quantity=None if amount is None else round(amount))


def with_supplies(stock: Stock, amounts: Mapping[int, float]) -> Stock:
    """The same list, with other amounts in some rows."""
    rows = list(stock.rows)
    for index, amount in amounts.items():
        rows[index] = rows[index]._replace(sheet=with_supply(rows[index].sheet, amount))
    return replace(stock, rows=tuple(rows))
