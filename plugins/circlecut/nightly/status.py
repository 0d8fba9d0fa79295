"""What a root holds, for people. Reading it changes nothing and needs no lock."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from circlecut.book.book import Account, Book
from circlecut.nightly import disk, inbox
from circlecut.nightly.folders import Folders
from circlecut.nightly.records import read_records
from circlecut.orders import order_key
from circlecut.settings import Settings, SettingsError
from circlecut.stock import material_key
from circlecut.stored.records import BookLine, FileEntry, Record

_RECENT_RUNS = 7


class Trace(NamedTuple):
    """The lines of an order or a file, and files of that name: taken by a run, or waiting."""

    accounts: list[Account]
    taken: list[tuple[str, FileEntry]]
    waiting: list[str]


class OpenLine(NamedTuple):
    line: BookLine
    discs: int
    reason: str
    late: bool


@dataclass(frozen=True)
class Status:
    """`files` wait in the inbox, and `owed` runs are committed but not yet fully delivered."""

    book: Book
    files: list[str]
    owed: list[Record]
    open: list[OpenLine]

    @classmethod
    def read(cls, settings: Settings) -> Status:
        folders = Folders.of(settings)
        if not folders.root.is_dir():
            raise SettingsError(f"the root folder {folders.root} does not exist")
        book = Book(read_records(folders.records))
        files = [*inbox.claimed(folders, book.records)]
        files += inbox.waiting(folders.inbox) if folders.inbox.is_dir() else []
        reasons = {line: why for record in book.records for line, why in record.waiting.items()}
        today = settings.today()
        lines = [
            OpenLine(a.line, a.open, reasons.get(a.line.id, ""), (a.line.due or today) < today)
            for a in book.open_accounts()
        ]
        return cls(
            book,
            files=[disk.printable(path.name) for path in files],
            owed=folders.owed(book.records),
            open=sorted(lines, key=lambda entry: entry.line.due or date.max),
        )

    @property
    def flagged(self) -> list[Record]:
        """The recent runs that left something to look at, the newest first."""
        return [record for record in self.book.records[::-1][:_RECENT_RUNS] if record.flags]

    def trace(self, name: str) -> Trace:
        """Where an order or a file went."""
        key, order = material_key(name), order_key(name)
        lines = ((account, account.line) for account in self.book.accounts.values())
        return Trace(
            [
                a
                for a, x in lines
                if key == material_key(x.file) or order == order_key(x.order) != ""
            ],
            [(r.run, f) for r in self.book.records for f in r.files if material_key(f.name) == key],
            [file for file in self.files if material_key(file) == key],
        )
