"""Column generation: price patterns with the LP's duals until none is worth more than it costs."""

from collections.abc import Callable, Sequence

from circlecut.patterns.generator import Generator, TooCostlyError
from circlecut.solver.bound import Bounds
from circlecut.solver.clock import Clock
from circlecut.solver.master import Master, Relaxation
from circlecut.solver.pricing import Pricer

GAIN = 1e-6
_COLUMNS_PER_ROUND = 40


class ColumnGeneration:
    """`lp` is the LP's solution so far. `bound` holds for every pattern that `prover` can find."""

    def __init__(
        self,
        master: Master,
        bounds: Bounds,
        prover: Generator | None,
        report: Callable[[Relaxation], None],
    ) -> None:
        self.master, self.lp = master, master.settled()
        self.bound: float | None = None
        self._bounds, self._prover, self._report = bounds, prover, report
        self._pricer = Pricer(master.columns, master.tariff, master.need.stock)
        self._spent: list[Generator] = []

    @property
    def decided(self) -> bool:
        """Whether no pattern still to be found could save a whole sheet."""
        return (
            self.bound is not None
            and self._bounds.whole(self.bound) >= self._bounds.whole(self.lp.cost) - GAIN
        )

    def run(
        self,
        clock: Clock,
        quick: Sequence[Generator],
        slow: Sequence[Generator] = (),
        least_gain: float = 0.0,
        until_decided: bool = False,
    ) -> None:
        """Ask each generator only when those before it have failed to gain so much.

        The quick ones always come first; of the slow ones, the last to succeed does.
        """
        ring, todo = [*slow], [*quick, *slow]
        while todo and not (until_decided and self.decided) and not clock.expired():
            generator, before = todo.pop(0), self.lp.cost
            if generator in self._spent or not self._price(generator):
                continue
            self.lp = self.master.settled()
            self._report(self.lp)
            if generator in ring:
                if before - self.lp.cost < least_gain - GAIN:
                    continue
                ring = ring[ring.index(generator) :] + ring[: ring.index(generator)]
            todo = [*quick, *ring]

    def _price(self, generator: Generator) -> bool:
        """Add columns, and tell whether a new one pays."""
        master, lp = self.master, self.lp
        needs = master.need.wanted if master.limited else None
        try:
            found = self._pricer.paying(generator, lp.values, lp.rents, needs, _COLUMNS_PER_ROUND)
        except TooCostlyError:
            self._spent.append(generator)
            return False
        if generator is self._prover and lp.short < GAIN:
            self.bound = max(self.bound or 0, self._bounds.farley(lp.cost, found.excess))
            if found.excess.max() < GAIN:  # for good, since more columns only lower the LP's value
                self._spent.append(generator)
        new = master.include(found.columns)
        return bool(new) and master.gains(lp, new).max() > GAIN
