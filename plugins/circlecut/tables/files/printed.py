"""A list as a system prints it, with nothing but spaces between its columns."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from circlecut.tables.cells.grid import check_extent

Span = tuple[int, int]
IsHeading = Callable[[str], bool]

_CHUNK = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r"\S+")
_RULING = re.compile(r"[-=_ ]+")
_NUMBER = re.compile(r"(?<!\S)[\d.,]+(?!\S)")
_SAMPLE_LINES = 100
_LONGEST_LINE = 1_000
_WIDE = "\0"
"""Follows a character that takes two places."""


def rows(text: str, is_heading: IsHeading) -> list[list[str]]:
    """The cells of each line, or nothing if no line is such a header."""
    lines = [_as_printed(line) for line in re.split(r"\r\n?|\n", text)]
    headers = (
        (sum(is_heading(_text(line, span)) for span in spans), -row, spans)
        for row, line in enumerate(lines[:_SAMPLE_LINES])
        if len(line) < _LONGEST_LINE
        for spans in _layouts(line, "".join(lines[row + 1 : row + 2]), is_heading)
    )
    known, above, spans = max(headers, key=lambda header: header[:2], default=(0, 0, []))
    if known < 2:
        return []
    check_extent("", len(lines), len(spans))
    header, titles = lines[-above], {_without_digits(line) for line in lines[:-above]}
    body = [line for line in lines[-above:] if _NUMBER.search(line)]
    spans = [part for span in spans for part in _uncrowded(header, span, spans, body[:1])]
    columns = _widened(spans, body)
    return [
        [_text(line, span) for span in spans]
        if line.rstrip() == header.rstrip()
        else _title(line)
        if _without_digits(line) in titles
        else _cells(line, columns)
        for line in lines
    ]


def _as_printed(line: str) -> str:
    line = line.replace("\f", "").expandtabs()
    return "".join(c + _WIDE * (unicodedata.east_asian_width(c) in "WF") for c in line)


def _text(line: str, span: Span) -> str:
    return line[span[0] : span[1]].replace(_WIDE, "").strip()


def _without_digits(line: str) -> str:
    """A page's title is the same on each page, but for its numbers."""
    return re.sub(r"[\d\s]+", "", line) or line


def _title(line: str) -> list[str]:
    """It stays in one cell, so that a page number cannot pass for a value."""
    return [_text(line, (0, len(line)))]


def _layouts(line: str, below: str, is_heading: IsHeading) -> Iterator[list[Span]]:
    """Where a header's cells may be: above the dashes under it, or between wide gaps."""
    if _RULING.fullmatch(below):
        yield [dashes.span() for dashes in _WORD.finditer(below)]
    spans = []
    for chunk in _CHUNK.finditer(line):
        spans += _parted(line, chunk.span(), is_heading) or [chunk.span()]
    yield spans


def _parted(line: str, span: Span, is_heading: IsHeading) -> list[Span]:
    """The known headers that make up a chunk, if it has nothing else."""
    words, spans = [word.span() for word in _WORD.finditer(line, *span)], []
    while words:
        runs = (
            (count, (words[0][0], words[count - 1][1])) for count in range(len(words[:4]), 0, -1)
        )
        count, run = next((r for r in runs if is_heading(_text(line, r[1]))), (0, span))
        if not count:
            return []
        spans.append(run)
        del words[:count]
    return spans


def _uncrowded(header: str, span: Span, spans: Sequence[Span], lines: Sequence[str]) -> list[Span]:
    """The words "Order Line" are two headers if two values stand under them."""
    chunks = (chunk.span() for line in lines for chunk in _CHUNK.finditer(line))
    under = sum(
        _overlap(chunk, span) > 0 and spans[_nearest(chunk, spans)] == span for chunk in chunks
    )
    words = [word.span() for word in _WORD.finditer(header, *span)]
    return words if under == len(words) > 1 else [span]


def _widened(spans: Sequence[Span], lines: Sequence[str]) -> list[Span]:
    """Values may stand beside their header. Lines that have one in every column show where."""
    columns = list(spans)
    for line in lines:
        chunks = [chunk.span() for chunk in _CHUNK.finditer(line)]
        if len(chunks) == len(columns):
            wider = [
                (min(a[0], b[0]), max(a[1], b[1])) for a, b in zip(columns, chunks, strict=True)
            ]
            if all(left[1] <= right[0] for left, right in pairwise(wider)):
                columns = wider
    return columns


def _cells(line: str, columns: Sequence[Span]) -> list[str]:
    """Each word goes to the column that it is under, else with its neighbour, else the nearest."""
    if not _NUMBER.search(line) and len(_CHUNK.findall(line)) < 2:
        return _title(line)
    cells = [""] * len(columns)
    for chunk in _CHUNK.finditer(line):
        for word in _WORD.finditer(line, *chunk.span()):
            column = _nearest(word.span(), columns)
            if _overlap(word.span(), columns[column]) <= 0:
                column = _nearest(chunk.span(), columns)
            cells[column] = f"{cells[column]} {_text(line, word.span())}".strip()
    return cells


def _nearest(span: Span, columns: Sequence[Span]) -> int:
    return max(range(len(columns)), key=lambda column: _overlap(span, columns[column]))


def _overlap(one: Span, other: Span) -> int:
    """Negative for the gap between them."""
    return min(one[1], other[1]) - max(one[0], other[0])
