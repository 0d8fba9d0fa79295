"""Flags new lines that say just what a line of another order says."""

from collections import Counter
from collections.abc import Collection, Sequence

from circlecut.book.order import NUMBERED, describe, disc_of, look
from circlecut.book.sources.intake import Entry, listing
from circlecut.stored.records import BookLine


def flag_lookalikes(
    entry: Entry, new: Sequence[BookLine], dropped: Sequence[BookLine], named: Collection[str]
) -> None:
    """`dropped` are the lines that the file no longer has, as they were. It has `named` orders."""
    gone = {trait: line for line in dropped for trait in _traits(line)}
    repeats: Counter[tuple[str, str]] = Counter()
    moves = []
    for line in new if not entry.mark else ():
        orders = entry.book.orders.find(tag := look(line), newest=4)
        others = (x for order in orders if order.group not in named for x in order.lines)
        just = next(filter(None, map(gone.get, _traits(line))), None)
        old = just or next((x for x in others if look(x) == tag), None)
        if not old or old.group == line.group:
            continue
        if not (old.group.startswith(NUMBERED) and line.group.startswith(NUMBERED)):
            repeats[old.run, old.file] += 1
        elif just or line.due or entry.just_lost(old):
            moves.append(f"{describe(line)} was order {old.order}")
    for (run, name), count in repeats.most_common(1):
        if count > 1 or name == entry.file.name or gone:
            entry.flags.append(
                f"repeats {count} of the lines of {name} in {run}. Without order numbers in both, "
                "they count as new; check that they are wanted twice"
            )
    if moves:
        entry.flags.append(
            f"lines seem to have moved to another order number: {listing(moves)}. They count as "
            "new demand. If they have only moved, tell the shop floor not to cut them twice; "
            'if such lines are always new, give the source kind = "additions"'
        )


def _traits(line: BookLine) -> list[object]:
    """What stays of a line that moves, even if part of it is delivered on that day."""
    same = disc_of(line), line.part, line.customer, line.due
    return [(*same, line.ordered or line.quantity), *([same] if line.due else [])]
