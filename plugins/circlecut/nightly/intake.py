"""Enters an order file in the book: as new orders, as a revision of known ones, or not at all."""

import hashlib
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from circlecut.nightly.book import Account, Book
from circlecut.nightly.records import BookLine
from circlecut.orders import Finding, InputError, OrderFile, OrderLine, material_key
from circlecut.reports.plan_json import job_label

_AGAIN = re.compile(r"\[again[^]]*]", re.IGNORECASE)
_HOW_TO_REPEAT = (
    "To order it again on purpose, give it new order numbers, or put [again] in the file's name "
    "([again 2] the next time)"
)

Disc = tuple[str, float | None, float]


class DuplicateError(InputError):
    """The file has been entered before."""


def content_digest(file: OrderFile) -> str:
    """The same for the same lines, however they are saved, unless the name says [again]."""
    lines = sorted(
        repr(line._replace(file="", tab="", row=0)) for line in (*file.lines, *file.cancelled)
    )
    return hashlib.sha256(repr((_again(file.name), lines)).encode()).hexdigest()


def order_group(order: str) -> str:
    return f"order:{material_key(order)}"


@dataclass
class Intake:
    """The changes that one run makes to the book, which it updates as it goes."""

    book: Book
    run: str
    number: int
    opened: list[BookLine] = field(default_factory=list)
    withdrawn: dict[str, int] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)

    def check_new(self, name: str, sha256: str = "", content: str = "") -> None:
        """Raise `DuplicateError` if an accepted file had these bytes or this content."""
        for run, file in self.book.accepted:
            if content == file.content or (
                sha256 == file.sha256 and _again(name) == _again(file.name)
            ):
                cause = f"this is identical to {file.name}, which run {run} has already taken"
                raise DuplicateError([Finding(name, "", "", "", cause, _HOW_TO_REPEAT)])

    def enter(self, file: OrderFile) -> list[str]:
        """Returns notes. Raises `InputError`, before anything has changed, to refuse the file."""
        content = content_digest(file)
        groups: dict[str, list[OrderLine]] = defaultdict(list)
        numbers: dict[str, str] = {}
        for line in *file.lines, *file.cancelled:
            if line.order not in numbers:
                numbered = line.order and not _again(file.name)
                numbers[line.order] = order_group(line.order) if numbered else ""
            groups[numbers[line.order]].append(line)
        if loose := groups.pop("", None):
            # With order numbers, the same lines again are a revision that may undo another one.
            self.check_new(file.name, content=content)
            groups[self._loose_group(groups) or f"file:{content}"] = loose
        if clashes := [c for key in groups if (c := self._clash(groups[key], key))]:
            raise InputError(clashes)
        known = [lines[0].order for group, lines in groups.items() if group in self.book.groups]
        for group, lines in groups.items():
            self._revise(group, lines)
        orders = textwrap.shorten(", ".join(filter(None, known)), 200, placeholder=" ...")
        return [f"read as a revision of {orders}: only what is new is planned"] if known else []

    def _loose_group(self, groups: dict[str, list[OrderLine]]) -> str | None:
        """A re-sent workbook's lines without a number revise those that came with its orders."""
        known = [self.book.groups[group] for group in groups if group in self.book.groups]
        sources = {_source(account.line) for accounts in known for account in accounts}
        accounts = reversed(self.book.accounts.values()) if sources else ()
        return next(
            (a.line.group for a in accounts if not a.line.order and _source(a.line) in sources),
            None,
        )

    def _clash(self, lines: Sequence[OrderLine], group: str) -> Finding | None:
        old = {a.line.customer for a in self.book.groups.get(group, ())} - {""}
        line = next((line for line in lines if line.customer and line.order), None)
        if (
            not old
            or not line
            or {*map(material_key, old)} & {material_key(x.customer) for x in lines}
        ):
            return None
        cause = f"row {line.row}: order {line.order} is known, but for customer {min(old)}"
        remedy = "Give a new order a number of its own, or a revision the same customer"
        return Finding(line.file, line.tab, "", line.customer, cause, remedy)

    def _revise(self, group: str, lines: Sequence[OrderLine]) -> None:
        """Replace the group's open lines, and open only what has not been planned already."""
        before = list(self.book.groups.get(group, ()))
        planned: Counter[Disc] = Counter()
        had: Counter[Disc] = Counter()
        for account in before:
            planned[_disc(account.line)] += account.planned.total()
            had[_disc(account.line)] += account.planned.total() + account.open
        wanted: Counter[Disc] = Counter()
        opened: list[BookLine] = []
        for line in _likeliest_planned_first(lines, before):
            credit = planned[_disc(line)] - wanted[_disc(line)]
            wanted[_disc(line)] += line.quantity
            if (quantity := line.quantity - max(credit, 0)) > 0:
                line_id = f"{self.number}.{len(self.opened) + len(opened) + 1}"
                opened.append(
                    BookLine(**{**line._asdict(), "quantity": quantity}, id=line_id, group=group)
                )
        withdrawn = {account.line.id: account.open for account in before if account.open}
        self.book.enter(self.run, opened, withdrawn)
        self.opened += opened
        self.withdrawn |= withdrawn
        for disc in had - wanted:
            old = [account for account in before if _disc(account.line) == disc]
            self.flags.append(_decrease(lines[0].file, old, had[disc], wanted[disc], planned[disc]))


def _again(name: str) -> list[str]:
    return _AGAIN.findall(name.lower())


def _source(line: BookLine) -> tuple[str, str]:
    return line.id.partition(".")[0], line.file


def _disc(line: BookLine | OrderLine) -> Disc:
    return material_key(line.material), line.thickness, line.diameter


def _likeliest_planned_first(
    lines: Sequence[OrderLine], before: Sequence[Account]
) -> Sequence[OrderLine]:
    """Discs already planned are credited to the same part and day if it is still there."""
    seen = {(account.line.part, account.line.due) for account in before if account.planned}
    if not seen:
        return lines
    parts = {part for part, _due in seen}
    return sorted(
        lines, key=lambda x: ((x.part, x.due) not in seen, x.part not in parts, x.due or date.max)
    )


def _decrease(file: str, old: Sequence[Account], had: int, wanted: int, planned: int) -> str:
    line = old[0].line
    what = f"Ø{line.diameter:g} ({job_label(line.material, line.thickness)})"
    text = (
        f"{file}: order {line.order or 'without a number'}, {what}: decrease from {had} to {wanted}"
    )
    if planned <= wanted:
        return f"{text}; the rest was still open and is withdrawn"
    runs = ", ".join(dict.fromkeys(run for account in old for run in account.planned))
    return f"{text}, but {planned} are already planned in {runs}; tell the shop floor"
