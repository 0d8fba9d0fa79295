"""What all kinds of source share: telling a file from earlier ones, and stating lines anew."""

import hashlib
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, partial
from itertools import count
from typing import Any

from circlecut.book.balances import Taken
from circlecut.book.book import Book, OpenLine
from circlecut.book.order import NUMBERED, Disc, Order, describe, disc_of
from circlecut.model import ProblemError
from circlecut.orders import OrderFile, OrderLine, order_key
from circlecut.settings import Kind, Settings
from circlecut.stock import Stock
from circlecut.stored.records import BookLine
from circlecut.tables import Finding, InputError

_AGAIN = re.compile(r"\[again[^]]*]", re.IGNORECASE)
_HOW_TO_REPEAT = (
    "To order it again on purpose, give it new order numbers, or put [again] in the file's name "
    "([again 2] the next time). To go back to it after a revision, add a title or a note to it"
)
_WEEKEND = timedelta(3)
_PLACE = "file", "tab", "row", "run"


class DuplicateError(InputError):
    """The file has been entered before."""


def mark_of(name: str) -> str:
    """The mark in a file's name that orders its lines once more on purpose, if any."""
    return "".join(_AGAIN.findall(name.lower()))


def group_of(line: OrderLine, mark: str = "") -> str:
    """Empty for a line without an order number. A marked repeat is an order of its own."""
    return (key := order_key(line.order)) and f"{NUMBERED}{key}{mark}"


def content_of(file: OrderFile) -> str:
    """A digest that is the same for the same lines and mark, however they are saved."""
    lines = sorted(repr(x.content) + x.line for x in (*file.lines, *file.cancelled))
    return hashlib.sha256(repr((mark_of(file.name), lines)).encode()).hexdigest()


def listing(names: Iterable[str]) -> str:
    return textwrap.shorten(", ".join(dict.fromkeys(names)), 300, placeholder=" ...")


class Intake:
    """The lines that one run states anew. It tries them on the book as it goes."""

    def __init__(
        self, book: Book, run: str, day: date, settings: Settings, stock: Stock | None
    ) -> None:
        self.day = day
        self.book, self.run, self.settings, self.stock = book, run, settings, stock
        self.lines: dict[str, BookLine] = {}
        self.flags: list[str] = []
        self._prefix = f"{book.head.number + 1}."
        self.ids = (f"{self._prefix}{place}" for place in count(1))
        self._stocked = cache(partial(_stocked, stock or Stock(())))

    def is_new(self, line: BookLine) -> bool:
        return line.id.startswith(self._prefix)

    def state(self, lines: Sequence[BookLine]) -> None:
        self.book.state(lines)
        self.lines |= {line.id: line for line in lines}

    def lines_of(self, group: str) -> list[BookLine]:
        """An order's lines, under the names that the stock list has today for their steel."""
        order = self.book.orders.get(group) or Order(group=group)
        self.state(
            [
                line.model_copy(update={"material": steel[0], "thickness": steel[1]})
                for line in order.lines
                if (steel := self._stocked(line.material, line.thickness))
                != (line.material, line.thickness)
            ]
        )
        return order.lines

    def open_lines(self) -> list[OpenLine]:
        """Discs that were delivered but turn out not to be made here need not be made at all."""
        for order in self.book.orders.find("open"):
            lines, covered = self.lines_of(order.group), order.covered()
            beyond = (line for line in lines if line.delivered > covered[line.id])
            self.state([x.model_copy(update={"delivered": covered[x.id]}) for x in beyond])
        return self.book.open_lines()

    def earlier(self, name: str, digest: str) -> Taken | None:
        """An accepted file with the same mark, and with these bytes or this content."""
        alike = self.book.files.find(f"digest:{digest}", newest=50)
        return next((x for x in alike if mark_of(x.file.name) == mark_of(name)), None)

    def refuse_repeat(self, name: str, digest: str) -> None:
        """Only an open list is news even if it has been seen before."""
        source = self.settings.source_of(name)
        if not (source and source[1].kind == "open list") and (taken := self.earlier(name, digest)):
            cause = (
                f"this is identical to {taken.file.name}, which run {taken.run} has already taken"
            )
            raise DuplicateError([Finding(name, "", "", "", cause, _HOW_TO_REPEAT)])


def _stocked(stock: Stock, material: str, thickness: float | None) -> tuple[str, float | None]:
    with suppress(ProblemError):
        return stock.spelling(material), stock.thickness_for(material, thickness)
    return material, thickness


