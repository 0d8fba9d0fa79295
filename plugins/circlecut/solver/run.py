"""One solve from start to finish: LP, whole sheets, less work, fuller sheets, verification."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from circlecut.model import Blank, Method, Plan, Problem, Result, Rounding, Sheet, Status
from circlecut.patterns.generator import Request, Size
from circlecut.patterns.methods import Generators, generators_for
from circlecut.solver.bound import Bounds
from circlecut.solver.clock import Clock
from circlecut.solver.column_generation import GAIN, ColumnGeneration
from circlecut.solver.columns import Columns, Counts
from circlecut.solver.master import Master, Relaxation
from circlecut.solver.need import Need
from circlecut.solver.pricing import seed
from circlecut.solver.refine import Refiner
from circlecut.solver.rounding import Rounder, disc_values
from circlecut.solver.shortage import ration
from circlecut.solver.surplus import without_surplus
from circlecut.solver.tariff import Prices, Tariff
from circlecut.verify import faults

_SURE = 0.015
_TOL = 0.03
_W2 = 3
_LAST_GAIN = 0.0005
"""About the most by which the deep search lowers an LP."""

_LP_SHARE = 0.6
_RESERVE = 0.05
"""The share of the time limit that is kept for a search under way, and for verifying."""


@cache
def compile_kernels() -> None:
    """Compile the kernels or load them from the cache, so that no time limit pays for it."""
    problem = Problem([Blank(20, 1)], [Sheet(100, 50)])
    for generator in generators_for(problem, "best").slow:
        generator(Request([Size(problem.sheets[0])], np.ones(1)))


class _Solution(NamedTuple):
    """No plan of the family's patterns costs less than `bound`, leaving set-ups aside."""

    need: Need
    lp: Relaxation
    counts: Counts
    bound: float | None


@dataclass(frozen=True)
class _Search:
    columns: Columns
    prices: Prices
    generators: Generators
    rounding: Rounding
    clock: Clock
    progress: Callable[[str], None]

    def solve(self) -> _Solution:
        """Meet the whole demand if the stock allows, and else its most urgent part."""
        need = Need.of(self.columns.problem)
        seed(self.columns, self.generators)
        solution = self._meet(need, Counter())
        if self.columns.meets(need, solution.counts):
            return solution
        self.progress("stock is short; planning the earliest due dates first")
        need, counts = ration(
            self.columns, self.prices, need, self.generators.quick, self.clock.share(0.8)
        )
        return self._meet(need, counts)._replace(bound=None)

    def _meet(self, need: Need, known: Counts) -> _Solution:
        columns, prices, generators = self.columns, self.prices, self.generators
        tariff = Tariff(prices.steel, columns.problem.work, prices.second or 0)
        bounds = Bounds(columns, prices, need.stock)
        master = Master(columns, tariff, need, range(len(columns)), limited=False)
        search = ColumnGeneration(master, bounds, generators.slow[-1], self._report)
        quick, clock = generators.quick, self.clock.share(_LP_SHARE)

        def solution(counts: Counts) -> _Solution:
            if master.include(counts):  # rounding may have found what the LP had not
                search.lp = master.settled()
            return _Solution(
                need,
                search.lp,
                counts,
                None if search.bound is None else min(search.bound, search.lp.cost),
            )

        def rounded(known: Counts, widths: tuple[int, ...]) -> Counts:
            self.progress(f"LP at {search.lp.sheets:.2f} sheets; finding whole sheets")
            return Rounder(columns, prices, tariff, need, search.lp).round(
                known, quick, widths, self.clock.share(0.7)
            )

        def converge() -> None:
            search.run(clock, quick, generators.slow)
            if bounds.coarse and bounds.whole(search.lp.cost * (1 - _LAST_GAIN)) < bounds.whole(
                search.lp.cost
            ):
                search.run(clock, quick, generators.deep)

        if self.rounding == "up":
            converge()
        elif bounds.coarse:
            search.run(clock, quick)
            if bounds.whole(search.lp.cost * (1 - _SURE)) == bounds.whole(search.lp.cost):
                search.run(clock, quick, generators.slow[-1:], until_decided=True)
            search.run(clock, quick, generators.slow, until_decided=True)
            if bounds.whole(search.lp.cost * (1 - _LAST_GAIN)) < bounds.whole(search.lp.cost):
                search.run(clock, quick, generators.deep)
        else:
            search.run(clock, quick, generators.slow, max(_TOL, _LAST_GAIN * search.lp.cost), True)
        if search.lp.short > GAIN:
            return _Solution(need, search.lp, known, None)
        if self.rounding == "up" and columns.meets(need, search.lp.rounded_up()):
            return solution(search.lp.rounded_up())
        if not bounds.coarse:
            return solution(rounded(known, (1,) if prices.second else (1, _W2)))
        counts = rounded(known, (1,))
        if tariff.cost(columns, counts) - prices.tokens(columns.drawn(counts)) > bounds.whole(
            search.lp.cost
        ) + GAIN or not columns.meets(need, counts):
            clock = self.clock.share(0.3)
            converge()
            counts = rounded(counts, (1, 3, 8))
        return solution(counts)

    def _report(self, lp: Relaxation) -> None:
        self.progress(f"LP at {lp.sheets:.2f} sheets, from {len(self.columns)} patterns")


