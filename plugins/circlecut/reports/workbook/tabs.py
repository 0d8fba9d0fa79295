"""What a tab holds, line by line, apart from how it is written to a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from circlecut.reports.drawing import Drawing
from circlecut.reports.labels import Labels

DRAWING_LINES = 17
"""A drawing covers this many lines of its column."""


class Link(NamedTuple):
    text: str
    tab: str
    line: int


Value = str | list[str] | float | date | Link | Drawing | None
"""A list is text on several lines."""

Row = Mapping[str, Value]
"""Values by the label key of their column."""

Look = Literal[
    "title", "heading", "plain", "note", "warning", "alert", "header", "body", "more", "total"
]


class Cells(NamedTuple):
    """A line of a table. One with the look "more" continues the entry above it."""

    columns: Sequence[str]
    values: Sequence[Value]
    look: Look


class Banner(NamedTuple):
    """Text across the whole tab."""

    text: str
    look: Look


@dataclass
class Tab:
    key: str
    say: Labels
    lines: list[Cells | Banner] = field(default_factory=list)
    page_starts: list[int] = field(default_factory=list)
    header_line: int | None = None
    """Set where the tab is one table, which can then be filtered."""

    @classmethod
    def listing(cls, key: str, say: Labels, rows: Iterable[Row], note: str = "") -> Tab:
        tab = cls(key, say)
        if rows := list(rows):
            if note:
                tab.banner(note, "note")
            tab.header_line = len(tab.lines)
            tab.table(rows)
        return tab

    @property
    def name(self) -> str:
        return self.say(self.key)

    def banner(self, text: str = "", look: Look = "plain") -> None:
        self.lines.append(Banner(text, look))

    def table(self, rows: Sequence[Row], total: Row | None = None) -> None:
        """The first row names the columns; a row with fewer continues the one above.

        A column is left out if nothing is known in it, that is, if all its values are `None`.
        """
        if not rows:
            return
        columns = [key for key in rows[0] if any(row.get(key) is not None for row in rows)]
        self.lines.append(Cells(columns, [self._title(key) for key in columns], "header"))
        for row in rows:
            look: Look = "more" if len(row) < len(rows[0]) else "body"
            self.lines.append(Cells(columns, [row.get(key) for key in columns], look))
        if total:
            self.lines.append(Cells(columns, [total.get(key) for key in columns], "total"))

    def _title(self, key: str) -> list[str]:
        """The unit goes on a line of its own."""
        return self.say(key).replace(" (", "\n(").splitlines()
