"""One order's balance. For each of its discs: open = wanted - made, and never below zero.

Discs that were made for a line which no longer wants them serve the order's other lines first.
"""

from collections import Counter
from typing import NamedTuple

from pydantic import BaseModel

from circlecut.book.shelf import Balance
from circlecut.orders import OrderLine
from circlecut.stock import material_key
from circlecut.stored.plan import job_label, urgency
from circlecut.stored.records import BookLine

NUMBERED = "order:"
"""How the group of an order with a number begins."""


class Disc(NamedTuple):
    material: str
    thickness: float | None
    diameter: float


def number_of(group: str) -> str:
    """A numbered group without the mark of a repeat. Empty for any other."""
    return group.partition("[again")[0] if group.startswith(NUMBERED) else ""


def disc_of(line: BookLine | OrderLine) -> Disc:
    return Disc(material_key(line.material), line.thickness, line.diameter)


def describe(line: BookLine | OrderLine) -> str:
    what = f"Ø{line.diameter:g} ({job_label(line.material, line.thickness)})"
    return f"order {line.order or 'without a number'}, {what}"


def look(line: BookLine | OrderLine) -> str:
    """A tag for all that a line says, but for its numbers."""
    return f"look:{[*disc_of(line), line.quantity, line.part, line.customer, str(line.due)]}"


def words_of(line: BookLine) -> list[str]:
    """What a planner can search for."""
    words = line.order, line.part, line.customer, line.material, line.file
    return [material_key(word) for word in words if word]


class Account(BaseModel):
    """A line, and its discs by schedule: `planned` there, and `made` as far as anybody knows."""

    line: BookLine
    planned: dict[str, int] = {}
    made: dict[str, int] = {}
    waits: str = ""

    @property
    def good(self) -> int:
        return sum(self.made.values())


class Order(Balance):
    """Lines without a number form orders too, and are known by the numbered ones in their files.

    Those of the last such file are their `company`, and each of these has them as `companions`.
    """

    group: str
    accounts: dict[str, Account] = {}
    company: set[str] = set()
    companions: list[str] = []

    @property
    def lines(self) -> list[BookLine]:
        return [account.line for account in self.accounts.values()]

    def covered(self) -> dict[str, int]:
        """By line, how many of the discs that it wants are made."""
        spare: Counter[Disc] = Counter()
        covered = {name: min(a.good, a.line.wanted) for name, a in self.accounts.items()}
        for name, account in self.accounts.items():
            if account.good > covered[name]:
                spare[disc_of(account.line)] += account.good - covered[name]
        for line in sorted(self.lines, key=lambda x: (not x.finished, urgency(x))) if spare else ():
            share = min(spare[disc_of(line)], line.wanted - covered[line.id])
            spare[disc_of(line)] -= share
            covered[line.id] += share
        return covered

    def open(self) -> dict[str, int]:
        """By line, the discs that are still to be planned."""
        covered = self.covered()
        lacking = {x.id: x.wanted - covered[x.id] for x in self.lines if not x.finished}
        return {name: discs for name, discs in lacking.items() if discs}

    def excess(self) -> Counter[Disc]:
        """The discs that are made, or stand in a schedule, and that no line wants."""
        excess: Counter[Disc] = Counter()
        for account in self.accounts.values():
            excess[disc_of(account.line)] += account.good - account.line.wanted
        return +excess

    def runs(self, disc: Disc) -> str:
        accounts = (a for a in self.accounts.values() if disc_of(a.line) == disc)
        return ", ".join(sorted({run for account in accounts for run in account.made}))

    def tags(self) -> set[str]:
        tags = {"all", "open"} if self.open() else {"all"}
        for line in self.lines:
            tags |= {f"line:{line.id}", f"from:{line.run}/{line.file}", look(line)}
            tags |= {f"text:{word}" for word in words_of(line)}
            if line.kind == "open list" and not line.finished:
                tags.add("listed")
        return tags