class Entry:
    """One file on its way into the book. `together` is as `groups` in a `FileEntry`."""

    def __init__(self, intake: Intake, file: OrderFile) -> None:
        self.intake, self.book, self.file = intake, intake.book, file
        self.source, source = intake.settings.source_of(file.name) or ("", None)
        self.kind: Kind = source.kind if source else "orders"
        self.declared = bool(source and "kind" in source.model_fields_set)
        self.mark, self.content = mark_of(file.name), content_of(file)
        self.flags: list[str] = []
        self.notes: list[str] = []
        self.together: tuple[str, ...] = ()

    def by_order(self, mark: str) -> dict[str, list[OrderLine]]:
        groups = defaultdict(list)
        for row in *self.file.lines, *self.file.cancelled:
            group = group_of(row, mark)
            groups[group].append(self._with_thickness(row, group or f"list:{self.source}"))
        return dict(groups)

    def _with_thickness(self, row: OrderLine, group: str) -> OrderLine:
        """One that the stock list gave a line holds on, also while the list does not settle it."""
        if row.thickness is None and (order := self.book.orders.get(group)):
            same = (x for x in order.lines if disc_of(x)._replace(thickness=None) == disc_of(row))
            if len(known := {line.thickness for line in same}) == 1:
                return row._replace(thickness=known.pop())
        return row

    def just_lost(self, line: BookLine) -> bool:
        """Whether it left its list so lately that an export may only have lost it."""
        return self.intake.day - (line.finished or date.min) <= _WEEKEND

    def gather(self, group: str, lines: Sequence[BookLine]) -> list[BookLine]:
        """Move lines into one order, where their discs serve each other."""
        moved = {x.id: x.model_copy(update={"group": group}) for x in lines if x.group != group}
        self.intake.state([*moved.values()])
        return [moved.get(line.id, line) for line in lines]

    def line(self, group: str, old: BookLine | None, row: OrderLine, **more: Any) -> BookLine:
        """A row as a line. One that says nothing new stays the very line that it was."""
        stated = row._asdict() | more
        if not is_live(row):  # ordered less open must still be what was last known as delivered
            stated["ordered"] = (
                old.ordered - old.quantity if old and old.ordered is not None else None
            )
        stated |= {"group": group, "source": self.source, "kind": self.kind, "finished": None}
        del stated["status"]
        if old and all(getattr(old, key) == stated[key] for key in stated if key not in _PLACE):
            return old
        return BookLine(**stated, id=old.id if old else next(self.intake.ids), run=self.intake.run)

    def restate(self, group: str, lines: Sequence[BookLine], delivered: Collection[Disc]) -> None:
        """State an order's lines, and flag what falls, unless those discs were `delivered`."""
        order = self.book.orders.get(group) or Order(group=group)
        before = {line.id: line for line in order.lines}
        if not (lines := [line for line in lines if line is not before.get(line.id)]):
            return
        had, was_over = _wanted(order), order.excess()
        raised = {
            disc_of(x) for x in lines if x.quantity > getattr(before.get(x.id), "quantity", 0)
        }
        self.intake.state(lines)
        order = self.book.orders[group]
        wanted, over = _wanted(order), order.excess()
        for disc, line in {disc_of(line): line for line in lines}.items():
            decrease = f"{describe(line)}: decrease from {had[disc]} to {wanted[disc]}"
            if over[disc] > was_over[disc]:
                self.flags.append(
                    f"{decrease}, but {wanted[disc] + over[disc]} are already planned in "
                    f"{order.runs(disc)}; tell the shop floor"
                )
            elif over[disc] < was_over[disc] and disc in raised:
                self.flags.append(
                    f"{describe(line)}: {was_over[disc] - over[disc]} that were cancelled are "
                    f"ordered again. They stand in {order.runs(disc)} and are not planned anew; "
                    "tell the shop floor to cut them after all"
                )
            elif wanted[disc] < had[disc] and disc not in delivered:
                self.flags.append(f"{decrease}; the rest was still open, and is withdrawn")


def is_live(row: OrderLine) -> bool:
    """Whether what a row lacks of its ordered quantity has been delivered."""
    return row.status in ("open", "closed")


def _wanted(order: Order) -> Counter[Disc]:
    wanted: Counter[Disc] = Counter()
    for line in order.lines:
        wanted[disc_of(line)] += line.wanted
    return wanted
