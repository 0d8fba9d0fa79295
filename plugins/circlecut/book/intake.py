"""Enters an order file in the book: as new orders, as a revision of known ones, or not at all."""

import hashlib
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from circlecut.book.book import Account, Book
from circlecut.book.revision import describe, disc_of, revise
from circlecut.orders import OrderFile, OrderLine, order_key
from circlecut.stock import material_key
from circlecut.stored.records import BookLine
from circlecut.tables import Finding, InputError

_AGAIN = re.compile(r"\[again[^]]*]", re.IGNORECASE)
_HOW_TO_REPEAT = (
    "To order it again on purpose, give it new order numbers, or put [again] in the file's name "
    "([again 2] the next time). To go back to it after a revision, add a title or a note to it"
)
_MARK_USED = "That mark has been used before; for one more repeat, use another, such as [again 2]"
_NUMBERED = "order:"

Source = tuple[int, str]
"""The number of a run, and the name of a file that it took."""


class Entered(NamedTuple):
    """As in a `FileEntry`."""

    content: str
    notes: tuple[str, ...]
    groups: tuple[str, ...]


class DuplicateError(InputError):
    """The file has been entered before."""


def _content_digest(file: OrderFile) -> str:
    """The same for the same lines, however they are saved, unless the name says [again]."""
    lines = sorted(repr(line.content) for line in (*file.lines, *file.cancelled))
    return hashlib.sha256(repr((_again(file.name), lines)).encode()).hexdigest()


