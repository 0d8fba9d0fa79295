"""How many discs a line wants: the open quantity, else the ordered less the delivered."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import compress
from typing import Any

from circlecut.model import counted
from circlecut.orders.lines import Status
from circlecut.orders.schema import ORDERS
from circlecut.stock import Stock
from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell, show
from circlecut.tables.cells.numbers import Amount, roughly
from circlecut.tables.errors import CellError
from circlecut.tables.layout.unread import is_ordinary
from circlecut.tables.log import WARNING
from circlecut.tables.names import any_of, names
from circlecut.tables.values.columns import Values

_WEIGHT = any_of({name.text for name in names("weight")} - {*units.WEIGHT} | {"*gewicht", "*重"})


class Quantities:
    """The amounts of a table's lines. It marks a line with nothing open as closed in `statuses`."""

    def __init__(self, values: Values, statuses: list[Any]) -> None:
        self._values = values
        self._statuses = statuses
        self._role, self._amounts, self._ordered = _read(values)
        zero = {x for x in set(self._amounts) if isinstance(x, Amount) and not x.number}
        spent = [x == "open" and n in zero for x, n in zip(statuses, self._amounts, strict=True)]
        self.wanted = [x == "open" and not done for x, done in zip(statuses, spent, strict=True)]
        if any(map(values.has, ORDERS.amounts[1:])):
            self._set("closed", spent, f"{counted(sum(spent), 'line')} with nothing open left out")
        else:
            values.note_lines("quantity 0, skipped", spent)

    def in_discs(
        self, columns: Mapping[str, list[Any]], served: Sequence[Any], stock: Stock
    ) -> tuple[list[Any], list[Any]]:
        """What is wanted and what was ordered. A weight is rounded up to whole discs."""
        amounts = {*self._amounts, *self._ordered}
        pieces = {x: int(x.number) for x in amounts if _is_whole(x)}
        pairs = zip(self._amounts, self.wanted, strict=True)
        counts = [pieces.get(amount, amount) if wanted else 0 for amount, wanted in pairs]
        if amounts <= {None, *pieces}:
            return counts, list(map(pieces.get, self._ordered))
        weighed = [isinstance(count, Amount) for count in counts]
        waiting = [x and is_served is False for x, is_served in zip(weighed, served, strict=True)]
        self._set("held", waiting, f"{WARNING}left out, as a weight of what is not in stock")
        counts = [0 if waits else count for count, waits in zip(counts, waiting, strict=True)]
        self._values.note_lines("weights are turned into discs, rounded upward", weighed)
        sizes = columns["diameter"], columns["thickness"], columns["material"]
        each = self._values.derive(self._role, partial(_weight_of_a_disc, stock), *sizes)
        each = [kg if isinstance(kg, float) else None for kg in each]
        pairs = zip(self._ordered, each, strict=True)
        ordered = [
            _discs(x, kg) if kg and isinstance(x, Amount) else pieces.get(x) for x, kg in pairs
        ]
        return self._values.derive(self._role, _discs, counts, each), ordered

    def _set(self, status: Status, which: Sequence[bool], note: str) -> None:
        self._values.note_lines(note, which)
        for index in compress(range(len(which)), which):
            self._statuses[index] = status
            self._values.excused.add(self._values.table.lines[index])


def _read(values: Values) -> tuple[str, list[Any], list[Any]]:
    """The role that gives what is wanted, that amount, and the ordered one if it is another."""
    table, line_units = values.table, _read_units(values)
    if _is_weight(table.title(table.columns[table.key[1]])):
        line_units = [unit if unit in units.WEIGHT else "kg" for unit in line_units]
    roles = [role for role in ORDERS.amounts[1:] if values.has(role)]
    nothing = [None] * len(table.lines)
    is_money = roles[:1] == ["open"] and values.has("quantity") and _is_vague(values, "quantity")
    ordered = nothing if is_money else values.amounts("quantity", line_units)
    if not roles:
        return "quantity", values.require("quantity", ordered), nothing
    line_units = [unit or values.unit("quantity") for unit in line_units]
    role = "backorder" if roles == ["backorder"] or table.key[1] == "backorder" else "open"
    stated, delivered = (values.amounts(each, line_units) for each in (role, "delivered"))
    role = role if values.has(role) else "quantity"
    still_open = partial(_open, has_delivered=values.has("delivered"))
    amounts = values.require(role, values.derive(role, still_open, stated, ordered, delivered))
    _check(values, amounts, ordered, role)
    return role, amounts, ordered


