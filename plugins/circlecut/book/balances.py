"""The ledger's balances, but for orders."""

from circlecut.book.shelf import Balance
from circlecut.stock import material_key
from circlecut.stored.plan import Leftover
from circlecut.stored.records import Count, Cutting, FileEntry, Outcome, Record


class Head(Balance):
    """Where the ledger stands: its last record, and the stock's counts with what each has lost."""

    reading: str = ""
    stock_stamp: str = ""
    counts: dict[str, Count] = {}
    drawn: dict[str, float] = {}


class Run(Balance):
    """A record without its entries, for lists of what has happened."""

    record: Record
    summary: str
    published: bool
    successor: str = ""

    def tags(self) -> set[str]:
        record = self.record
        tags = {"all", f"origin:{record.origin}", f"token:{record.token}"}
        if self.published and not self.successor:
            tags |= {"in force", f"day:{record.day}"}
        return tags | {"run"} if record.run else tags


class Schedule(Balance):
    """One from format 1 has no `cutting` until the floor reports on it."""

    planned: dict[str, int]
    outcome: Outcome
    cutting: Cutting | None = None
    reports: list[Record] = []

    def tags(self) -> set[str]:
        batches = self.cutting.batches if self.cutting else ()
        return {f"draws:{name}" for batch in batches for name in batch.draws}


class Taken(Balance):
    """A file that a run has taken. `contents` are its digests, under each reading of it."""

    run: str
    file: FileEntry
    contents: list[str]

    def tags(self) -> set[str]:
        tags = {f"name:{material_key(self.file.name)}", f"claim:{self.file.claim}"}
        if self.file.outcome == "accepted":
            tags |= {"accepted", f"digest:{self.file.sha256}"}
            tags |= {f"digest:{content}" for content in self.contents}
        return tags


class OnRack(Balance):
    """`left` is below zero if more has been taken than turned out to be made."""

    leftover: Leftover
    left: int = 0

    def tags(self) -> set[str]:
        return {"there"} if self.left > 0 else {"overdrawn"} if self.left else set()
