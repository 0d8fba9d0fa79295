"""How a block was built, and where that puts its strips on a sheet."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from circlecut.patterns.geometry import Motion, Polygon, crossing, level
from circlecut.patterns.layout import Layout, split
from circlecut.patterns.shapes import Shape, halves


@dataclass(frozen=True)
class Tree(ABC):
    shape: Shape
    length: float
    height: float
    discs: Mapping[int, int]

    @abstractmethod
    def lay_out(self, motion: Motion) -> Layout | None:
        """The layout, with the block's base moved from the origin onto the sheet."""

    def _outline(self, motion: Motion) -> Polygon:
        return motion.points(self.shape.outline(self.length, self.height))


@dataclass(frozen=True)
class Single(Tree):
    """One strip of the catalogue."""

    strip: Callable[[Motion], Layout]

    def lay_out(self, motion: Motion) -> Layout:
        return self.strip(motion)


@dataclass(frozen=True)
class Turned(Tree):
    inner: Tree

    def lay_out(self, motion: Motion) -> Layout | None:
        return self.inner.lay_out(motion.swapped(self.shape.left))


@dataclass(frozen=True)
class Stacked(Tree):
    """Blocks on top of each other; with none, an empty piece."""

    parts: Sequence[Tree]

    def lay_out(self, motion: Motion) -> Layout | None:
        parts = _chain(self, lambda part: isinstance(part, Stacked))
        if not self.shape.taper:  # any order fits, so let equal widths share a back-gauge setting
            parts.sort(key=lambda part: -part.height)
        y = 0.0
        lines, layouts = [], []
        for part in parts:
            layouts.append(part.lay_out(motion.moved(y * self.shape.left, y)))
            y += part.height
            lines.append(motion.line(level(y)))
        return split(self._outline(motion), lines[:-1], layouts) if parts else None


@dataclass(frozen=True)
class Joined(Tree):
    """Two blocks side by side; the cut between them leans by `lean`."""

    parts: Sequence[Tree]
    lean: float

    def lay_out(self, motion: Motion) -> Layout | None:
        parts, poses = [*self.parts], [*halves(self.shape, self.lean)]
        if poses[0] == poses[1]:  # all cuts are parallel to the ends, so any order fits
            parts = _chain(self, lambda part: isinstance(part, Joined) and part.lean == self.lean)
            parts.sort(key=lambda part: -part.length)
            poses = poses[:1] * len(parts)
        x, lean = 0.0, self.shape.left
        lines, layouts = [], []
        for part, pose in zip(parts, poses, strict=True):
            base = max(part.length, pose.shape.taper * self.height)
            y = self.height if pose.y_sign < 0 else 0.0
            start = x + y * lean + (base if pose.x_sign < 0 else 0.0)
            layouts.append(part.lay_out(motion.moved(start, y, pose.x_sign, pose.y_sign)))
            x, lean = x + base - pose.overhang * self.height, self.lean
            lines.append(motion.line(crossing(x, lean)))
        return split(self._outline(motion), lines[:-1], layouts)


def _chain(tree: Tree, continues: Callable[[Tree], bool]) -> list[Tree]:
    """A tree's parts in order, with those that continue the same cuts broken into theirs."""
    links, todo = [], [tree]
    while todo:
        part = todo.pop()
        if isinstance(part, Stacked | Joined) and continues(part):
            todo += reversed(part.parts)
        else:
            links.append(part)
    return links
