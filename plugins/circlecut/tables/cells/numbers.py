"""Numbers as planners type them: Ø362, 148 mm, 6 1/2", 1.200 Stk."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time, timedelta

from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell, Measure, show
from circlecut.tables.errors import CellError

MARKS = (".", ",")

_TYPED = re.compile(
    r"""'? (?: (?:ø|dia\.?|od|d|t|δ) [ ]?=?[ ]? | (?P<currency>[€$£¥])[ ]? )?
    (?P<number> [-+]? (?: (?:\d+[ -])? \d+/\d+ | [.,]?\d(?:[\d.,' ]*\d)? (?:e[-+]?\d+)? ) )
    [ ]? (?P<unit> [^\d\s.,] \S{0,12}? )?? \.? (?:[ ]?(?:ø|dia\.?))?""",
    re.VERBOSE,
)
_FRACTION = re.compile(r"\+?(?:(\d+)[ -])?(\d+)/(\d+)")
_DECIMAL = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}([{other}' ])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{mark}]\d+)?(?:e[-+]?\d+)?"
    )
    for mark, other in (MARKS, MARKS[::-1])
}
_DENOMINATORS = (2, 4, 8, 16, 32, 64)
_LONGEST = 40


@dataclass(frozen=True, eq=False)
class Scale:
    """What a number column measures: the units it takes, and the values that make sense."""

    noun: str
    units: Mapping[str, float]
    unit: str
    least: float
    most: float
    whole: bool = False

    def read(self, cell: Cell, unit: str, mark: str) -> float:
        """The value in the scale's own unit. `unit` is the column's; the cell's own beats it."""
        if isinstance(cell, date | time | timedelta):
            cause = f"the {self.noun} is a date or time"
            raise CellError(cause, "Format the cell as a number and type the value again")
        if isinstance(cell, int | float):
            return self._checked(cell * self.units.get(unit, 1))
        if isinstance(cell, Measure):
            return self._checked(cell.number * self._factor(cell.unit))
        digits, own_unit = split(show(cell)) or ("", "")
        factor = self._factor(own_unit or unit)
        number = _fraction(digits) if factor == units.LENGTH["in"] else None
        if number is None and (number := decimal(digits, mark)) is None:
            remedy = "Give a fraction its unit, as 6 1/2 in" if "/" in digits else "Type one number"
            raise CellError(f"the {self.noun} is not a number", remedy)
        return self._checked(number * factor)

    def readings(self, cell: Cell, unit: str) -> dict[str, float]:
        """The value under each decimal mark that gives a sensible one."""
        found = {}
        for mark in MARKS:
            with suppress(CellError):
                found[mark] = self.read(cell, unit, mark)
        return found

    def unit_error(self, unit: str) -> CellError:
        if self.whole and unit in units.WEIGHT:
            return CellError(f"the {self.noun} is a weight ({unit})", "Give it in pieces")
        cause = (
            "is a percentage" if unit == "%" else f'is given in "{unit}", which is not understood'
        )
        return CellError(f"the {self.noun} {cause}", f"Give it in {self.unit}")

    def _factor(self, unit: str) -> float:
        if unit and unit not in self.units:
            raise self.unit_error(unit)
        return self.units.get(unit, 1)

    def _checked(self, number: float) -> float:
        number = round(number, 6 if self.whole else 4)
        if number < 0:
            raise CellError(f"the {self.noun} is negative", "Correct it, or delete the row")
        if not self.least <= number <= self.most:
            cause = f"the {self.noun} is outside the limits of {self.least:,g} to {self.most:,.0f}"
            raise CellError(cause, f"Check the number, and that it is in {self.unit}")
        if self.whole and number % 1:
            raise CellError(f"the {self.noun} is not a whole number", "Give it in whole pieces")
        return int(number) if self.whole else float(number)


def split(text: str) -> tuple[str, str] | None:
    """The digits and the unit of a typed number, or `None` if the text is not one."""
    if len(text) > _LONGEST:
        return None
    typed = _TYPED.fullmatch(units.fold(unwrap(text)))
    return (typed["number"], typed["unit"] or typed["currency"] or "") if typed else None


def unwrap(text: str) -> str:
    """Exports write ="007" to keep Excel from dropping the zeros."""
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def decimal(digits: str, mark: str) -> float | None:
    """The number that the digits spell with this decimal mark, if they spell one."""
    if not digits or not (spelt := _DECIMAL[mark].fullmatch(digits)):
        return None
    number = float(digits.replace(spelt[1] or " ", "").replace(mark, "."))
    return number if math.isfinite(number) else None


def _fraction(digits: str) -> float | None:
    if not (parts := _FRACTION.fullmatch(digits)):
        return None
    whole, above, below = (int(part or 0) for part in parts.groups())
    return whole + above / below if below in _DENOMINATORS and above < below else None


def split_size(cell: Cell) -> tuple[str, str] | None:
    """The two sides of a size such as 2000 x 1000 mm, each with the unit."""
    sides = [split(side.strip()) for side in re.split(r"[x*]", units.fold(show(cell)))]
    if len(sides) != 2 or not sides[0] or not sides[1]:
        return None
    (length, own_unit), (width, unit) = sides[0], sides[1]
    return f"{length} {own_unit or unit}", f"{width} {unit or own_unit}"


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell is meant as a number or a size, be it a good one or not."""
    if isinstance(cell, str):
        return bool(split(cell.strip()) or split_size(cell))
    return isinstance(cell, int | float | Measure)
