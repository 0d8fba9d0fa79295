"""Which row of a file is which line of the book, and what has been delivered between the two."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from circlecut.book.order import Disc, disc_of
from circlecut.book.sources.intake import is_live
from circlecut.orders import OrderLine
from circlecut.stock import material_key
from circlecut.stored.records import BookLine

Likeness = Callable[[BookLine | OrderLine], object]
_SURE: Sequence[Likeness] = (
    lambda x: (x.line, x.part, x.due, x.quantity),
    lambda x: (x.line, x.part, x.due),
    lambda x: x.line or object(),  # no two without a number are alike
    lambda x: (x.part, x.due),
)
_LIKELY: Sequence[Likeness] = (lambda x: x.part, lambda x: x.due, lambda _x: True)


class Matched(NamedTuple):
    """Every row with its line, if it has one, and the lines that no row stands for."""

    pairs: list[tuple[BookLine | None, OrderLine]]
    gone: list[BookLine]


def by_disc(
    lines: Iterable[BookLine], rows: Iterable[OrderLine]
) -> dict[Disc, tuple[list[BookLine], list[OrderLine]]]:
    discs: dict[Disc, tuple[list[BookLine], list[OrderLine]]] = defaultdict(lambda: ([], []))
    for row in rows:
        discs[disc_of(row)][1].append(row)
    for line in lines:
        discs[disc_of(line)][0].append(line)
    return discs


def match(lines: Sequence[BookLine], rows: Sequence[OrderLine], revive: bool = False) -> Matched:
    """The most alike first. Without `revive`, a finished line needs a row surely its own."""
    free = {
        line.id: line for line in sorted(lines, key=lambda x: (bool(x.finished), not x.quantity))
    }
    found: dict[int, BookLine] = {}
    for likeness in (*_SURE, *_LIKELY):
        alike: dict[object, deque[BookLine]] = defaultdict(deque)
        for line in free.values():
            if revive or likeness in _SURE or not line.finished:
                alike[likeness(line)].append(line)
        for index, row in enumerate(rows) if alike else ():
            if index not in found and (queue := alike.get(likeness(row))):
                found[index] = free.pop(queue.popleft().id)
    return Matched([(found.get(index), row) for index, row in enumerate(rows)], [*free.values()])


def delivery(old: BookLine | None, row: OrderLine) -> int:
    """The discs that have left since, if `row` gives an open quantity. A reversal is below zero."""
    if not old or not is_live(row):
        return 0
    if old.ordered is None or row.ordered is None:
        return max(old.quantity - row.quantity, 0)
    return (row.ordered - row.quantity) - (old.ordered - old.quantity)


def other_customer(lines: Iterable[BookLine], rows: Iterable[OrderLine]) -> str:
    """The customer of an order's lines, if the rows with its number name only others."""
    known = {material_key(line.customer): line.customer for line in lines if line.customer}
    named = {material_key(row.customer) for row in rows if row.customer}
    return min(known.values()) if known and named and not named & known.keys() else ""
