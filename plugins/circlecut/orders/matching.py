"""Match order lines to the stock, and refuse those that could not be planned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import compress
from typing import Any

from circlecut.model import MAX_BLANKS, ProblemError, Sheet
from circlecut.orders.lines import OrderLine, blank_for
from circlecut.settings import Settings
from circlecut.stock.sheets import Stock, material_key
from circlecut.tables.errors import CellError
from circlecut.tables.log import WARNING, Log
from circlecut.tables.values import Values

Columns = dict[str, list[Any]]
"""The values of a table's lines by role. One that is already refused is a `CellError`."""

_RESTOCK = "Correct it, or add it to the stock list"


class Matcher:
    """Checks the tables of one file. Each kind of line is checked once, however often it recurs."""

    def __init__(self, stock: Stock | None, settings: Settings, log: Log) -> None:
        self._stock = stock
        self._settings = settings
        self._rules = settings.rules()
        self._log = log
        self._spellings: dict[str, str] = {}
        self._blanks: dict[tuple[str, float | None], set[float]] = defaultdict(set)
        self._sheets: dict[tuple[str, float | None], tuple[Sheet, ...]] = {}

    def match(self, values: Values, columns: Columns) -> None:
        """Give the material and thickness columns the stock's spelling and values."""
        spelt = {name: self._spell(name) for name in dict.fromkeys(columns["material"])}
        if any(name != spelling for name, spelling in spelt.items()):
            columns["material"] = list(map(spelt.__getitem__, columns["material"]))
        if len(spelt) > 1 and "" in spelt:
            _refuse_gaps(values, columns, "material")
        if self._stock:
            self._fill_thickness(self._stock, columns)
        if None in columns["thickness"] and any(columns["thickness"]):
            _refuse_gaps(values, columns, "thickness")
        if self._stock:
            self._check_kinds(self._stock, values, columns)

    def check_file(self) -> None:
        """What shows only when all tables have been matched."""
        if "" in self._spellings and len(self._spellings) > 1:
            self._log.note(f"{WARNING}some lines name a material and others none")
        for (material, _thickness), diameters in self._blanks.items():
            if len(diameters) > MAX_BLANKS:
                cause = (
                    f"{material or 'the order'} has {len(diameters):,} diameters, "
                    f"more than the limit of {MAX_BLANKS}"
                )
                self._log.refuse_file(cause, "Check the diameter column, or split the order")

    def _spell(self, name: str | CellError) -> str | CellError:
        if isinstance(name, CellError):
            return name
        first = self._spellings.setdefault(material_key(name), name)
        return self._stock.spelling(first) if self._stock else first

    def _fill_thickness(self, stock: Stock, columns: Columns) -> None:
        pairs = columns["material"], columns["thickness"]
        changes = {}
        for material, given in dict.fromkeys(zip(*pairs, strict=True)):
            if _is_refused(material, given):
                continue
            with suppress(ProblemError):  # It is reported later, unless the line is cancelled.
                if (stocked := stock.thickness_for(material, given)) != given:
                    changes[material, given] = stocked
        for (material, given), stocked in changes.items():
            if given is None:
                lines = f"lines of {material or 'no material'} without a thickness"
                self._log.note(f"{lines} take {stocked:g} mm, the only one in stock")
        if changes:
            columns["thickness"] = list(map(changes.get, zip(*pairs, strict=True), pairs[1]))

    def _check_kinds(self, stock: Stock, values: Values, columns: Columns) -> None:
        parts = [columns[role] for role in ("material", "thickness", "diameter", "allowance")]

        def wanted(*more: Iterable[int]) -> Iterator[tuple[Any, ...]]:
            return compress(zip(*more, *parts, strict=True), columns["quantity"])

        faults = {kind: self._fault(stock, *kind) for kind in dict.fromkeys(wanted())}
        for row, *kind in wanted(values.table.lines) if any(faults.values()) else ():
            if fault := faults[tuple(kind)]:
                values.refuse(fault[0], row, fault[1])

    def _fault(
        self, stock: Stock, material: Any, thickness: Any, diameter: Any, allowance: Any
    ) -> tuple[str, CellError] | None:
        """The role of the cell that keeps this kind of line from being planned, and why."""
        role, remedy = "material", _RESTOCK
        try:
            if not _is_refused(material) and (material, thickness) not in self._sheets:
                stock.check_material(material)
                role = "thickness"
                if not _is_refused(thickness):
                    self._sheets[material, thickness] = stock.sheets_for(material, thickness)
            if not _is_refused(material, thickness, diameter, allowance):
                role, remedy = "diameter", "Check the diameter, the sheets and the shop rules"
                self._blanks[material, thickness].add(diameter)
                line = OrderLine(diameter, 1, thickness=thickness, allowance=allowance)
                blank = blank_for(line, self._settings)
                self._rules.check_cuttable(blank, self._sheets[material, thickness])
        except ProblemError as error:
            return role, CellError(str(error), remedy)
        return None


def _is_refused(*values: object) -> bool:
    return CellError in map(type, values)


def _refuse_gaps(values: Values, columns: Columns, role: str) -> None:
    """An empty cell under a filled one may mean "the same", or "none": that is not guessed."""
    error = CellError(
        f"the {role} is empty under a filled one", "Type it in every row, or merge the cells"
    )
    cells, materials = columns[role], columns["material"]
    for index, row in enumerate(values.table.lines[1:], 1):
        same_group = role == "material" or materials[index] == materials[index - 1]
        if not cells[index] and cells[index - 1] and same_group:
            cells[index] = error
            values.refuse(role, row, error)
