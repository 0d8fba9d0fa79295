"""The columns that say which steel is meant, in orders and in the stock list alike."""

from typing import Any

from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell, show
from circlecut.tables.cells.numbers import Scale, unwrap
from circlecut.tables.errors import CellError
from circlecut.tables.values.columns import Values

THICKNESS = Scale("thickness", units.LENGTH, "mm", 0.001, 200.0)

_DITTO = {'"', "''", "〃", "ditto", "dito", "dto.", "同上", "same"}


def read_materials(values: Values) -> list[Any]:
    return [material or "" for material in values.read("material", _material)]


def _material(cell: Cell) -> str:
    text = unwrap(show(cell))
    if units.fold(text) in _DITTO:
        raise CellError("the material is a ditto mark", "Type the material in every row")
    return " ".join(text.split())
