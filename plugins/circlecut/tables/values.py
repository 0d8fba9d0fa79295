"""Read the lines of a table as typed values, a column at a time and each distinct cell once."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from circlecut.tables import units
from circlecut.tables.conventions import Conventions
from circlecut.tables.errors import CellError
from circlecut.tables.fields import Field, field_at, fields_for, unit_role
from circlecut.tables.grid import Cell, Position, address, is_blank, is_error, letter, show
from circlecut.tables.headings import bare_unit, noun
from circlecut.tables.log import Log, shorten
from circlecut.tables.scales import SCALES, split_size, unwrap
from circlecut.tables.tables import Table

_NAMES = ("order", "part", "customer", "name")
PLACEHOLDERS = {"-", "--", "/", "n/a", "na", "none", "null", "无"}
_ODD_SPACE = re.compile(r"\r\n|[^\S ]")
_DITTO = {'"', "''", "〃", "ditto", "dito", "dto.", "同上", "same"}


class Column(NamedTuple):
    """Which column was taken for what. `unit` is empty for columns that hold no numbers."""

    role: str
    letter: str
    header: str
    unit: str

    def __str__(self) -> str:
        unit = f" in {self.unit}" if self.unit else ""
        return f'{self.role} = {self.letter} "{self.header}"{unit}'


class TableColumns(NamedTuple):
    """The columns of the table whose header is in `row` (from 1) of `tab`."""

    tab: str
    row: int
    columns: tuple[Column, ...]

    def __str__(self) -> str:
        place = f"tab {self.tab}, row {self.row}" if self.tab else f"row {self.row}"
        return f"{place}: {', '.join(map(str, self.columns))}"


class _Memo(dict[Cell, Any]):
    """Parses each distinct cell once, and holds a `CellError` for one that cannot be used."""

    def __init__(self, parse: Callable[[Cell], Any]) -> None:
        self.parse = parse
        self.failed = False

    def __missing__(self, cell: Cell) -> Any:
        try:
            value = self.parse(cell)
        except CellError as error:
            value, self.failed = error.with_traceback(None), True
        self[cell] = value
        return value


class Values:
    """The values of one table. A value that was refused is given as its `CellError`."""

    def __init__(
        self, table: Table, fields: Sequence[Field], conventions: Conventions, log: Log
    ) -> None:
        self.table = table
        self._fields = {role: fields_for(table, role, fields) for role in {f.role for f in fields}}
        self._conventions = conventions
        self._log = log

    def read(self, role: str) -> list[Any]:
        """The role's value in each line; where there is none, "" for text and else `None`."""
        if role not in self.table.columns and role not in self._fields:
            return [self._parse(role, "", "")] * len(self.table.lines)
        cells = self._cells(role)
        if role in _NAMES and (names := _plain_names(cells)):
            return names
        unit = self._unit(role)
        memo = _Memo(lambda cell: self._parse(role, unit, cell))
        values = list(map(memo.__getitem__, cells))
        for row, value in zip(self.table.lines, values, strict=True) if memo.failed else ():
            if isinstance(value, CellError):
                self.refuse(role, row, value)
        return values

    def refuse(self, role: str, row: int, error: CellError) -> None:
        """Refuse the cell that a line has the role's value from, or would have it from."""
        self._log.refuse(self.table.tab, self._source(role, row), error)

    def columns(self) -> TableColumns:
        table = self.table
        columns = (
            Column(role, letter(column), table.title(column), self._shown_unit(role))
            for role, column in table.columns.items()
        )
        return TableColumns(table.tab.name, table.header + 1, tuple(columns))

    def _source(self, role: str, row: int) -> Position:
        field = field_at(self._fields.get(role, ()), row)
        if field and field.row >= 0 and is_blank(self.table.cell(role, row)):
            return field.row, field.column
        return row, self.table.columns.get(role, self.table.columns[self.table.key[0]])

    def _cells(self, role: str) -> list[Cell]:
        """The role's cell in each line, or the form field that speaks for an empty one."""
        cells = self.table.cells(role)
        used: dict[Field, None] = {}
        for index, row in enumerate(self.table.lines if role in self._fields else ()):
            if is_blank(cells[index]) and (field := field_at(self._fields[role], row)):
                cells[index] = field.value
                used[field] = None
        for field in used:
            source = address(field.row, field.column) if field.row >= 0 else "the tab's name"
            text = f'{role} "{shorten(show(field.value))}" is taken from {source}'
            self._log.note(text, self.table.tab.name)
        return cells

    def _unit(self, role: str) -> str:
        if role in self.table.columns:
            heading = self.table.headings[self.table.columns[role]]
            if heading.unit:
                return "" if heading.has_foreign_unit else heading.unit
        is_length = role in SCALES and SCALES[role].units is units.LENGTH
        return self._stated_unit(role) if is_length else ""

    def _stated_unit(self, role: str) -> str:
        """The unit of a remark such as "All dimensions in inches"."""
        fields = self._fields.get(unit_role(role)) or self._fields.get(unit_role(), [])
        stated = field_at(fields, self.table.header)
        unit = show(stated.value) if stated else ""
        for field in fields:
            among_lines = self.table.header < field.row < self.table.last_line
            if among_lines and units.LENGTH[show(field.value)] != units.LENGTH.get(unit, 1):
                error = CellError("the unit changes within a table", "Put it in each header")
                self._log.refuse(self.table.tab, (field.row, field.column), error)
        return unit

    def _shown_unit(self, role: str) -> str:
        return self._unit(role) or SCALES[role].unit if role in SCALES else ""

    def _parse(self, role: str, unit: str, cell: Cell) -> Any:
        text = unwrap(show(cell))
        if is_error(cell) or (role in SCALES and text.startswith("=")):
            raise _fault(role, text)
        if role in _NAMES:
            return _name(text)
        if not text or (role not in self.table.key and units.fold(text) in PLACEHOLDERS):
            if role in self.table.key:
                raise CellError(f"the {role} is missing", "Fill it in, or delete the row")
            return "" if role == "material" else None
        if role == "material":
            return _material(text)
        if role == "due":
            return self._conventions.day(cell)
        if role == "unit":
            return _check_unit(text)
        if role == "size":
            return self._size(cell, unit)
        return self._conventions.number(cell, SCALES[role], unit)

    def _size(self, cell: Cell, unit: str) -> tuple[float, ...]:
        if not (sides := split_size(cell)):
            raise CellError("the size is not length x width", "Type it as 2000x1000")
        return tuple(self._conventions.number(side, SCALES["size"], unit) for side in sides)


