"""The columns that say which steel is meant, in orders and in the stock list alike."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from unicodedata import normalize

from circlecut.stock import gauges
from circlecut.stock.materials import material_key, qualified, split
from circlecut.tables.cells import dates, numbers, units
from circlecut.tables.cells.grid import Cell, show
from circlecut.tables.cells.numbers import Amount, Scale, is_mostly, own_unit
from circlecut.tables.errors import CellError
from circlecut.tables.layout.totals import roughly
from circlecut.tables.log import WARNING
from circlecut.tables.values.columns import Values

_GAUGE = Scale("gauge", units.GAUGE, "gauges", gauges.THICKEST, gauges.THINNEST, whole=True)
_THICKNESS = Scale("thickness", units.LENGTH, "mm", 0.001, 200.0, others=(_GAUGE,), small=0.2)
SCALES = {"thickness": _THICKNESS, "gauge": replace(_GAUGE, others=(_THICKNESS,))}
QUALITIES = "grade", "temper", "finish"
ROLES = "material", *QUALITIES, *SCALES

_DITTO = {'"', "''", "〃", "ditto", "dito", "dto.", "同上", "same"}
_QUALITY = re.compile(r"2[bdrej]|ba|hl|8k|(?:no\.? ?|#)[1-8]|h\d\d?\d?|t\d\d?\d?|1/[24] ?h(?:ard)?")
_THICKNESS_IN_TEXT = re.compile(
    r"\d ?(?:ga|gauge)\b|\bt ?=? ?\d[.,]\d|\b\d(?:[.,]\d+)? ?(?:mm|[x*])"
)
_OTHER_METAL = re.compile(
    r"copper|kupfer|cobre|cuivre|\brame\b|miedz|bakir|铜|bronz|titan|nickel|\btin|\d\dw\d{3}"
)
_THICKEST_TAKEN_FOR_MM = 7


def read_materials(values: Values) -> list[Any]:
    """Each line's material with its finish and temper, or ""."""
    table = values.table
    views = [(role, values) for role in QUALITIES if role not in table.columns and values.has(role)]
    views += (
        (role, values.through(role, column))
        for role in QUALITIES
        for column in sorted(table.claimants(role))
        if _holds_qualities(table.cells_in(column), is_vague=table.headings[column].weak)
    )
    views.sort(key=lambda view: QUALITIES.index(view[0]))
    columns = (view.read(role, _words) for role, view in [("material", values), *views])
    return values.derive("material", _qualified, *columns)


def _qualified(grade: str | None, *qualities: str | None) -> str:
    """What the material's own cell says already is not said again."""
    said = set(re.split(r"[ ,/-]+", units.fold(grade or "")))
    new = {units.fold(text): text for text in qualities if text and units.fold(text) not in said}
    return qualified(grade or "", new.values())


def _holds_qualities(cells: Sequence[Cell], *, is_vague: bool) -> bool:
    """Finish may be a date, and Surface an area."""
    is_area = is_vague and is_mostly(
        lambda cell: re.fullmatch(r"[\d., ]+(m2|m²)?", show(cell)), cells
    )
    return not is_area and not is_mostly(dates.readings, cells)


def _words(cell: Cell) -> str:
    text = numbers.unwrap(show(cell))
    if units.fold(text) in _DITTO:
        raise CellError("the material is a ditto mark", "Type the material in every row")
    return " ".join(text.split())


def read_thicknesses(
    values: Values,
    materials: Sequence[Any],
    in_size: Sequence[Any],
    other_names: Mapping[str, Sequence[str]],
) -> list[Any]:
    """In mm, from the thickness column, else the line's size cell, else the gauge column."""

    def in_mm(amount: Amount, material: str) -> float:
        if not amount.scale.whole:
            return amount.number
        grade, qualities = split(material)
        metal = gauges.metal_of([grade, *qualities, *other_names.get(material_key(grade), ())])
        if not metal:
            unknown = f"the metal of {normalize('NFC', material)}" if material else "the metal"
            remedy = "give it a second name such as aluminium in [materials], or give the thickness"
            values.note(f"{WARNING}{unknown} is not known, so its gauges are steel's; {remedy}")
        thickness = gauges.gauge_mm(int(amount.number), metal or "steel")
        values.note(f"gauge {amount.number:g} of {metal or 'steel'} is {thickness:g} mm")
        return thickness

    def agreed(material: str, *given: Amount | None) -> float | None:
        found = [in_mm(amount, material) for amount in given if amount]
        if found and max(found) > 1.02 * min(found):
            cause = f"the size gives a thickness of {found[1]:g} mm, and its column {found[0]:g} mm"
            raise CellError(cause, "Correct one of them")
        return found[0] if found else None

    nothing = [None] * len(materials)
    given = values.amounts("thickness", nothing)
    if any(isinstance(x, Amount) and x.scale.whole for x in set(given)) and not values.unit(
        "thickness"
    ):
        given = values.derive("thickness", _among_gauges, given, values.cells("thickness"))
    found = values.derive(values.table.key[0], agreed, materials, given, in_size)
    if not values.has("gauge"):
        return found
    cells, measure = values.cells("gauge"), _gauge_reader(values)

    def or_gauge(thickness: float | None, cell: Cell, material: str) -> float | None:
        return (
            thickness
            if thickness or values.is_empty("gauge", cell)
            else in_mm(measure(cell), material)
        )

    return values.derive("gauge", or_gauge, found, cells, materials)


