"""What a root holds, for people. Reading it changes nothing and needs no lock."""

from __future__ import annotations

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from circlecut.book import rack
from circlecut.book.balances import Run, Taken
from circlecut.book.book import Book, OpenLine
from circlecut.book.order import NUMBERED, Account, Disc, Order, disc_of, words_of
from circlecut.book.stock import tally
from circlecut.model import Coil
from circlecut.nightly import disk, inbox
from circlecut.nightly.draft import stamp_of_stock
from circlecut.nightly.folders import Folders
from circlecut.nightly.records import open_book, owed
from circlecut.orders import order_key
from circlecut.planning.files import require_stock
from circlecut.planning.needs import Need, needs
from circlecut.settings import Settings
from circlecut.stock import StockRow, material_key
from circlecut.stock.supply import supply
from circlecut.stored.plan import Leftover, urgency
from circlecut.stored.records import BookLine, Record

RUNS_A_PAGE = 30
_MOST_ORDERS = 200
_RECENT_RUNS = 7
_CHARTED = 60
_OVERDUE = timedelta(hours=26)


class Progress(NamedTuple):
    """One disc of an order, with its most urgent line. `cut` are good discs: as planned, unless
    the floor has said otherwise."""

    line: BookLine
    ordered: int
    cut: int
    open: int
    reason: str
    runs: Counter[str]

    @property
    def planned(self) -> int:
        return self.runs.total()


@dataclass(frozen=True)
class Status:
    """`files` wait in the inbox, and `owed` runs are committed but not yet fully delivered.

    `orders` are those that were searched for, or else the open and the latest ones; `taken` are the
    files of that name. `runs` and `schedules` come the newest first.
    """

    today: date
    files: list[str]
    owed: list[Record]
    open: list[OpenLine]
    orders: list[Progress]
    taken: list[Taken]
    records: int
    runs: list[Run]
    schedules: list[Record]
    overdue: str

    @classmethod
    def read(cls, settings: Settings, search: str = "", page: int = 0) -> Status:
        folders, key = Folders.existing(settings), material_key(search)
        with open_book(folders) as book:
            files = inbox.claimed(folders, book)
            files += inbox.waiting(folders.inbox) if folders.inbox.is_dir() else []
            names = [disk.printable(path.name) for path in files]
            runs = book.runs.find("all", newest=(page + 1) * RUNS_A_PAGE)[::-1]
            return cls(
                today=settings.today(),
                files=[name for name in names if key in material_key(name)],
                owed=owed(folders, book),
                open=book.open_lines(),
                orders=_found(book, search) if key else _current(book),
                taken=book.files.find(f"name:{key}", newest=_RECENT_RUNS),
                records=book.head.number,
                runs=runs[page * RUNS_A_PAGE :],
                schedules=[run.record for run in book.runs.find("in force", _CHARTED)[::-1]],
                overdue=_overdue(folders, book, settings.now()),
            )

    @property
    def recent(self) -> list[Record]:
        return [run.record for run in self.runs[:_RECENT_RUNS]]

    def why_open(self, entry: Progress) -> str:
        late = (entry.line.due or self.today) < self.today
        return (entry.reason or "for the next night") + ", late" * late if entry.open else ""


class OnHand(NamedTuple):
    """A row of the stock list with what is left of it. `listed` is `None` if it is not counted."""

    row: StockRow
    listed: float | None
    left: float | None

    def amount(self, amount: float | None) -> str:
        return "" if amount is None else f"{amount:.10g}" + " m" * isinstance(self.row.sheet, Coil)


@dataclass(frozen=True)
class StockStatus:
    rows: list[OnHand]
    rack: list[Leftover]
    needs: list[Need]
    flags: list[str]

    @classmethod
    def read(cls, settings: Settings) -> StockStatus:
        stock, stamp = require_stock(settings), stamp_of_stock(settings)
        with open_book(Folders.existing(settings)) as book:
            counted, leftovers = tally(book, stock), rack.on_rack(book, stock)
            usable = leftovers if settings.keep_leftovers else []
            lines = [line.row for line in rack.serve(book.open_lines(), usable)[1]]
            doubts = counted.doubts.values() if book.head.stock_stamp != stamp else ()
        rows = zip(stock.rows, counted.left.rows, strict=True)
        return cls(
            rows=[OnHand(row, supply(row.sheet), supply(left.sheet)) for row, left in rows],
            rack=leftovers,
            needs=needs(lines, counted.left, usable, settings),
            flags=[*stock.flags, *doubts],
        )


def _current(book: Book) -> list[Progress]:
    orders = {x.group: x for x in book.orders.find("all", _MOST_ORDERS) + book.orders.find("open")}
    rows = [row for order in reversed(orders.values()) for row in _progress(order)]
    return sorted(rows, key=lambda row: (0, *urgency(row.line)) if row.open else (1,))


def _found(book: Book, search: str) -> list[Progress]:
    """By any part of an order number, a part, a customer, a material or a file's name."""
    key, exact = material_key(search), book.orders.get(NUMBERED + order_key(search))
    rows = _progress(exact) if exact else []
    for order in reversed(book.orders.search("text:", key)):
        if order is not exact:
            rows += _progress(order, key)
    return rows


def _progress(order: Order, key: str = "") -> list[Progress]:
    lacking, covered = order.open(), order.covered()
    discs: dict[Disc, list[Account]] = defaultdict(list)
    for account in order.accounts.values():
        discs[disc_of(account.line)].append(account)
    rows = []
    for accounts in discs.values():
        lines = [account.line for account in accounts]
        first = min(accounts, key=lambda a: (a.line.id not in lacking, urgency(a.line)))
        row = Progress(
            first.line,
            ordered=sum(covered[x.id] if x.finished else x.wanted for x in lines),
            cut=sum(account.good for account in accounts),
            open=sum(lacking.get(line.id, 0) for line in lines),
            reason=first.waits,
            runs=sum((Counter(account.planned) for account in accounts), Counter()),
        )
        if not key or any(key in word for line in lines for word in words_of(line)):
            rows.append(row)
    return rows


def _overdue(folders: Folders, book: Book, now: datetime) -> str:
    """A night with nothing to do leaves no record, but it leaves the time at which it ended."""
    times = [run.record.created for run in book.runs.find("run", newest=1)]
    with suppress(OSError, ValueError):
        times.append(datetime.fromisoformat(folders.heartbeat.read_text()))
    if not times or now - max(times) < _OVERDUE:
        return ""
    last = max(times).astimezone(now.tzinfo)
    return f"The night is overdue: none has finished since {last:%Y-%m-%d %H:%M}."
