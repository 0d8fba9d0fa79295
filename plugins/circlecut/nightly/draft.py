"""Works out what a run is to do. Nothing here changes anything outside the run's work folder."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from circlecut.book import rack
from circlecut.book.book import Book, OpenLine
from circlecut.book.floor import give_back
from circlecut.book.order import describe, disc_of
from circlecut.book.sources import Intake
from circlecut.book.stock import tally
from circlecut.nightly import disk, taking
from circlecut.nightly.folders import Folders
from circlecut.orders.status import RUSH
from circlecut.planning.files import require_stock
from circlecut.planning.jobs import Demand, Job, make_jobs, set_apart
from circlecut.settings import Settings
from circlecut.stock.supply import supply
from circlecut.stored.plan import Leftover, RackLine, Stored, WaitingLine
from circlecut.stored.records import Outcome, Record, RecordError


class Commission(NamedTuple):
    """Plan for this day, or else plan the run `replan` anew. `origin` says who asks."""

    day: date
    replan: str = ""
    origin: str = ""


class Draft(Stored):
    """`record` lacks only what the solves will add.

    `open` has every line that is left to them, with the reason that holds if they plan none of it.
    `counts` name the stock list's rows, and `doubts` are flags for those that are used up. The
    record is `news` if it must be kept even with nothing planned.
    """

    record: Record
    jobs: int
    open: tuple[WaitingLine, ...]
    from_rack: tuple[RackLine, ...]
    counts: dict[int, str]
    doubts: dict[int, str]
    notes: tuple[str, ...]
    earlier: tuple[str, ...]
    news: bool


def stamp_of_stock(settings: Settings) -> str:
    """The list's digest and time. The time only tells that it was saved, never what is on hand."""
    file = None if settings.sheets else settings.stock
    return f"{disk.sha256(file)}@{file.stat().st_mtime:.0f}" if file else ""


def make_draft(
    book: Book,
    files: Sequence[Path],
    flags: Sequence[str],
    settings: Settings,
    work: Path,
    commission: Commission,
) -> tuple[Draft, list[Job]]:
    """Enter the files in the book and make jobs of what is due, or else of the run to `replan`."""
    day, replan, now = commission.day, commission.replan, settings.now()
    number, stock, stamp = book.head.number + 1, require_stock(settings), stamp_of_stock(settings)
    run = f"{day}_{now:%H%M}_{number:04d}" + ("_revision" if replan else "")
    intake = Intake(book, run, day, settings, stock)
    before, outcomes = _reopen(intake, replan) if replan else ({}, [])
    reading = taking.reading_of(settings) if files else ""
    stale = reading not in ("", book.head.reading)
    reread = taking.reread(intake, Folders.of(settings).archive) if stale else {}
    entries = taking.take(files, intake, work / "rejected")

    lines = intake.open_lines()
    if replan:
        groups = {order.group for order in book.orders_of(before)}
        lines = [entry for entry in lines if entry.line.group in groups]
    due, near, later = _by_day(lines, max(day, _day_of(book, replan) or day), settings)
    leftovers = rack.on_rack(book, stock) if settings.keep_leftovers else []
    from_rack, due, near = _serve_due(due, near, leftovers)

    counted = tally(book, stock)
    unstocked, warnings = set_apart(_demands([*due, *later]), settings, stock)
    apart = {demand.id for demand in unstocked}
    demands = [x for x in (*_demands(due), *_demands(near, ahead=True)) if x.id not in apart]
    jobs, failed = make_jobs(demands, settings, counted.left, leftovers)
    waiting = [WaitingLine.of(x.line, x.discs, reason="not solved") for x in due]
    waiting += [WaitingLine.of(x.line, x.discs, reason="due later") for x in later]

    saved_anew = book.head.stock_stamp not in ("", stamp)
    flags = [*flags, *intake.flags, *(counted.doubts.values() if saved_anew else ())]
    record = Record(
        number=number,
        created=now,
        run=run,
        token=work.name,
        day=day,
        settings=settings.model_dump(mode="json"),
        origin=commission.origin,
        replaces=replan,
        files=tuple(entries),
        reading=reading,
        reread=reread,
        lines=tuple(intake.lines.values()),
        stock_stamp=stamp,
        counts=tuple(counted.counts),
        recounted=tuple(counted.recounted),
        outcomes=tuple(outcomes),
        flags=(*flags, *warnings, *stock.flags),
        failed=tuple(failed),
    )
    changed = {*counted.recounted, *(count.id for count in counted.counts)}
    same_day = (r.record.run for r in book.runs.find(f"day:{day}"))
    draft = Draft(
        record=record,
        jobs=len(jobs),
        open=(*unstocked.values(), *(line for line in waiting if line.id not in apart)),
        from_rack=tuple(from_rack),
        counts={row: count.id for row, count in counted.rows.items()},
        doubts={i: x for i, x in counted.doubts.items() if not supply(counted.left.rows[i].sheet)},
        notes=tuple(stock.notes),
        earlier=tuple(run for run in same_day if not book.schedules[run].reports),
        news=bool(entries or flags or replan or changed & book.head.drawn.keys()),
    )
    return draft, jobs


def _reopen(intake: Intake, run: str) -> tuple[dict[str, int], list[Outcome]]:
    """Withdraw a schedule. Returns what it planned, and what becomes of others that built on it."""
    book = intake.book
    planned = book.replaceable(run).planned
    before = [(order, order.excess()) for order in book.orders_of(planned)]
    book.withdraw(run, intake.run)
    for order, excess in before:
        lines = {disc_of(line): line for line in order.lines}
        for disc, discs in (excess - order.excess()).items():
            intake.flags.append(f"{describe(lines[disc])}: {discs} were cancelled, and left out")
    outcomes, flags = give_back(book)
    for entry in book.rack.find("overdrawn"):
        name = entry.leftover.name
        users = (schedule.outcome for schedule in book.schedules.find(f"draws:{name}"))
        if entry.leftover.run == run and (
            user := next((x for x in users if name in x.moved), None)
        ):
            raise RecordError(f"{run} has been started: {user.run} is reported cut from its {name}")
    intake.flags += flags
    return planned, outcomes


def _demands(lines: Sequence[OpenLine], ahead: bool = False) -> list[Demand]:
    return [Demand(entry.row, entry.line.id, ahead) for entry in lines]


def _day_of(book: Book, run: str) -> date | None:
    return book.runs[run].record.day if run else None


def _by_day(
    lines: Sequence[OpenLine], day: date, settings: Settings
) -> tuple[list[OpenLine], list[OpenLine], list[OpenLine]]:
    """The lines that are due; those of the later ones that may be cut ahead; all later ones."""
    days = settings.horizon_days
    horizon = date.max if days is None else day + timedelta(days)
    due, later = list[OpenLine](), list[OpenLine]()
    for entry in lines:
        is_due = entry.line.priority == RUSH or (entry.line.due or day) <= horizon
        (due if is_due else later).append(entry)
    last = day + timedelta(settings.fill_days)
    return due, [entry for entry in later if (entry.line.due or day) <= last], later


def _serve_due(
    due: Sequence[OpenLine], near: Sequence[OpenLine], leftovers: Sequence[Leftover]
) -> tuple[list[RackLine], list[OpenLine], list[OpenLine]]:
    """Spare discs are taken for what is due. The rest will serve later lines, so none is cut."""
    taken, due = rack.serve(due, leftovers)
    used = Counter[str]()
    for line in taken:
        used[line.leftover] += line.quantity
    rest = (x.model_copy(update={"quantity": x.quantity - used[x.name]}) for x in leftovers)
    return taken, due, rack.serve(near, rest)[1]
