"""A layout says where strips lie and which lines part them; `shear` makes it a list of cuts.

Generators size every part of a layout tightly. The piece that really holds a part is often larger,
so each cut is stretched from edge to edge of that piece, and what is left over is trimmed only
where the press, the blade or a reusable offcut calls for it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from circlecut.model import FIT, Cut, Pattern, Point, Sheet, ShopRules, Strip
from circlecut.patterns.geometry import (
    ON_LINE,
    Line,
    Motion,
    Polygon,
    area,
    divide,
    dot,
    extent,
    sides,
)
from circlecut.patterns.shapes import RECTANGLE

_SLIVER = 10.0
"""Spare width up to this stays on a strip: a cut so near the edge would fold, not shear."""

_AXES = ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0))


@dataclass(frozen=True)
class Leaf:
    """A strip, less any corners: each is what lies beyond a line, and holds a strip of its own."""

    strip: Strip
    corners: tuple[tuple[Line, Leaf], ...] = ()

    @property
    def outline(self) -> Polygon:
        return self.strip.outline


@dataclass(frozen=True)
class Split:
    """Parts between parallel lines, in the order of the lines' common normal."""

    outline: Polygon
    lines: tuple[Line, ...]
    parts: tuple[Layout, ...]


Layout = Leaf | Split


class Effort(NamedTuple):
    """The work on one sheet. A straight cut is parallel to a side of the sheet."""

    straight_cuts: int = 0
    angled_cuts: int = 0
    strips: int = 0


def parting(layout: Layout | None) -> Effort:
    if layout is None:
        return Effort()
    if isinstance(layout, Leaf):
        lines, parts = [c[0] for c in layout.corners], [c[1] for c in layout.corners]
    else:
        lines, parts = list(layout.lines), list(layout.parts)  # type: ignore[arg-type]
    straight = sum(min(map(abs, line.normal)) < 1e-6 for line in lines)
    own = Effort(straight, len(lines) - straight, int(isinstance(layout, Leaf)))
    return Effort(*map(sum, zip(own, *map(parting, parts), strict=True)))


def effort(layout: Layout, sheet: Sheet, rules: ShopRules, min_offcut: float) -> Effort | None:
    """The counts of the pattern that `shear` gives."""
    if not (pattern := shear(layout, sheet, rules, min_offcut)):
        return None
    straight = sum(min(abs(a[0] - b[0]), abs(a[1] - b[1])) < 1e-3 for a, b in pattern.cuts)
    return Effort(straight, len(pattern.cuts) - straight, len(pattern.strips))


def leaf(
    blank: str, outline: Polygon, centres: Sequence[Point], motion: Motion, along: Point = (1, 0)
) -> Leaf:
    """A strip whose rows run `along`, moved onto the sheet."""
    rows = len({round(y * along[0] - x * along[1], 3) for x, y in centres})
    x, y = motion.turn(along)
    angle = round(math.degrees(math.atan2(y, x))) % 180
    return Leaf(Strip(blank, rows, motion.points(outline), motion.points(centres), angle))


def split(outline: Polygon, lines: Sequence[Line], parts: Sequence[Layout | None]) -> Layout | None:
    """Part `i` ends at line `i`. Empty parts need no cut, and parallel splits become one."""
    ends: list[Line] = []
    kept: list[Layout] = []
    for part, end in zip(parts, [*lines, None], strict=True):
        if isinstance(part, Split) and lines and part.lines[0].parallel_to(lines[0]):
            same_way = dot(part.lines[0].normal, lines[0].normal) > 0
            ends += part.lines if same_way else [line.flipped() for line in part.lines[::-1]]
            kept += part.parts if same_way else part.parts[::-1]
        elif part:
            kept.append(part)
        if part and end:
            ends.append(end)
    if len(kept) < 2:
        return kept[0] if kept else None
    return Split(outline, tuple(ends[: len(kept) - 1]), tuple(kept))


def shear(layout: Layout, sheet: Sheet, rules: ShopRules, min_offcut: float) -> Pattern | None:
    """The pattern for a layout that lies inside the edge trim, or `None` if the rules forbid it."""
    for save_offcuts in (True, False):
        run = _Shear(sheet, rules, min_offcut, save_offcuts)
        try:
            run.cut_up(_Piece(RECTANGLE.outline(sheet.length, sheet.width)), layout)
        except _ForbiddenError:
            continue
        return Pattern(sheet, tuple(run.cuts), tuple(run.strips), tuple(run.offcuts))
    return None


class _ForbiddenError(Exception):
    """The layout needs a cut that the shop cannot make."""


class _Piece(NamedTuple):
    polygon: Polygon
    stage: int = 0
    last_cut: Line | None = None


