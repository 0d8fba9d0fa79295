"""A stock row may be counted and priced by the sheet, by weight, by area or by the metre."""

import math
import re
from typing import NamedTuple

from circlecut.model import MAX_DEMAND
from circlecut.tables.cells import units
from circlecut.tables.cells.numbers import Amount, Scale
from circlecut.tables.errors import CellError
from circlecut.tables.names import words

_SHEETS = units.PIECES | dict.fromkeys(words("counted"), 1)
_METRES = {unit: mm / 1000 for unit, mm in units.LENGTH.items() if mm > 100}
_BASES = {"kg": units.WEIGHT, "m2": units.AREA, "m": _METRES}
_AMOUNTS = tuple(Scale("quantity on hand", _BASES[unit], unit, 0, 1e12) for unit in _BASES)
_PRICES = tuple(Scale("price", units.rates(_BASES[u]), u, 0, 1e9) for u in _BASES)
_PER_SHEET = units.CURRENCIES | units.rates(_SHEETS)

ON_HAND = Scale("quantity on hand", _SHEETS, "sheets", 0, MAX_DEMAND, whole=True, others=_AMOUNTS)
PRICE = Scale("price", _PER_SHEET, "money per sheet", 0, 1e9, others=_PRICES)
WEIGHT = Scale("weight", units.WEIGHT, "kg", 0, 1e12)

_ROUNDED = 0.05
"""A booked weight is rounded, so it may lack this share of its last sheet."""


class Piece(NamedTuple):
    """One sheet, or without a `length` one metre of a coil."""

    length: float | None
    width: float
    thickness: float | None
    density: float | None

    def in_unit(self, amount: Amount) -> float:
        """How much the piece is, in the unit of an amount or a price."""
        length, unit = (self.length or 1000) / 1000, amount.scale.unit
        if unit == "kg":
            if not self.thickness or not self.density:
                lacking = "density" if self.thickness else "thickness"
                cause = f"the {amount.scale.noun} goes by weight, but the row has no {lacking}"
                raise CellError(cause, f"Give the {lacking}")
            return length * self.width * self.thickness * self.density / 1e6
        if unit == "m2":
            return length * self.width / 1000
        if unit == "m":
            return length
        if self.length is None and amount.number:
            cause = f"the {amount.scale.noun} of a coil is in neither kg nor metres"
            raise CellError(cause, "Type the unit after it, in the header or in a column Unit")
        return 1

    def supply(self, amount: Amount | None) -> float | None:
        """Whole sheets, or metres to the mm."""
        if amount is None:
            return None
        pieces = min(amount.number / self.in_unit(amount), MAX_DEMAND)
        return round(pieces, 3) if self.length is None else math.floor(pieces + _ROUNDED)

    def price(self, amount: Amount | None) -> float | None:
        return None if amount is None else round(amount.number * self.in_unit(amount), 4)


def price_basis(text: str, counted_in: str | None) -> str:
    """The rate for a price unit such as "kg", "per 100 kg" or, in the row's own unit, "100"."""
    text = units.fold(text)
    if re.fullmatch(r"1|100|1[,. ]?000", text):
        text = re.sub(r"\D", "", text) + (counted_in or "pc")
    rate = units.split_rate(text)[1] or units.split_rate(f"/{text}")[1]
    if not rate or not PRICE.taking(rate):
        raise CellError("the price unit is not understood", "Give kg, t, m, m2 or sheet")
    return rate
