"""The generator for any family in `families`."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from circlecut.model import Sheet
from circlecut.patterns import dense, sparse
from circlecut.patterns.blocks import BLOCK, Blocks, Frame, size_of
from circlecut.patterns.families import Family
from circlecut.patterns.generator import Candidate, Ints, Request, size_by_size
from circlecut.patterns.geometry import Motion
from circlecut.patterns.shapes import SHAPES
from circlecut.patterns.strips import Catalogue
from circlecut.patterns.trees import Single, Tree

_FULL_SHEET = 2**29
"""Values are whole numbers, so that equal discs are worth the same in any order of adding. This
is what a sheet would be worth if its whole area were the most valuable disc."""

_MOST_CELLS = 5_000_000
_STRIP_PENALTY = 16
_TAPERS = np.array([shape.taper for shape in SHAPES])


@dataclass(frozen=True)
class Guillotine:
    """Searches a family on a grid of `step` mm: exhaustively, unless a `hope` is given.

    `hope` is how good the rest of a sheet is assumed to be when a block is judged: 0 is just good
    enough to reach the floor, and 1 is as good as the best strip. The exhaustive search counts
    every disc, needed or not.
    """

    catalogue: Catalogue
    family: Family
    step: float
    hope: float | None = None

    def step_on(self, sheet: Sheet) -> float:
        """The step, within what memory allows and below the width of any strip."""
        narrowest = 2 * min(map(self.catalogue.rules.clearance, self.catalogue.blanks))
        coarsening = math.ceil(math.sqrt(sheet.area / _MOST_CELLS))
        return float(min(self.step * coarsening, 0.99 * narrowest))

    def __call__(self, request: Request) -> list[Candidate]:
        return size_by_size(request, partial(self._find, request))

    def _find(self, request: Request, sheet: Sheet, least: float) -> list[Any]:
        rules = self.catalogue.rules
        length, width = map(float, rules.usable(sheet))
        areas = np.array([blank.area for blank in self.catalogue.blanks])
        needs = np.full(len(areas), _FULL_SHEET) if request.needs is None else request.needs
        wanted = request.values * (needs > 0)
        if min(length, width) <= 0 or wanted.max() <= 0:
            return []
        scale = _FULL_SHEET / ((wanted / areas).max() * sheet.area)
        values = np.rint(np.minimum(wanted * scale, _FULL_SHEET)).astype(np.int64)
        floor = int(min(least * scale, _FULL_SHEET))
        limited = np.flatnonzero((values > 0) & (needs * areas < length * width) & bool(self.hope))
        corners = self.catalogue.corner_blanks(values)
        straight, angled, strip = (int(charge * scale) for charge in request.charges)
        corners[values[corners] <= angled + strip] = -1
        charge = (
            (strip + straight, strip + angled) if strip else (request.tidy * _STRIP_PENALTY,) * 2
        )
        floor -= straight
        seeds = self._seeds(values, corners, limited, needs[limited], charge)
        if rules.max_stages:  # a corner costs a stage, so a strip may be better off without
            seeds += self._seeds(values, np.full_like(corners, -1), limited, needs[limited], charge)
        par = floor / (length * width)
        frame = Frame(
            dense.grow if self.hope is None else sparse.grow,
            length,
            width,
            step=self.step_on(sheet),
            blade=float(rules.blade_length or math.inf),
            floor=floor,
            density=par + (self.hope or 0) * (_best_density(seeds) - par),
            needs=needs[limited],
            values=values[limited],
        )
        return self._best(self.family(seeds, frame), floor, request.most)

    def _seeds(
        self, values: Ints, corners: Ints, limited: Ints, needs: Ints, charge: tuple[int, int]
    ) -> Blocks:
        catalogue = self.catalogue
        useful = np.flatnonzero(values[catalogue.blank] > 0)
        blank, discs = catalogue.blank[useful], catalogue.discs[useful]
        corners = corners[useful]
        held = (blank[:, None] == limited) * discs[:, None]
        for corner in corners.T:
            held += corner[:, None] == limited
        counted = np.minimum(held, needs)

        records = np.zeros(len(useful), BLOCK)
        records["kind"] = catalogue.shape[useful]
        records["length"], records["height"] = catalogue.length[useful], catalogue.height[useful]
        records["corners"] = (corners >= 0).sum(axis=1)
        records["value"] = (
            values[blank] * discs
            + np.append(values, 0)[corners].sum(axis=1)
            - (held - counted) @ values[limited]
            - charge[0]
            - charge[1] * records["corners"].astype(np.int64)
        ).clip(0, _FULL_SHEET)

        def tree(i: int) -> Tree:
            yields = Counter(corner for corner in corners[i].tolist() if corner >= 0)
            yields[int(blank[i])] += int(discs[i])
            strip = partial(catalogue.lay_out, useful[i], corners[i].tolist())
            return Single(SHAPES[records[i]["kind"]], *size_of(records[i]), yields, strip)

        return Blocks(records, counted.astype(np.int32), tree)

    def _best(self, found: Blocks, floor: int, most: int) -> list[Any]:
        records = found.records
        order = np.flatnonzero(records["value"] > floor)
        order = order[np.lexsort((records["length"][order], -records["value"][order]))]
        distinct = np.diff(records["value"][order], prepend=0) != 0
        trim = self.catalogue.rules.edge_trim
        return [
            (
                tuple(tree.discs.get(blank, 0) for blank in range(len(self.catalogue.blanks))),
                partial(tree.lay_out, Motion(origin=(trim, trim))),
            )
            for tree in map(found.tree, order[distinct][:most].tolist())
        ]


def _best_density(seeds: Blocks) -> float:
    length, height = seeds.records["length"], seeds.records["height"]
    areas = (length - _TAPERS[seeds.records["kind"]] * height / 2) * height
    return float((seeds.records["value"] / areas).max(initial=0))
