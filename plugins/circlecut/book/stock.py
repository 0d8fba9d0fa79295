"""Sheets on hand: a row's count, less what schedules have drawn on it since.

A row is the same count for as long as its quantity and its `Counted` date stay the same.
"""

from collections.abc import Callable
from typing import NamedTuple

from circlecut.book.book import Book
from circlecut.stock import Stock, StockRow, material_key
from circlecut.stock.supply import supply, with_supplies
from circlecut.stored.plan import job_label
from circlecut.stored.records import Count


class Tally(NamedTuple):
    """The stock that is `left`, and the count of each row that has one.

    `counts` and `recounted` are entries for the run's record. `doubts` are flags for rows that
    have been drawn on, and may have been filled up again to the same figure.
    """

    left: Stock
    rows: dict[int, Count]
    counts: list[Count]
    recounted: list[str]
    doubts: dict[int, str]


def tally(book: Book, stock: Stock, stamp: str) -> Tally:
    """`stamp` begins with the digest of the list's bytes."""
    listed = {
        index: Count(id="", what=_what(row), quantity=n, counted=row.counted, price=row.sheet.price)
        for index, row in enumerate(stock.rows)
        if (n := supply(row.sheet)) is not None
    }
    likenesses: list[Callable[[Count], object]] = [
        lambda count: (material_key(count.what), count.quantity, count.counted, count.price),
        lambda count: (material_key(count.what), count.quantity, count.counted),
    ]
    if stamp.partition("@")[0] == book.head.stock_stamp.partition("@")[0]:
        # The same bytes are no new count, though other settings may read more out of them.
        likenesses.append(lambda count: (count.what.split()[0], count.quantity))

    known, ids = dict(book.head.counts), dict[int, str]()
    cheapest_first = sorted(listed, key=lambda index: listed[index].price or 0)
    for likeness in likenesses:
        alike: dict[object, list[str]] = {}
        for count in known.values():
            alike.setdefault(likeness(count), []).append(count.id)
        for index in cheapest_first:
            if index not in ids and (names := alike.get(likeness(listed[index]))):
                ids[index] = known.pop(names.pop(0)).id
    anew = {material_key(count.what) for index, count in listed.items() if index not in ids}
    rows = {
        index: count.model_copy(update={"id": ids.get(index, f"{book.head.number + 1}.{index}")})
        for index, count in listed.items()
    }
    drawn = {i: n for i, count in rows.items() if (n := book.head.drawn.get(count.id))}
    return Tally(
        with_supplies(stock, {i: max(rows[i].quantity - n, 0) for i, n in drawn.items()}),
        rows,
        counts=[count for count in rows.values() if count != book.head.counts.get(count.id)],
        recounted=[count.id for count in known.values() if material_key(count.what) in anew],
        doubts={
            index: f"the stock list still says {rows[index].quantity:g} of {rows[index].what}, "
            f"and {n:g} of those count as used. If it has been restocked to that figure, put "
            "the day of the count in a column called Counted"
            for index, n in drawn.items()
        },
    )


def _what(row: StockRow) -> str:
    steel = f"{row.sheet} {row.sheet.name}".strip()
    return f"{steel} ({job_label(row.material, row.thickness)})"
