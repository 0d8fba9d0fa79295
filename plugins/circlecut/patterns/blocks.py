"""Blocks, and the grammars by which small ones make large ones.

A block is a piece of some kind, with a length (its base), a height and a value. Two blocks a and b
make a larger one in two ways:

    stack  b on a, of one kind:   height = a.height + b.height
                                  length = max(a.length, b.length + taper * a.height)
    join   b beside a, by a rule: height >= max(a.height, b.height)
                                  length = a.length + b.length - overlap * height

A join with overlap has one block upside down. The higher the pair may be, the further they slide
past each other. `sparse` and `dense` are two ways to find the best blocks that a grammar allows.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from circlecut.model import FIT
from circlecut.patterns.generator import Ints
from circlecut.patterns.shapes import PARALLELOGRAM, RECTANGLE, SHAPES, Shape, halves
from circlecut.patterns.trees import Joined, Stacked, Tree, Turned

Records = NDArray[np.void]
Ids = NDArray[np.int32]

BLOCK = np.dtype(
    [("length", "f8"), ("height", "f8"), ("value", "i4"), ("kind", "i2"), ("corners", "i2")]
)
"""`corners` counts the corner cuts of a single strip."""

STACK = -1
"""How a block was made, unless by the join with that index."""

_KIND = np.dtype([("taper", "f8"), ("reach", "f8"), ("stacks", "?")], align=True)
_RULE = np.dtype(
    [("a", "i8"), ("b", "i8"), ("kind", "i8"), ("overlap", "f8"), ("tallest", "f8"), ("even", "?")],
    align=True,
)


class Join(NamedTuple):
    """Kinds `a` and `b` side by side make `kind`; the cut between them leans by `lean`."""

    a: int
    b: int
    kind: int
    lean: float


class Grammar(NamedTuple):
    """Each kind's shape, in the order of `SHAPES`; the kinds that stack; and the joins."""

    shapes: tuple[Shape, ...]
    stacks: tuple[int, ...]
    joins: tuple[Join, ...]

    def tables(self, blade: float) -> tuple[Records, Records]:
        """The kinds and joins for a kernel.

        A kind's top reaches beyond its base by `reach` per mm. A join is `even` if it can be made
        from either end, so that its shorter part may as well be the first.
        """
        kinds = [
            (shape.taper, max(0.0, -shape.right), kind in self.stacks)
            for kind, shape in enumerate(self.shapes)
        ]
        rules = []
        for a, b, kind, lean in self.joins:
            overlap = sum(half.overhang for half in halves(self.shapes[kind], lean))
            even = any(join[:3] == (b, a, kind) for join in self.joins)
            rules.append((a, b, kind, overlap, blade / math.hypot(1, lean) + FIT, even))
        return np.array(kinds, _KIND), np.array(rules, _RULE)


@dataclass(frozen=True)
class Blocks:
    """Blocks as records. Outside a search, a block's kind is its index in `SHAPES`.

    `discs` holds, by block and limited blank, the discs that count.
    """

    records: Records
    discs: Ids
    tree: Callable[[int], Tree]

    def __add__(self, other: Blocks) -> Blocks:
        size = len(self.records)
        return Blocks(
            np.concatenate([self.records, other.records]),
            np.concatenate([self.discs, other.discs]),
            lambda i: self.tree(i) if i < size else other.tree(i - size),
        )

    def where(self, wanted: NDArray[np.bool_]) -> Blocks:
        kept = np.flatnonzero(wanted)
        return Blocks(self.records[kept], self.discs[kept], lambda i: self.tree(kept[i]))

    def of(self, *shapes: Shape) -> Blocks:
        return self.where(np.isin(self.records["kind"], [SHAPES.index(s) for s in shapes]))

    def as_kind(self, kind: int) -> Blocks:
        records = self.records.copy()
        records["kind"] = kind
        return replace(self, records=records)

    def turned(self) -> Blocks:
        """The rectangles and parallelograms, each laid on its other side."""
        source = self.of(RECTANGLE, PARALLELOGRAM)
        stretch = np.hypot(1, [shape.left for shape in SHAPES])[source.records["kind"]]
        records = source.records.copy()
        records["length"] = source.records["height"] * stretch
        records["height"] = source.records["length"] / stretch

        def tree(i: int) -> Tree:
            inner = source.tree(i)
            return Turned(inner.shape, *size_of(records[i]), inner.discs, inner)

        return Blocks(records, source.discs, tree)


@dataclass(frozen=True)
class Frame:
    """The rectangle to fill, and how to search it.

    Only blocks that beat `floor` are wanted in the end, and each mm² around a block is hoped to
    add `density`. `needs` and `values` are those of the blanks of which few discs count.
    """

    search: Callable[[Blocks, Grammar, Frame], Blocks]
    length: float
    height: float
    step: float
    blade: float
    floor: int
    density: float
    needs: Ints
    values: Ints

    def grow(self, seeds: Blocks, grammar: Grammar) -> Blocks:
        """The best blocks of every size that the grammar makes from the seeds, seeds included."""
        return self.search(seeds, grammar, self)

    def turned(self) -> Frame:
        return replace(self, length=self.height, height=self.length)


def size_of(record: np.void) -> tuple[float, float]:
    return float(record["length"]), float(record["height"])


def combine(
    grammar: Grammar, kind: int, made: int, size: tuple[float, float], parts: Sequence[Tree]
) -> Tree:
    discs: Counter[int] = Counter()
    for part in parts:
        discs.update(part.discs)
    if made == STACK:
        return Stacked(grammar.shapes[kind], *size, discs, parts)
    return Joined(grammar.shapes[kind], *size, discs, parts, grammar.joins[made].lean)
