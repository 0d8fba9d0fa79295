"""What changes in the book when an order is sent again."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from circlecut.book.book import Account
from circlecut.orders import OrderLine
from circlecut.stock import material_key
from circlecut.stored.plan import job_label
from circlecut.stored.records import BookLine

Disc = tuple[str, float | None, float]


class Revision(NamedTuple):
    """`lines` are to be opened. The rest is as in a `Record`."""

    lines: list[OrderLine]
    withdrawn: dict[str, int]
    cancelled: dict[str, int]
    flags: list[str]


def disc_of(line: BookLine | OrderLine) -> Disc:
    return material_key(line.material), line.thickness, line.diameter


def describe(line: BookLine) -> str:
    what = f"Ø{line.diameter:g} ({job_label(line.material, line.thickness)})"
    return f"order {line.order or 'without a number'}, {what}"


def revise(before: Sequence[Account], lines: Sequence[OrderLine]) -> Revision:
    """Replace the open lines, and open only what has not been planned already."""
    old: dict[Disc, list[Account]] = defaultdict(list)
    planned: Counter[Disc] = Counter()
    for account in before:
        old[disc_of(account.line)].append(account)
        planned[disc_of(account.line)] += account.planned.total()

    revision = Revision([], {a.line.id: a.open for a in before if a.open}, {}, [])
    wanted: Counter[Disc] = Counter()
    for line in _likeliest_planned_first(lines, before):
        credit = max(planned[disc_of(line)] - wanted[disc_of(line)], 0)
        wanted[disc_of(line)] += line.quantity
        if line.quantity > credit:
            revision.lines.append(line._replace(quantity=line.quantity - credit))
    for disc, accounts in old.items():
        revision.cancelled.update(_cancel(accounts, planned[disc] - wanted[disc], lines))
        if change := _change(accounts, wanted[disc]):
            revision.flags.append(f"{lines[0].file}: {describe(accounts[-1].line)}: {change}")
    return revision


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


def _cancel(accounts: Sequence[Account], excess: int, lines: Sequence[OrderLine]) -> dict[str, int]:
    """Lay the excess on the lines that are gone, and then on the newest."""
    staying = {(line.part, line.due) for line in lines if line.quantity} if excess > 0 else set()
    changes, newest_first = {}, reversed(accounts)
    for account in sorted(newest_first, key=lambda a: (a.line.part, a.line.due) in staying):
        share = max(min(excess, account.planned.total()), 0)
        excess -= share
        if share != account.cancelled:
            changes[account.line.id] = share
    return changes


def _change(accounts: Sequence[Account], wanted: int) -> str:
    """What somebody must be told about one disc, if anything."""
    planned = sum(account.planned.total() for account in accounts)
    cancelled = sum(account.cancelled for account in accounts)
    had = planned - cancelled + sum(account.open for account in accounts)
    runs = ", ".join(dict.fromkeys(run for account in accounts for run in account.planned))
    if wanted > had and cancelled:
        return (
            f"{min(wanted - had, cancelled)} that were cancelled are ordered again. They stand in "
            f"{runs} and are not planned anew; tell the shop floor to cut them after all"
        )
    if wanted >= had:
        return ""
    decrease = f"decrease from {had} to {wanted}"
    if planned <= wanted:
        return (
            f"{decrease}; the rest was still open from {accounts[-1].line.file}, and is withdrawn"
        )
    return f"{decrease}, but {planned} are already planned in {runs}; tell the shop floor"
