"""The order book. For every line, quantity = planned + withdrawn + open."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from circlecut.stored.records import BookLine, FileEntry, Record, RecordError


@dataclass
class Account:
    """A line, and its discs by the run that planned or withdrew them.

    `cancelled` are those of the planned discs that a revision no longer orders.
    """

    line: BookLine
    planned: Counter[str] = field(default_factory=Counter)
    withdrawn: Counter[str] = field(default_factory=Counter)
    cancelled: int = 0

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
            self.enter(record.run, record.opened, record.withdrawn, record.cancelled)
            if record.run not in self.successors:
                for line, discs in record.planned.items():
                    self.accounts[line].planned[record.run] = discs

    def enter(
        self,
        run: str,
        opened: Iterable[BookLine],
        withdrawn: Mapping[str, int],
        cancelled: Mapping[str, int],
    ) -> None:
        for line in opened:
            self.accounts[line.id] = account = Account(line)
            self.groups[line.group].append(account)
        for line_id, discs in withdrawn.items():
            self.accounts[line_id].withdrawn[run] += discs
        for line_id, discs in cancelled.items():
            self.accounts[line_id].cancelled = discs

    def open_accounts(self) -> list[Account]:
        return [account for account in self.accounts.values() if account.open]

    def schedules(self) -> list[Record]:
        """The runs whose schedules are in force, the newest first."""
        return [r for r in reversed(self.records) if r.planned and r.run not in self.successors]

    def replaceable(self, run: str) -> Record:
        record = next((record for record in self.records if record.run == run), None)
        if not record or not record.planned:
            raise RecordError(f"no schedule is called {run}; `circlecut status` lists them")
        if run in self.successors:
            raise RecordError(f"{run} has already been replaced by {self.successors[run]}")
        return record
