"""The columns of an order file."""

from dataclasses import replace

from circlecut.model import MAX_DEMAND, MAX_SHEET_SIDE
from circlecut.stock import steel
from circlecut.tables.cells import units
from circlecut.tables.cells.numbers import Scale
from circlecut.tables.schema import Schema

_DISCS = "disc", "discs", "blank", "blanks", "ronden", "discos", "dischi", "disques"
_AMOUNTS = "quantity", "open", "delivered", "backorder"
_FIELDS = (
    "order",
    "part",
    "customer",
    *steel.ROLES,
    "due",
    "allowance",
    "unit",
    "status",
    "priority",
)


def _quantity(noun: str, least: int = 0) -> Scale:
    by_weight = Scale(noun, units.WEIGHT, "kg", least, MAX_DEMAND)
    pieces = units.PIECES | dict.fromkeys(_DISCS, 1)
    return replace(by_weight, units=pieces, unit="pieces", whole=True, others=(by_weight,))


ORDERS = Schema(
    noun="order",
    keys=tuple(
        (size, x) for size in ("diameter", "radius") for x in ("quantity", "open", "backorder")
    ),
    optional=(*_FIELDS, *_AMOUNTS, "line"),
    scales={
        "diameter": Scale("diameter", units.LENGTH, "mm", 1, MAX_SHEET_SIDE, small=75),
        "radius": Scale("radius", units.LENGTH, "mm", 0.5, MAX_SHEET_SIDE / 2, small=38),
        "quantity": _quantity("quantity"),
        "open": _quantity("open quantity", -MAX_DEMAND),  # More may be delivered than was ordered.
        "delivered": _quantity("delivered quantity"),
        "backorder": _quantity("backorder", -MAX_DEMAND),
        "allowance": Scale("allowance", units.LENGTH, "mm", 0, 500.0, small=1),
        **steel.SCALES,
    },
    dates={"due": "due date"},
    amounts=_AMOUNTS,
    deciding=(*steel.ROLES, "allowance"),
    labels=("part", "customer", "line", "status", "priority", *steel.QUALITIES),
    serials=("order", "part"),
    party="customer",
    fields=_FIELDS,
    displaces={"quantity": _AMOUNTS[1:], "radius": ("diameter",), "gauge": ("thickness",)},
)
