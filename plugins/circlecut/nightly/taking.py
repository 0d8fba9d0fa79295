"""Reads order files into a draft, or sets them aside. One file's trouble stays its own."""

import hashlib
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from circlecut.book.book import Book
from circlecut.book.order import NUMBERED
from circlecut.book.sources import DuplicateError, Intake, enter
from circlecut.book.sources.intake import content_of, group_of, mark_of
from circlecut.nightly import disk
from circlecut.orders import OrderFile, read_orders
from circlecut.settings import Settings
from circlecut.stock import Stock, load_stock
from circlecut.stored.records import FileEntry
from circlecut.tables import Finding, InputError, write_rejection

log = logging.getLogger(__name__)

REPORT_SUFFIXES = (".problems.xlsx", ".reasons.txt")
_READER = 2
"""Raise it when a release reads other orders or steel out of the same file."""
_IDENTITY = "order", "line", "part", "customer", "material", "thickness", "due"


def take(paths: Sequence[Path], intake: Intake, reports: Path) -> list[FileEntry]:
    entries: list[FileEntry] = []
    for path in paths:
        name = disk.printable(path.name)
        try:
            entry = filed(path, entries)
            read = _read(path, name, intake.settings, intake.stock)
        except OSError as error:
            intake.flags.append(f"{name} could not be read, and waits: {error.strerror}")
            continue
        try:
            intake.refuse_repeat(name, entry.sha256)
            if isinstance(read, InputError):
                raise read
            entries.append(enter(intake, read, entry))
        except InputError as error:
            entries.append(_set_aside(path, entry, error, disk.make_folder(reports)))
    return entries


def concerns(book: Book, run: str, settings: Settings) -> Callable[[Path], bool]:
    """Tells the files that may correct a schedule: by an order in it, or as its open list."""
    orders = book.orders_of(book.replaceable(run).planned)
    groups, stock = {order.group for order in orders}, load_stock(settings)
    lists = {x.source for order in orders for x in order.lines if x.kind == "open list"}

    def corrects(path: Path) -> bool:
        if not (file := _peek(path, disk.printable(path.name), settings, stock)):
            return False
        named = {group_of(x, mark_of(file.name)) for x in (*file.lines, *file.cancelled)}
        return bool(named & groups) or (settings.source_of(file.name) or [""])[0] in lists

    return corrects


def reading_of(settings: Settings) -> str:
    """A digest of all that decides which order and which steel a row is read as."""
    columns = {name: (s.files, s.columns, s.ignore) for name, s in settings.sources.items()}
    columns = {name: reading for name, reading in columns.items() if any(reading[1:])}
    facts = _READER, settings.aliases, settings.encoding, columns
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def reread(intake: Intake, archive: Path) -> dict[str, str]:
    """Read the accepted files as they would be read today, and restate their lines to match.

    Otherwise a file that is sent again, and reads better, would seem to order other discs.
    Quantities stay as they were. Returns the new digests.
    """
    book, contents, lost = intake.book, {}, []
    for taken in book.files.find("accepted"):
        name, key = taken.file.name, f"{taken.run}/{taken.file.stored_as}"
        if not (orders := book.orders.find(f"from:{taken.run}/{name}")):
            continue
        if not (file := _peek(archive / key, name, intake.settings, intake.stock)):
            lost.append(key)
            continue
        if (content := content_of(file)) not in taken.contents:
            contents[key] = content
        rows = {(x.tab, x.row, x.diameter): x for x in (*file.lines, *file.cancelled)}
        restated = []
        for line in (x for order in orders for x in order.lines):
            row = rows.get((line.tab, line.row, line.diameter))
            if row and (line.run, line.file) == (taken.run, name):
                update = {key: getattr(row, key) or getattr(line, key) for key in _IDENTITY}
                if not line.group.startswith(NUMBERED):
                    update["group"] = group_of(row, mark_of(name)) or line.group
                restated += [new] if (new := line.model_copy(update=update)) != line else []
        intake.state(restated)
    book.recognise(contents)
    if lost:
        intake.flags.append(
            f"files are now read in another way, and {len(lost)} in the archive could not be read "
            f"again, such as {lost[-1]}; if their orders are sent again, check what is planned"
        )
    return contents


def _peek(path: Path, name: str, settings: Settings, stock: Stock | None) -> OrderFile | None:
    """What a file says, even if today's stock could not serve it."""
    with suppress(OSError):
        for known in stock, None:
            if isinstance(file := _read(path, name, settings, known), OrderFile):
                return file
    return None


def _read(path: Path, name: str, settings: Settings, stock: Stock | None) -> OrderFile | InputError:
    try:
        return read_orders(path, settings, stock, name=name)
    except InputError as error:
        return error
    except OSError:
        raise
    except Exception as error:
        log.exception("the reader failed on %s", name)
        cause = f"the file could not be read ({error!r})"
        return InputError([Finding(name, "", "", "", cause, "Save it again as .xlsx or .csv")])


def filed(path: Path, others: Sequence[FileEntry]) -> FileEntry:
    """Under a name that neither another file of the run nor its reports have."""
    name, endings = disk.printable(path.name), ("", *REPORT_SUFFIXES)
    taken = {(other.stored_as + ending).casefold() for other in others for ending in endings}
    free = disk.free_name(name, lambda new: any((new + e).casefold() in taken for e in endings))
    sha256, claim = disk.sha256(path), path.parent.name
    return FileEntry(name=name, sha256=sha256, claim=claim, stored_as=free, outcome="accepted")


def _set_aside(path: Path, entry: FileEntry, error: InputError, reports: Path) -> FileEntry:
    workbook, text = (reports / (entry.stored_as + suffix) for suffix in REPORT_SUFFIXES)
    try:
        write_rejection(path, error, workbook)
    except OSError:
        raise
    except Exception:
        log.exception("%s has its reasons as text only", entry.name)
    disk.write(text, f"{error}\n".encode("utf-8-sig"))
    outcome = "duplicate" if isinstance(error, DuplicateError) else "rejected"
    return entry.model_copy(update={"outcome": outcome, "reasons": tuple(str(error).splitlines())})
