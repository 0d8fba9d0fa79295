"""Sheets on hand: a row's count, less what schedules have drawn on it since.

A row is the same count for as long as its quantity and its `Counted` date stay the same.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from circlecut.book.book import Book
from circlecut.stock import Stock, StockRow, material_key
from circlecut.stock.supply import supply, with_supplies
from circlecut.stored.plan import job_label
from circlecut.stored.records import Count

_LIKENESSES: Sequence[Callable[[Count], object]] = (
    lambda count: (material_key(count.what), count.quantity, count.price),
    lambda count: (material_key(count.what), count.quantity),
    # A row that has only just gone may be one that has a new name, or is read better.
    lambda count: (_sides(count), count.quantity, count.absent),
)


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


def tally(book: Book, stock: Stock) -> Tally:
    listed = {
        index: Count(id="", what=_what(row), quantity=n, counted=row.counted, price=row.sheet.price)
        for index, row in enumerate(stock.rows)
        if (n := supply(row.sheet)) is not None
    }
    known, rows = dict(book.head.counts), dict[int, Count]()
    for likeness in _LIKENESSES:
        alike: dict[object, list[Count]] = {}
        for count in known.values():
            alike.setdefault(likeness(count), []).append(count)
        for index in sorted(listed.keys() - rows.keys(), key=lambda i: (listed[i].price or 0, i)):
            new, others = listed[index], alike.get(likeness(listed[index]), [])
            if old := next((x for x in others if x.id in known and not _is_later(new, x)), None):
                kept = {"id": old.id, "counted": new.counted or old.counted}
                rows[index] = new.model_copy(update=kept)
                del known[old.id]
    anew = {material_key(count.what) for index, count in listed.items() if index not in rows}
    for index in listed.keys() - rows.keys():
        rows[index] = listed[index].model_copy(update={"id": f"{book.head.number + 1}.{index}"})
    recounted = [count.id for count in known.values() if material_key(count.what) in anew]
    absent = (
        x.model_copy(update={"absent": True}) for x in known.values() if x.id not in recounted
    )
    drawn = {i: n for i in sorted(rows) if (n := book.head.drawn.get(rows[i].id))}
    return Tally(
        with_supplies(stock, {i: max(rows[i].quantity - n, 0) for i, n in drawn.items()}),
        rows,
        counts=[x for x in (*rows.values(), *absent) if x != book.head.counts.get(x.id)],
        recounted=recounted,
        doubts={
            index: f"the stock list still says {rows[index].quantity:g} of {rows[index].what}, "
            f"and {n:g} of those count as used. If it has been restocked to that figure, put "
            "the day of the count in a column called Counted"
            for index, n in drawn.items()
        },
    )


def _is_later(new: Count, old: Count) -> bool:
    return new.counted not in (None, old.counted) and (new.counted or date.min) > old.not_after


def _sides(count: Count) -> frozenset[str]:
    return frozenset(re.split("[x ]", count.what)[:2])


def _what(row: StockRow) -> str:
    steel = f"{row.sheet} {row.sheet.name}".strip()
    return f"{steel} ({job_label(row.material, row.thickness)})"
