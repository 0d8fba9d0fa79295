"""The records on disk, one file each and numbered without gaps, and the book that they make."""

import hashlib
import json
import logging
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from pathlib import Path

from pydantic import ValidationError

from circlecut.book.book import Book
from circlecut.nightly import disk
from circlecut.nightly.folders import Folders
from circlecut.nightly.index import Index
from circlecut.stored.format1 import Migration, Record1
from circlecut.stored.records import Record, RecordError

log = logging.getLogger(__name__)

_INDEX_LAYOUT = 2
"""Raise it when a balance or its tags change, so that every index is rebuilt."""


def read_records(folder: Path, after: int = 0) -> Iterator[Record]:
    """In today's format, whichever they were written in."""
    migrate = Migration()
    for number, path in enumerate(_paths(folder)[after:], after + 1):
        try:
            data = json.loads(path.read_bytes())
            if not (isinstance(data, dict) and data.get("format") == 1):
                record = Record.model_validate(data)
            elif after:  # One of format 1 can only be told in the light of those before it.
                yield from islice(read_records(folder), number - 1, None)
                return
            else:
                record = migrate(Record1.model_validate(data))
        except (ValueError, KeyError) as error:
            cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
            raise RecordError(f"{path} is damaged, or from a newer release: {cause}") from None
        if record.number != number:
            raise RecordError(f"{path} holds record {record.number}; restore it from a backup")
        yield record


@contextmanager
def open_book(folders: Folders) -> Iterator[Book]:
    """The book as the records have it. This needs no lock, and what is done to it is not kept."""
    with ExitStack() as stack:
        yield _caught_up(folders, _index(folders, stack))


def update_index(folders: Folders) -> None:
    """The caller holds the lock. Without an index all is slower, but nothing is wrong."""
    with ExitStack() as stack:
        index, paths = _index(folders, stack), _paths(folders.records)
        if len(paths) == (index.records if index else 0):
            return
        book = _caught_up(folders, index)
        try:
            if not index:
                disk.make_folder(folders.index)
                index = stack.enter_context(closing(Index.create(_index_path(folders))))
            index.save(book, _fingerprint(paths))
        except (OSError, sqlite3.Error) as error:
            log.warning("%s was not updated: %s", folders.index, error)


def commit(folders: Folders, record: Record) -> None:
    """The one step that makes a record count. The caller holds the lock."""
    path = _path(folders.records, record.number)
    if path.exists():
        raise RecordError(f"{path} exists already: another run was faster")
    disk.write(path, record.model_dump_json(indent=1).encode())


def owed(folders: Folders, book: Book) -> list[Record]:
    """The runs that are committed, but not yet fully delivered."""
    runs = (run for path in folders.work.glob("*") for run in book.runs.find(f"token:{path.name}"))
    numbers = sorted(run.number for run in runs)
    return [next(read_records(folders.records, number - 1)) for number in numbers]


def _index(folders: Folders, stack: ExitStack) -> Index | None:
    """The index, if it was made of the very records that are there."""
    with suppress(sqlite3.Error):
        index = Index(_index_path(folders))
        stack.callback(index.close)
        if index.fingerprint == _fingerprint(_paths(folders.records)[: index.records]):
            return index
        index.close()
    return None


def _caught_up(folders: Folders, index: Index | None) -> Book:
    book = Book(index)
    for record in read_records(folders.records, book.head.number):
        book.apply(record)
    return book


def _fingerprint(paths: Sequence[Path]) -> str:
    files = [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, paths)]
    return hashlib.sha256(repr((version("circlecut"), _INDEX_LAYOUT, files)).encode()).hexdigest()


def _paths(folder: Path) -> list[Path]:
    names = {path.name for path in folder.glob("[0-9]*.json")}
    paths = [_path(folder, number) for number in range(1, len(names) + 1)]
    if missing := next((path for path in paths if path.name not in names), None):
        raise RecordError(f"{missing} is missing; restore it from a backup")
    return paths


def _path(folder: Path, number: int) -> Path:
    return folder / f"{number:06d}.json"


def _index_path(folders: Folders) -> Path:
    return folders.index / "book.sqlite"
