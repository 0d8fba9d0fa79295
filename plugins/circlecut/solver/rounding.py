"""From fractions of sheets to whole ones, wasting as few as possible.

Rounding upward is always valid where there is stock, and sets the mark to beat. Then:

1. Keep the LP's patterns, if few, with the whole counts that leave the least uncut on one to three
   sheets fewer than the bound. Or simply round down.
2. Cut what is left by diving: solve it as an LP of its own, with patterns limited to what is still
   needed, fix the fullest pattern, and repeat.
3. If a gap remains, run a MILP over the most promising of all the columns found on the way.

All that is tried with the fastest generator first, and then with the better ones.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from circlecut.patterns.generator import Floats, Generator
from circlecut.solver.clock import Clock
from circlecut.solver.column_generation import generate
from circlecut.solver.columns import Columns, Counts, Need
from circlecut.solver.master import WHOLE, Master, Relaxation, round_up

_SPARE_SHEETS = (1, 2, 3)
_FEW_PATTERNS = 20
_DIVE_CALLS = 12
_PROMISING = 300
_NODES = 300
_MOST_MIXES = 1_000_000


def whole_sheet_bound(cost: float, prices: Floats, stock: Floats) -> float:
    """The least that whole sheets on hand can cost, from `cost` upward.

    Where there are too many ways to mix them, that is next to `cost` anyway.
    """
    kinds = np.unique(prices)
    limits = [int(min(stock[prices == kind].sum(), round_up(cost / kind))) for kind in kinds]
    *others, (limit, price) = sorted(zip(limits, kinds, strict=True))
    if math.prod(most + 1 for most, _price in others) > _MOST_MIXES:
        return cost
    mixes = np.zeros(1)
    for most, other_price in others:
        mixes = np.add.outer(mixes, other_price * np.arange(most + 1)).ravel()
    rest = np.maximum(np.ceil((cost - WHOLE - mixes) / price), 0)
    totals = (mixes + rest * price)[rest <= limit]
    return float(totals.min()) if len(totals) else cost


@dataclass(frozen=True)
class Rounder:
    columns: Columns
    need: Need
    lp: Relaxation
    generators: Sequence[Generator]
    clock: Clock

    @cached_property
    def bound(self) -> float:
        """No plan of the priced patterns costs less."""
        return whole_sheet_bound(self.lp.cost, self.columns.sheet_costs, self.need.stock)

    @property
    def values(self) -> Floats:
        """What a disc costs to make. A dual of zero only holds while there is room to spare."""
        return np.maximum(self.lp.values, self.columns.shares / 2)

    def is_optimal(self, counts: Counts) -> bool:
        cheapest = self.columns.cost(counts) <= self.bound + 1e-6
        return cheapest and self.columns.meets(self.need, counts)

    def trim(self, known: Counts) -> Counts:
        """The best plan that can be found; never worse than `known`, or than rounding upward."""
        best = self.better(known, self.lp.rounded_up())
        attempts = self._attempts(known, lambda: best)
        while not self.is_optimal(best) and (attempt := next(attempts, None)) is not None:
            best = self.better(best, attempt)
        return best

    def cover(
        self, members: Sequence[int], budget: float, nodes: int, *, fully: bool = True
    ) -> Counts | None:
        """Whole counts of these columns, within a cost, that meet all or most of the need."""
        need = replace(self.need, optional=self.need.demand * (not fully))
        master = Master(self.columns, need, members, penalties=self.values)
        master.spend_at_most(budget)
        return master.whole(self.clock.share(0.1), nodes)

    def better(self, *plans: Counts) -> Counts:
        return min(plans, key=lambda counts: self.columns.rank(self.need, counts))

    def _attempts(self, known: Counts, best: Callable[[], Counts]) -> Iterator[Counts]:
        """Plans, from the cheapest to find. There is one even if no time is left."""
        for generators in self.generators[:1], self.generators:
            for start in self._starts(known):
                yield self._dive(start, generators)
                if self.clock.expired():
                    return
            yield self._search(best())

    def _starts(self, known: Counts) -> Iterator[Counts]:
        if known:  # only this start is sure to keep what has been promised
            yield known
        sheet = max(self.columns.costs[list(self.lp.x)], default=1.0)
        for spare in _SPARE_SHEETS if len(self.lp.x) <= _FEW_PATTERNS else ():
            budget = (round_up(self.lp.cost / sheet) - spare) * sheet
            if budget > 0 and (counts := self.cover([*self.lp.x], budget, _NODES, fully=False)):
                yield counts
        yield self.lp.rounded_down()
        yield self.lp.rounded_down() - Counter(self.lp.x.keys())

    def _dive(self, counts: Counts, generators: Sequence[Generator]) -> Counts:
        clock, support = self.clock.share(0.5), list(self.lp.x)
        while (left := self.columns.left(self.need, counts)).demand.any():
            members = self._promising(left, self.values, support)
            master = Master(self.columns, replace(left, optional=left.demand), members)
            lp, _proved = generate(master, clock, generators, calls=_DIVE_CALLS)
            if not lp.x:  # the stock is used up
                break
            support = sorted(lp.x, key=lambda column: -lp.x[column])
            counts = counts + (lp.rounded_down() or Counter(support[:1]))
        return counts

    def _search(self, best: Counts) -> Counts:
        members = self._promising(self.need, self.lp.values, [*best, *self.lp.x])
        master = Master(self.columns, self.need, members)
        return master.whole(self.clock.share(0.4), _NODES, best) or best

    def _promising(self, need: Need, values: Floats, given: Sequence[int]) -> list[int]:
        """The given columns, and those whose needed discs pay for most of their sheet."""
        columns = self.columns
        losses = self.lp.floors[columns.sheet] - np.minimum(columns.discs, need.demand) @ values
        losses[need.stock[columns.sheet] < 1] = np.inf
        return sorted({*given, *np.argsort(losses, kind="stable")[:_PROMISING].tolist()})
