"""Find the tables of a tab by their header rows: stacked, side by side, or both."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from circlecut.tables.cells.grid import Cell, Tab, show
from circlecut.tables.cells.numbers import looks_numeric
from circlecut.tables.layout.headings import Heading, Vocabulary
from circlecut.tables.schema import Schema

_TWO_DIGITS = re.compile(r"\d\d")


@dataclass(eq=False)
class Table:
    """A header, and the rows down to `end` and the columns in `span` that are its own.

    `columns` says which column was taken for each role. `headers` are the rows that hold the
    header, its units or a repeat of it. `lines` are the rows that are to be read (see `rows.py`).
    """

    schema: Schema
    tab: Tab
    header: int
    end: int
    span: range
    headings: dict[int, Heading]
    headers: set[int]
    columns: dict[str, int] = field(default_factory=dict)
    key: tuple[str, ...] = ()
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
        return [column[row] for row in self.lines]

    def title(self, column: int) -> str:
        return " ".join(show(self.tab.columns[column][self.header]).split())

    def rivals(self, role: str) -> list[int]:
        """The columns that have as good a claim to the role as the one taken, itself included."""
        same = (column for column, heading in self.headings.items() if heading.role == role)
        return [column for column in same if self._rank(column) == self._rank(self.columns[role])]

    def has_foreign_unit(self, column: int) -> bool:
        role, unit, *_ = self.headings[column]
        scale = self.schema.scales.get(role)
        return bool(scale and unit and unit not in scale.units)

    def choose_columns(self) -> None:
        """Take the column with the best claim to each role, and of the keys only one."""
        best: dict[str, int] = {}
        for column in sorted(self.headings, key=self._rank):
            best.setdefault(self.headings[column].role, column)
        self.key = self.schema.key_among(best)
        wanted = (best[role] for role in best if role in self.key + self.schema.optional)
        self.columns = {self.headings[column].role: column for column in sorted(wanted)}

    def _rank(self, column: int) -> tuple[bool, bool]:
        return self.has_foreign_unit(column), self.headings[column].weak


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

    def names_a_key(cell: Cell) -> bool:
        is_a_word = isinstance(cell, str) and (
            vocabulary.has_digits or not _TWO_DIGITS.search(cell)
        )
        return is_a_word and vocabulary.role(cell) in keys

    columns, rows = range(len(tab.columns)), range(tab.height)
    return sorted({row for column in columns for row in tab.rows_where(column, names_a_key, rows)})


def _tables_headed_by(tab: Tab, row: int, vocabulary: Vocabulary) -> Iterator[Table]:
    cells = tab.filled(row)
    headings = {
        column: heading
        for column, cell in cells.items()
        if (heading := vocabulary.heading(cell)) and vocabulary.role(cell)
    }
    for block in _side_by_side(headings, cells, vocabulary):
        span = range(len(tab.columns))
        table = Table(vocabulary.schema, tab, row, tab.height, span, block, {row})
        table.choose_columns()
        is_a_form = all(looks_numeric(cells.get(table.columns[role] + 1, "")) for role in table.key)
        if not is_a_form:
            _take_units_below(table, vocabulary)
            yield table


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


def _take_units_below(table: Table, vocabulary: Vocabulary) -> None:
    """A second header row may give the units."""
    row = table.header + 1
    if row == table.end or any(looks_numeric(table.cell(role, row)) for role in table.key):
        return
    for column, heading in table.headings.items():
        unit = vocabulary.bare_unit(table.tab.columns[column][row])
        if unit and heading.role in table.schema.scales:
            table.headings[column] = heading._replace(unit=unit)
            table.headers.add(row)


def _overlap(one: Table, other: Table) -> bool:
    return min(one.headings) <= max(other.headings) and min(other.headings) <= max(one.headings)


def _share_columns(left: Table, right: Table) -> None:
    """Part the columns of two neighbours at the last gap between their headers."""
    between = range(max(left.headings) + 1, min(right.headings))
    border = max((c for c in between if not right.title(c)), default=min(right.headings))
    left.span = range(left.span.start, min(left.span.stop, border))
    right.span = range(max(right.span.start, border), right.span.stop)
