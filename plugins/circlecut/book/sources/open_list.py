"""A file is all that its source still has to deliver.

A fall is a delivery, which uses up a line's planned discs first. A rise is new demand. A line that
is gone is finished, and keeps its figures in case the export only lost it for a day.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from circlecut.book.order import Order, describe, disc_of, number_of
from circlecut.book.sources.intake import Entry, is_live, listing
from circlecut.book.sources.lookalikes import flag_lookalikes
from circlecut.book.sources.matching import Matched, by_disc, delivery, match, other_customer
from circlecut.orders import OrderLine
from circlecut.stored.records import BookLine

_DOUBTS = {
    "unplanned": "left the list before they were planned, and will not be: {}. If the export "
    "comes in several files, give each a source of its own",
    "back": "back on the list, and what was planned for them still counts: {}. If they are new "
    "demand, order them under another number",
    "stale": "is the same as an earlier list, and may be an old export, so these changes do not "
    "count yet: {}. The next list that differs makes them count, or this one with [again] in its "
    "name. A column of ordered quantities settles it",
    "undone": "more is open though no more is ordered, so a delivery counts as undone: {}. If "
    "those discs are lost, report them as spoiled",
    "redated": "a date and a quantity have changed, and count as the same line: {}. If one line "
    "was delivered and another is new, discs are missing. A column of line numbers settles it",
    "exchanged": "as many discs have left these orders as are new in them, and count as delivered: "
    "{}. If a line was only renumbered, split or corrected, tell the shop floor not to cut both",
}


def enter(entry: Entry) -> None:
    book, loose, reading = entry.book, f"list:{entry.source}", _Reading(entry)
    groups = {group or loose: rows for group, rows in entry.by_order("").items()}
    orders = book.orders.find("listed") + book.orders.find("open")
    if not any(x.kind == "open list" and reading.owns(x) for order in orders for x in order.lines):
        # The source is new to this kind: it may have had repeats, and lines without a number.
        orders += [x for x in book.orders.find("all") if x.group != number_of(x.group)]
    theirs = [order.group for order in orders if any(map(reading.owns, order.lines))]
    before: dict[str, list[BookLine]] = defaultdict(list)
    for group in dict.fromkeys([*groups, *theirs]):
        before[number_of(group) or loose] += entry.intake.lines_of(group)
    for group in {**groups, **before}:
        reading.revise(group, before[group], groups.get(group, []))
    flag_lookalikes(entry, reading.new, reading.dropped, groups)
    if reading.dropped:
        entry.notes.append(f"finished: {listing(map(describe, reading.dropped))}")
    entry.flags += [_DOUBTS[doubt].format(listing(x)) for doubt, x in reading.doubts.items()]


class _Reading:
    def __init__(self, entry: Entry) -> None:
        self.entry, self.day = entry, entry.intake.day
        self.stale = entry.intake.earlier(entry.file.name, entry.content) is not None
        self.new: list[BookLine] = []
        self.dropped: list[BookLine] = []
        self.doubts: dict[str, list[str]] = {}

    def owns(self, line: BookLine) -> bool:
        """Also a line that came before the source had its name or its kind."""
        source = self.entry.intake.settings.sources[self.entry.source]
        return line.source == self.entry.source or source.matches(line.file)

    def revise(self, group: str, before: Sequence[BookLine], rows: Sequence[OrderLine]) -> None:
        entry = self.entry
        before = [line for line in before if self.owns(line) or self._may_adopt(line, rows)]
        before = entry.gather(group, before)
        order = entry.book.orders.get(group) or Order(group=group)
        covered, numbers = order.covered(), {row.line for row in rows} - {""}
        lines, delivered, fallen, added = [], set(), Counter[date | None](), []
        for old, new in _positions(before, rows):
            if not new:
                old = [line for line in old if self.owns(line) and not line.finished]
            if old and not new and old[0].line in numbers:  # it is for another disc now
                lines += [x.model_copy(update={"quantity": 0}) for x in old if x.quantity]
            elif old or new:
                matched = match(old, new, revive=all(map(entry.just_lost, old)))
                stated, left = self._position(order, covered, matched)
                lines += stated
                delivered |= {disc_of(line) for line in stated if left}
                added += [] if old else new
                if old and stated and (left or not new):
                    fallen[old[0].due] += _asked(old) - _asked(stated)
        for due, discs in (+fallen).items():
            if discs == sum(row.quantity for row in added if row.due == due):
                self._doubt("exchanged", next(row for row in added if row.due == due))
        entry.restate(group, lines, delivered)

    def _may_adopt(self, line: BookLine, rows: Sequence[OrderLine]) -> bool:
        """A line that came another way is the same demand, unless another list still has it."""
        other = self.entry.intake.settings.sources.get(line.source)
        return not (other and other.kind == "open list") and not other_customer([line], rows)

    def _position(
        self, order: Order, covered: dict[str, int], matched: Matched
    ) -> tuple[list[BookLine], int]:
        """One line's rows as lines, and how many discs were delivered."""
        pairs, gone = matched.pairs, [line for line in matched.gone if not line.finished]
        known = [(old, row) for old, row in pairs if old]
        fall = _asked(gone) + sum(old.quantity for old, row in known if is_live(row))
        fall -= sum(row.quantity for _old, row in pairs)
        sure = bool(known) and all(None not in (old.ordered, row.ordered) for old, row in known)
        spare = sum(order.accounts[x.id].good - x.wanted for x in (*gone, *(x for x, _ in known)))
        if self.stale and not (sure or gone) and _may_cut_twice(known, fall, spare):
            self._doubt("stale", pairs[0][1])
            return [], 0

        finished, merged = [], []
        for line in gone:
            if line.quantity <= max(fall, 0):
                fall -= line.quantity
                finished.append(line.model_copy(update={"finished": self.day}))
            else:
                merged.append(line)
        left = sum(delivery(*pair) for pair in known) if sure and not merged else max(fall, 0)
        if any(old.kind != "open list" and self.owns(old) for old, _row in known):
            left += max(spare + min(fall, 0), 0)  # what were taken for decreases were deliveries

        shares, rest = {}, left
        for line in *merged, *(old for old, _row in known):
            made = max(covered[line.id], order.accounts[line.id].good)
            shares[line.id] = max(min(line.delivered + rest, made), 0)
            rest -= shares[line.id] - line.delivered
        lines = [x.model_copy(update={"quantity": 0, "delivered": shares[x.id]}) for x in merged]
        for old, row in pairs:
            if old or row.quantity:
                share = shares[old.id] if old else 0
                lines.append(self.entry.line(order.group, old, row, delivered=share))
                self.new += lines[-1:] if not old else []
        self.dropped += [line for line in gone if line.quantity]
        self._doubt("unplanned", *(x for x in finished if covered[x.id] < x.wanted))
        self._doubt("back", *(old for old, _row in known if old.finished and covered[old.id]))
        self._doubt("undone", *(row for _old, row in known if left < 0))
        self._doubt("redated", *(row for old, row in known if _is_another(old, row)))
        return finished + lines, left

    def _doubt(self, doubt: str, *lines: BookLine | OrderLine) -> None:
        for line in lines:
            self.doubts.setdefault(doubt, []).append(describe(line))


def _asked(lines: Sequence[BookLine]) -> int:
    return sum(line.quantity for line in lines if not line.finished)


def _may_cut_twice(known: Sequence[tuple[BookLine, OrderLine]], fall: int, spare: int) -> bool:
    """If the list is an old one: by a rise that undoes a delivery, or a fall that undoes a rise."""
    if fall > 0:
        return spare >= 0 and all(row.quantity for _old, row in known)
    return -fall > max(spare, 0) and any(old.delivered for old, _row in known)


def _is_another(old: BookLine, row: OrderLine) -> bool:
    size = (old.ordered or old.quantity) != (row.ordered or row.quantity)
    return size and not row.line and None not in (old.due, row.due) and old.due != row.due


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
