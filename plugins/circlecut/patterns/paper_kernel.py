"""The best three-segment pattern of Chen, Liu, Xie and Cui (2016), for given disc values.

Two 60° cuts leave two right trapezoids with top y, and a parallelogram between them:

    worth(y) = 2 trapezoid(y + W/√3) + max(stack(a, b), stack(b, a))
    where a = L - 2y - W/√3 and b = 2W/√3 are the parallelogram's sides, for y = 0, 1, 2 ... mm

Both kinds of segment are stacks of strips. With h the height already used,

    F(h) = max over strips s that fit of  value(s, length at h) + F(h + height(s))

The length at h is base - h/√3 in a trapezoid, and constant in a parallelogram, where F is an
unbounded knapsack. Heights are real numbers, so F is not tabulated. Instead, stacks are grown in
order of height, and one is kept only if it is worth more than every lower one.

A trapezoid's worth grows with y and the parallelogram's shrinks, which bounds worth(y) on any
interval by its two ends. Bisection with that bound skips most y and finds the same maximum.
"""

import math

import numpy as np
from numpy.typing import NDArray

from circlecut.model import FIT
from circlecut.patterns.generator import Floats, Ints
from circlecut.patterns.jit import kernel

SQRT3 = math.sqrt(3)
STRIP = np.dtype(
    [("spacing", "f8"), ("clearance", "f8"), ("rows", "i8"), ("height", "f8"), ("value", "f8")]
)
Strips = NDArray[np.void]


@kernel
def row_discs(length: float, row: int, spacing: float, clearance: float, tapered: bool) -> int:
    """The discs in a row (from 0) of a right-trapezoid strip, or else of a parallelogram strip."""
    if tapered:
        rise = clearance + row * spacing * SQRT3 / 2
        room = length - rise / SQRT3 - clearance * (1 + 2 / SQRT3)
    else:
        room = length - clearance * 4 / SQRT3
    return max(0, 1 + math.floor((room + FIT) / spacing))


@kernel
def _strip_value(strips: Strips, index: int, length: float, tapered: bool) -> float:
    strip = strips[index]
    discs = 0
    for row in range(strip["rows"]):
        discs += row_discs(length, row, strip["spacing"], strip["clearance"], tapered)
    return float(discs * strip["value"])


@kernel
def best_stack(strips: Strips, base: float, height: float, tapered: bool) -> tuple[float, Ints]:
    """The worth of a segment, and its strips from the base up."""
    stacks = [(0.0, 0.0, -1, -1)]  # height, worth, the stack below, the strip on top
    below = np.zeros(len(strips), np.int64)  # for each strip, the next stack to put it on
    worth = np.array([_strip_value(strips, s, base, tapered) for s in range(len(strips))])
    while True:
        lowest, top = -1, height + FIT
        for s in range(len(strips)):
            while below[s] < len(stacks):
                used, worth_below = stacks[below[s]][:2]
                if worth[s] < 0:
                    length = base - used / SQRT3 if tapered else base
                    worth[s] = worth_below + _strip_value(strips, s, length, tapered)
                if used + strips[s]["height"] > top:
                    break
                if worth[s] > stacks[-1][1] * (1 + 1e-12):
                    lowest, top = s, used + strips[s]["height"]
                    break
                below[s] += 1
                worth[s] = -1.0
        if lowest < 0:
            break
        stacks.append((top, worth[lowest], below[lowest], lowest))
    chosen, at = [], len(stacks) - 1
    while at > 0:
        chosen.append(stacks[at][3])
        at = stacks[at][2]
    return stacks[-1][1], np.array(chosen[::-1], np.int64)


@kernel
def segment_worths(strips: Strips, y: int, length: float, width: float, blade: float) -> Floats:
    """One trapezoid, and the parallelogram with its strips along the sheet and along the cut."""
    side = max(0.0, length - 2 * y - width / SQRT3)
    return np.array(
        [
            best_stack(strips, min(y + width / SQRT3, blade), width, True)[0],
            best_stack(strips, min(side, blade), width, False)[0],
            best_stack(strips, 2 * width / SQRT3, side * SQRT3 / 2, False)[0],
        ]
    )


@kernel
def dividing_lines(strips: Strips, length: float, width: float, blade: float) -> Floats:
    """worth(y) for each y that might be the best, and 0 for the others."""
    last = math.floor((length - width / SQRT3) / 2 + FIT)
    ends, middle = np.zeros(last + 1), np.zeros(last + 1)
    best = 0.0
    intervals = [(0, last), (0, 0), (last, last)]
    while intervals:
        low, high = intervals.pop()
        if low == high:
            worths = segment_worths(strips, low, length, width, blade)
            ends[low], middle[low] = 2 * worths[0], max(worths[1], worths[2])
            best = max(best, ends[low] + middle[low])
        elif high - low > 1 and ends[high] + middle[low] > best * (1 + 1e-12):
            y = (low + high) // 2
            intervals.extend([(low, y), (y, high), (y, y)])
    return ends + middle
