"""What a root holds, for people. Reading it changes nothing and needs no lock."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from circlecut.nightly import disk, inbox
from circlecut.nightly.book import Account, Book
from circlecut.nightly.folders import Folders
from circlecut.nightly.records import BookLine, FileEntry, Record
from circlecut.orders import material_key
from circlecut.settings import Settings, SettingsError


class OpenLine(NamedTuple):
    line: BookLine
    discs: int
    reason: str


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
        book = Book.read(folders.records)
        files = [*inbox.claimed(folders, book.records)]
        files += inbox.waiting(folders.inbox) if folders.inbox.is_dir() else []
        reasons = {line: why for record in book.records for line, why in record.waiting.items()}
        lines = [OpenLine(a.line, a.open, reasons.get(a.line.id, "")) for a in book.open_accounts()]
        return cls(
            book,
            files=[disk.printable(path.name) for path in files],
            owed=folders.owed(book.records),
            open=sorted(lines, key=lambda entry: entry.line.due or date.max),
        )

    def trace(self, name: str) -> tuple[list[Account], list[tuple[str, FileEntry]]]:
        """The lines of an order or of a file, and the runs that took a file of that name."""
        key = material_key(name)
        accounts = self.book.accounts.values()
        return (
            [a for a in accounts if key in (material_key(a.line.order), material_key(a.line.file))],
            [(r.run, f) for r in self.book.records for f in r.files if material_key(f.name) == key],
        )