@dataclass
class Intake:
    """The changes that one run makes to the book, which it updates as it goes."""

    book: Book
    run: str
    number: int
    opened: list[BookLine] = field(default_factory=list)
    withdrawn: dict[str, int] = field(default_factory=dict)
    cancelled: dict[str, int] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)

    def check_new(self, name: str, sha256: str = "", content: str = "") -> None:
        """Raise `DuplicateError` if an accepted file had these bytes or this content."""
        for run, file in self.book.accepted:
            if content == file.content or (
                sha256 == file.sha256 and _again(name) == _again(file.name)
            ):
                cause = f"this is identical to {file.name}, which run {run} has already taken"
                raise DuplicateError([Finding(name, "", "", "", cause, _HOW_TO_REPEAT)])

    def enter(self, file: OrderFile) -> Entered:
        """Raises `InputError`, before anything has changed, to refuse the file."""
        groups, content = _by_order(file), _content_digest(file)
        loose = groups.pop("", None)
        if clashes := [c for key in groups if (c := self._clash(groups[key], key))]:
            raise InputError(clashes)
        if loose:  # With order numbers, the same lines again are a revision that may undo another.
            self.check_new(file.name, content=content)
        before = {group: self._stated_anew(group, lines) for group, lines in groups.items()}
        known = [groups[group][0].order for group in groups if before[group]]
        together: tuple[str, ...] = ()
        if loose:
            split = {group for group in groups if self.book.groups.get(group) and not before[group]}
            earlier, accounts = self._loose_before(loose, groups.keys() - split)
            own = earlier or [f"file:{content}"]
            together = *groups, *own
            groups[own[0]], before[own[0]] = loose, accounts

        self.flags += file.flags
        if not _again(file.name):
            self._flag_lookalikes([x for g in groups for x in _new_discs(groups[g], before[g])])
        for group, lines in groups.items():
            self._revise(group, before[group], lines)
        if not known:
            return Entered(content, tuple(file.notes), together)
        orders = textwrap.shorten(", ".join(known), 200, placeholder=" ...")
        note = f"read as a revision of {orders}: only what is new is planned"
        if _again(file.name):
            self.flags.append(f"{file.name}: {note}. {_MARK_USED}")
        return Entered(content, (*file.notes, note), together)

    def reopen(self, run: str) -> dict[str, int]:
        """The discs of a published run that are still ordered, by line. The rest is withdrawn."""
        record, discs = self.book.replaceable(run), {}
        for line, planned in record.planned.items():
            account = self.book.accounts[line]
            if gone := min(planned, account.cancelled):
                self.withdrawn[line], self.cancelled[line] = gone, account.cancelled - gone
                self.flags.append(f"{describe(account.line)}: {gone} were cancelled, and left out")
            discs[line] = planned - gone
        for line, reason in record.waiting.items():
            if reason != "due later" and (account := self.book.accounts[line]).open:
                self.flags.append(f"{describe(account.line)}: {account.open} are open, {reason}")
        return {line: count for line, count in discs.items() if count}

    def _loose_before(
        self, lines: Sequence[OrderLine], orders: set[str]
    ) -> tuple[list[str], list[Account]]:
        """The groups without a number that came with these orders, and the lines that are replaced.

        Where some of a group's orders are absent, so may be its lines: it keeps its other discs.
        """
        company: dict[str, set[str]] = {}
        related: dict[str, None] = {}
        for _run, file in self.book.accepted:
            numbered = {group for group in file.groups if group.startswith(_NUMBERED)}
            for group in (group for group in file.groups if group not in numbered):
                company[group] = numbered
                if numbered & orders:
                    related[group] = None
        discs = set(map(disc_of, lines))
        return [*related], [
            account
            for group in related
            for account in self.book.groups.get(group, ())
            if company[group] <= orders or disc_of(account.line) in discs
        ]

    def _clash(self, lines: Sequence[OrderLine], group: str) -> Finding | None:
        old = {a.line.customer for a in self.book.groups.get(group, ())} - {""}
        line = next((line for line in lines if line.customer), None)
        if not (old and line):
            return None
        if {*map(material_key, old)} & {material_key(x.customer) for x in lines}:
            return None
        cause = f"row {line.row}: order {line.order} is known, but for customer {min(old)}"
        remedy = "Give a new order a number of its own, or a revision the same customer"
        return Finding(line.file, line.tab, "", line.customer, cause, remedy)

    def _stated_anew(self, group: str, lines: Sequence[OrderLine]) -> list[Account]:
        """The lines that a file replaces: all of an order, unless it seems to hold another part."""
        accounts, line = list(self.book.groups.get(group, ())), lines[0]
        sources = {_source(account.line) for account in accounts}
        beside = sources and all(run == self.number and name != line.file for run, name in sources)
        if not beside or len(_new_discs(lines, accounts)) < len(lines):
            return accounts
        self.flags.append(
            f"{line.file}: order {line.order} also came in {accounts[0].line.file}, with other "
            "discs, and both are planned; if one replaces the other, send the whole order again"
        )
        return []

    def _flag_lookalikes(self, lines: Sequence[OrderLine]) -> None:
        """Where either has no order number, a line sent again cannot be told from a new one."""

        def look(x: OrderLine | BookLine) -> tuple[object, ...]:
            return x.diameter, x.quantity, x.material, x.thickness, x.part, x.customer, x.due

        new = {look(line): line for line in lines}
        matches = Counter(
            _source(old)
            for old in (account.line for account in self.book.accounts.values() if new)
            if (line := new.get(look(old))) and not (order_key(line.order) and order_key(old.order))
        )
        for (number, name), count in [*matches.items()][-1:]:
            if count > 1 or name == lines[0].file:
                run = self.run if number == self.number else self.book.records[number - 1].run
                self.flags.append(
                    f"{lines[0].file}: repeats {count} of the lines of {name} in {run}. Without "
                    "order numbers in both, they count as new; check that they are wanted twice"
                )

    def _revise(self, group: str, before: Sequence[Account], lines: Sequence[OrderLine]) -> None:
        revision = revise(before, lines)
        opened = [
            BookLine(**line._asdict(), id=f"{self.number}.{index}", group=group)
            for index, line in enumerate(revision.lines, len(self.opened) + 1)
        ]
        self.book.enter(self.run, opened, revision.withdrawn, revision.cancelled)
        self.opened += opened
        self.withdrawn |= revision.withdrawn
        self.cancelled |= revision.cancelled
        self.flags += revision.flags


def _by_order(file: OrderFile) -> dict[str, list[OrderLine]]:
    """The lines by group, and under "" those without a number. A repeat is an order of its own."""
    lines, again = (*file.lines, *file.cancelled), _again(file.name)
    keys = {order: order_key(order) for order in {line.order for line in lines}}
    groups = defaultdict(list)
    for line in lines:
        groups[keys[line.order] and f"{_NUMBERED}{keys[line.order]}{again}"].append(line)
    return dict(groups)


def _new_discs(lines: Sequence[OrderLine], before: Sequence[Account]) -> list[OrderLine]:
    known = {disc_of(account.line) for account in before}
    return [line for line in lines if disc_of(line) not in known]


def _again(name: str) -> str:
    return "".join(_AGAIN.findall(name.lower()))


def _source(line: BookLine) -> Source:
    return int(line.id.partition(".")[0]), line.file
