"""The cutting-stock model over known columns, on HiGHS.

minimise    sum of cost[p] x[p]  +  sum of penalty[b] missing[b]
subject to  sum of discs[p, b] x[p] + missing[b] >= demand[b]     for each blank b
            sum of x[p] over the patterns of s   <= stock[s]      for each sheet s
            x >= 0,  0 <= missing[b] <= optional[b]
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from circlecut.patterns.generator import Floats, Ints
from circlecut.solver.clock import Clock
from circlecut.solver.columns import Columns, Counts, Need

WHOLE = 1e-6
"""A count this near to a whole number is that number: 12.0000001 sheets are 12."""


def round_up(sheets: float) -> int:
    return int(np.ceil(sheets - WHOLE))


@dataclass(frozen=True)
class Relaxation:
    """A solution in fractions of sheets. A pattern of sheet s pays if it beats `floors[s]`."""

    x: dict[int, float]
    cost: float
    missing: Floats
    values: Floats
    floors: Floats

    @property
    def sheets(self) -> float:
        return sum(self.x.values())

    def rounded_up(self) -> Counts:
        return +Counter({column: round_up(x) for column, x in self.x.items()})

    def rounded_down(self) -> Counts:
        return +Counter({column: -round_up(-x) for column, x in self.x.items()})


class Master:
    """The model over the columns in `members`, or else over all of them.

    With `limited`, a pattern's discs count only up to the demand, as they do in whole sheets.
    """

    def __init__(
        self,
        columns: Columns,
        need: Need,
        members: Sequence[int] | None = None,
        *,
        limited: bool = True,
        penalties: Floats | None = None,
    ) -> None:
        self.columns, self.need, self.limited = columns, need, limited
        self._members: list[int] = []
        self._included: set[int] = set()
        self._blanks = len(need.demand)
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        lower = np.concatenate([need.demand, np.full(len(need.stock), -np.inf)])
        upper = np.concatenate([np.full(self._blanks, np.inf), need.stock])
        nothing = np.zeros(0, np.int32)
        highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
        costs = columns.penalties if penalties is None else penalties
        self._add_variables(costs, need.optional.astype(float), np.eye(self._blanks, len(lower)))
        self.include(range(len(columns)) if members is None else members)

    def counted(self, discs: Ints) -> Ints:
        return np.minimum(discs, self.need.demand) if self.limited else discs

    def include(self, columns: Iterable[int]) -> bool:
        """Add columns to the model, and tell whether any was new to it."""
        members = [column for column in columns if column not in self._included]
        self._included.update(members)
        self._members += members
        sheets = np.eye(len(self.need.stock))[self.columns.sheet[members]]
        entries = np.hstack([self.counted(self.columns.discs[members]), sheets])
        self._add_variables(self.columns.costs[members], np.full(len(members), np.inf), entries)
        return bool(members)

    def relax(self) -> Relaxation:
        """Solve the LP, starting from the last basis."""
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"the LP was not solved: {self._highs.getModelStatus()}")
        solution = self._highs.getSolution()
        missing, x = np.split(np.array(solution.col_value), [self._blanks])
        values, rents = np.split(np.array(solution.row_dual), [self._blanks])
        return Relaxation(
            x={self._members[k]: float(x[k]) for k in np.flatnonzero(x > 1e-9)},
            cost=float(self.columns.costs[self._members] @ x),
            missing=missing,
            values=np.maximum(values, 0),
            floors=self.columns.sheet_costs - rents,
        )

    def spend_at_most(self, budget: float) -> None:
        """Make the sheets free up to a total cost, so that only what is missing counts."""
        variables = self._pattern_variables()
        costs = self.columns.costs[self._members]
        self._highs.addRow(-np.inf, budget + WHOLE, len(variables), variables, costs)
        self._highs.changeColsCost(len(variables), variables, np.zeros(len(variables)))

    def whole(self, clock: Clock, nodes: int, start: Counts | None = None) -> Counts | None:
        """The best solution in whole sheets within so many nodes, if one is found."""
        if clock.expired():
            return None
        highs, variables = self._highs, self._pattern_variables()
        highs.changeColsIntegrality(len(variables), variables, np.ones(len(variables), np.uint8))
        highs.setOptionValue("mip_max_nodes", nodes)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("time_limit", clock.remaining())
        if start:
            counts = np.array([start[member] for member in self._members], float)
            highs.setSolution(len(variables), variables, counts)
        highs.run()
        clock.expired()
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        x = highs.getSolution().col_value[self._blanks :]
        return +Counter(dict(zip(self._members, map(round, x), strict=True)))

    def _pattern_variables(self) -> np.typing.NDArray[np.int32]:
        return np.arange(self._blanks, self._blanks + len(self._members), dtype=np.int32)

    def _add_variables(self, costs: Floats, upper: Floats, entries: Floats) -> None:
        variable, row = np.nonzero(entries)
        starts = np.searchsorted(variable, range(len(costs))).astype(np.int32)
        matrix = len(row), starts, row.astype(np.int32), entries[variable, row]
        self._highs.addCols(len(costs), costs, np.zeros(len(costs)), upper, *matrix)