def run(
    problem: Problem,
    method: Method,
    rounding: Rounding,
    time_limit: float,
    punch_surplus: bool,
    min_offcut: float,
    keep_leftovers: bool,
    progress: Callable[[str], None],
) -> Result:
    compile_kernels()
    started = time.perf_counter()
    clock = Clock(time_limit * (1 - _RESERVE))
    generators = generators_for(problem, method)
    columns, prices = Columns(problem, min_offcut), Prices.of(problem)
    as_printed = (method, rounding) == ("paper", "up")
    notes = tuple(_notes(problem, prices, as_printed, rounding))
    if as_printed:
        prices = replace(prices, second=None)
    need, lp, counts, bound = _Search(
        columns, prices, generators, rounding, clock, progress
    ).solve()

    if rounding == "trim":
        refiner = Refiner(
            columns, prices, need, lp, disc_values(columns, prices, lp), generators.quick
        )
        progress(f"{counts.total()} sheets; looking for less work")
        counts = refiner.least_work(counts, clock.share(0.6))
        if keep_leftovers or any(blank.ahead for blank in problem.blanks):
            progress(f"{counts.total()} sheets; filling them")
            counts = refiner.fullest(
                counts, clock, keep_leftovers, keep_leftovers and punch_surplus
            )
    plan = columns.plan(counts)
    if not punch_surplus:
        plan = without_surplus(plan, problem.blanks)
    _verify(plan, problem, need)

    status: Status = "time limit" if clock.ran_out else "feasible"
    cost = Tariff(prices.steel, problem.work).cost(columns, counts) - prices.tokens(
        columns.drawn(counts)
    )
    cost += (prices.second or 0) * 3600 * sum(problem.work.hours(*entry) for entry in plan.patterns)
    gap = None
    if bound is not None:
        bounds = Bounds(columns, prices, need.stock)
        gap = max(0.0, 1 - (bound - prices.tokens(need.stock)) / cost) if cost > GAIN else 0.0
        if cost <= bounds.whole(bound) + GAIN:
            status = "optimal"
    return Result(
        problem=problem,
        plan=plan,
        method=method,
        rounding=rounding,
        status=status,
        family=generators.family,
        lp_sheets=lp.sheets,
        sheets_rounded_up=lp.rounded_up().total(),
        gap=gap,
        solve_seconds=time.perf_counter() - started,
        objective="steel and work" if prices.second else "steel",
        notes=notes,
    )


def _notes(problem: Problem, prices: Prices, as_printed: bool, rounding: Rounding) -> Iterator[str]:
    """Why something that the plant asked for played no part."""
    if problem.work.hourly_rate:
        unpriced = [str(size.coil or size) for size in problem.sizes if size.price is None]
        if as_printed:
            yield "The hourly rate was not used: the paper's method, rounded up, counts only steel."
        elif not prices.second:
            yield "The hourly rate was not used: the steel has no price to weigh work against."
        elif unpriced:
            yield f"{', '.join(unpriced)} has no price, and was weighed at the mean of the others."
    if rounding == "up" and any(blank.ahead for blank in problem.blanks):
        yield 'No sheet was filled with discs due later, because the rounding is "up".'


def _verify(plan: Plan, problem: Problem, need: Need) -> None:
    demands = zip(problem.blanks, need.demand.tolist(), strict=True)
    promised = [replace(blank, demand=demand, due=()) for blank, demand in demands]
    if found := faults(plan, promised, problem.rules):
        raise RuntimeError(f"the plan failed verification, which is a bug: {'; '.join(found[:5])}")
