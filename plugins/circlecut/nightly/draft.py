"""Works out what a run is to do. Nothing here changes anything outside the run's work folder."""

from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from circlecut.book.book import Book
from circlecut.book.intake import DuplicateError, Intake
from circlecut.nightly import disk
from circlecut.nightly.stock_count import count_stock
from circlecut.orders import OrderLine, read_orders
from circlecut.planning.jobs import Job, make_jobs
from circlecut.settings import Settings
from circlecut.stock import Stock
from circlecut.stored.plan import Stored
from circlecut.stored.records import BookLine, FileEntry, Record
from circlecut.tables import InputError, write_rejection

REPORT_SUFFIXES = (".problems.xlsx", ".reasons.txt")


class Commission(NamedTuple):
    """Plan for this day, or else plan the run `replan` anew. `origin` says who asks."""

    day: date
    replan: str = ""
    origin: str = ""


class Draft(Stored):
    """`record` lacks only what the solves will add.

    `lines` are offered to the solver, and `later` are not due yet; both give the open quantity.
    `doubts` are flags for the rows of the stock list that the run may draw on.
    """

    record: Record
    day: date
    jobs: int
    lines: tuple[BookLine, ...]
    later: tuple[BookLine, ...]
    doubts: dict[int, str]


def make_draft(
    book: Book, files: Sequence[Path], settings: Settings, work: Path, commission: Commission
) -> tuple[Draft, list[Job]]:
    """Enter the files in the book and make jobs of what is due, or else of the run to `replan`."""
    day, replan = commission.day, commission.replan
    now, number = settings.now(), len(book.records) + 1
    run = f"{day}_{now:%H%M}_{number:04d}" + ("_revision" if replan else "")
    stock = count_stock(book, settings, replan)
    intake = Intake(book, run, number)
    entries: list[FileEntry] = []
    for path in files:
        entries.append(_take(path, intake, settings, stock.left, entries, work / "rejected"))

    offered: dict[str, int] = {}
    later: dict[str, int] = {}
    if replan:
        offered = intake.reopen(replan)
    else:
        horizon = (
            date.max if settings.horizon_days is None else day + timedelta(settings.horizon_days)
        )
        for account in book.open_accounts():
            (offered if (account.line.due or day) <= horizon else later)[account.line.id] = (
                account.open
            )
    lines = _lines(book, offered)
    order_lines = [OrderLine(**x.model_dump(include=set(OrderLine._fields))) for x in lines]
    jobs, failed = make_jobs(order_lines, settings, stock.left)
    record = Record(
        format=1,
        number=number,
        run=run,
        token=work.name,
        created=now,
        settings=settings.model_dump(mode="json"),
        origin=commission.origin,
        replaces=replan,
        files=tuple(entries),
        opened=tuple(intake.opened),
        withdrawn=intake.withdrawn,
        cancelled=intake.cancelled,
        flags=tuple(intake.flags),
        failed=tuple(failed),
        stock_stamp=stock.stamp,
        listed=stock.listed,
    )
    draft = Draft(
        record=record,
        day=day,
        jobs=len(jobs),
        lines=lines,
        later=_lines(book, later),
        doubts=stock.doubts,
    )
    return draft, jobs


def _lines(book: Book, quantities: dict[str, int]) -> tuple[BookLine, ...]:
    return tuple(
        book.accounts[i].line.model_copy(update={"quantity": n}) for i, n in quantities.items()
    )


def _take(
    path: Path,
    intake: Intake,
    settings: Settings,
    stock: Stock,
    others: Sequence[FileEntry],
    reports: Path,
) -> FileEntry:
    name, sha256 = disk.printable(path.name), disk.sha256(path)
    endings = "", *REPORT_SUFFIXES
    taken = {(other.stored_as + ending).casefold() for other in others for ending in endings}
    stored_as = disk.free_name(
        name, lambda new: any((new + e).casefold() in taken for e in endings)
    )
    entry = FileEntry(
        name=name, sha256=sha256, claim=path.parent.name, stored_as=stored_as, outcome="accepted"
    )
    try:
        intake.check_new(name, sha256=sha256)
        file = read_orders(path, settings, stock, name=name)
        entered = intake.enter(file)
    except InputError as error:
        workbook, text = (disk.make_folder(reports) / (stored_as + s) for s in REPORT_SUFFIXES)
        write_rejection(path, error, workbook)
        disk.write(text, f"{error}\n".encode("utf-8-sig"))
        outcome = "duplicate" if isinstance(error, DuplicateError) else "rejected"
        return entry.model_copy(
            update={"outcome": outcome, "reasons": tuple(str(error).splitlines())}
        )
    entry = entry.model_copy(update=entered._asdict())
    intake.book.accepted.append((intake.run, entry))
    return entry
