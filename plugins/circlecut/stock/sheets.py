"""The stock list: which sheets there are of each material and thickness."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from circlecut.model import MAX_DEMAND, ProblemError, Sheet
from circlecut.tables.cells.units import fold
from circlecut.tables.log import listing, shorten

EVERY_MATERIAL = "*"
_SAME_THICKNESS = 0.001


def material_key(name: str) -> str:
    """What two spellings of one material have in common: case, spacing and width are folded."""
    return fold(name).replace(" ", "")


class StockRow(NamedTuple):
    """A `material` of "*" serves every line, and "" those that name none. No thickness is any."""

    material: str
    thickness: float | None
    sheet: Sheet
    density: float | None = None
    counted: date | None = None


@dataclass(frozen=True)
class Stock:
    rows: Sequence[StockRow]

    @property
    def materials(self) -> tuple[str, ...]:
        """The materials that the list names, each in its first spelling."""
        return tuple(self._spellings.values())

    def names(self, material: str) -> bool:
        return material_key(material) in self._spellings

    def spelling(self, material: str) -> str:
        """The list's spelling of a material, or the one given if the list does not name it."""
        return self._spellings.get(material_key(material), material)

    def density(self, material: str) -> float | None:
        """In kg/m3."""
        return next((row.density for row in self._rows_of(material) if row.density), None)

    def check_material(self, material: str) -> None:
        """Raise `ProblemError`, with the nearest names, if no row serves the material."""
        if self._rows_of(material):
            return
        if not material:
            raise ProblemError(f"no material is named; the stock has {listing(self.materials)}")
        keys = difflib.get_close_matches(material_key(material), self._spellings, cutoff=0.5)
        nearest = listing(self._spellings[key] for key in keys)
        hint = f"nearest: {nearest}" if keys else f"it has {listing(self.materials) or 'no names'}"
        raise ProblemError(f"material {shorten(material)} is not in the stock list ({hint})")

    def thickness_for(self, material: str, thickness: float | None) -> float | None:
        """The thickness in stock that is meant: the one given, or else the only one there is."""
        self.check_material(material)
        rows = self._rows_of(material)
        stocked = sorted({row.thickness for row in rows if row.thickness is not None})
        choice = f"{material or 'the sheet'} is stocked in {listing(f'{t:g}' for t in stocked)} mm"
        if thickness is None:
            if len(stocked) > 1:
                raise ProblemError(f"no thickness is given, and {choice}")
            return stocked[0] if stocked else None
        nearest = min(stocked, key=lambda other: abs(other - thickness), default=None)
        if nearest is not None and abs(nearest - thickness) <= _SAME_THICKNESS:
            return nearest
        if all(row.thickness is not None for row in rows):
            raise ProblemError(f"thickness {thickness:g} mm is not in stock; {choice}")
        return thickness

    def rows_for(self, material: str, thickness: float | None) -> list[int]:
        """The indexes of the rows that serve a material and thickness."""
        thickness = self.thickness_for(material, thickness)
        keys = material_key(material), EVERY_MATERIAL
        indexes = sorted({index for key in keys for index in self._by_key.get(key, ())})
        return [index for index in indexes if self.rows[index].thickness in (None, thickness)]

    def with_quantities(self, quantities: Mapping[int, int]) -> Stock:
        """The same list, with other quantities on hand in some rows."""
        rows = list(self.rows)
        for index, quantity in quantities.items():
            rows[index] = rows[index]._replace(sheet=replace(rows[index].sheet, quantity=quantity))
        return Stock(tuple(rows))

    def sheets_for(self, material: str, thickness: float | None) -> tuple[Sheet, ...]:
        """The sheets to cut from, each once. Raises `ProblemError` if there are none."""
        on_hand: dict[Sheet, list[int | None]] = {}
        for index in self.rows_for(material, thickness):
            sheet = self.rows[index].sheet
            on_hand.setdefault(replace(sheet, quantity=None), []).append(sheet.quantity)
        return tuple(replace(sheet, quantity=_added(counts)) for sheet, counts in on_hand.items())

    @cached_property
    def _by_key(self) -> dict[str, list[int]]:
        indexes: dict[str, list[int]] = {}
        for index, row in enumerate(self.rows):
            indexes.setdefault(material_key(row.material), []).append(index)
        return indexes

    @cached_property
    def _spellings(self) -> dict[str, str]:
        named = (key for key in self._by_key if key not in ("", EVERY_MATERIAL))
        return {key: self.rows[self._by_key[key][0]].material for key in named}

    def _rows_of(self, material: str) -> list[StockRow]:
        keys = dict.fromkeys([material_key(material), EVERY_MATERIAL])
        return [self.rows[index] for key in keys for index in self._by_key.get(key, ())]


def _added(quantities: Sequence[int | None]) -> int | None:
    return None if None in quantities else min(sum(filter(None, quantities)), MAX_DEMAND)
