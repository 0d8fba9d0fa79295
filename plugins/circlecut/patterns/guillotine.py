"""The generator for any family in `families`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from circlecut.model import FIT, Sheet
from circlecut.patterns import dense, sparse
from circlecut.patterns.blocks import Blocks, Frame, Goal, Limits, Spares
from circlecut.patterns.families import Family
from circlecut.patterns.forest import Forest, Ids
from circlecut.patterns.generator import Candidate, Effort, Request, Size
from circlecut.patterns.seeds import Sower
from circlecut.patterns.strips import Catalogue
from circlecut.patterns.trees import lay_out

_FULL_SHEET = 2**29
"""Values are whole numbers, so that equal discs are worth the same in any order of adding. This
is what the largest sheet would be worth if its whole area were the most valuable disc."""

_LEAST_CHARGES = 1, 2, 1
"""What makes the plainer of two equal layouts win."""

_SAME = 256
"""Values that differ by no more have the same discs, or as good as."""

_MOST_CELLS = 5_000_000


@dataclass(frozen=True)
class Guillotine:
    """Searches a family on a grid of `step` mm: exhaustively, unless given a `Frame.hope`.

    The exhaustive search heeds the needs only within each strip.
    """

    catalogue: Catalogue
    family: Family
    step: float
    hope: float | None = None

    def step_on(self, sheet: Sheet) -> float:
        """The step, within what memory allows and below the width of any strip."""
        coarsening = math.ceil(math.sqrt(sheet.area / _MOST_CELLS))
        return float(min(self.step * coarsening, 0.99 * self.catalogue.narrowest))

    def __call__(self, request: Request) -> list[Candidate]:
        wanted = request.values > 0
        if not (wanted if request.needs is None else wanted & (request.needs > 0)).any():
            return []
        groups = self._groups(request.sizes)
        found = [found for group in groups for found in _Search(self, request, group).run()]
        return sorted(found, key=lambda candidate: (candidate.size, -candidate.worth))

    def _groups(self, sizes: Sequence[Size]) -> list[list[int]]:
        """The sizes that share a table, largest first: those of one step that widen it little."""
        groups: list[tuple[float, float, float, list[int]]] = []
        for index in sorted(range(len(sizes)), key=lambda index: -sizes[index].sheet.area):
            sheet = sizes[index].sheet
            if min(self.catalogue.rules.usable(sheet)) <= 0:
                continue
            for at, (step, length, width, members) in enumerate(groups):
                box = max(length, sheet.length), max(width, sheet.width)
                affordable = min(length * width + sheet.area, 1.5 * sizes[members[0]].sheet.area)
                if step == self.step_on(sheet) and math.prod(box) <= affordable:
                    groups[at] = step, *box, [*members, index]
                    break
            else:
                groups.append((self.step_on(sheet), sheet.length, sheet.width, [index]))
        return [members for *_box, members in groups]


class _Search:
    """The sizes of a request that share one table, with all values and charges in whole numbers."""

    def __init__(self, generator: Guillotine, request: Request, group: list[int]) -> None:
        self.generator, self.request, self.group = generator, request, group
        self.catalogue = catalogue = generator.catalogue
        self.largest = request.sizes[group[0]].sheet
        self.forest = Forest(*catalogue.contents)
        self.plenty = np.full(len(catalogue.blanks), _FULL_SHEET)
        self.needs = self.plenty if request.needs is None else request.needs.clip(0, _FULL_SHEET)
        wanted = np.maximum(request.values, 0) * (self.needs > 0)
        self.scale = scale = _FULL_SHEET / ((wanted / catalogue.areas).max() * self.largest.area)
        self.values = np.rint(np.minimum(wanted * scale, _FULL_SHEET)).astype(np.int64)
        straight, angled, strip = (
            max(int(min(charge * scale, _FULL_SHEET)), least)
            for charge, least in zip(request.charges, _LEAST_CHARGES, strict=True)
        )
        self.charges = straight, angled, strip

    def run(self) -> Iterator[Candidate]:
        generator, catalogue, hope = self.generator, self.catalogue, self.generator.hope
        used = np.zeros(len(self.values), np.bool_)
        sower = Sower(catalogue, self.forest, self.values, self.needs, self.charges, used)
        strips, binding = sower.strips(), catalogue.binding(self.request) & (hope is not None)
        none = np.zeros(0, np.int64)
        spares = sower.spares() if binding.any() else Spares(strips.level.of(), none, none)
        limited = used & binding
        limits = (array[limited].astype(np.int32) for array in (self.needs, self.values))
        frame = Frame(
            dense.grow if hope is None else sparse.grow,
            tuple(self._goal(self.request.sizes[index]) for index in self.group),
            step=generator.step_on(self.largest),
            blade=float(catalogue.rules.blade_length or math.inf),
            cuts=self.charges[:2],
            hope=hope or 0.0,
            limits=Limits(np.where(limited, np.cumsum(limited) - 1, -1), *limits),
            spares=spares,
            most=self.request.most,
        )
        roots = _best(generator.family(strips, frame), frame)
        sizes = [index for index, own in zip(self.group, roots, strict=True) for _root in own]
        return self._candidates(np.concatenate(roots), sizes)

    def _goal(self, size: Size) -> Goal:
        length, width = map(float, self.catalogue.rules.usable(size.sheet))
        trim = size.sheet.length - length
        shortest = min(max(size.taken(0.0) - trim, 0.0), length)
        floor = (size.floor + size.per_mm * trim) * self.scale - _SAME
        return Goal(length, width, floor, shortest, size.per_mm * self.scale)

    def _candidates(self, roots: Ids, sizes: list[int]) -> Iterator[Candidate]:
        """Where work is charged for, strips that yield only a surplus are left out."""
        request = self.request
        trees = self.forest.unfold(roots, self.needs if any(request.charges) else self.plenty)
        worths = np.minimum(trees.discs, self.needs) @ request.values
        worths = worths - trees.efforts @ request.charges
        starts, nodes = trees.starts.tolist(), trees.nodes.copy()
        lengths = nodes["length"][starts[:-1]] + 2 * self.catalogue.rules.edge_trim
        rows = (array.tolist() for array in (lengths, trees.discs, trees.efforts, worths))
        seen = set()
        for i, (index, used, discs, effort, worth) in enumerate(zip(sizes, *rows, strict=True)):
            size, key = request.sizes[index], (index, discs := tuple(discs))
            length = size.taken(used)
            worth -= size.per_mm * length
            if worth > size.floor and key not in seen:
                seen.add(key)
                layout = partial(lay_out, self.catalogue, nodes[starts[i] : starts[i + 1]])
                yield Candidate(index, length, discs, Effort(*effort), worth, layout)


def _best(found: Blocks, frame: Frame) -> list[Ids]:
    """For each goal, the blocks that pay the most, and of equals the shortest."""
    nodes = found.forest.nodes
    least = min(goal.floor + goal.per_mm * goal.shortest for goal in frame.goals)
    ids = found.ids[nodes["value"][found.ids] > least]
    lengths, heights, values = (nodes[field][ids] for field in ("length", "height", "value"))
    best = []
    for goal in frame.goals:
        gains = values - (goal.floor + goal.per_mm * np.maximum(lengths, goal.shortest))
        fits = (lengths <= goal.length + FIT) & (heights <= goal.height + FIT)
        order = np.flatnonzero(fits & (gains > 0))
        if len(order) > (enough := 16 * frame.most):  # sorting them all would take the longest
            order = order[gains[order] >= np.partition(gains[order], -enough)[-enough]]
        order = order[np.lexsort((lengths[order], -gains[order]))]
        distinct = np.ones(len(order), np.bool_)
        distinct[1:] = gains[order[:-1]] - gains[order[1:]] > _SAME
        best.append(ids[order[distinct][: frame.most]])
    return best
