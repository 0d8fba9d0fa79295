"""One solve from start to finish: LP, whole sheets, simpler patterns, verification."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from circlecut.model import Blank, Method, Plan, Problem, Result, Rounding, Sheet, Status
from circlecut.patterns.generator import Request
from circlecut.patterns.methods import generators_for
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
    generators = generators_for(problem, method)
    columns = Columns(problem, min_offcut)
    seed(columns, generators.starters)

    def report(lp: Relaxation) -> None:
        progress(f"LP at {sum(lp.x.values()):.2f} sheets, from {len(columns)} patterns")

    def plan_for(need: Need, known: Counts, clock: Clock) -> tuple[Rounder, Counts, bool]:
        master = Master(columns, need, limited=False)
        lp_clock = clock.share(_LP_SHARE)
        lp, proved = generate(master, lp_clock, generators.quick, generators.slow, report)
        if round_up(lp.cost * (1 - _LAST_GAIN)) < round_up(lp.cost):
            lp, _proved = generate(master, lp_clock, generators.quick, generators.deep, report)
        rounder = Rounder(columns, need, lp, generators.quick, clock)
        if lp.missing.max() > 1e-6:
            return rounder, known, False
        if rounding == "up" and not any(columns.rank(need, lp.rounded_up())[:2]):
            return rounder, lp.rounded_up(), proved
        progress(f"LP at {sum(lp.x.values()):.2f} sheets; finding whole sheets")
        return rounder, rounder.trim(known), proved

    demand = np.array([blank.demand for blank in problem.blanks], np.int64)
    stock = np.array(
        [math.inf if s.quantity is None else s.quantity for s in problem.sheets], float
    )
    need = Need(demand, demand, stock)
    rounder, counts, proved = plan_for(need, Counter(), clock)
    if any(columns.rank(need, counts)[:2]):
        progress("stock is short; planning the earliest due dates first")
        need, counts = ration(columns, need, generators.quick, clock.share(0.8))
        rounder, counts, _proved = plan_for(need, counts, clock)
        proved = False

    if rounding == "trim":
        progress(f"{counts.total()} sheets; simplifying the patterns")
        counts = fewer_patterns(rounder, counts)
        plan = fewer_cuts(rounder, counts)
    else:
        plan = Plan(tuple((columns.pattern(column), n) for column, n in counts.most_common()))
    if not punch_surplus:
        plan = without_surplus(plan, problem.blanks)

    promised = [
        replace(b, demand=int(n), due=()) for b, n in zip(problem.blanks, need.demand, strict=True)
    ]
    if found := faults(plan, promised, problem.rules):
        raise RuntimeError(f"the plan failed verification, which is a bug: {'; '.join(found[:5])}")
    status: Status = "optimal" if proved and rounder.is_optimal(counts) else "feasible"
    cost = columns.cost(counts)
    return Result(
        problem=problem,
        plan=plan,
        method=method,
        rounding=rounding,
        status="time limit" if clock.ran_out and status != "optimal" else status,
        family=generators.family,
        lp_sheets=sum(rounder.lp.x.values()),
        sheets_rounded_up=rounder.lp.rounded_up().total(),
        gap=max(0.0, 1 - rounder.lp.cost / cost) if proved and cost else None,
        solve_seconds=time.perf_counter() - started,
    )
