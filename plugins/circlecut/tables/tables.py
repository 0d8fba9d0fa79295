"""Find the tables of a tab by their header rows: stacked, side by side, or both."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse

from circlecut.tables.grid import Cell, Tab, is_blank, show
from circlecut.tables.headings import Heading, Vocabulary, bare_unit
from circlecut.tables.scales import SCALES, looks_numeric

_TWO_DIGITS = re.compile(r"\d\d")


@dataclass(eq=False)
class Table:
    """A header, and the rows down to `end` and the columns in `span` that are its own.

    `columns` says which column was taken for each role. `headers` are the rows that hold the
    header, its units or a repeat of it. `lines` are the rows that hold orders (see `rows.py`).
    """

    tab: Tab
    header: int
    end: int
    span: range
    headings: Mapping[int, Heading]
    columns: Mapping[str, int]
    key: tuple[str, ...]
    headers: set[int]
    lines: list[int] = field(default_factory=list)

    @property
    def body(self) -> range:
        return range(self.header + 1, self.end)

    @property
    def last_line(self) -> int:
        return self.lines[-1] if self.lines else self.header

    def cell(self, role: str, row: int) -> Cell:
        return self.tab.columns[self.columns[role]][row] if role in self.columns else ""

    def cells(self, role: str) -> list[Cell]:
        """The role's cell in each line."""
        if role not in self.columns:
            return [""] * len(self.lines)
        column = self.tab.columns[self.columns[role]]
        if self.lines and self.lines[-1] - self.lines[0] < len(self.lines):
            return column[self.lines[0] : self.lines[-1] + 1]
        return list(map(column.__getitem__, self.lines))

    def filled(self, row: int) -> dict[int, Cell]:
        cells = ((column, self.tab.columns[column][row]) for column in self.span)
        return {column: cell for column, cell in cells if not is_blank(cell)}

    def title(self, column: int) -> str:
        return " ".join(show(self.tab.columns[column][self.header]).split())

    def rivals(self, role: str) -> list[int]:
        """The columns that have as good a claim to the role as the one taken, itself included."""
        taken = self.headings[self.columns[role]]
        same = (column for column, heading in self.headings.items() if heading.role == role)
        return [column for column in same if _rank(self.headings[column]) == _rank(taken)]


def find_tables(tab: Tab, vocabulary: Vocabulary) -> list[Table]:
    tables: list[Table] = []
    running: list[Table] = []
    for row in rows_naming_a_key(tab, vocabulary):
        for table in _tables_headed_by(tab, row, vocabulary):
            if repeated := next((t for t in running if t.headings == table.headings), None):
                repeated.headers |= table.headers
                continue
            for other in list(running):
                if _overlap(other, table):
                    other.end = row
                    running.remove(other)
                else:
                    _share_columns(*sorted((other, table), key=lambda t: min(t.headings)))
            running.append(table)
            tables.append(table)
    return tables


def rows_naming_a_key(tab: Tab, vocabulary: Vocabulary) -> list[int]:
    """The rows in which some cell names a column that every table needs."""
    keys = vocabulary.schema.key_roles
    rows: set[int] = set()
    for column, texts in enumerate(tab.texts):
        words = texts if vocabulary.has_digits else _without_serial_numbers(texts)
        rows.update(tab.rows_with(column, {w for w in words if vocabulary.role(w) in keys}))
    return sorted(rows)


def _without_serial_numbers(texts: Iterable[str]) -> Iterable[str]:
    """Passing over order numbers and the like in bulk saves most of the time on long tabs."""
    return filterfalse(_TWO_DIGITS.search, [text for text in texts if not text[-2:].isdecimal()])


def _tables_headed_by(tab: Tab, row: int, vocabulary: Vocabulary) -> Iterator[Table]:
    cells = tab.filled(row)
    headings = {
        column: heading
        for column, cell in cells.items()
        if (heading := vocabulary.heading(cell)) and vocabulary.role(cell)
    }
    for block in _side_by_side(headings, cells, vocabulary):
        columns = _best_columns(block)
        key = vocabulary.schema.key_among(columns)
        is_a_form = all(looks_numeric(cells.get(columns[role] + 1, "")) for role in key)
        if is_a_form:
            continue
        spare = set(vocabulary.schema.key_roles) - set(key)
        columns = {role: column for role, column in columns.items() if role not in spare}
        below = _units_below(tab, row, block, [columns[role] for role in key])
        block |= {column: block[column]._replace(unit=unit) for column, unit in below.items()}
        headers = {row, row + 1} if below else {row}
        yield Table(tab, row, tab.height, range(len(tab.columns)), block, columns, key, headers)


def _best_columns(headings: Mapping[int, Heading]) -> dict[str, int]:
    """The column with the best claim to each role, from left to right."""
    best: dict[str, int] = {}
    for column in sorted(headings, key=lambda column: _rank(headings[column])):
        best.setdefault(headings[column].role, column)
    return {headings[column].role: column for column in sorted(best.values())}


def _rank(heading: Heading) -> tuple[bool, bool]:
    return heading.has_foreign_unit, heading.weak


def _side_by_side(
    headings: Mapping[int, Heading], cells: Mapping[int, Cell], vocabulary: Vocabulary
) -> Iterator[dict[int, Heading]]:
    """Split a header row at a gap, or where its first role recurs, if both sides are tables."""

    def is_table(columns: Sequence[int]) -> bool:
        return bool(vocabulary.schema.key_among({headings[column].role for column in columns}))

    def could_start_table(columns: Sequence[int], index: int) -> bool:
        gap = any(c not in cells for c in range(columns[index - 1], columns[index]))
        recurs = headings[columns[index]].role == headings[columns[0]].role
        strong = [column for column in columns[index:] if not headings[column].weak]
        repeats = recurs and is_table(strong) and not headings[columns[0]].weak
        return (gap or repeats) and is_table(columns[:index]) and is_table(columns[index:])

    rest = list(headings)
    while is_table(rest):
        end = next((i for i in range(1, len(rest)) if could_start_table(rest, i)), len(rest))
        yield {column: headings[column] for column in rest[:end]}
        rest = rest[end:]


def _units_below(
    tab: Tab, row: int, headings: Mapping[int, Heading], keys: Sequence[int]
) -> dict[int, str]:
    """The units that a second header row gives."""
    below = tab.row(row + 1) if row + 1 < tab.height else []
    if not below or any(looks_numeric(below[column]) for column in keys):
        return {}
    found = {c: bare_unit(below[c]) for c, heading in headings.items() if heading.role in SCALES}
    return {column: unit for column, unit in found.items() if unit}


def _overlap(one: Table, other: Table) -> bool:
    return min(one.headings) <= max(other.headings) and min(other.headings) <= max(one.headings)


def _share_columns(left: Table, right: Table) -> None:
    """Part the columns of two neighbours at the last gap between their headers."""
    between = range(max(left.headings) + 1, min(right.headings))
    border = max((c for c in between if not right.title(c)), default=min(right.headings))
    left.span = range(left.span.start, min(left.span.stop, border))
    right.span = range(max(right.span.start, border), right.span.stop)