def _among_gauges(amount: Amount | None, cell: Cell) -> Amount | None:
    if amount and amount.number >= _THICKEST_TAKEN_FOR_MM and not own_unit(cell):
        raise CellError("the thickness has no unit, and may be a gauge", "Type ga or mm after it")
    return amount


def _gauge_reader(values: Values) -> Callable[[Cell], Amount]:
    """The British head a column of 0.9, 1.2 and 3 mm "Gauge"."""
    bare = {roughly(cell) for cell in values.cells("gauge") if not own_unit(cell)} - {0}
    is_odd = any(number % 1 or number < gauges.THICKEST for number in bare)
    if is_odd and max(bare) < _THICKEST_TAKEN_FOR_MM and not values.unit("gauge"):
        return partial(values.measure, "thickness")
    return partial(values.measure, "gauge")


def expect_inches_beside_gauges(values: Values) -> None:
    if values.has("gauge") and not values.has("thickness"):
        values.suggests_inches |= values.unit("gauge") not in units.LENGTH and any(
            roughly(cell) >= _THICKEST_TAKEN_FOR_MM for cell in set(values.table.cells("gauge"))
        )


def take_thickness(values: Values, role: str, parts: Sequence[str]) -> tuple[Amount, list[str]]:
    """The thickness among the parts of a size, and the other parts, each with its unit.

    It is the one in gauges, or else the smallest. Without a unit it is in mm, or beside inches
    or feet in inches.
    """
    digits, own = zip(*(numbers.split(part) or ("", "") for part in parts), strict=True)
    lengths = [unit for unit in own if unit in units.LENGTH]
    usual = lengths[-1] if lengths else values.unit(role) or values.usual_unit(role)
    sizes = [
        0 if unit in units.GAUGE else _size(values, number) * units.LENGTH.get(unit or usual, 1)
        for number, unit in zip(digits, own, strict=True)
    ]
    thin = sizes.index(min(sizes))
    if sorted(sizes)[1] < 4 * sizes[thin]:
        raise CellError(
            f"no part of the {role} is clearly a thickness", "Give it a column of its own"
        )
    sides = [part for index, part in enumerate(parts) if index != thin]
    fallback = values.unit(role) or (own[thin] if own[thin] in units.LENGTH else "")
    sides = with_shared_unit(sides, fallback)
    beside = own_unit(sides[-1]) or values.usual_unit(role)
    unit = own[thin] or ("in" if units.LENGTH.get(beside, 1) % 1 else "mm")
    return values.measure("thickness", f"{digits[thin]} {unit}"), sides


def _size(values: Values, digits: str) -> float:
    return numbers.fraction(digits) or values.bare_number(digits)


def with_shared_unit(sides: Sequence[str], fallback: str = "") -> list[str]:
    """One unit may stand for all the sides, as in 48x96in."""
    shared = next(filter(None, map(own_unit, reversed(sides))), fallback)
    return [side if own_unit(side) else f"{side} {shared}".strip() for side in sides]


def names_a_metal(cells: Iterable[Cell]) -> bool:
    def is_a_metal(cell: Cell) -> object:
        return gauges.metal_of([show(cell)]) or _OTHER_METAL.search(units.plain(show(cell)))

    return is_mostly(is_a_metal, cells)


def names_a_quality(cells: Iterable[Cell]) -> bool:
    return is_mostly(lambda cell: _QUALITY.fullmatch(units.fold(show(cell))), cells)


def names_a_thickness(cells: Iterable[Cell]) -> bool:
    return is_mostly(lambda cell: _THICKNESS_IN_TEXT.search(units.fold(show(cell))), cells)
