"""Families of patterns. Each is a few lines of grammar for the searches of `blocks`.

A family takes the strips and a frame, and returns rectangles that fit the frame.
"""

from collections.abc import Callable, Sequence
from functools import cache

from circlecut.patterns.blocks import Blocks, Frame, Grammar, Join
from circlecut.patterns.geometry import LEAN
from circlecut.patterns.shapes import (
    ISOSCELES,
    PARALLELOGRAM,
    RECTANGLE,
    SHAPES,
    Shape,
    halves,
)

Family = Callable[[Blocks, Frame], Blocks]

_ALL_KINDS = tuple(range(len(SHAPES)))
_RECTANGLE_KIND = SHAPES.index(RECTANGLE)


def t_shape(strips: Blocks, frame: Frame) -> Blocks:
    """One straight cut, with strips along the sheet on one side and across it on the other."""
    along, across, whole = range(3)
    joins = Join(across, across, across, 0.0), Join(along, across, whole, 0.0)
    strips = strips.of(RECTANGLE)
    seeds = strips.as_kind(along) + strips.turned().as_kind(across)
    return frame.grow(seeds, Grammar((RECTANGLE,) * 3, (along,), joins)).as_kind(_RECTANGLE_KIND)


def straight_tree(strips: Blocks, frame: Frame) -> Blocks:
    """Any guillotine tree of straight cuts."""
    strips = strips.of(RECTANGLE)
    grammar = Grammar((RECTANGLE,), (0,), (Join(0, 0, 0, 0.0),))
    return frame.grow((strips + strips.turned()).as_kind(0), grammar).as_kind(_RECTANGLE_KIND)


def angled_tree(strips: Blocks, frame: Frame) -> Blocks:
    """Any guillotine tree of straight cuts, and of cuts at 60° to the frame's length."""
    grammar = Grammar(SHAPES, _ALL_KINDS, _joins(SHAPES, (0.0, LEAN, -LEAN)))
    return frame.grow(strips + strips.turned(), grammar).of(RECTANGLE)


def angled_both_ways(strips: Blocks, frame: Frame) -> Blocks:
    """The same, where any rectangle may have its 60° cuts against its other side."""
    return angled_tree(strips + angled_tree(strips, frame.turned()), frame)


def staged(stages: int, angled: bool) -> Family:
    """Trees of at most so many stages: each grows chains of parallel cuts from the one before."""
    shapes = tuple(s for s in SHAPES if s is not ISOSCELES) if angled else (RECTANGLE,)
    level, upright, slanted = (
        Grammar(SHAPES, _ALL_KINDS, ()),
        Grammar(SHAPES, (), _joins(shapes, (0.0,))),
        Grammar(SHAPES, (), _joins(shapes, (LEAN, -LEAN))),
    )

    def family(strips: Blocks, frame: Frame) -> Blocks:
        strips, blocks = strips.of(*shapes), strips.of()
        for stage in range(stages):
            # A strip takes a stage along its rows, to get its width, and one for each corner.
            fresh, earlier = strips.where(strips.records["corners"] == stage), blocks
            blocks = frame.grow(earlier + fresh, level)
            blocks += frame.grow(earlier + fresh.of(RECTANGLE).turned(), upright)
            if angled:
                blocks += frame.grow(earlier + fresh.of(PARALLELOGRAM).turned(), slanted)
        return blocks.of(RECTANGLE)

    return family


def either_way(family: Family) -> Family:
    """A family on the sheet as it lies, and on the sheet turned by a quarter."""
    return lambda strips, frame: family(strips, frame) + family(strips, frame.turned()).turned()


@cache
def _joins(shapes: Sequence[Shape], leans: Sequence[float]) -> tuple[Join, ...]:
    """Every way to divide one of the shapes into two of them, mirror images left out."""
    joins: dict[tuple[Shape, ...], Join] = {}
    for shape in shapes:
        for lean in leans:
            a, b = (half.shape for half in halves(shape, lean))
            if a in shapes and b in shapes:
                join = Join(SHAPES.index(a), SHAPES.index(b), SHAPES.index(shape), lean)
                joins.setdefault((shape, a, b), join)
    return tuple(joins.values())
