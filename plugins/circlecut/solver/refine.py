"""Makes the most of the steel that a plan takes: less work, and then more in the same sheets.

Both run the beam search under a tariff of their own: over the whole plan, and then over a few of
its patterns at a time.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from circlecut.patterns.generator import Floats, Generator
from circlecut.solver.beam import Beam, Rank
from circlecut.solver.clock import Clock
from circlecut.solver.column_generation import GAIN
from circlecut.solver.columns import Columns, Counts
from circlecut.solver.master import Relaxation
from circlecut.solver.need import Need
from circlecut.solver.tariff import Prices, Tariff

_DECAY = 0.05
_FBUDGET = 15
_WW = 1
_SECOND = 4e6 / 3600
"""Where work has no price, it is weighed as if an hour cost as much as 4 m² of steel."""

_MU = 0.5
_WIDTH = 3
_BUDGET = 15
_FILL_WIDTH = 3
_OFFCUT = 0.4
_SPARE = 0.3
_FILLWORK = 0.1


@dataclass(frozen=True)
class Refiner:
    columns: Columns
    prices: Prices
    need: Need
    lp: Relaxation
    values: Floats
    generators: Sequence[Generator]

    def least_work(self, counts: Counts, clock: Clock) -> Counts:
        """With a rate, lower steel and work together. Without, lower the work on no more steel."""
        columns, prices, work = self.columns, self.prices, self.columns.problem.work
        true = Tariff(prices.steel, work, prices.second or 0, set_ups=True)
        second = prices.second or _SECOND * prices.area
        steel = prices.steel * _MU
        if not prices.second:
            steel = np.where(prices.free, self._by_area * _MU / 2, steel)
        tariff = Tariff(steel, work, second, set_ups=True)

        def judge(counts: Counts) -> Rank:
            paid = true.cost(columns, counts) - prices.tokens(columns.drawn(counts))
            return round(paid, 7), tariff.cost(columns, counts)

        if prices.second:
            counts = self._improve(counts, true, self.need, judge, clock, _WIDTH, 0)
        stock = np.where(prices.free, self.need.stock, columns.drawn(counts))
        return self._improve(
            counts, tariff, replace(self.need, stock=stock), judge, clock, _WIDTH, _BUDGET
        )

    def fullest(self, counts: Counts, clock: Clock, offcuts: bool, spare_discs: bool) -> Counts:
        """Fill the same sheets with discs that are due later, and leave what is worth keeping."""
        columns, prices, blanks = self.columns, self.prices, self.columns.problem.blanks
        worths = prices.area * np.array([blank.area for blank in blanks]) / 0.75
        need = replace(self.need, stock=columns.drawn(counts))
        days = sorted({day for blank in blanks for day, _discs in blank.ahead})
        for turn, day in enumerate(days):
            lot = [sum(discs for due, discs in blank.ahead if due == day) for blank in blanks]
            need = need.welcoming(np.array(lot), worths * (1 - _DECAY * turn / len(days)))
        if spare_discs:
            need = need.welcoming(need.wanted, worths * _SPARE)
        second = prices.second or _SECOND * prices.area * _FILLWORK
        leftover = _OFFCUT * prices.area * offcuts
        tariff = Tariff(
            self._by_area * max(_OFFCUT * offcuts, 0.01),
            columns.problem.work,
            second,
            True,
            leftover,
        )
        sheets = counts.total()

        def judge(counts: Counts) -> Rank:
            forgone = columns.left(need, counts).losses.sum()
            return counts.total() > sheets, tariff.cost(columns, counts) + forgone

        return self._lean(self._improve(counts, tariff, need, judge, clock, _FILL_WIDTH, _FBUDGET))

    @property
    def _by_area(self) -> Floats:
        sizes = self.columns.sizes
        return np.array([self.prices.area * (s.width * 1000 if s.coil else s.area) for s in sizes])

    def _lean(self, counts: Counts) -> Counts:
        """Without the sheets that the demand can do without."""
        for column in [*counts]:
            while column in counts and self.columns.meets(
                self.need, fewer := counts - Counter([column])
            ):
                counts = fewer
        return counts

    def _improve(
        self,
        counts: Counts,
        tariff: Tariff,
        need: Need,
        judge: Callable[[Counts], Rank],
        clock: Clock,
        width: int,
        budget: int,
    ) -> Counts:
        columns = self.columns

        def rank(counts: Counts) -> Rank:
            return (0, *judge(counts)) if columns.meets(need, counts) else (1,)

        def hopeless(cost: float, best: Counts) -> bool:
            forgone = float(columns.left(need, best).losses.sum())
            return cost >= tariff.cost(columns, best) + forgone - GAIN

        beam = Beam(columns, tariff, need, self.values, rank, hopeless, counts)
        if counts and not clock.expired():
            beam.search(Counter(), self.lp, width, self.generators[:1], clock)
        tried: set[frozenset[tuple[int, int]]] = set()
        beam.nodes = 0
        while beam.nodes < budget and not clock.expired():
            best = beam.best
            window = next((w for w in _windows(best) if frozenset(w.items()) not in tried), None)
            if window is None:
                break
            tried.add(frozenset(window.items()))
            beam.search(
                best - window, replace(self.lp, x=dict(window)), _WW, self.generators[:1], clock
            )
        return beam.best


def _windows(counts: Counts) -> Iterator[Counts]:
    """A few of a plan's patterns at a time, beginning with those that are cut least often."""
    rarest = sorted(counts, key=counts.__getitem__)
    for size in 3, 2, 1:
        for first in range(0, max(len(rarest) - size + 1, 0)):
            yield Counter({column: counts[column] for column in rarest[first : first + size]})
    for size in 2, 3:
        for window in combinations(rarest, size):
            yield Counter({column: counts[column] for column in window})
