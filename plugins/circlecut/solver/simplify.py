"""At equal cost, make a plan easier to cut: fewer patterns, then fewer cuts and gauge changes."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, groupby

import numpy as np

from circlecut.model import Pattern, Plan
from circlecut.patterns.generator import Candidate, Ints, Request, TooCostlyError
from circlecut.patterns.geometry import extent
from circlecut.solver.columns import Counts
from circlecut.solver.rounding import Rounder

_MERGES = 24
_DROPS = 6
_NODES = 50
_NEW_PATTERNS = 8


def fewer_patterns(rounder: Rounder, counts: Counts) -> Counts:
    """Drop a pattern, or let one stand for two, for as long as the plan gets no worse."""
    columns, need = rounder.columns, rounder.need
    asked: set[tuple[int, ...]] = set()
    while not rounder.clock.expired():
        rank = columns.rank(need, counts)
        plans = _shorter_plans(rounder, counts, asked)
        better = next((plan for plan in plans if columns.rank(need, plan) < rank), None)
        if better is None:
            break
        counts = better
    return counts


def fewer_cuts(rounder: Rounder, counts: Counts) -> Plan:
    """Lay out each pattern anew for just the discs that are needed of it, if that is simpler."""
    columns = rounder.columns
    surplus = np.maximum(columns.output(counts) - rounder.need.demand, 0)
    patterns = []
    for column, count in sorted(counts.items(), key=lambda item: -item[1]):
        sheet, discs = int(columns.sheet[column]), columns.discs[column]
        needed = np.maximum(discs - surplus // count, 0)
        options = [columns.pattern(column)]
        options += filter(None, (columns.shear(sheet, c) for c in _covers(rounder, sheet, needed)))
        pattern = min(options, key=_effort)
        surplus += count * ([pattern.discs[b.id] for b in columns.problem.blanks] - discs)
        patterns.append((pattern, count))
    return Plan(tuple(patterns))


def _shorter_plans(
    rounder: Rounder, counts: Counts, asked: set[tuple[int, ...]]
) -> Iterator[Counts]:
    columns = rounder.columns
    rarest = sorted(counts, key=counts.__getitem__)
    merges = []
    for pair in combinations(rarest[:_MERGES], 2):
        rest = Counter({column: n for column, n in counts.items() if column not in pair})
        sheets, sheet = counts[pair[0]] + counts[pair[1]], int(columns.sheet[pair[0]])
        needed = -(-columns.left(rounder.need, rest).demand // sheets)
        worth = rounder.values @ needed / rounder.lp.floors[sheet]
        if sheet == columns.sheet[pair[1]] and worth < 1.05:
            merges.append((worth, rest, sheets, sheet, needed))
    merges.sort(key=lambda merge: merge[0])

    for _worth, rest, sheets, sheet, needed in merges:
        covering = (columns.sheet == sheet) & (columns.discs >= needed).all(axis=1)
        for column in np.flatnonzero(covering)[:1].tolist():
            yield rest + Counter({column: sheets})
    for _worth, rest, sheets, sheet, needed in merges[:_NEW_PATTERNS]:
        if (question := (sheet, *needed)) not in asked:
            asked.add(question)
            for candidate in _covers(rounder, sheet, needed):
                if (column := columns.add(sheet, candidate)) is not None:
                    yield rest + Counter({column: sheets})
    for dropped in rarest[:_DROPS]:
        kept = [column for column in counts if column != dropped]
        if kept and (plan := rounder.cover(kept, columns.cost(counts), _NODES)):
            yield plan


def _covers(rounder: Rounder, sheet: int, needed: Ints) -> list[Candidate]:
    """Layouts with at least these discs, in few strips."""
    values, size = rounder.values, rounder.columns.problem.sheets[sheet]
    floor = values @ needed - values.min() / 2
    for generator in rounder.generators if needed.any() else ():
        if rounder.clock.expired():
            break
        try:
            found = generator(Request(size, values, floor, 4, needed, tidy=True))
        except TooCostlyError:
            break
        if covers := [candidate for candidate in found if (candidate.discs >= needed).all()]:
            return covers
    return []


def _effort(pattern: Pattern) -> tuple[int, int]:
    """The cuts, and about how often the back gauge moves: once for each run of equal strips."""
    widths = []
    for strip in pattern.strips:
        angle = np.radians(strip.angle)
        low, high = extent(strip.outline, (-np.sin(angle), np.cos(angle)))
        widths.append(round(high - low, 1))
    return len(pattern.cuts), len(list(groupby(widths)))
