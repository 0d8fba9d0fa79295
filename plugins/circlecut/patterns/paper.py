"""The paper's three-segment patterns; `paper_kernel` has the model."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from circlecut.model import FIT, Blank, Point, Sheet, ShopRules
from circlecut.patterns import paper_kernel
from circlecut.patterns.generator import Candidate, Request, size_by_size
from circlecut.patterns.geometry import LEAN, SQRT3, Motion, crossing, level
from circlecut.patterns.layout import Layout, leaf, split
from circlecut.patterns.shapes import PARALLELOGRAM, RECTANGLE, TRAPEZOID, Shape

_MOST_CANDIDATES = 4


class _Strip(NamedTuple):
    blank: int
    length: float
    height: float
    discs_by_row: list[int]


class _Segment(NamedTuple):
    shape: Shape
    base: float
    strips: list[_Strip]
    motion: Motion


class ThreeSegments:
    """Two equal right trapezoids, and a parallelogram between them."""

    def __init__(self, blanks: Sequence[Blank], rules: ShopRules) -> None:
        self._blanks, self._rules = blanks, rules
        self._blade = float(rules.blade_length or math.inf)
        records, owners = [], []
        for index, blank in enumerate(blanks):
            for rows in range(1, blank.max_rows + 1):
                height = 2 * rules.clearance(blank) + (rows - 1) * blank.spacing * SQRT3 / 2
                if height <= (rules.max_strip_width or math.inf) + FIT:
                    height = max(height, rules.min_strip_width)
                    records.append((blank.spacing, rules.clearance(blank), rows, height, 0.0))
                    owners.append(index)
        self._strips = np.array(records, paper_kernel.STRIP)
        self._owners = np.array(owners, np.int64)

    def __call__(self, request: Request) -> list[Candidate]:
        return size_by_size(request, partial(self._find, request))

    def _find(self, request: Request, sheet: Sheet, floor: float) -> list[Any]:
        length, width = map(float, self._rules.usable(sheet))
        if not 0 < width * LEAN <= length or 2 * width * LEAN > self._blade:
            return []
        strips = self._strips.copy()
        strips["value"] = request.values[self._owners]
        worths = paper_kernel.dividing_lines(strips, length, width, self._blade)
        best = np.unique(worths, return_index=True)[1][::-1][: min(request.most, _MOST_CANDIDATES)]
        return [self._candidate(strips, int(y), length, width) for y in best if worths[y] > floor]

    def _candidate(self, strips: paper_kernel.Strips, y: int, length: float, width: float) -> Any:
        sheet = Motion(origin=(self._rules.edge_trim, self._rules.edge_trim))
        base = y + width * LEAN
        side = max(0.0, length - y - base)
        between = sheet.moved(length - y, 0, x_sign=-1)
        _, along, across = paper_kernel.segment_worths(strips, y, length, width, self._blade)
        if along >= across:
            middle = self._segment(strips, PARALLELOGRAM, side, width, between)
        else:
            sizes = 2 * width * LEAN, side * SQRT3 / 2
            middle = self._segment(strips, PARALLELOGRAM, *sizes, between.swapped(LEAN))
        first = self._segment(strips, TRAPEZOID, base, width, sheet)
        segments = first, middle, first._replace(motion=sheet.moved(length, width, -1, -1))

        discs = [0] * len(self._blanks)
        for segment in segments:
            for strip in segment.strips:
                discs[strip.blank] += sum(strip.discs_by_row)

        def layout() -> Layout | None:
            lines = [sheet.line(crossing(x, -LEAN)) for x in (base, base + side)]
            outline = sheet.points(RECTANGLE.outline(length, width))
            return split(outline, lines, [self._lay_out(segment) for segment in segments])

        return tuple(discs), layout

    def _segment(
        self, strips: paper_kernel.Strips, shape: Shape, base: float, height: float, motion: Motion
    ) -> _Segment:
        tapered = shape is TRAPEZOID
        length = base = min(base, self._blade)
        stack = []
        for index in paper_kernel.best_stack(strips, base, height, tapered)[1]:
            spacing, clearance, rows, strip_height, _value = strips[index].item()
            count = partial(paper_kernel.row_discs, length)
            discs = [count(row, spacing, clearance, tapered) for row in range(rows)]
            stack.append(_Strip(int(self._owners[index]), length, strip_height, discs))
            length -= strip_height * shape.taper
        return _Segment(shape, base, stack, motion)

    def _lay_out(self, segment: _Segment) -> Layout | None:
        if not segment.strips:
            return None
        shape, used = segment.shape, 0.0
        lines, parts = [], []
        for strip in segment.strips:
            outline = shape.outline(strip.length, strip.height)
            motion = segment.motion.moved(used * shape.left, used)
            blank = self._blanks[strip.blank]
            parts.append(leaf(blank.id, outline, self._centres(strip, shape), motion))
            used += strip.height
            lines.append(segment.motion.line(level(used)))
        return split(segment.motion.points(shape.outline(segment.base, used)), lines[:-1], parts)

    def _centres(self, strip: _Strip, shape: Shape) -> list[Point]:
        """Every row is filled from the slanted end on the right."""
        blank = self._blanks[strip.blank]
        clearance = self._rules.clearance(blank)
        centres = []
        for row, discs in enumerate(strip.discs_by_row):
            y = clearance + row * blank.spacing * SQRT3 / 2
            end = strip.length - y * shape.right - clearance * 2 / SQRT3
            centres += [(end - k * blank.spacing, y) for k in range(discs)]
        return centres