@dataclass
class _Shear:
    sheet: Sheet
    rules: ShopRules
    min_offcut: float
    save_offcuts: bool
    cuts: list[Cut] = field(default_factory=list)
    strips: list[Strip] = field(default_factory=list)
    offcuts: list[Polygon] = field(default_factory=list)

    def cut_up(self, piece: _Piece, layout: Layout) -> None:
        piece = self._trim_border(piece)
        if self.save_offcuts:
            piece = self._save_offcuts(piece, layout.outline)
        if isinstance(layout, Leaf):
            self._finish(piece, layout)
            return
        # A stage is finished before the next begins, so the piece is turned only once.
        piece = self._shorten(piece, layout.outline, layout.lines)
        pieces = []
        for line in layout.lines:
            before, piece = self._cut(piece, line)
            pieces.append(before)
        for part_piece, part in zip([*pieces, piece], layout.parts, strict=True):
            self.cut_up(part_piece, part)

    def _finish(self, piece: _Piece, leaf: Leaf) -> None:
        trims = self._width_trims(piece, leaf.strip)
        needed = [*trims, *(line for line, _corner in leaf.corners), *self._border()]
        piece = self._trim_border(self._shorten(piece, leaf.outline, needed))
        for line in trims:
            piece = self._discard(piece, line)
        if any(divide(piece.polygon, line) for line in self._border()):
            raise _ForbiddenError
        for line, corner in leaf.corners:
            piece, beyond = self._cut(piece, line)
            self._finish(beyond, corner)
        self.strips.append(replace(leaf.strip, outline=piece.polygon))

    def _width_trims(self, piece: _Piece, strip: Strip) -> list[Line]:
        """The cuts that bring a piece to its strip's width, where that is worth a cut."""
        normal = -math.sin(math.radians(strip.angle)), math.cos(math.radians(strip.angle))
        (low, high), (first, last) = extent(piece.polygon, normal), extent(strip.outline, normal)
        if high - low > (self.rules.max_strip_width or math.inf) + FIT:
            spare = 0.0
        else:  # a lone disc is not fed along a guide
            spare = _SLIVER if len(strip.centres) > 1 else last - first
        trims = {Line(normal, last): high - last, Line(normal, first).flipped(): first - low}
        return [line for line, excess in trims.items() if excess > spare]

    def _border(self) -> list[Line]:
        trim = self.rules.edge_trim
        offsets = self.sheet.length - trim, self.sheet.width - trim, -trim, -trim
        return [Line(*line) for line in zip(_AXES, offsets, strict=True)] if trim else []

    def _trim_border(self, piece: _Piece) -> _Piece:
        """Make the edge trims that the blade can span; the others wait for a smaller piece."""
        for line in self._border() * 2:
            if self._spans(piece, line) and (parts := divide(piece.polygon, line)):
                piece = piece._replace(polygon=parts[0])
                self.cuts.append(parts[2])
        return piece

    def _save_offcuts(self, piece: _Piece, outline: Polygon) -> _Piece:
        for axis in _AXES:
            line = Line(axis, extent(outline, axis)[1])
            parts = divide(piece.polygon, line)
            if parts and self._is_offcut(parts[1]) and self._spans(piece, line):
                piece = self._discard(piece, line)
        return piece

    def _shorten(self, piece: _Piece, outline: Polygon, needed: Sequence[Line]) -> _Piece:
        """Trim a piece toward an outline until the blade spans the cuts that are needed."""
        if self.rules.blade_length:
            for side in sides(outline) * 2:
                too_long = [line for line in needed if not self._spans(piece, line)]
                if too_long and self._spans(piece, side) and not side.parallel_to(too_long[0]):
                    piece = self._discard(piece, side)
        return piece

    def _spans(self, piece: _Piece, line: Line) -> bool:
        if self.rules.blade_length and (parts := divide(piece.polygon, line)):
            return math.dist(*parts[2]) <= self.rules.blade_length + ON_LINE
        return True

    def _is_offcut(self, polygon: Polygon) -> bool:
        (left, right), (bottom, top) = (extent(polygon, axis) for axis in _AXES[:2])
        rectangular = math.isclose(area(polygon), (right - left) * (top - bottom))
        return rectangular and min(right - left, top - bottom) >= self.min_offcut

    def _discard(self, piece: _Piece, line: Line) -> _Piece:
        """Cut off what lies beyond a line, if anything does."""
        if not divide(piece.polygon, line):
            return piece
        piece, beyond = self._cut(piece, line)
        if self._is_offcut(beyond.polygon):
            self.offcuts.append(beyond.polygon)
        return piece

    def _cut(self, piece: _Piece, line: Line) -> tuple[_Piece, _Piece]:
        parts = divide(piece.polygon, line)
        stage = piece.stage + (not piece.last_cut or not line.parallel_to(piece.last_cut))
        if not parts or not self._spans(piece, line) or stage > (self.rules.max_stages or stage):
            raise _ForbiddenError
        self.cuts.append(parts[2])
        return _Piece(parts[0], stage, line), _Piece(parts[1], stage, line)
