"""The patterns found so far, as columns of the cutting-stock model."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from circlecut.model import Pattern, Problem
from circlecut.patterns.generator import Candidate, Floats, Ints
from circlecut.patterns.layout import shear

Counts = Counter[int]
"""A plan in whole sheets: how often each column is cut."""

_SHORTAGE_PENALTY = 1000.0


@dataclass(frozen=True)
class Need:
    """The discs wanted, how many of them may go missing, and the sheets on hand."""

    demand: Ints
    optional: Ints
    stock: Floats


class Columns:
    """Costs are scaled so that the dearest sheet costs 1."""

    def __init__(self, problem: Problem, min_offcut: float) -> None:
        self.problem = problem
        self.sheet_costs = _sheet_costs(problem)
        areas = np.array([blank.spacing**2 for blank in problem.blanks])
        self.penalties = _SHORTAGE_PENALTY * areas / areas.min()
        self.shares: Floats = areas / max(sheet.area for sheet in problem.sheets)
        self.discs: Ints = np.zeros((0, len(areas)), np.int64)
        self.sheet: Ints = np.zeros(0, np.int64)
        self._min_offcut = min_offcut
        self._candidates: list[Candidate] = []
        self._index: dict[tuple[int, tuple[int, ...]], int] = {}
        self._patterns: dict[int, Pattern] = {}

    def __len__(self) -> int:
        return len(self._candidates)

    @property
    def costs(self) -> Floats:
        return self.sheet_costs[self.sheet]

    def add(self, sheet: int, candidate: Candidate) -> int | None:
        """The column with the candidate's discs, or `None` if the shop cannot cut it."""
        key = sheet, candidate.discs
        if key not in self._index:
            rules = self.problem.rules
            if rules.blade_length or rules.max_stages:  # the only rules that shearing can break
                if not (pattern := self.shear(sheet, candidate)):
                    return None
                self._patterns[len(self)] = pattern
            self._index[key] = len(self)
            self._candidates.append(candidate)
            self.discs = np.vstack([self.discs, candidate.discs])
            self.sheet = np.append(self.sheet, sheet)
        return self._index[key]

    def shear(self, sheet: int, candidate: Candidate) -> Pattern | None:
        layout = candidate.layout()
        size, rules = self.problem.sheets[sheet], self.problem.rules
        return shear(layout, size, rules, self._min_offcut) if layout else None

    def pattern(self, column: int) -> Pattern:
        if column not in self._patterns:
            pattern = self.shear(self.sheet[column], self._candidates[column])
            assert pattern, "only columns that can be cut are added"
            self._patterns[column] = pattern
        return self._patterns[column]

    def output(self, counts: Counts) -> Ints:
        return np.array(list(counts.values()), np.int64) @ self.discs[list(counts)]

    def cost(self, counts: Counts) -> float:
        return float(self.costs[list(counts)] @ list(counts.values()))

    def left(self, need: Need, counts: Counts) -> Need:
        """What is still needed, and still on hand, once these sheets are cut."""
        used = np.bincount(self.sheet[list(counts)], list(counts.values()), len(need.stock))
        demand = np.maximum(need.demand - self.output(counts), 0)
        return replace(need, demand=demand, stock=need.stock - used)

    def meets(self, need: Need, counts: Counts) -> bool:
        """Whether the whole demand is made, from sheets on hand."""
        left = self.left(need, counts)
        return not left.demand.any() and not (left.stock < 0).any()

    def rank(self, need: Need, counts: Counts) -> tuple[bool, float, float, int]:
        """Lower is better: within the limits, then less missing, cheaper, and fewer patterns."""
        left = self.left(need, counts)
        broken = bool((left.demand > need.optional).any() or (left.stock < 0).any())
        return broken, float(self.penalties @ left.demand), round(self.cost(counts), 7), len(counts)


def _sheet_costs(problem: Problem) -> Floats:
    """Prices. A sheet without one costs its area, at the mean rate of those that have one."""
    rates = [sheet.price / sheet.area for sheet in problem.sheets if sheet.price]
    rate = sum(rates) / len(rates) if rates else 1.0
    # A free offcut still costs a little, or it could be cut up for nothing.
    costs = np.array(
        [
            sheet.area * rate if sheet.price is None else sheet.price or sheet.area * rate / 1000
            for sheet in problem.sheets
        ]
    )
    return np.asarray(costs / costs.max())
