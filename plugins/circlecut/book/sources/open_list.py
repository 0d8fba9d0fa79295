"""A file is all that its source still has to deliver.

A fall is a delivery, which uses up a line's planned discs first. A rise is new demand. A line that
is gone is finished, and keeps its figures in case the export only lost it for a day.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from circlecut.book.order import NUMBERED, describe, disc_of
from circlecut.book.sources.intake import Entry, is_live, listing
from circlecut.book.sources.lookalikes import flag_lookalikes
from circlecut.book.sources.matching import Matched, by_disc, delivery, match, other_customer
from circlecut.orders import OrderLine
from circlecut.stored.records import BookLine


def enter(entry: Entry) -> None:
    groups = {group or f"list:{entry.source}": rows for group, rows in entry.by_order("").items()}
    reading = _List(entry, stale=entry.intake.earlier(entry.file.name, entry.content) is not None)
    before: dict[str, list[BookLine]] = defaultdict(list)
    listed = entry.book.orders.find("listed") + entry.book.orders.find("open")
    theirs = [order.group for order in listed if any(map(reading.owns, order.lines))]
    for group in dict.fromkeys([*groups, *theirs, *reading.unnumbered_before()]):
        for line in entry.intake.lines_of(group):
            before[group if line.group.startswith(NUMBERED) else f"list:{entry.source}"].append(
                line
            )
    for group in {**groups, **before}:
        reading.revise(group, before[group], groups.get(group, []))
    flag_lookalikes(entry, reading.new, reading.dropped, groups)
    reading.tell()


@dataclass
class _List:
    """`stale` says that the list has had this very content before."""

    entry: Entry
    stale: bool
    new: list[BookLine] = field(default_factory=list)
    dropped: list[BookLine] = field(default_factory=list)
    back: list[BookLine] = field(default_factory=list)
    risen: list[OrderLine] = field(default_factory=list)
    reversed: list[OrderLine] = field(default_factory=list)

    def owns(self, line: BookLine) -> bool:
        """Also a line that came before the source had its name or its kind."""
        source = self.entry.intake.settings.sources[self.entry.source]
        return line.source == self.entry.source or source.matches(line.file)

    def unnumbered_before(self) -> list[str]:
        """On the first night of this kind: where its earlier files' unnumbered lines went."""
        book, entry = self.entry.book, self.entry
        if "" not in entry.by_order("") or book.orders.get(f"list:{entry.source}"):
            return []
        orders = (order for order in book.orders.find("all") if order.group.startswith("file:"))
        return [order.group for order in orders if any(map(self.owns, order.lines))]

    def revise(self, group: str, before: Sequence[BookLine], rows: Sequence[OrderLine]) -> None:
        entry = self.entry
        before = [line for line in before if self.owns(line) or self._may_adopt(line, rows)]
        moved = [x.model_copy(update={"group": group}) for x in before if x.group != group]
        entry.intake.state(moved)
        before = [entry.book.account(line.id).line for line in before] if moved else before
        covered = entry.book.orders[group].covered() if before else {}
        numbers = {row.line for row in rows} - {""}
        lines, delivered = [], set()
        for old_lines, new_rows in _positions(before, rows):
            if not new_rows:
                old_lines = [x for x in old_lines if self.owns(x) and not x.finished]
            if old_lines and not new_rows and old_lines[0].line in numbers:  # another disc now
                lines += [x.model_copy(update={"quantity": 0}) for x in old_lines if x.quantity]
            elif old_lines or new_rows:
                stated, left = self._position(group, match(old_lines, new_rows), covered)
                lines += stated
                delivered |= {disc_of(line) for line in stated if left}
        entry.restate(group, lines, delivered)

    def _may_adopt(self, line: BookLine, rows: Sequence[OrderLine]) -> bool:
        """A line that came another way is the same demand, unless another list still has it."""
        other = self.entry.intake.settings.sources.get(line.source)
        return not (other and other.kind == "open list") and not other_customer([line], rows)

    def _position(
        self, group: str, matched: Matched, covered: dict[str, int]
    ) -> tuple[list[BookLine], int]:
        """The lines anew, and how many discs were delivered."""
        pairs, gone = matched.pairs, [line for line in matched.gone if not line.finished]
        old_lines = [old for old, _row in pairs if old]
        fall = sum(x.quantity for x in gone)
        fall += sum((old.quantity if old else 0) - r.quantity for old, r in pairs if is_live(r))
        sure = all(old and None not in (old.ordered, row.ordered) for old, row in pairs)
        if self.stale and fall < 0 and not sure and any(x.delivered for x in old_lines + gone):
            self.risen.append(pairs[0][1])
            return [], 0
        self.back += [line for line in old_lines if line.finished and covered[line.id]]
        self.dropped += [line for line in gone if line.quantity]
        finished, merged = [], []
        for line in gone:
            if line.quantity <= max(fall, 0):
                fall -= line.quantity
                finished.append(line.model_copy(update={"finished": True}))
            else:
                merged.append(line)
        left = sum(delivery(*pair) for pair in pairs) if sure and not merged else max(fall, 0)
        self.reversed += [pairs[0][1]] if left < 0 else []

        shares, rest = {}, left
        for line in *merged, *old_lines:
            shares[line.id] = max(min(line.delivered + rest, covered[line.id]), 0)
            rest -= shares[line.id] - line.delivered
        lines = [x.model_copy(update={"quantity": 0, "delivered": shares[x.id]}) for x in merged]
        for old, row in pairs:
            if old or row.quantity:
                share = shares[old.id] if old else 0
                lines.append(self.entry.line(group, old, row, delivered=share))
                self.new += lines[-1:] if not old else []
        return finished + lines, left

    def tell(self) -> None:
        if self.dropped:
            self.entry.notes.append(f"finished: {listing(map(describe, self.dropped))}")
        doubts: Sequence[tuple[Sequence[BookLine | OrderLine], str]] = (
            (
                self.back,
                "back on the list, and what was planned for them still counts: {}. If they are "
                "new demand, give them new line numbers or dates",
            ),
            (
                self.risen,
                "is the same as an earlier list, and may be an old export, so these rises are not "
                "planned: {}. If they are new demand, the next list that differs plans them, or "
                "this one with [again] in its name. A column of ordered quantities settles it",
            ),
            (
                self.reversed,
                "more is open though no more is ordered, so a delivery counts as undone: {}. If "
                "those discs are lost, report them as spoiled",
            ),
        )
        self.entry.flags += [flag.format(listing(map(describe, x))) for x, flag in doubts if x]


def _positions(
    lines: Sequence[BookLine], rows: Sequence[OrderLine]
) -> Iterator[tuple[list[BookLine], list[OrderLine]]]:
    """What counts as one line: by its number where all of a disc have one, else by its disc."""
    for old, new in by_disc(lines, rows).values():
        numbers = [line.line for line in old if line.quantity and not line.finished]
        if not all(numbers + [row.line for row in new]):
            yield old, new
            continue
        numbered: dict[str, tuple[list[BookLine], list[OrderLine]]] = defaultdict(lambda: ([], []))
        for row in new:
            numbered[row.line][1].append(row)
        for line in old:
            numbered[line.line][0].append(line)
        yield from numbered.values()
