"""A file states the whole of each order that it names."""

from collections.abc import Sequence

from circlecut.book.order import disc_of
from circlecut.book.sources.intake import Entry, listing
from circlecut.book.sources.lookalikes import flag_lookalikes
from circlecut.book.sources.matching import by_disc, delivery, match, other_customer
from circlecut.orders import OrderLine
from circlecut.stored.records import BookLine
from circlecut.tables import Finding, InputError


def enter(entry: Entry) -> None:
    groups = entry.by_order(entry.mark)
    if loose := groups.pop("", None):  # With numbers, the same lines may undo a revision.
        entry.intake.refuse_repeat(entry.file.name, entry.content)
    _check_customers(entry, groups)
    before = {group: entry.intake.lines_of(group) for group in groups}
    split = {group for group in groups if _is_other_part(entry, before[group], groups[group])}
    before |= {group: [] for group in split}
    _tell_of_revisions(entry, {g: (before[g], groups[g]) for g in groups if before[g]})
    if loose:
        own, replaced = _loose_before(entry, loose, groups.keys() - split)
        entry.together = *groups, *own
        groups[own[0]], before[own[0]] = loose, replaced
    new: list[BookLine] = []
    dropped: list[BookLine] = []
    for group, rows in groups.items():
        _revise(entry, group, before[group], rows, new, dropped)
    flag_lookalikes(entry, new, dropped, groups)


def _revise(
    entry: Entry,
    group: str,
    before: Sequence[BookLine],
    rows: Sequence[OrderLine],
    new: list[BookLine],
    dropped: list[BookLine],
) -> None:
    before = entry.gather(group, before)
    covered = entry.book.orders[group].covered() if before else {}
    lines, delivered = [], set()
    for disc, (old_lines, new_rows) in by_disc(before, rows).items():
        pairs, gone = match(old_lines, new_rows)
        for old, row in pairs:
            if old and (row.ordered is not None or row.status != "open"):
                if left := delivery(old, row):
                    delivered.add(disc)
                total = max(
                    min(
                        old.delivered + left, max(covered[old.id], entry.book.account(old.id).good)
                    ),
                    0,
                )
                lines.append(entry.line(group, old, row, delivered=total))
            elif old or row.quantity:
                lines.append(entry.line(group, old, row, delivered=0))
                new += lines[-1:] if not old_lines else []
            dropped += [old] if old and old.quantity and not row.quantity else []
        dropped += (gone := [line for line in gone if line.quantity and not line.finished])
        lines += [x.model_copy(update={"quantity": 0}) for x in gone]
    entry.restate(group, lines, delivered)


def _check_customers(entry: Entry, groups: dict[str, list[OrderLine]]) -> None:
    remedy = "Give a new order a number of its own, or a revision the same customer"
    clashes = []
    for group, rows in groups.items():
        if (order := entry.book.orders.get(group)) and (who := other_customer(order.lines, rows)):
            row = next(row for row in rows if row.customer)
            cause = f"row {row.row}: order {row.order} is known, but for customer {who}"
            clashes.append(Finding(row.file, row.tab, "", row.customer, cause, remedy))
    if clashes:
        raise InputError(clashes)


def _is_other_part(entry: Entry, lines: Sequence[BookLine], rows: Sequence[OrderLine]) -> bool:
    """Two files of one night with no disc of a new order in common are taken for its two halves."""
    beside = all(entry.intake.is_new(x) and x.file != entry.file.name for x in lines)
    if not (lines and beside) or {*map(disc_of, lines)} & {*map(disc_of, rows)}:
        return False
    entry.flags.append(
        f"order {rows[0].order} also came in {lines[0].file}, with other discs, and both are "
        "planned; if one replaces the other, send the whole order again"
    )
    return True


def _loose_before(
    entry: Entry, rows: Sequence[OrderLine], numbered: set[str]
) -> tuple[list[str], list[BookLine]]:
    """The groups without a number that came with these orders, and the lines that are replaced.

    Where some of a group's orders are absent, so may be its lines: it keeps its other discs.
    """
    orders = filter(None, map(entry.book.orders.get, sorted(numbered)))
    groups = [*dict.fromkeys(group for order in orders for group in order.companions)]
    discs = set(map(disc_of, rows))
    return groups or [f"file:{entry.content}"], [
        line
        for group in groups
        for line in entry.intake.lines_of(group)
        if entry.book.orders[group].company <= numbered or disc_of(line) in discs
    ]


def _tell_of_revisions(
    entry: Entry, known: dict[str, tuple[list[BookLine], list[OrderLine]]]
) -> None:
    if not known:
        return
    orders = listing(rows[0].order for _lines, rows in known.values())
    entry.notes.append(note := f"read as a revision of {orders}: only what is new is planned")
    if entry.mark:
        entry.flags.append(
            f"{note}. That mark has been used before; for one more repeat, use another, such as "
            "[again 2]"
        )
    doubtful = [rows[0].order for lines, rows in known.values() if _may_add(lines, rows)]
    if doubtful and not (entry.declared or entry.mark):
        entry.flags.append(
            f"order {listing(doubtful)} came again with other figures, and is read as a "
            "revision: what is planned already counts towards it. If it is a call-off, order the "
            "discs that it lacks in a file with [again] in its name. A source with "
            'kind = "orders", '
            '"additions" or "open list" settles it'
        )


def _may_add(lines: Sequence[BookLine], rows: Sequence[OrderLine]) -> bool:
    """Whether some disc has lost a date or a line number and gained one, or nothing would tell."""
    if len(lines) == len(rows) == 1:
        (line,), (row,) = lines, rows
        differs = line.file != row.file and len({0, line.quantity, row.quantity}) == 3
        if differs and disc_of(line) == disc_of(row) and not (row.due or row.line or row.ordered):
            return True
    for old, new in by_disc(lines, rows).values():
        for field in "due", "line":
            had = {getattr(x, field) for x in old if x.quantity} - {None, ""}
            has = {getattr(x, field) for x in new} - {None, ""}
            if had - has and has - had:
                return True
    return False
