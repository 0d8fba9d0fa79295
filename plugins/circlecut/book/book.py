"""The ledger: records in, balances out. Nothing but `apply` and its parts changes a balance."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from circlecut.book.balances import Head, OnRack, Run, Schedule, Taken
from circlecut.book.order import NUMBERED, Account, Order
from circlecut.book.shelf import Shelf, Store
from circlecut.orders import OrderLine
from circlecut.stored.records import BookLine, Count, FileEntry, Outcome, Record, RecordError

_LISTED = (
    *("number", "created", "run", "token", "day", "origin", "replaces"),
    *("by", "report", "flags", "jobs", "failed"),
)


class OpenLine(NamedTuple):
    line: BookLine
    discs: int
    reason: str

    @property
    def row(self) -> OrderLine:
        """What is open of the line, as a file would give it."""
        fields = {name: value for name, value in self.line if name in OrderLine._fields}
        return OrderLine(**fields)._replace(quantity=self.discs)


class Book:
    """It starts from what a `store` has saved, or empty. A draft tries its entries on it, too."""

    def __init__(self, store: Store | None = None) -> None:
        self.orders, self.files = Shelf(Order, store), Shelf(Taken, store)
        self.runs, self.schedules = Shelf(Run, store), Shelf(Schedule, store)
        self.rack, heads = Shelf(OnRack, store), Shelf(Head, store)
        self.shelves: Sequence[Shelf[Any]]
        self.shelves = self.orders, self.files, self.runs, self.schedules, self.rack, heads
        self.head = heads.put("", heads.get("") or Head())
        self._groups: dict[str, str] = {}

    def apply(self, record: Record) -> None:
        head = self.head
        head.number = number = record.number
        head.reading = record.reading or head.reading
        head.stock_stamp = record.stock_stamp or head.stock_stamp
        self.recognise(record.reread)
        self.state(record.lines)
        for file in record.files:
            self.take(record.run, file)
        self.count(record.counts, record.recounted)
        if record.replaces:
            self.withdraw(record.replaces, record.run)
        for leftover in record.leftovers:
            self.rack.put(leftover.name, OnRack(number=number, leftover=leftover))
        if record.planned:
            schedule = Schedule(number=number, planned=record.planned, outcome=Outcome(run=""))
            self.schedules.put(record.run, schedule)
            for line, account in self._changing(record.planned).items():
                account.planned[record.run] = record.planned[line]
        if record.cutting:
            self.schedules.change(record.cutting.run).cutting = record.cutting
        for outcome in record.outcomes:
            self.settle(outcome)
        self._move({name: -gone for name, gone in record.written_off.items()})
        news = [line for line, why in record.waiting.items() if self.account(line).waits != why]
        for line, account in self._changing(news).items():
            account.waits = record.waiting[line]
        listed = Record(**{n: getattr(record, n) for n in _LISTED}, files=tuple(record.set_aside))
        if record.report:
            self.schedules.change(record.report.run).reports.append(listed)
        run = Run(
            number=number, record=listed, summary=record.summary, published=bool(record.planned)
        )
        self.runs.put(record.run or str(number), run)

    def state(self, lines: Sequence[BookLine]) -> None:
        """A line whose group is another than before takes its discs along."""
        homes = [self._group_of(line.id) for line in lines]
        for line, home in zip(lines, homes, strict=True):
            order = self._order(line.group)
            if home not in (None, line.group):
                order.accounts[line.id] = self._order(str(home)).accounts.pop(line.id)
            order.accounts.setdefault(line.id, Account(line=line)).line = line
            order.number, self._groups[line.id] = self.head.number, line.group

    def take(self, run: str, file: FileEntry) -> None:
        numbered = {group for group in file.groups if group.startswith(NUMBERED)}
        for loose in (group for group in file.groups if group not in numbered):
            self._order(loose).company = numbered
            for group in numbered:
                if loose not in getattr(self.orders.get(group), "companions", ()):
                    self._order(group).companions.append(loose)
        file = file.model_copy(update={"groups": (), "notes": ()})
        taken = Taken(number=self.head.number, run=run, file=file, contents=[file.content])
        self.files.put(f"{run}/{file.stored_as}", taken)

    def recognise(self, contents: Mapping[str, str]) -> None:
        for key, content in contents.items():
            self.files.change(key).contents.append(content)

    def count(self, counts: Iterable[Count], recounted: Iterable[str]) -> None:
        for name in recounted:
            del self.head.counts[name]
            self.head.drawn.pop(name, None)
        self.head.counts |= {count.id: count for count in counts}

    def withdraw(self, run: str, successor: str) -> None:
        """Nothing comes of a schedule that another replaces."""
        self.settle(Outcome(run=run))
        self.runs.change(run).successor = successor
        for account in self._changing(self.schedules[run].planned).values():
            del account.planned[run]
        self.schedules.change(run).cutting = None

    def settle(self, outcome: Outcome) -> None:
        schedule = self.schedules.change(outcome.run)
        before, schedule.outcome = schedule.outcome, outcome
        for line, account in self._changing({**before.made, **outcome.made}).items():
            account.made.pop(outcome.run, None)
            account.waits = ""
            if outcome.made.get(line):
                account.made[outcome.run] = outcome.made[line]
        moved = Counter(outcome.moved)
        moved.subtract(before.moved)
        self._move(moved)

    def taken(self, claim: str) -> Taken | None:
        return next(iter(self.files.find(f"claim:{claim}")), None)

    def order_of(self, line: str) -> Order:
        return self.orders[self._group_of(line) or ""]

    def account(self, line: str) -> Account:
        return self.order_of(line).accounts[line]

    def orders_of(self, lines: Iterable[str]) -> list[Order]:
        return [*{order.group: order for order in map(self.order_of, lines)}.values()]

    def open_lines(self) -> list[OpenLine]:
        """In the order in which they came."""
        lines = [
            OpenLine(order.accounts[line].line, discs, order.accounts[line].waits)
            for order in self.orders.find("open")
            for line, discs in order.open().items()
        ]
        self._groups |= {entry.line.id: entry.line.group for entry in lines}
        return sorted(lines, key=lambda entry: [*map(int, entry.line.id.split("."))])

    def in_force(self, run: str) -> Schedule:
        if not (schedule := self.schedules.get(run)):
            raise RecordError(f"no schedule is called {run}; `circlecut status` lists them")
        if successor := self.runs[run].successor:
            raise RecordError(f"{run} has already been replaced by {successor}")
        return schedule

    def replaceable(self, run: str) -> Schedule:
        schedule = self.in_force(run)
        if schedule.reports and schedule.outcome.made:
            raise RecordError(
                f"the floor has reported cutting from {run}, so it stays as it is; "
                "the next night plans what is reported as not cut"
            )
        return schedule

    def _order(self, group: str) -> Order:
        return self.orders.put(group, self.orders.get(group) or Order(group=group))

    def _group_of(self, line: str) -> str | None:
        if line not in self._groups:
            for order in self.orders.find(f"line:{line}"):
                self._groups |= dict.fromkeys(order.accounts, order.group)
        return self._groups.get(line)

    def _changing(self, lines: Iterable[str]) -> dict[str, Account]:
        homes = {line: self.order_of(line).group for line in lines}
        return {line: self.orders.change(group).accounts[line] for line, group in homes.items()}

    def _move(self, amounts: Mapping[str, float]) -> None:
        """Sheets that return to a row which has been counted since are in that count already."""
        for name, amount in amounts.items():
            if name in self.head.counts:
                self.head.drawn[name] = round(self.head.drawn.get(name, 0) - amount, 6)
            elif self.rack.get(name):
                self.rack.change(name).left += round(amount)
