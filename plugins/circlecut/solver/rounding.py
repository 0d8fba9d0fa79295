"""From fractions of sheets to whole ones, wasting as few as possible.

Rounding upward is always valid where there is stock, and sets the mark to beat. The beam search
then completes these starts, first narrowly and with the fastest generator:

1. The LP's patterns, if few, with the whole counts that leave the least uncut on one to three
   sheets fewer than the bound.
2. The LP's counts rounded down, and one less than that.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from circlecut.patterns.generator import Floats, Generator
from circlecut.solver.beam import Beam, Rank
from circlecut.solver.bound import Bounds
from circlecut.solver.clock import Clock
from circlecut.solver.column_generation import GAIN
from circlecut.solver.columns import Columns, Counts
from circlecut.solver.master import Master, Relaxation, round_up
from circlecut.solver.need import Need
from circlecut.solver.tariff import Prices, Tariff

_SPARE_SHEETS = (1, 2, 3)
_FEW_PATTERNS = 20
_NODES = 300


def disc_values(columns: Columns, prices: Prices, lp: Relaxation) -> Floats:
    """What a disc costs to make. A dual of zero only holds while there is room to spare."""
    areas: Floats = prices.area * np.array([blank.spacing**2 for blank in columns.problem.blanks])
    return areas if lp.short > GAIN else np.maximum(lp.values, areas / 2)


@dataclass(frozen=True)
class Rounder:
    columns: Columns
    prices: Prices
    tariff: Tariff
    need: Need
    lp: Relaxation

    def round(
        self, known: Counts, generators: Sequence[Generator], widths: Sequence[int], clock: Clock
    ) -> Counts:
        """The best plan that can be found; never worse than `known`, or than rounding upward."""
        beam = Beam(
            self.columns, self.tariff, self.need, self._values, self._rank, self._hopeless, known
        )
        beam.offer(self.lp.rounded_up())
        starts = [known] if known and not self.columns.meets(self.need, known) else []
        fresh = self._starts(clock)
        for width in widths:
            tried = 0
            while not self._hopeless(self.lp.cost, beam.best):
                if tried == len(starts):
                    if (start := next(fresh, None)) is None:
                        break
                    if start in starts:
                        continue
                    starts.append(start)
                beam.search(starts[tried], self.lp, width, generators[: 1 + (width > 1)], clock)
                tried += 1
                if clock.expired():
                    return beam.best
            if width == 3 and self._bounds.coarse and not self._hopeless(self.lp.cost, beam.best):
                members = [
                    *beam.best,
                    *self.lp.x,
                    *beam.promising(self.need, self.lp.values, self.lp.rents, 300)[0],
                ]
                master = Master(self.columns, self.tariff, self.need, members)
                beam.offer(master.whole(clock.share(0.4), _NODES, beam.best) or beam.best)
        return beam.best

    @cached_property
    def _values(self) -> Floats:
        return disc_values(self.columns, self.prices, self.lp)

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self.columns, self.prices, self.need.stock)

    def _rank(self, counts: Counts) -> Rank:
        left = self.columns.left(self.need, counts)
        cost = left.losses[1:].sum() + self.tariff.cost(self.columns, counts)
        return bool((left.stock < 0).any()), left.losses[0], round(cost, 7), len(counts)

    def _hopeless(self, cost: float, best: Counts) -> bool:
        broken, missing, other, _patterns = self._rank(best)
        if broken:
            return False
        if self.columns.left(self.need, best).wanted.any():
            return cost >= missing + other - GAIN
        paid = other - self.prices.tokens(self.columns.drawn(best))
        return cost >= other - GAIN or (
            self._bounds.coarse and self._bounds.whole(cost) >= paid - GAIN
        )

    def _starts(self, clock: Clock) -> Iterator[Counts]:
        lp = self.lp
        yield lp.rounded_down()
        need = Need(self.need.wanted[None], self._values[None], self.need.stock)
        sheet = max(self.tariff.running(self.columns.facts[[*lp.x]]), default=1.0)
        total = self.tariff.cost(self.columns, lp.x)
        for spare in _SPARE_SHEETS if len(lp.x) <= _FEW_PATTERNS else ():
            budget = (round_up(total / sheet) - spare) * sheet
            master = Master(self.columns, self.tariff, need, lp.x)
            master.spend_at_most(budget)
            if budget > 0 and (counts := master.whole(clock.share(0.1), _NODES)):
                yield counts
        yield lp.rounded_down() - Counter(lp.x.keys())
