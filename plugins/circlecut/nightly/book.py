"""The order book. For every line, quantity = planned + withdrawn + open."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from circlecut.nightly.records import BookLine, FileEntry, Record, RecordError, read_records


@dataclass
class Account:
    """A line, and its discs by the run that planned or withdrew them."""

    line: BookLine
    planned: Counter[str] = field(default_factory=Counter)
    withdrawn: Counter[str] = field(default_factory=Counter)

    @property
    def open(self) -> int:
        return self.line.quantity - self.planned.total() - self.withdrawn.total()


class Book:
    def __init__(self, records: Sequence[Record]) -> None:
        self.records = records
        self.accounts: dict[str, Account] = {}
        self.groups: dict[str, list[Account]] = defaultdict(list)
        self.accepted: list[tuple[str, FileEntry]] = []
        self.successors = {record.replaces: record.run for record in records if record.replaces}
        for record in records:
            self.accepted += [(record.run, f) for f in record.files if f.outcome == "accepted"]
            self.enter(record.run, record.opened, record.withdrawn)
            if record.run not in self.successors:
                for line, discs in record.planned.items():
                    self.accounts[line].planned[record.run] = discs

    @classmethod
    def read(cls, folder: Path) -> Book:
        return cls(read_records(folder))

    def enter(self, run: str, opened: Iterable[BookLine], withdrawn: Mapping[str, int]) -> None:
        for line in opened:
            self.accounts[line.id] = account = Account(line)
            self.groups[line.group].append(account)
        for line_id, discs in withdrawn.items():
            self.accounts[line_id].withdrawn[run] += discs

    def open_accounts(self) -> list[Account]:
        return [account for account in self.accounts.values() if account.open]

    def drawn(self, stock_stamp: str, *, without: str = "") -> Counter[int]:
        """The sheets that schedules have taken from each stock row since the list was saved."""
        drawn: Counter[int] = Counter()
        for record in self.records:
            if record.stock_stamp == stock_stamp and record.run not in (without, *self.successors):
                drawn.update(record.drawn)
        return drawn

    def replaceable(self, run: str) -> Record:
        record = next((record for record in self.records if record.run == run), None)
        if not record or not record.planned:
            raise RecordError(f"no schedule is called {run}; `circlecut status` lists them")
        if run in self.successors:
            raise RecordError(f"{run} has already been replaced by {self.successors[run]}")
        return record
