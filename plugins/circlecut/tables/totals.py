"""Tell a row of totals from an order, which may well be for a customer called Total."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from itertools import accumulate, compress, repeat
from operator import contains

from circlecut.tables.grid import Cell, Fault, Tab, is_blank, show
from circlecut.tables.scales import SCALES, looks_numeric
from circlecut.tables.tables import Table
from circlecut.tables.units import fold

_STEMS = ("total", "sum", "gesamt", "ergebnis", "übertrag", "forward", "计", "計", "汇总", "总数")
_PLAIN = re.compile(
    r"\W*(?:totals?|sum|summe|gesamt|insgesamt|总数量?)"
    r"(?: (?:qty|quantity|pcs|pieces|discs|blanks|weight|menge|stück)\b.*)?\W*"
    r"|.*(?:\b(?:sub[ -]?totals?|grand total|(?:carried|brought) forward|zwischensumme|übertrag"
    r"|gesamt(?:summe|menge|ergebnis))\b|[合小总共總累] ?[计計]|汇总).*"
)
_LOOSE = re.compile(r"\b(?:totals?|sum|summe|gesamt|ergebnis)\b")
_IDENTITY = ("order", "part", "customer", "due")


class Verdict(Enum):
    TOTAL = auto()
    NO_TOTAL = auto()
    UNCLEAR = auto()


@dataclass
class Sums:
    """The quantities of a table's lines, added up only as far as a row of totals asks for them."""

    table: Table
    _running: list[float] = field(default_factory=lambda: [0])
    _marks: list[int] = field(default_factory=lambda: [0])
    _quantity: Callable[[Cell], float] = field(default_factory=lambda: cache(rough_quantity))

    def mark(self) -> None:
        """A group of lines ends here."""
        if self._marks[-1] < len(self.table.lines):
            self._marks.append(len(self.table.lines))

    def lines_summed_by(self, row: int) -> int:
        """How many lines, back to the start of a group, add up to the row's quantity."""
        if "quantity" not in self.table.columns:
            return 0
        tab, column = self.table.tab, self.table.columns["quantity"]
        cells, lines = tab.columns[column], self.table.lines[len(self._running) - 1 :]
        added: Iterable[Cell] = map(cells.__getitem__, lines)
        if tab.covered:
            added = (0 if (line, column) in tab.covered else cells[line] for line in lines)
        self._running += accumulate(map(self._quantity, added), initial=self._running.pop())
        start = self._running[-1] - self._quantity(cells[row])
        marks = (*reversed(self._marks[-200:]), 0)
        count = len(self.table.lines)
        return next((count - m for m in marks if m < count and self._running[m] == start), 0)


def rough_quantity(cell: Cell) -> float:
    """A quantity before the file's decimal mark is settled: good for comparing sums only."""
    if isinstance(cell, str) and cell.isdecimal():
        return float(cell)
    return max(SCALES["quantity"].readings(cell, "").values(), default=0)


def labelled_rows(table: Table) -> dict[int, int]:
    """The rows that have a word for "total" in them, each with the first column that has one."""
    rows: dict[int, int] = {}
    for column in reversed(table.span):
        rows |= dict.fromkeys(table.tab.select(column, _labels, table.body), column)
    return rows


def _labels(tab: Tab, column: int) -> Iterable[str]:
    texts = tab.texts[column]
    everything = "".join(texts).lower()
    for stem in filter(everything.__contains__, _STEMS):
        for text in compress(texts, map(contains, map(str.lower, texts), repeat(stem))):
            if _PLAIN.fullmatch(fold(text)) or _LOOSE.search(fold(text)):
                yield text


def judge(table: Table, row: int, column: int, sums: Sums) -> Verdict:
    """Whether a row with a word for "total" in the given column is one."""
    label = fold(show(table.tab.columns[column][row]))
    plain = bool(_PLAIN.fullmatch(label))
    is_customer = column == table.columns.get("customer")
    in_size_column = column == table.columns[table.key[0]]
    has_size = not in_size_column and looks_numeric(table.cell(table.key[0], row))
    if _has_identity(table, row, column) and (has_size or is_customer or not plain):
        in_doubt = plain and has_size and not is_customer and sums.lines_summed_by(row) > 1
        return Verdict.UNCLEAR if in_doubt else Verdict.NO_TOTAL
    if not has_size:
        amount = table.cell(table.key[-1], row)
        nothing_to_order = in_size_column or not looks_numeric(amount)
        is_total = plain or nothing_to_order or sums.lines_summed_by(row)
        return Verdict.TOTAL if is_total else Verdict.NO_TOTAL
    is_remark = column not in table.columns.values() and column > table.columns[table.key[-1]]
    if (is_customer or is_remark) and not plain:
        return Verdict.NO_TOTAL
    summed = sums.lines_summed_by(row)
    if plain and (summed > 1 or (summed and not is_customer)):
        return Verdict.TOTAL
    in_doubt = summed > 1 or (plain and not is_customer and not is_remark)
    return Verdict.UNCLEAR if in_doubt else Verdict.NO_TOTAL


def is_bare_total(table: Table, row: int, sums: Sums) -> bool:
    """Whether a row holds nothing but the sum of the quantities above it."""
    own = [role for role in table.columns if not is_blank(table.cell(role, row))]
    if own != ["quantity"]:
        return False
    cell = table.cell("quantity", row)
    if isinstance(cell, Fault):
        return cell.text.upper().startswith(("=SUM(", "=SUBTOTAL("))
    return sums.lines_summed_by(row) == len(table.lines) > 1


def _has_identity(table: Table, row: int, label: int) -> bool:
    columns = (table.columns[role] for role in _IDENTITY if role in table.columns)
    own = (c for c in columns if c != label and (row, c) not in table.tab.covered)
    return any(not is_blank(table.tab.columns[column][row]) for column in own)