def _plain_names(cells: list[Any]) -> list[str] | None:
    """A column of names that needs only trimming. Being mostly distinct, they gain from no memo."""
    try:
        everything = "|".join(cells)
    except TypeError:
        return None
    is_plain = (
        everything.isprintable()
        and unicodedata.is_normalized("NFC", everything)
        and not any(sign in everything for sign in ("#", "=", ".0"))
    )
    return list(map(str.strip, cells)) if is_plain else None


def _name(text: str) -> str:
    """Exports spell the order number 7 as 7.0, and one system's é is another's e and accent."""
    if text.endswith(".0") and text[:-2].isdecimal():
        return text[:-2]
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", text))


def _fault(role: str, text: str) -> CellError:
    if text.startswith("="):
        cause = f"the {noun(role)} is a formula that has not been calculated"
        return CellError(cause, "Open the file in Excel and save it, or type the value")
    return CellError(f"the {noun(role)} is an error value", "Mend the formula, or type the value")


def _material(text: str) -> str:
    if units.fold(text) in _DITTO:
        raise CellError("the material is a ditto mark", "Type the material in every row")
    return " ".join(text.split())


def _check_unit(text: str) -> str:
    unit = bare_unit(text)
    if unit in units.LENGTH and units.LENGTH[unit] != 1:
        raise CellError("a unit of length is not read from here", "Put it in the column's header")
    if unit not in units.DISCS and unit not in units.LENGTH:
        raise SCALES["quantity"].unit_error(unit or text)
    return unit
