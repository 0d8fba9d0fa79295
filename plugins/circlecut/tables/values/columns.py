"""Read the lines of a table as typed values, a column at a time."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from circlecut.settings import Settings
from circlecut.tables.cells import units
from circlecut.tables.cells.grid import Cell, Position, address, is_blank, is_error, letter, show
from circlecut.tables.cells.numbers import unwrap
from circlecut.tables.errors import CellError
from circlecut.tables.layout.fields import Field, RoleOf, field_at, fields_for, unit_role
from circlecut.tables.layout.headings import Vocabulary
from circlecut.tables.layout.scan import scan
from circlecut.tables.layout.tables import Table
from circlecut.tables.log import Log, shorten
from circlecut.tables.schema import Schema
from circlecut.tables.values.conventions import Conventions

PLACEHOLDERS = {"-", "--", "/", "n/a", "na", "none", "null", "无"}
_PLAIN = re.compile(r"[\w/-]*", re.ASCII)
_ODD_SPACE = re.compile(r"\r\n|[^\S ]")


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


def read_tables(
    path: Path, schema: Schema, settings: Settings, log: Log, role_of: RoleOf = lambda _: ""
) -> list[Values]:
    """The tables of a file. Raises `InputError` if there is none; else findings stay in the log."""
    vocabulary = Vocabulary(schema, settings.aliases)
    tables = scan(path, settings.encoding, vocabulary, log, role_of)
    conventions = Conventions(tables, settings, log)
    return [Values(table, fields, conventions, log) for table, fields in tables.items()]


class Values:
    """The values of one table, as a list for each role. A refused value is its `CellError`."""

    def __init__(
        self, table: Table, fields: Sequence[Field], conventions: Conventions, log: Log
    ) -> None:
        self.table = table
        self._schema = table.schema
        self._fields = {role: fields_for(table, role, fields) for role in {f.role for f in fields}}
        self._conventions = conventions
        self._log = log

    def names(self, role: str) -> list[Any]:
        """Text as it is shown, even if that is "n/a"."""
        return self.derive(role, partial(self._name, role), self._cells(role))

    def read(self, role: str, parse: Callable[[Cell], Any] | None = None) -> list[Any]:
        """Numbers or dates, or what `parse` makes of the cells; `None` where there is nothing."""
        unit = self._unit(role)

        def value(cell: Cell) -> Any:
            text = self._text(role, cell)
            if not text and role in self.table.key:
                raise CellError(f"the {role} is missing", "Fill it in, or delete the row")
            if not text or (role not in self.table.key and units.fold(text) in PLACEHOLDERS):
                return None
            if parse:
                return parse(cell)
            if role in self._schema.dates:
                return self._conventions.day(cell, self._schema.dates[role])
            return self._conventions.number(cell, self._schema.scales[role], unit)

        return self.derive(role, value, self._cells(role))

    def number(self, role: str, cell: Cell) -> float:
        """A number that is only part of the role's cell."""
        return self._conventions.number(cell, self._schema.scales[role], self._unit(role))

    def derive(self, role: str, compute: Callable[..., Any], *columns: Sequence[Any]) -> list[Any]:
        """What `compute` makes of each line's values. Its `CellError` refuses the role's cell."""
        raised = set()

        @cache
        def attempt(*values: Any) -> Any:
            for value in values:
                if isinstance(value, CellError):
                    return value
            try:
                return compute(*values)
            except CellError as error:
                raised.add(error.with_traceback(None))
                return error

        results = list(map(attempt, *columns))
        for row, result in zip(self.table.lines, results, strict=True) if raised else ():
            if result in raised:
                self.refuse(role, row, result)
        return results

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
            column = self.table.columns[role]
            if unit := self.table.headings[column].unit:
                return "" if self.table.has_foreign_unit(column) else unit
        is_length = role in self._schema.scales and self._schema.scales[role].units is units.LENGTH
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
        scales = self._schema.scales
        return self._unit(role) or scales[role].unit if role in scales else ""

    def _text(self, role: str, cell: Cell) -> str:
        text = unwrap(show(cell))
        if not is_error(cell) and not (text.startswith("=") and role in self._schema.scales):
            return text
        noun = self._schema.noun_of(role)
        if text.startswith("="):
            cause = f"the {noun} is a formula that has not been calculated"
            raise CellError(cause, "Open the file in Excel and save it, or type the value")
        raise CellError(f"the {noun} is an error value", "Mend the formula, or type the value")

    def _name(self, role: str, cell: Cell) -> str:
        """Exports spell the order number 7 as 7.0, and one system's é is another's e and accent."""
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            return cell
        text = self._text(role, cell)
        if text.endswith(".0") and text[:-2].isdecimal():
            return text[:-2]
        return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", text))