def _is_whole(amount: object) -> bool:
    return isinstance(amount, Amount) and amount.scale.whole


def _is_weight(title: str) -> bool:
    return bool(_WEIGHT.search(units.plain(title)))


def _is_vague(values: Values, role: str) -> bool:
    """As "Amount" is."""
    column = values.table.columns[role]
    return values.table.headings[column].weak and is_ordinary(values.table.title(column))


def _open(
    stated: Amount | None, ordered: Amount | None, delivered: Amount | None, *, has_delivered: bool
) -> Amount | None:
    if stated or not ordered or not has_delivered:
        return stated and stated._replace(number=max(stated.number, 0))
    if delivered and delivered.number and delivered.scale.unit != ordered.scale.unit:
        cause = f"the order is in {ordered.scale.unit}, and the delivery in {delivered.scale.unit}"
        raise CellError(cause, "Give both in one unit")
    return ordered._replace(number=max(ordered.number - (delivered.number if delivered else 0), 0))


def _check(values: Values, wanted: Sequence[Any], ordered: Sequence[Any], role: str) -> None:
    """Warn where the open column may be something else: money, or a mark that a line is open."""
    pairs = [
        (one.number, other.number) if _are_comparable(one, other) else (0, 0)
        for one, other in zip(wanted, ordered, strict=True)
    ]
    title = values.table.title(values.table.columns[role])
    more = (open_ > whole for open_, whole in pairs)
    values.note_lines(f'{WARNING}"{title}" is taken as open, though more than was ordered', more)
    if role == "open" and not values.has("delivered") and max(pairs, default=(0, 0))[0] == 1:
        ones = (open_ == 1 < whole for open_, whole in pairs)
        values.note_lines(f'{WARNING}"{title}" is taken as one disc, though it may mean yes', ones)
    if values.has("backorder") and role != "backorder":
        counts = [x.number if isinstance(x, Amount) else 0 for x in wanted]
        if counts == [*map(roughly, values.table.cells("backorder"))]:
            values.cells("backorder")  # It only says the same again.


def _are_comparable(*amounts: Any) -> bool:
    return all(isinstance(x, Amount) for x in amounts) and len({x.scale.unit for x in amounts}) == 1


def _read_units(values: Values) -> list[Any]:
    found, table = values.read("unit", _unit), values.table
    column = table.columns.get("unit")
    amounts = {table.columns[role] for role in ORDERS.amounts if role in table.columns}
    is_settled = column is not None and (column - 1 in amounts or values.is_declared(column))
    if not is_settled and any(_is_weight(table.title(column)) for column in table.span):
        what = "the quantity is taken as a weight, though the unit may be that of another column"
        values.note_lines(WARNING + what, (unit in units.WEIGHT for unit in found))
    return found


def _unit(cell: Cell) -> str | None:
    unit = units.fold(show(cell)).strip("[]. ")
    unit = unit if unit in units.PIECES else unit.strip("()")
    if units.LENGTH.get(unit, 1) != 1:
        raise CellError("a unit of length is not read from here", "Put it in the column's header")
    if unit not in units.LENGTH and not ORDERS.scales["quantity"].taking(unit):
        raise ORDERS.scales["quantity"].unit_error(unit)
    return None if unit in units.LENGTH else unit


def _weight_of_a_disc(
    stock: Stock, diameter: float, thickness: float | None, material: str
) -> float | None:
    density = stock.density(material)
    return math.pi / 4 * diameter**2 * thickness * density / 1e9 if thickness and density else None


def _discs(amount: Amount | int, each: float | None) -> int:
    if isinstance(amount, int) or amount.scale.whole:
        return amount if isinstance(amount, int) else int(amount.number)
    if not each:
        cause = f"the {amount.scale.noun} is a weight (kg), and a disc's weight is not known"
        raise CellError(cause, "Give it in pieces, or give a thickness and, in stock, a density")
    return math.ceil(round(amount.number / each, 6))
