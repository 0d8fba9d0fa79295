"""Every strip worth cutting: the shortest one for each blank, shape, stagger and number of discs.

The discs of a strip lie on a zigzag lattice. Choose the row that touches the left end. Moving the
right end outward then admits the discs one by one, so each prefix of that order is a strip, and
its length is where the right end clears the last disc. No other length can change a value.

Where the lattice leaves a corner empty, one more cut frees a triangle that may hold a smaller
disc. The cut touches the strip's discs, so the cuts of two corners never cross.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from circlecut.model import FIT, Blank, Point, ShopRules
from circlecut.patterns import seeds_kernel
from circlecut.patterns.forest import CORNER_BITS, CORNER_MASK, Records
from circlecut.patterns.generator import Flags, Floats, Ints, Request
from circlecut.patterns.geometry import SQRT3, Line, Motion, divide, dot, sides
from circlecut.patterns.parts import Leaf, leaf
from circlecut.patterns.shapes import PARALLELOGRAM, RECTANGLE, SHAPES, Shape

_PITCH_STEPS = 12
_NORMALS = [(math.cos(k * math.pi / 6), math.sin(k * math.pi / 6)) for k in range(12)]
SLANTED = len(SHAPES)
"""The group of the parallelograms that lie on their other side."""


class Plain(NamedTuple):
    """The rectangles at the standard pitch, in runs of one blank and height; lowest run first.

    `fewer` is the number of discs in the next shorter strip of the run.
    """

    strips: Ints
    runs: Ints
    blanks: Ints
    discs: Ints
    fewer: Ints


class _Corner(NamedTuple):
    """A way to cut off a corner. A disc of radius r in it lies at the vertex + r * `inward`."""

    vertex: int
    normal: Point
    inward: Point

    def is_angled(self, slanted: bool) -> bool:
        normal = Motion().swapped(PARALLELOGRAM.left).turn(self.normal) if slanted else self.normal
        return min(map(abs, normal)) > 1e-6


@dataclass(frozen=True)
class _Run:
    """The strips that share a lattice and a left end: the i-th holds the first `discs[i]`."""

    blank: int
    shape: Shape
    height: float
    standard: bool
    centres: Floats
    discs: Ints
    lengths: Floats
    radii: Floats
    """By strip and way to cut a corner: the radius of the largest circle in the triangle."""


class Catalogue:
    """The strips that fit the given sheet sizes, in order of height.

    Each array in `fitting` is a way to treat the corners. It says by strip, vertex and kind of cut
    how many of the blanks, `by_size`, fit there.
    """

    def __init__(
        self, blanks: Sequence[Blank], rules: ShopRules, sizes: Sequence[tuple[float, float]]
    ) -> None:
        self.blanks, self.rules = blanks, rules
        self._sides = sorted({side for size in sizes for side in size})
        longest = max(max(size) for size in sizes) * (2 / SQRT3 if rules.angled_cuts else 1)
        self._longest = min(longest, rules.blade_length or math.inf)
        self._widest = min(self._sides[-1], rules.max_strip_width or math.inf)
        if rules.edge_trim:  # any side of a strip may have to be trimmed
            self._widest = min(self._widest, rules.blade_length or math.inf)
        self._runs = [run for index in range(len(blanks)) for run in self._runs_of(index)]

        self.areas = np.array([blank.area for blank in blanks])
        self._cells = np.array([blank.spacing**2 * SQRT3 / 2 for blank in blanks])
        clearances = np.array([rules.clearance(blank) for blank in blanks])
        self.narrowest = 2 * float(clearances.min())
        self.by_size = np.argsort(clearances, kind="stable")

        strips, radii, sources = map(np.concatenate, zip(*self._entries(), strict=True))
        order = np.lexsort((strips["length"], strips["height"]))
        self.strips, self._sources = strips[order], sources[order]
        self.strips["rank"] = (
            self.strips["length"] * (seeds_kernel.RANKS - 1) / strips["length"].max(initial=1)
        )
        self.contents = tuple(self.strips[field].astype(np.int64) for field in ("blank", "discs"))
        self.plain = Plain(*np.array([*self._plain()], np.int64).reshape(-1, 5).T.copy())
        fitting = np.searchsorted(clearances[self.by_size], radii[order] + FIT, side="right")
        self.fitting = [fitting.astype(np.int32)] if fitting.any() else []
        if rules.max_stages or not self.fitting:  # a corner costs a stage: try without, too
            self.fitting.append(np.zeros((len(strips), 0, 2), np.int32))

    def binding(self, request: Request) -> Flags:
        """The valued blanks of which one sheet might hold more than are needed."""
        if request.needs is None:
            return np.zeros(len(self.blanks), np.bool_)
        room = max((size.sheet.area for size in request.sizes), default=0) / self._cells
        return np.asarray((request.values > 0) & (request.needs > 0) & (request.needs < room))

    def lay_out(self, strip: int, codes: int, motion: Motion) -> Leaf:
        """A strip with the corners of its node."""
        number, index = self._sources[strip].tolist()
        run, slanted = self._runs[number], self.strips["group"][strip] == SLANTED
        if slanted:
            motion = motion.swapped(run.shape.left)
        outline = run.shape.outline(float(run.lengths[index]), run.height)
        centres = [(x, y) for x, y in run.centres[: run.discs[index]].tolist()]
        ways = list(zip(run.radii[index].tolist(), _corners(run.shape), strict=True))
        corners = []
        for vertex in range(4):
            blank, angled = divmod((codes >> CORNER_BITS * vertex & CORNER_MASK) - 2, 2)
            if blank < 0:
                continue
            radius, (_, normal, inward) = max(
                (radius, way)
                for radius, way in ways
                if way.vertex == vertex and way.is_angled(slanted) == angled
            )
            centre = (
                outline[vertex][0] + radius * inward[0],
                outline[vertex][1] + radius * inward[1],
            )
            line = Line(normal, dot(normal, centre) - radius)
            parts = divide(outline, line)
            assert parts, "a corner that holds a disc has an area"
            along = -normal[1], normal[0]
            corner = leaf(self.blanks[blank].id, parts[1], [centre], motion, along)
            corners.append((motion.line(line), corner))
        own = leaf(self.blanks[run.blank].id, outline, centres, motion)
        return replace(own, corners=tuple(corners))

    def _plain(self) -> Iterator[tuple[int, int, int, int, int]]:
        ids = np.flatnonzero(self.strips["group"] == SHAPES.index(RECTANGLE))
        ids = ids[np.array([run.standard for run in self._runs])[self._sources[ids, 0]]]
        ids = ids[np.lexsort([self.strips[field][ids] for field in ("blank", "height")])]
        strips = zip(
            ids.tolist(),
            *(self.strips[f][ids].tolist() for f in ("height", "blank", "discs")),
            strict=True,
        )
        for run, (_key, own) in enumerate(groupby(strips, lambda strip: strip[1:3])):
            fewer = 0
            for index, _height, blank, discs in own:
                if discs > fewer:
                    yield index, run, blank, discs, fewer
                    fewer = discs

    def _entries(self) -> Iterator[tuple[Records, Floats, Ints]]:
        """Group by group: the strips; their widest corners by vertex and cut; run and index."""
        for group, shape in enumerate([*SHAPES, PARALLELOGRAM]):
            numbers = [number for number, run in enumerate(self._runs) if run.shape is shape]
            if not (runs := [self._runs[number] for number in numbers]):
                continue
            counts = [len(run.discs) for run in runs]
            length = np.concatenate([run.lengths for run in runs])
            height = np.repeat([run.height for run in runs], counts)
            if group == SLANTED:
                length, height = height * 2 / SQRT3, length * SQRT3 / 2
            strips = np.zeros(len(length), seeds_kernel.ENTRY)
            strips["length"], strips["height"] = length, height
            strips["shape"], strips["group"] = SHAPES.index(shape), group
            strips["blank"] = np.repeat([run.blank for run in runs], counts)
            strips["discs"] = np.concatenate([run.discs for run in runs])
            widest, radii = np.zeros((len(strips), 4, 2)), np.vstack([run.radii for run in runs])
            for way, own in zip(_corners(shape), radii.T, strict=True):
                column = widest[:, way.vertex, int(way.is_angled(group == SLANTED))]
                np.maximum(column, own, out=column)
            index = np.arange(len(strips)) - np.repeat(np.cumsum(counts) - counts, counts)
            yield strips, widest, np.column_stack([np.repeat(numbers, counts), index])

    def _runs_of(self, index: int) -> Iterator[_Run]:
        blank = self.blanks[index]
        shapes = SHAPES if self.rules.angled_cuts else (RECTANGLE,)
        for rows in range(1, blank.max_rows + 1):
            for pitch, shape in product(self._row_pitches(blank, rows), shapes):
                if 2 * self.rules.clearance(blank) + (rows - 1) * pitch <= self._widest + FIT:
                    yield from self._staggers(index, rows, pitch, shape)

    def _row_pitches(self, blank: Blank, rows: int) -> list[float]:
        """Distances between rows. Free pitch adds even steps, and those that fill a side."""
        standard = blank.spacing * SQRT3 / 2
        if rows == 1 or not self.rules.free_pitch:
            return [standard]
        least = blank.spacing / (2 if rows > 2 else 4)
        pitches = np.linspace(least, standard, _PITCH_STEPS, endpoint=False).tolist()
        for side in self._sides:
            room = side - 2 * self.rules.clearance(blank)
            if room > 0:
                advance = room / max(1, math.floor(2 * room / blank.spacing + FIT))
                pitches += [math.sqrt(max(0, blank.spacing**2 - advance**2)), room / (rows - 1)]
        return [standard, *(pitch for pitch in pitches if least <= pitch < standard - 1e-3)]

    def _staggers(self, index: int, rows: int, pitch: float, shape: Shape) -> Iterator[_Run]:
        blank = self.blanks[index]
        clearance = self.rules.clearance(blank)
        advance = 2 * math.sqrt(blank.spacing**2 - pitch**2)
        tight_height = 2 * clearance + (rows - 1) * pitch
        height = max(tight_height, self.rules.min_strip_width)
        row = np.arange(rows)
        y = clearance + row * pitch
        nearest = y * shape.left + clearance * math.hypot(1, shape.left)
        along = advance * np.arange(self._longest // advance + 1)
        shifts = (nearest - row * advance / 2 + FIT) % advance - FIT
        for shift in shifts[np.unique(shifts.round(6), return_index=True)[1]]:
            first = nearest + (shift + row * advance / 2 - nearest + FIT) % advance - FIT
            centres = np.column_stack([(first[:, None] + along).ravel(), np.repeat(y, len(along))])
            ends = centres @ (1, shape.right) + clearance * math.hypot(1, shape.right)
            order = np.argsort(ends, kind="stable")
            centres, ends = centres[order], ends[order]
            lengths = np.maximum(ends, height * shape.taper)
            every_row = np.arange(len(ends)) >= np.flatnonzero(order % len(along) == 0)[-1]
            no_more_fit = np.append(np.diff(lengths) > FIT, True)
            last = np.flatnonzero(every_row & no_more_fit & (lengths <= self._longest + FIT))
            radii = self._corner_radii(shape, height, centres, lengths, clearance)[last]
            if height > tight_height:  # the top edge touches no disc, so corner cuts might cross
                radii[:] = 0
            standard = pitch == blank.spacing * SQRT3 / 2
            yield _Run(index, shape, height, standard, centres, last + 1, lengths[last], radii)

    def _corner_radii(
        self, shape: Shape, height: float, centres: Floats, lengths: Floats, clearance: float
    ) -> Floats:
        vertex, normal, inward = _corner_arrays(shape)
        at_no_length = np.array(shape.outline(0.0, height))[vertex]
        on_right = (vertex == 1) | (vertex == 2)
        tips = (at_no_length * normal).sum(axis=1) + np.outer(lengths, on_right * normal[:, 0])
        depths = tips - np.maximum.accumulate(centres @ normal.T) - clearance
        usable = self.rules.corner_blanks and self.rules.angled_cuts
        wide_enough = usable & (depths >= self.rules.min_strip_width)
        return np.where(wide_enough, depths / (1 - (inward * normal).sum(axis=1)), 0.0)


@cache
def _corners(shape: Shape) -> list[_Corner]:
    """The cuts at a multiple of 30° that take off one vertex, in order of vertex."""
    normals = [side.normal for side in sides(shape.outline(10.0, 1.0))]
    corners = []
    for vertex in range(4):
        before, after = normals[vertex - 1], normals[vertex]
        cos = dot(before, after)
        inward = -(before[0] + after[0]) / (1 + cos), -(before[1] + after[1]) / (1 + cos)
        for normal in _NORMALS:
            weights = np.linalg.solve(np.transpose([before, after]), normal)
            if weights.min() > 1e-6:
                corners.append(_Corner(vertex, normal, inward))
    return corners


@cache
def _corner_arrays(shape: Shape) -> tuple[Ints, Floats, Floats]:
    vertex, normal, inward = map(np.array, zip(*_corners(shape), strict=True))
    return vertex, normal, inward
