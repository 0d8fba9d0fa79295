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
from itertools import product
from typing import NamedTuple

import numpy as np

from circlecut.model import FIT, Blank, Point, ShopRules
from circlecut.patterns.generator import Floats, Ints
from circlecut.patterns.geometry import SQRT3, Line, Motion, divide, dot, sides
from circlecut.patterns.layout import Leaf, leaf
from circlecut.patterns.shapes import RECTANGLE, SHAPES, Shape

_PITCH_STEPS = 12
_NORMALS = [(math.cos(k * math.pi / 6), math.sin(k * math.pi / 6)) for k in range(12)]


class _Corner(NamedTuple):
    """A way to cut off a corner. A disc of radius r in it lies at the vertex + r * `inward`."""

    vertex: int
    normal: Point
    inward: Point


@dataclass(frozen=True)
class _Run:
    """The strips that share a lattice and a left end: the i-th holds the first `discs[i]`."""

    blank: int
    shape: Shape
    height: float
    centres: Floats
    discs: Ints
    lengths: Floats
    radii: Floats
    """By strip and way to cut a corner: the radius of the largest circle in the triangle."""


class Catalogue:
    """The strips that fit the given sheet sizes, as arrays with one entry for each."""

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

        strips = [len(run.discs) for run in self._runs]
        self._run = np.repeat(np.arange(len(strips)), strips)
        self._starts = np.cumsum([0, *strips])
        self.blank = np.array([run.blank for run in self._runs], np.int64)[self._run]
        self.shape = np.array([SHAPES.index(run.shape) for run in self._runs], np.int64)[self._run]
        self.height = np.array([run.height for run in self._runs], np.float64)[self._run]
        self.length = np.concatenate([run.lengths for run in self._runs])
        self.discs = np.concatenate([run.discs for run in self._runs])

        clearances = np.array([rules.clearance(blank) for blank in blanks])
        self._by_size = np.argsort(clearances, kind="stable")
        radii = np.concatenate([_widest_by_vertex(run) for run in self._runs])
        self._fitting = np.searchsorted(clearances[self._by_size], radii + FIT, side="right")

    def corner_blanks(self, values: Floats) -> Ints:
        """By strip and vertex: the most valuable blank that the corner holds, or -1."""
        best = [-1]
        for blank in self._by_size:
            best.append(
                blank if values[blank] > (values[best[-1]] if best[-1] >= 0 else 0) else best[-1]
            )
        return np.array(best, np.int64)[self._fitting]

    def lay_out(self, index: int, corner_blanks: Sequence[int], motion: Motion) -> Leaf:
        run = self._runs[self._run[index]]
        index -= self._starts[self._run[index]]
        outline = run.shape.outline(float(run.lengths[index]), run.height)
        centres = [(x, y) for x, y in run.centres[: run.discs[index]].tolist()]
        ways = list(zip(run.radii[index].tolist(), _corners(run.shape), strict=True))
        corners = []
        for vertex, blank in enumerate(corner_blanks):
            if blank < 0:
                continue
            radius, (_, normal, inward) = max(way for way in ways if way[1].vertex == vertex)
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
        strip = leaf(self.blanks[run.blank].id, outline, centres, motion)
        return replace(strip, corners=tuple(corners))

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
            yield _Run(index, shape, height, centres, last + 1, lengths[last], radii)

    def _corner_radii(
        self, shape: Shape, height: float, centres: Floats, lengths: Floats, clearance: float
    ) -> Floats:
        vertex, normal, inward = map(np.array, zip(*_corners(shape), strict=True))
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


def _widest_by_vertex(run: _Run) -> Floats:
    vertices = [corner.vertex for corner in _corners(run.shape)]
    return np.maximum.reduceat(run.radii, np.searchsorted(vertices, range(4)), axis=1)
