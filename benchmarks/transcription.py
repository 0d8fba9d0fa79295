"""The paper's method in plain Python, formula by formula and in its own letters.

It is slow on purpose: the yardstick for the kernels' results in the tests, and for their speed in
`paper_speed`. Its one liberty is that a trapezoid forgets a stack of strips if a lower one is worth
as much; `trapezoid_literally` does without that, and the tests compare the two.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from functools import cache

import highspy
import numpy as np

ROOT3 = math.sqrt(3)
EPS = 1e-7

Counts = tuple[int, ...]
Stack = tuple[float, Counts]


def parallelogram_discs(x: float, big_d: float, j: int) -> int:
    pd = 2 * big_d / ROOT3
    return 0 if x < pd - EPS else j * (1 + math.floor((x - pd + EPS) / big_d))


def trapezoid_discs(x: float, big_d: float, j: int) -> int:
    n = 0
    for m in range(1, j + 1):
        h_m = big_d / 2 * (1 + ROOT3 * (m - 1))
        l_m, l_1 = x - h_m / ROOT3, (1 / 2 + ROOT3 / 3) * big_d
        if l_m >= l_1 - EPS:
            n += 1 + math.floor((l_m - l_1 + EPS) / big_d)
    return n


class Paper:
    """`big_ds` are the diameters plus the allowance; `g` is the most rows in a strip."""

    def __init__(self, length: float, width: float, big_ds: Sequence[float], g: int) -> None:
        self.length, self.width, self.big_ds = length, width, big_ds
        self.strips = [
            (i, j, big_d * (1 + (j - 1) * ROOT3 / 2))
            for i, big_d in enumerate(big_ds)
            for j in range(1, g + 1)
        ]

    def trapezoid_literally(self, bl: float, v: Sequence[float]) -> float:
        @cache
        def f(x: float, h: float) -> float:
            best = 0.0
            for i, j, ts in self.strips:
                if ts <= h + EPS:
                    tt = v[i] * trapezoid_discs(x, self.big_ds[i], j)
                    best = max(best, tt + f(x - ts / ROOT3, h - ts))
            return best

        return f(bl, self.width)

    def trapezoid(self, bl: float, v: Sequence[float]) -> Stack:
        return self._stack(self.width, v, lambda h, d, j: trapezoid_discs(bl - h / ROOT3, d, j))

    def parallelogram(self, pl: float, pw: float, v: Sequence[float]) -> Stack:
        """The knapsack for strips of length pl, side by side along pw."""
        return self._stack(pw * ROOT3 / 2, v, lambda _h, d, j: parallelogram_discs(pl, d, j))

    def best_pattern(self, v: Sequence[float]) -> Stack:
        best: Stack = (0.0, (0,) * len(v))
        for y in range(math.floor((self.length - self.width / ROOT3) / 2 + EPS) + 1):
            bl = y + self.width / ROOT3
            pl, pw = self.length - y - bl, 2 * self.width / ROOT3
            z_t, in_t = self.trapezoid(bl, v)
            z_p, in_p = max(self.parallelogram(pl, pw, v), self.parallelogram(pw, pl, v))
            if 2 * z_t + z_p > best[0]:
                best = 2 * z_t + z_p, tuple(2 * t + p for t, p in zip(in_t, in_p, strict=True))
        return best

    def lp(self, b: Sequence[int]) -> float:
        """Column generation from the unit matrix."""
        k = len(b)
        rows, none = np.arange(k, dtype=np.int32), np.zeros(0, np.int32)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.addRows(k, np.array(b, float), np.full(k, np.inf), 0, none, none, np.zeros(0))
        for unit in np.eye(k):
            highs.addCol(1, 0, np.inf, k, rows, unit)
        while True:
            highs.run()
            z, pattern = self.best_pattern(highs.getSolution().row_dual)
            if z <= 1 + 1e-7:
                return float(highs.getObjectiveValue())
            highs.addCol(1, 0, np.inf, k, rows, np.array(pattern, float))

    def _stack(
        self, height: float, v: Sequence[float], discs: Callable[[float, float, int], int]
    ) -> Stack:
        best: Stack = (-1.0, ())
        stacks: list[tuple[float, float, Counts]] = [(0.0, 0.0, (0,) * len(v))]
        while stacks:
            h, z, counts = heapq.heappop(stacks)
            if z <= best[0]:
                continue
            best = z, counts
            for i, j, ts in self.strips:
                if h + ts <= height + EPS:
                    n = discs(h, self.big_ds[i], j)
                    more = (*counts[:i], counts[i] + n, *counts[i + 1 :])
                    heapq.heappush(stacks, (h + ts, z + n * v[i], more))
        return best
