"""Counts the stock list's sheets down as they are planned, until the list is saved again."""

from collections import Counter
from typing import NamedTuple

from circlecut.book.book import Book
from circlecut.nightly import disk
from circlecut.planning.files import require_stock
from circlecut.settings import Settings
from circlecut.stock import Stock, StockRow
from circlecut.stored.plan import job_label


class StockCount(NamedTuple):
    """`listed` is what each counted row says, and `doubts` are flags for a run that draws on it."""

    stamp: str
    left: Stock
    listed: dict[int, str]
    doubts: dict[int, str]


def count_stock(book: Book, settings: Settings, replan: str) -> StockCount:
    """The sheets of the run to `replan` are taken to be still there."""
    stock, file = require_stock(settings), None if settings.sheets else settings.stock
    stamp = f"{disk.sha256(file)}@{file.stat().st_mtime:.0f}" if file else ""
    stamps = (record.stock_stamp for record in reversed(book.records))
    previous = next((other for other in stamps if other != stamp), None)
    drawn: Counter[int] = Counter()
    drawn_before: Counter[str] = Counter()
    for record in book.records:
        if record.run == replan or record.run in book.successors:
            continue
        if record.stock_stamp == stamp:
            drawn.update(record.drawn)
        elif record.stock_stamp == previous:
            drawn_before.update({text: record.drawn[row] for row, text in record.listed.items()})

    listed = {i: _text(row) for i, row in enumerate(stock.rows) if row.sheet.quantity is not None}
    doubts = {
        row: f"the stock list was saved anew, and still says {text}, though {drawn_before[text]} "
        "had been planned; check that these sheets are there"
        for row, text in listed.items()
        if drawn_before[text] and not drawn[row]
    }
    left = {row: max(0, (stock.rows[row].sheet.quantity or 0) - n) for row, n in drawn.items()}
    return StockCount(stamp, stock.with_quantities(left), listed, doubts)


def _text(row: StockRow) -> str:
    sheet = f"{row.sheet} {row.sheet.name}".strip()
    return f"{row.sheet.quantity} of {sheet} ({job_label(row.material, row.thickness)})"
