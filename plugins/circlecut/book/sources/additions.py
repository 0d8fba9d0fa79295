"""Every line of a file is more demand, as call-offs are. The same file twice is one."""

from collections.abc import Sequence

from circlecut.book.order import describe
from circlecut.book.sources.intake import Entry, listing
from circlecut.book.sources.matching import by_disc
from circlecut.orders import OrderLine
from circlecut.stored.records import BookLine


def enter(entry: Entry) -> None:
    entry.intake.refuse_repeat(entry.file.name, entry.content)
    known, twins = [], []
    for group, rows in entry.by_order("").items():
        group = group or f"file:{entry.content}"
        before = [] if entry.mark else entry.intake.lines_of(group)
        lines = []
        for old_lines, new_rows in by_disc(before, rows).values():
            for row in new_rows:
                if not row.quantity:
                    lines += _cancelled(old_lines, row)
                elif _is_known(old_lines, row):
                    known.append(describe(row))
                else:
                    lines.append(entry.line(group, None, row))
                    twins += [describe(row) for x in old_lines if _may_be(x, row)]
        entry.restate(group, lines, ())
    if known:
        entry.flags.append(
            f"not added, as the book has these very lines: {listing(known)}. If they are wanted "
            "once more, send them in a file with [again] in its name"
        )
    if twins:
        entry.flags.append(
            f"added, though earlier call-offs may be the same: {listing(twins)}. If they are, tell "
            "the shop floor, or cancel a numbered line with a quantity of 0. A source that repeats "
            'or corrects its lines needs kind = "open list" or "orders"'
        )


def _says(line: BookLine | OrderLine) -> tuple[object, ...]:
    return line.line, line.part, line.due, line.quantity


def _may_be(line: BookLine, row: OrderLine) -> bool:
    numbered = bool(row.line and line.quantity) and (line.line, line.due) == (row.line, row.due)
    return numbered or _says(line) == _says(row)


def _is_known(lines: Sequence[BookLine], row: OrderLine) -> bool:
    """By its line number, or because it came in while its source was of another kind."""
    if row.line and any(_says(line) == _says(row) for line in lines):
        return True
    others = [x for x in lines if x.kind != "additions" and x.line in ("", row.line)]
    dated = [line for line in others if line.due == row.due]
    if (row.due or row.line) and row.quantity <= sum(line.wanted for line in dated):
        return True
    quantities = {x.quantity for x in dated} | {x.wanted for x in dated}
    quantities.add(sum(line.wanted for line in others))
    return bool(dated) and not quantities.isdisjoint([row.quantity, row.ordered])


def _cancelled(lines: Sequence[BookLine], row: OrderLine) -> list[BookLine]:
    """Only a line number says which call-off is meant."""
    if not row.line or row.status not in ("open", "cancelled"):
        return []
    meant = (x for x in lines if x.line == row.line and row.due in (None, x.due))
    return [line.model_copy(update={"quantity": 0}) for line in meant]
