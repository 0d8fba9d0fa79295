"""One solve from start to finish: LP, whole sheets, simpler patterns, verification."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from circlecut.model import Blank, Method, Plan, Problem, Result, Rounding, Sheet, Status
from circlecut.patterns.generator import Request
from circlecut.patterns.methods import Generators, generators_for
from circlecut.solver.clock import Clock
from circlecut.solver.column_generation import generate, seed
from circlecut.solver.columns import Columns, Counts, Need
from circlecut.solver.master import Master, Relaxation, round_up
from circlecut.solver.rounding import Rounder
from circlecut.solver.shortage import ration
from circlecut.solver.simplify import fewer_cuts, fewer_patterns
from circlecut.solver.surplus import without_surplus
from circlecut.verify import faults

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
        generator(Request(problem.sheets[0], np.ones(1)))


@dataclass(frozen=True)
class _Solution:
    """`proved` says that no pattern of the family could lower the LP."""

    rounder: Rounder
    counts: Counts
    proved: bool


@dataclass(frozen=True)
class _Search:
    columns: Columns
    generators: Generators
    rounding: Rounding
    clock: Clock
    progress: Callable[[str], None]

    def solve(self) -> _Solution:
        """Meet the whole demand if the stock allows, and else its most urgent part."""
        problem = self.columns.problem
        demand = np.array([blank.demand for blank in problem.blanks], np.int64)
        stock = [math.inf if sheet.quantity is None else sheet.quantity for sheet in problem.sheets]
        need = Need(demand, demand, np.array(stock, float))
        seed(self.columns, self.generators.starters)
        solution = self._meet(need, Counter())
        if self.columns.meets(need, solution.counts):
            return solution
        self.progress("stock is short; planning the earliest due dates first")
        need, counts = ration(self.columns, need, self.generators.quick, self.clock.share(0.8))
        return replace(self._meet(need, counts), proved=False)

    def _meet(self, need: Need, known: Counts) -> _Solution:
        master = Master(self.columns, need, limited=False)
        quick, clock = self.generators.quick, self.clock.share(_LP_SHARE)
        lp, proved = generate(master, clock, quick, self.generators.slow, self._report)
        if round_up(lp.cost * (1 - _LAST_GAIN)) < round_up(lp.cost):
            lp, _proved = generate(master, clock, quick, self.generators.deep, self._report)
        rounder = Rounder(self.columns, need, lp, quick, self.clock)
        if lp.missing.max() > 1e-6:
            return _Solution(rounder, known, False)
        if self.rounding == "up" and self.columns.meets(need, lp.rounded_up()):
            return _Solution(rounder, lp.rounded_up(), proved)
        self.progress(f"LP at {lp.sheets:.2f} sheets; finding whole sheets")
        counts = rounder.trim(known)
        if self.columns.cost(counts) < lp.cost - 1e-6 and master.include(counts):
            rounder = replace(rounder, lp=master.relax())  # rounding found what the LP had not
            counts = rounder.better(counts, rounder.lp.rounded_up())
        return _Solution(rounder, counts, proved)

    def _report(self, lp: Relaxation) -> None:
        self.progress(f"LP at {lp.sheets:.2f} sheets, from {len(self.columns)} patterns")


def run(
    problem: Problem,
    method: Method,
    rounding: Rounding,
    time_limit: float,
    punch_surplus: bool,
    min_offcut: float,
    progress: Callable[[str], None],
) -> Result:
    compile_kernels()
    started = time.perf_counter()
    clock = Clock(time_limit * (1 - _RESERVE))
    generators, columns = generators_for(problem, method), Columns(problem, min_offcut)
    solution = _Search(columns, generators, rounding, clock, progress).solve()
    rounder, counts = solution.rounder, solution.counts

    if rounding == "trim":
        progress(f"{counts.total()} sheets; simplifying the patterns")
        counts = fewer_patterns(rounder, counts)
        plan = fewer_cuts(rounder, counts)
    else:
        plan = Plan(tuple((columns.pattern(column), n) for column, n in counts.most_common()))
    if not punch_surplus:
        plan = without_surplus(plan, problem.blanks)
    _verify(plan, problem, rounder.need)

    status: Status = "time limit" if clock.ran_out else "feasible"
    cost = columns.cost(counts)
    return Result(
        problem=problem,
        plan=plan,
        method=method,
        rounding=rounding,
        status="optimal" if solution.proved and rounder.is_optimal(counts) else status,
        family=generators.family,
        lp_sheets=rounder.lp.sheets,
        sheets_rounded_up=rounder.lp.rounded_up().total(),
        gap=max(0.0, 1 - rounder.lp.cost / cost) if solution.proved and cost else None,
        solve_seconds=time.perf_counter() - started,
    )


def _verify(plan: Plan, problem: Problem, need: Need) -> None:
    demands = zip(problem.blanks, need.demand.tolist(), strict=True)
    promised = [replace(blank, demand=demand, due=()) for blank, demand in demands]
    if found := faults(plan, promised, problem.rules):
        raise RuntimeError(f"the plan failed verification, which is a bug: {'; '.join(found[:5])}")
