"""Column generation: price patterns with the LP's duals until none is worth more than its sheet."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from circlecut.model import ProblemError
from circlecut.patterns.generator import Generator, Request, TooCostlyError
from circlecut.solver.clock import Clock
from circlecut.solver.columns import Columns
from circlecut.solver.master import Master, Relaxation

_GAIN = 1e-6
_NEAR = 0.005
"""Patterns that fall short by less are kept too: many will pay under the next duals."""

_COLUMNS_PER_ROUND = 40


def seed(columns: Columns, starters: Sequence[Generator]) -> None:
    """Give each blank a pattern of its own on every sheet that can yield it."""
    problem = columns.problem
    for blank, values in zip(problem.blanks, np.eye(len(problem.blanks)), strict=True):
        known = len(columns)
        for index, size in enumerate(problem.sheets):
            if not problem.rules.obstacle(blank, size):
                request = Request(size, values, most=_COLUMNS_PER_ROUND)
                for candidate in (c for starter in starters for c in starter(request)):
                    if columns.add(index, candidate) is not None:
                        break
        if len(columns) == known:
            raise ProblemError(f"blank {blank.id} cannot be cut under all of {problem.rules}")


def generate(
    master: Master,
    clock: Clock,
    quick: Sequence[Generator],
    slow: Sequence[Generator] = (),
    report: Callable[[Relaxation], None] | None = None,
    calls: float = math.inf,
) -> tuple[Relaxation, bool]:
    """The LP's solution, and whether the last slow generator has shown that it is the best.

    A generator is only asked when those before it have failed. The quick ones always come first;
    of the slow ones, the last to succeed does. The search ends early after so many `calls`.
    """
    lp, proved = master.relax(), False
    ring, todo = [*slow], [*quick, *slow]
    spent: list[Generator] = []
    while todo and calls and not clock.expired():
        calls -= 1
        generator = todo.pop(0)
        try:
            paying, progress = _price(master, lp, generator, clock)
        except TooCostlyError:
            spent.append(generator)
            continue
        if generator in slow[-1:] and not paying and not clock.ran_out:
            proved = True  # and for good, since more columns can only lower the LP's value
            spent.append(generator)
        if progress:
            lp = master.relax()
            if generator in ring:
                ring = ring[ring.index(generator) :] + ring[: ring.index(generator)]
            todo = [g for g in (*quick, *ring) if g not in spent]
            if report:
                report(lp)
    return lp, proved


def _price(master: Master, lp: Relaxation, generator: Generator, clock: Clock) -> tuple[bool, bool]:
    """Add columns. Tell whether any pattern pays, and whether a new one that can be cut does."""
    columns = master.columns
    needs = master.need.demand if master.limited else None
    paying = progress = False
    for index, size in enumerate(columns.problem.sheets):
        if master.need.stock[index] < 1 or clock.expired():
            continue
        floor = lp.floors[index]
        request = Request(size, lp.values, floor * (1 - _NEAR), _COLUMNS_PER_ROUND, needs)
        for candidate in generator(request):
            column = columns.add(index, candidate)
            new = column is not None and master.include([column])
            if master.counted(np.array(candidate.discs)) @ lp.values > floor * (1 + _GAIN):
                paying = True
                progress |= new
    return paying, progress
