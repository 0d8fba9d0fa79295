"""Entries that people make between the runs: the floor's reports, and write-offs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from circlecut.book.book import Book
from circlecut.book.cutting import cutting_of_format_1
from circlecut.book.floor import hear
from circlecut.nightly.folders import Folders
from circlecut.nightly.records import commit, open_book, update_index
from circlecut.settings import Settings
from circlecut.stored.plan import read_plan
from circlecut.stored.records import Cutting, Record, RecordError, Report

_WAIT_SECONDS = 120


def report(settings: Settings, said: Report, by: str) -> Record:
    """Record what the floor has cut and spoiled. The next night plans what that leaves open."""
    with _entering(settings) as (folders, book):
        stored = book.in_force(said.run).cutting
        cutting = stored or cutting_for(folders, book, said.run)
        outcomes, flags = hear(book, said, cutting)
        record = Record(
            number=book.head.number + 1,
            created=settings.now(),
            by=by,
            report=said,
            cutting=None if stored else cutting,
            outcomes=tuple(outcomes),
            flags=tuple(flags),
        )
        commit(folders, record)
    return record


def write_off(settings: Settings, amounts: Mapping[str, int | None], by: str) -> Record:
    """Take leftovers off the rack, by name: so many, or with `None` all that is left."""
    with _entering(settings) as (folders, book):
        gone = {}
        for name, amount in amounts.items():
            if not (entry := book.rack.get(name.strip().upper())) or entry.left < 1:
                raise RecordError(f"{name} is not on the rack; `circlecut stock` lists what is")
            if amount is not None and not 0 < amount <= entry.left:
                raise RecordError(f"{name} has {entry.left}, so {amount} cannot be written off")
            gone[entry.leftover.name] = amount or entry.left
        number = book.head.number + 1
        record = Record(number=number, created=settings.now(), by=by, written_off=gone)
        commit(folders, record)
    return record


def cutting_for(folders: Folders, book: Book, run: str) -> Cutting:
    """Of a schedule in force. A record of format 1 lacks it, and the published plan has it."""
    if cutting := book.in_force(run).cutting:
        return cutting
    if not (path := folders.schedules / run / "plan.json").is_file():
        raise RecordError(f"{path} is gone, and this older run's record does not have its patterns")
    return cutting_of_format_1(read_plan(path), book)


@contextmanager
def _entering(settings: Settings) -> Iterator[tuple[Folders, Book]]:
    folders = Folders.existing(settings)
    with folders.lock().acquire(_WAIT_SECONDS):
        with open_book(folders) as book:
            folders.check_recorded(book.head.number)
            yield folders, book
        update_index(folders)
