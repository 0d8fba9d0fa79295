"""Grows blocks with `dense_kernel`, and reads their trees back from its table."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from circlecut.model import FIT
from circlecut.patterns import dense_kernel
from circlecut.patterns.blocks import BLOCK, STACK, Blocks, Frame, Grammar, combine
from circlecut.patterns.generator import Ints, TooCostlyError
from circlecut.patterns.trees import Tree

_BUDGET = 30_000_000_000
"""The most cells that the joins of one search may update: a few seconds."""

_RUNNERS_UP = 40


def grow(seeds: Blocks, grammar: Grammar, frame: Frame) -> Blocks:
    """The best blocks of every size on the grid, and the next best ways to divide the frame."""
    table = _Table(seeds, grammar, frame)
    places = dense_kernel.steps(table.best)
    whole = _Place(len(grammar.shapes) - 1, *(size - 1 for size in table.best.shape[1:]))
    others = sorted(table.divisions(whole, frame.floor + 1), key=lambda way: -way.value)
    others = others[:_RUNNERS_UP]

    kind, h, x = np.vstack([places, *[whole] * len(others)]).T
    records = np.zeros(len(kind), BLOCK)
    records["kind"], records["height"], records["length"] = kind, h * frame.step, x * frame.step
    records["value"] = table.best[kind, h, x]
    records["value"][len(places) :] = [way.value for way in others]

    def tree(i: int) -> Tree:
        if i < len(places):
            return table.tree(_Place(*places[i].tolist()))
        return table.divided(whole, others[i - len(places)])

    return Blocks(records, np.zeros((len(records), 0), np.int32), tree)


class _Place(NamedTuple):
    kind: int
    h: int
    x: int


class _Division(NamedTuple):
    value: int
    made: int
    first: _Place
    second: _Place


class _Table:
    def __init__(self, seeds: Blocks, grammar: Grammar, frame: Frame) -> None:
        self._seeds, self._grammar, self._step = seeds, grammar, frame.step
        self._kinds, self._rules = grammar.tables(frame.blade)
        rows, cells = (
            math.floor(size / frame.step + FIT) + 1 for size in (frame.height, frame.length)
        )
        self._longest = math.floor(min(frame.blade / frame.step + FIT, cells - 1))
        self.best = np.zeros((len(grammar.shapes), rows, cells), np.int32)
        self._trees: dict[_Place, Tree] = {}

        records = seeds.records
        self._seed_h = h = _cells_for(records["height"] / frame.step)
        self._seed_x = x = _cells_for(records["length"] / frame.step)
        fits = (h < rows) & (x < cells) & (records["value"] > 0)
        np.maximum.at(self.best, (records["kind"][fits], h[fits], x[fits]), records["value"][fits])
        lowest = int(h[fits].min(initial=rows))
        limits = frame.step, lowest, self._longest, _BUDGET
        if not dense_kernel.fill(self.best, self._kinds, self._rules, *limits):
            raise TooCostlyError

    def tree(self, place: _Place) -> Tree:
        """The block at a place, in the least height and then the least length that hold it."""
        kind, h, x = place
        value = self.best[place]
        h = int(np.argmax(self.best[kind, : h + 1, x] == value))
        place = _Place(kind, h, int(np.argmax(self.best[kind, h] == value)))
        if place not in self._trees:
            self._trees[place] = self._explain(place, int(value))
        return self._trees[place]

    def divided(self, place: _Place, way: _Division) -> Tree:
        size = place.x * self._step, place.h * self._step
        parts = [self.tree(way.first), self.tree(way.second)]
        return combine(self._grammar, place.kind, way.made, size, parts)

    def divisions(self, place: _Place, least: int) -> Iterator[_Division]:
        """One way to divide a piece for each value from `least` upward and each kind of cut."""
        kind, h, x = place
        cuts: list[tuple[int, Any, Any, Any]] = []  # how, where valid, and the two places
        if self._kinds[kind]["stacks"]:
            length, low = min(x, self._longest), np.arange(1, h)
            above = length - _cells_for(self._kinds[kind]["taper"] * low)
            cuts.append((STACK, above > 0, (kind, low, length), (kind, h - low, above)))
        for made, (a, b, result, overlap, tallest, _even) in enumerate(self._rules.tolist()):
            if result == kind and h * self._step <= tallest:
                least_a, least_b = _cells_for(self._kinds["taper"][[a, b]] * h)
                left = np.arange(least_a, self.best.shape[2])
                right = x + math.floor(overlap * h + FIT) - left
                valid = (right >= least_b) & (right < self.best.shape[2])
                cuts.append((made, valid, (a, h, left), (b, h, right)))
        for made, valid, *parts in cuts:
            first, second = (np.array(np.broadcast_arrays(*part))[:, valid] for part in parts)
            values = self.best[tuple(first)] + self.best[tuple(second)]
            proper = (first.T - place).any(axis=1) & (second.T - place).any(axis=1)
            good = np.flatnonzero((values >= least) & proper)
            for i in good[np.unique(values[good], return_index=True)[1]]:
                places = (_Place(*part[:, i].tolist()) for part in (first, second))
                yield _Division(int(values[i]), made, *places)

    def _explain(self, place: _Place, value: int) -> Tree:
        if not value:
            return combine(self._grammar, place.kind, STACK, (0.0, 0.0), [])
        records = self._seeds.records
        same = np.flatnonzero(records["value"] == value)
        inside = (self._seed_h[same] <= place.h) & (self._seed_x[same] <= place.x)
        for seed in same[inside & (records["kind"][same] == place.kind)]:
            return self._seeds.tree(seed)
        return self.divided(place, next(self.divisions(place, value)))


def _cells_for(sizes: np.typing.ArrayLike) -> Ints:
    return np.asarray(np.ceil(np.asarray(sizes) - FIT), np.int64)
