"""A beam search for whole sheets. A step is to cut one pattern so many times.

A partial plan is judged by its cost so far, plus the LP of what it leaves. That LP gets patterns
of its own, limited to what is still wanted, and it proposes the next steps. With a width of one
this is a dive.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from circlecut.patterns.generator import Floats, Generator, TooCostlyError
from circlecut.solver.clock import Clock
from circlecut.solver.column_generation import GAIN
from circlecut.solver.columns import Columns, Counts
from circlecut.solver.master import Master, Relaxation, round_up
from circlecut.solver.need import Need
from circlecut.solver.pricing import Pricer
from circlecut.solver.tariff import Tariff

_PROMISING = 100
_MOST = 12
_CALLS = 3
_PROBES = 10
_MANY = 24
_SIGMA = 0.5
_ETA = 0.01
_KIDS = 3

Rank = tuple[float, ...]


class _Node(NamedTuple):
    score: float
    counts: Counts
    parent: Relaxation


@dataclass
class Beam:
    """`tariff` steers the search, but `best` is the plan of the lowest `rank` that it has seen.

    `values` say roughly what each disc costs to make. A partial plan is dropped when `hopeless`
    says so of its cost under the tariff.
    """

    columns: Columns
    tariff: Tariff
    need: Need
    values: Floats
    rank: Callable[[Counts], Rank]
    hopeless: Callable[[float, Counts], bool]
    best: Counts
    nodes: int = 0

    def offer(self, counts: Counts) -> None:
        if self.rank(counts) < self.rank(self.best):
            self.best = counts

    def search(
        self,
        start: Counts,
        lp: Relaxation,
        width: int,
        generators: Sequence[Generator],
        clock: Clock,
    ) -> None:
        """Complete a partial plan. Without time, one dive is finished with the known columns."""
        level = [_Node(0, start, lp)]
        while level:
            children = [child for node in level for child in self._expand(node, generators, clock)]
            level, seen = [], set()
            for child in sorted(children, key=lambda child: child.score):
                key = frozenset(child.counts.items())
                if key not in seen and len(level) < (1 if clock.expired() else width):
                    seen.add(key)
                    level.append(child)

    def _expand(self, node: _Node, generators: Sequence[Generator], clock: Clock) -> list[_Node]:
        columns, counts = self.columns, node.counts
        left = columns.left(self.need, counts)
        if not left.wanted.any() or not (left.stock > 0).any():
            self.offer(counts)
            return []
        self.nodes += 1
        spent = self.tariff.cost(columns, counts)
        master, lp = self._relax(left, node.parent, generators, clock)
        if not lp.x or not left.demand.any():
            self.offer(counts)
        if not lp.x or self.hopeless(spent + lp.cost, self.best):
            return []
        if len(lp.x) > _MANY or clock.expired():
            return [_Node(spent + lp.cost, counts + self._batch(left, lp), lp)]
        for finish in self._finishes(master):
            self.offer(counts + finish)
        children = [
            _Node(spent + cost, counts + step, lp) for cost, step in self._steps(master, lp)
        ]
        return sorted(children, key=lambda child: child.score)[:_KIDS]

    def _relax(
        self, left: Need, parent: Relaxation, generators: Sequence[Generator], clock: Clock
    ) -> tuple[Master, Relaxation]:
        """The LP of what is left: on the known columns first, and then with new ones."""
        values = np.where(left.demand, np.maximum(parent.values, self.values / 2), parent.values)
        master = Master(self.columns, self.tariff, left, parent.x)
        master.include(self.promising(left, values, parent.rents)[0])
        lp = master.relax()
        while True:
            members, gain = self.promising(left, lp.values, lp.rents)
            if gain < GAIN or not master.include(members[: _PROMISING // 3]):
                break
            lp = master.relax()
        pricer = Pricer(self.columns, self.tariff, left.stock)
        todo, calls = [*generators], _CALLS * len(generators)
        run = max(1.0, lp.sheets / 3)
        try:
            while todo and calls and not clock.expired():
                calls -= 1
                found = pricer.paying(todo.pop(0), lp.values, lp.rents, left.wanted, _MOST, run)
                new = master.include(found.columns)
                if new and master.gains(lp, new).max() > GAIN:
                    lp, todo = master.relax(), [*generators]
            if lp.x and not clock.expired():
                values = np.where(left.demand, np.maximum(lp.values, self.values / 2), lp.values)
                if lp.short > GAIN:
                    values = self.values
                new = []
                for run in self._runs(lp):
                    needs = -(-left.wanted // run)
                    new += pricer.holding(generators[-1], values, needs, _MOST // 2, run)
                if master.include(new):
                    lp = master.relax()
        except TooCostlyError:
            pass
        return master, master.settled() if self.tariff.leftover else lp

    def _runs(self, lp: Relaxation) -> list[int]:
        """The lengths of run for which to seek a pattern with an even share of all that is left."""
        sheets = max(round_up(lp.sheets), 1)
        if self.tariff.set_ups:
            return sorted({-(-sheets // parts) for parts in (1, 2, 4)})
        return [1] if sheets <= 2 else []

    def promising(
        self, left: Need, values: Floats, rents: Floats, most: int = 0
    ) -> tuple[list[int], float]:
        """The columns whose wanted discs pay best, and what the first one gains."""
        facts = self.columns.facts
        costs = self.tariff.running(facts) + rents[facts["size"]] * facts["draw"]
        losses = costs - self.columns.worths(values, left.wanted)
        losses[left.stock[facts["size"]] < facts["draw"]] = np.inf
        best = np.argsort(losses, kind="stable")[: most or _PROMISING]
        return best[losses[best] < np.inf].tolist(), -losses[best[0]]

    def _batch(self, left: Need, lp: Relaxation) -> Counts:
        """Many steps at once: the whole sheets, and the largest fractions that waste no disc."""
        batch = lp.rounded_down()
        if batch:
            return batch
        order = sorted(lp.x, key=lambda column: -lp.x[column])[: len(lp.x) // 4 + 1]
        wanted, stock = left.wanted, left.stock.copy()
        for column, discs in zip(order, self.columns.discs(order), strict=True):
            size, draw = self.columns.facts[["size", "draw"]][column].item()
            discs = np.minimum(discs, left.wanted)
            if (discs <= wanted).all() and draw <= stock[size] + 1e-9:
                batch[column], wanted = 1, wanted - discs
                stock[size] -= draw
        return batch

    def _finishes(self, master: Master) -> Iterator[Counts]:
        """The cheapest ways to make all the demand that is left with one pattern."""
        demand, members = master.need.demand, np.array(master.members)
        if not demand.any():
            return
        discs = self.columns.discs(members)[:, demand > 0]
        with np.errstate(divide="ignore"):
            runs = np.ceil(demand[demand > 0] / discs).max(axis=1)
        able = np.isfinite(runs) & (runs <= master.on_hand(members))
        members, runs = members[able], runs[able]
        facts = self.columns.facts[members]
        costs = self.tariff.running(facts) * runs + self.tariff.set_up(facts)
        for k in np.argsort(costs, kind="stable")[:2]:
            yield Counter({int(members[k]): int(runs[k])})

    def _steps(self, master: Master, lp: Relaxation) -> Iterator[tuple[float, Counts]]:
        """Next steps, each with a guess at the cost of it and of all that follows."""
        left, members = master.need, np.array(master.members)
        facts, discs = self.columns.facts[members], self.columns.discs(members)
        running, set_up = self.tariff.running(facts), self.tariff.set_up(facts)
        on_hand = master.on_hand(members)
        place = {column: k for k, column in enumerate(master.members)}
        steps = {
            (place[column], max(1, n))
            for column, x in lp.x.items()
            for n in (-round_up(-x), round_up(x))
        }
        per_blank = _SIGMA * float(set_up[[place[column] for column in lp.x]].mean())
        if self.tariff.set_ups:
            rows, blanks = np.nonzero(discs * left.wanted)
            runs = left.wanted[blanks] / discs[rows, blanks]
            rows, runs = np.tile(rows, 2), np.concatenate([np.floor(runs), np.ceil(runs)])
            runs = np.clip(runs, 1, np.maximum(on_hand[rows], 1)).astype(np.int64)
            made = np.minimum(discs[rows] * runs[:, None], left.wanted)
            prices = running + lp.rents[facts["size"]] * facts["draw"]
            losses = prices[rows] * runs + set_up[rows] - made @ lp.values
            losses += per_blank * (made < left.demand).sum(axis=1)
            order = np.argsort(losses, kind="stable")[: 4 * _PROBES]
            best = dict.fromkeys(zip(rows[order].tolist(), runs[order].tolist(), strict=True))
            steps.update([*best][:_PROBES])
        elif whole := lp.rounded_down():
            yield lp.cost + _ETA * (lp.cost - self.tariff.cost(self.columns, whole)), whole
        for k, n in sorted(steps):
            if n <= on_hand[k]:
                rest = master.probe(int(members[k]), n)
                guess = (
                    per_blank * (n * discs[k] < left.demand).sum()
                    if self.tariff.set_ups
                    else _ETA * rest
                )
                yield n * running[k] + set_up[k] + rest + guess, Counter({int(members[k]): n})
