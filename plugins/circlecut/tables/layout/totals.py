"""Tell a row of totals from a line, which may well be for a customer called Total."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from circlecut.tables.cells.grid import Cell, Fault, is_blank, show
from circlecut.tables.cells.numbers import Scale, looks_numeric
from circlecut.tables.cells.units import fold
from circlecut.tables.layout.tables import Table
from circlecut.tables.schema import names

_STEM = re.compile("total|sum|gesamt|ergebnis|übertrag|forward|计|計|汇总|总数")
_COUNTED = "|".join(names("words")["counted"])
_PLAIN = re.compile(
    r"\W*(?:totals?|sum|summe|gesamt|insgesamt|总数量?)"
    rf"(?: (?:qty|quantity|pcs|pieces|weight|menge|stück|{_COUNTED})\b.*)?\W*"
    r"|.*(?:\b(?:sub[ -]?totals?|grand total|(?:carried|brought) forward|zwischensumme|übertrag"
    r"|gesamt(?:summe|menge|ergebnis))\b|[合小总共總累] ?[计計]|汇总).*"
)
_LOOSE = re.compile(r"\b(?:totals?|sum|summe|gesamt|ergebnis)\b")


@dataclass
class Sums:
    """The quantities of a table's lines, added up only as far as a row of totals asks for them."""

    table: Table
    _running: list[float] = field(default_factory=lambda: [0])
    _marks: list[int] = field(default_factory=lambda: [0])

    def mark(self) -> None:
        """A group of lines ends here."""
        if self._marks[-1] < len(self.table.lines):
            self._marks.append(len(self.table.lines))

    def lines_summed_by(self, row: int) -> int:
        """How many lines, back to the start of a group, add up to the row's quantity."""
        table = self.table
        if table.schema.amount not in table.key:
            return 0
        scale, column = table.schema.scales[table.schema.amount], table.columns[table.schema.amount]
        cells, merged = table.tab.columns[column], table.tab.covered
        for line in table.lines[len(self._running) - 1 :]:
            amount = 0 if (line, column) in merged else _roughly(scale, cells[line])
            self._running.append(self._running[-1] + amount)
        start = self._running[-1] - rough_amount(table, row)
        marks = (*reversed(self._marks[-200:]), 0)
        count = len(self.table.lines)
        return next((count - m for m in marks if m < count and self._running[m] == start), 0)


def rough_amount(table: Table, row: int) -> float:
    """A row's amount before the file's decimal mark is settled: good for comparing sums only."""
    role = table.schema.amount
    return _roughly(table.schema.scales[role], table.cell(role, row)) if role in table.key else 0


@lru_cache(maxsize=10_000)
def _roughly(scale: Scale, cell: Cell) -> float:
    return max(scale.readings(cell, "").values(), default=0)


def labelled_rows(table: Table) -> dict[int, int]:
    """The rows that have a word for "total" in them, each with the first column that has one."""
    rows: dict[int, int] = {}
    for column in reversed(table.span):
        rows |= dict.fromkeys(table.tab.rows_where(column, _is_label, table.body), column)
    return rows


def _is_label(cell: Cell) -> bool:
    if not isinstance(cell, str) or not _STEM.search(cell.lower()):
        return False
    return bool(_PLAIN.fullmatch(fold(cell)) or _LOOSE.search(fold(cell)))


def judge(table: Table, row: int, column: int, sums: Sums) -> bool | None:
    """Whether a row with a word for "total" in the given column is one; `None` if in doubt."""
    label = fold(show(table.tab.columns[column][row]))
    plain = bool(_PLAIN.fullmatch(label))
    is_party = column == table.columns.get(table.schema.party)
    in_size_column = column == table.columns[table.key[0]]
    has_size = not in_size_column and looks_numeric(table.cell(table.key[0], row))
    if _has_identity(table, row, column) and (has_size or is_party or not plain):
        in_doubt = plain and has_size and not is_party and sums.lines_summed_by(row) > 1
        return None if in_doubt else False
    if not has_size:
        amount = table.cell(table.key[-1], row)
        has_no_amount = in_size_column or not looks_numeric(amount)
        return bool(plain or has_no_amount or sums.lines_summed_by(row))
    is_remark = column not in table.columns.values() and column > table.columns[table.key[-1]]
    if (is_party or is_remark) and not plain:
        return False
    summed = sums.lines_summed_by(row)
    if plain and (summed > 1 or (summed and not is_party)):
        return True
    in_doubt = summed > 1 or (plain and not is_party and not is_remark)
    return None if in_doubt else False


def is_bare_total(table: Table, row: int, sums: Sums) -> bool:
    """Whether a row holds nothing but the sum of the quantities above it."""
    own = [role for role in table.columns if not is_blank(table.cell(role, row))]
    if own != [table.schema.amount]:
        return False
    cell = table.cell(table.schema.amount, row)
    if isinstance(cell, Fault):
        return cell.text.upper().startswith(("=SUM(", "=SUBTOTAL("))
    return sums.lines_summed_by(row) == len(table.lines) > 1


def _has_identity(table: Table, row: int, label: int) -> bool:
    roles = (*table.schema.serials, table.schema.party, *table.schema.dates)
    columns = (table.columns[role] for role in roles if role in table.columns)
    own = (c for c in columns if c != label and (row, c) not in table.tab.covered)
    return any(not is_blank(table.tab.columns[column][row]) for column in own)
