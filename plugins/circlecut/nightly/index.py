"""The ledger's balances in SQLite, so that nobody replays all records. It is only a cache."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from circlecut.book.book import Book

_TABLES = """
CREATE TABLE state (records INTEGER, fingerprint TEXT);
INSERT INTO state VALUES (0, '');
CREATE TABLE balances (shelf TEXT, key TEXT, json TEXT, PRIMARY KEY (shelf, key));
CREATE TABLE tags (
    shelf TEXT, tag TEXT, number INTEGER, key TEXT, PRIMARY KEY (shelf, tag, number, key)
) WITHOUT ROWID;
CREATE INDEX tags_by_key ON tags (shelf, key);
"""
_WAIT_SECONDS = 30


class Index:
    """A `Store`. It shows one moment: that at which it was opened."""

    def __init__(self, path: Path) -> None:
        """Raises `sqlite3.Error` if there is none, or it is damaged."""
        self._path = path
        address = f"{path.absolute().as_uri()}?mode=rw"
        self._db = sqlite3.connect(address, _WAIT_SECONDS, uri=True, isolation_level=None)
        try:
            self._db.execute("BEGIN")
            self.records, self.fingerprint = self._db.execute("SELECT * FROM state").fetchone()
        except sqlite3.Error:
            self.close()
            raise

    @classmethod
    def create(cls, path: Path) -> Index:
        _remove(path)
        db = sqlite3.connect(path)
        try:
            db.executescript(f"BEGIN; {_TABLES} COMMIT;")
        finally:
            db.close()
        return cls(path)

    def get(self, shelf: str, key: str) -> str | None:
        found = self._ask("SELECT json FROM balances WHERE shelf = ? AND key = ?", shelf, key)
        return next(iter(found), None)

    def keys(self, shelf: str, tag: str, newest: int | None) -> Sequence[str]:
        query = "SELECT key FROM tags WHERE shelf = ? AND tag = ? ORDER BY number DESC, key DESC"
        return self._ask(f"{query} LIMIT ?", shelf, tag, newest or -1)

    def tags(self, shelf: str, start: str, fragment: str) -> Sequence[str]:
        query = (
            "SELECT DISTINCT tag FROM tags "
            "WHERE shelf = ? AND tag BETWEEN ? AND ? AND instr(substr(tag, ?), ?)"
        )
        return self._ask(query, shelf, start, f"{start}\U0010ffff", len(start) + 1, fragment)

    def save(self, book: Book, fingerprint: str) -> None:
        """All at once, or nothing."""
        db = self._db
        for shelf in book.shelves:
            for key, balance, tags in shelf.changes():
                row = shelf.name, key, balance.model_dump_json(exclude_defaults=True)
                db.execute("REPLACE INTO balances VALUES (?, ?, ?)", row)
                db.execute("DELETE FROM tags WHERE shelf = ? AND key = ?", row[:2])
                rows = ((shelf.name, tag, balance.number, key) for tag in tags)
                db.executemany("INSERT INTO tags VALUES (?, ?, ?, ?)", rows)
        db.execute("UPDATE state SET records = ?, fingerprint = ?", (book.head.number, fingerprint))
        db.execute("COMMIT")

    def close(self) -> None:
        self._db.close()

    def _ask(self, query: str, *values: object) -> list[Any]:
        try:
            return [row[0] for row in self._db.execute(query, values)]
        except sqlite3.Error as error:
            with suppress(OSError):
                _remove(self._path)
            raise OSError(f"{self._path} was damaged, and will be rebuilt; try again") from error


def _remove(path: Path) -> None:
    for file in path, path.with_name(f"{path.name}-journal"):
        file.unlink(missing_ok=True)
