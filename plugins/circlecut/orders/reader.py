"""Read an order file whole, or reject it whole."""

from __future__ import annotations

import gc
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from operator import itemgetter, not_
from pathlib import Path

from circlecut.model import MAX_DEMAND
from circlecut.orders.lines import OrderFile, OrderLine
from circlecut.orders.matching import Columns, Matcher
from circlecut.orders.repeats import without_repeats
from circlecut.settings import Settings
from circlecut.stock.sheets import Stock
from circlecut.tables.conventions import Conventions
from circlecut.tables.headings import ORDERS, Vocabulary
from circlecut.tables.log import WARNING, Log
from circlecut.tables.scan import scan
from circlecut.tables.tables import Table
from circlecut.tables.values import Values


def read_orders(
    path: Path, settings: Settings, stock: Stock | None = None, *, name: str | None = None
) -> OrderFile:
    """Read a workbook or text file, or raise one `InputError` with all that is wrong with it.

    With a `stock`, lines that could not be planned from it are refused too. `name` stands for
    the file's own name in lines and messages. An `OSError` passes through.
    """
    with _collector_paused():
        return _read(path, settings, stock, Log(name or path.name))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The cycle collector would walk the growing lists again and again, and find no garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # This pair ages them at once, which spares one more walk.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def _read(path: Path, settings: Settings, stock: Stock | None, log: Log) -> OrderFile:
    vocabulary = Vocabulary(ORDERS, settings.aliases)
    found = scan(path, settings.encoding, vocabulary, log, (stock or Stock(())).names)
    conventions = Conventions(found.tables, settings, log)
    matcher = Matcher(stock, settings, log)
    tables = {}
    cancelled: list[OrderLine] = []
    taken = []
    for table in found.tables:
        _drop_unfilled(table, log)
        values = Values(table, found.fields[table.tab], conventions, log)
        columns = {role: values.read(role) for role in ORDERS.roles}
        matcher.match(values, columns)
        read, quantities = _lines(table, columns, log.file), columns["quantity"]
        tables[table] = list(compress(read, quantities))
        if not all(quantities):
            cancelled += compress(read, map(not_, quantities))
            log.note_rows(
                table.tab, "quantity 0, skipped", compress(table.lines, map(not_, quantities))
            )
        taken.append(values.columns())
    matcher.check_file()
    log.raise_findings()
    lines = without_repeats(tables, log)
    _check_demand(lines, cancelled, log)
    log.raise_findings()
    return OrderFile(log.file, lines, cancelled, log.notes(), tuple(taken), log.notes(WARNING))


def _drop_unfilled(table: Table, log: Log) -> None:
    """Leave out the rows of a form that nobody filled in, where formulas show a quantity of 0."""
    nothing = ("", "0", 0)
    if not any(zero in table.tab.distinct[table.columns["quantity"]] for zero in nothing[1:]):
        return
    rows = zip(table.lines, table.cells("diameter"), table.cells("quantity"), strict=True)
    unfilled = {row for row, size, count in rows if size in nothing and count in nothing[1:]}
    table.lines = [row for row in table.lines if row not in unfilled]
    log.note_rows(table.tab, "quantity 0, skipped", unfilled)


def _lines(table: Table, columns: Columns, file: str) -> list[OrderLine]:
    columns = {role: cells for role, cells in columns.items() if role in OrderLine._fields}
    return [
        OrderLine(
            **dict(zip(columns, cells, strict=True)), file=file, tab=table.tab.name, row=row + 1
        )
        for row, *cells in zip(table.lines, *columns.values(), strict=True)
    ]


def _check_demand(lines: Sequence[OrderLine], cancelled: Sequence[OrderLine], log: Log) -> None:
    if not lines and not cancelled:
        log.refuse_file("there is a header but no order lines", "Fill in the lines")
    if sum(map(itemgetter(1), lines)) <= MAX_DEMAND:
        return
    demand: Counter[tuple[str, float | None, float]] = Counter()
    for line in lines:
        demand[line.material, line.thickness, line.diameter] += line.quantity
    for (_material, _thickness, diameter), quantity in demand.items():
        if quantity > MAX_DEMAND:
            cause = f"Ø{diameter:g} adds up to {quantity:,}, more than the limit of {MAX_DEMAND:,}"
            log.refuse_file(cause, "Check the quantity column")
