"""The best value of every kind of piece in every size of a grid: the exhaustive search.

With sizes in whole cells, and every slant rounded against us, best[kind, h, x] is the largest of

    a seed of that kind, no higher than h and no longer than x
    best[kind, low, x] + best[kind, h - low, x - taper * low]                  stacked
    best[a, h, left] + best[b, h, x + overlap * h - left]                      joined by a rule

The loops run along x, where the compiler can use vector instructions. Both parts of a stack are
at least `lowest` high, so a band of that many rows depends only on the rows below it and can be
filled tile by tile, within the processor's cache. A join only needs trying where its left part
gains value without being a join itself.
"""

import math

import numpy as np

from circlecut.model import FIT
from circlecut.patterns.blocks import Ids, Records
from circlecut.patterns.generator import Ints
from circlecut.patterns.jit import kernel, lean_kernel

Flags = np.typing.NDArray[np.bool_]

_BAND, _TILE = 32, 1024


@lean_kernel
def cells_for(size: float) -> int:
    return math.ceil(size - FIT)


@lean_kernel
def _raise_to_sum(target: Ids, first: Ids, second: Ids) -> None:
    for x in range(len(target)):
        target[x] = max(target[x], np.int32(first[x] + second[x]))


@lean_kernel
def _join(
    joined: Ids, a: Ids, b: Ids, overlap: int, even: bool, lefts: Ints, begin: int, end: int
) -> int:
    """Join the pieces of row a at `lefts` with those of row b from `begin` to `end`."""
    work = 0
    for left in lefts[: len(lefts) if begin < end else 0]:
        first = max(begin, left) if even else begin
        value, source = a[left], b[first:end]
        target = joined[left + first - overlap : left + end - overlap]
        for x in range(len(target)):
            target[x] = max(target[x], np.int32(value + source[x]))
        work += len(target)
    return work


@lean_kernel
def _stack_band(best: Ids, band: Ids, first: int, taper: float, lowest: int, spans: Ints) -> None:
    """Put the best stacks of rows `first` and up into `band`."""
    last = first + len(band) - 1
    for tile in range(spans.shape[1]):
        for low in range(lowest, last - lowest + 1 if taper else last // 2 + 1):
            shift = cells_for(taper * low)
            begin, end = max(spans[low, tile, 0], shift), spans[low, tile, 1]
            for h in range(max(first, low + lowest), last + 1 if begin < end else 0):
                above = best[h - low, begin - shift : end - shift]
                _raise_to_sum(band[h - first, begin:end], best[low, begin:end], above)


@lean_kernel
def _mark_spans(spans: Ints, row: Ids, below: Ids, longest: int) -> None:
    """By tile: the cells in which a row gained value."""
    for x in range(longest + 1):
        if row[x] > below[x]:
            _widen(spans[x // _TILE], x, x + 1)


@kernel
def _join_row(row: Ids, lefts: Flags, h: int, kinds: Records, rules: Records) -> int:
    """Close a row under the joins, and return the work that it took.

    `lefts` marks the left parts to try. It comes from the row below, gains what turns out to be
    missing, and loses what turns out to be a join.
    """
    least = np.array([cells_for(kind["taper"] * h) for kind in kinds])
    for kind in range(len(kinds)):
        lefts[kind, : least[kind]] = False
        lefts[kind, least[kind] : least[kind] + 1] = least[kind] > 0  # a triangle, even if empty
    joined, fresh, work = np.zeros_like(row), lefts.copy(), 0
    while True:
        work += _close(row, joined, _marked(lefts), _marked(fresh), least, h, rules)
        if not sum(
            [_review(lefts[k], fresh[k], row[k], joined[k], x) for k, x in enumerate(least)]
        ):
            return work


@kernel
def _close(
    row: Ids, joined: Ids, lefts: list[Ints], fresh: list[Ints], least: Ints, h: int, rules: Records
) -> int:
    """Try the fresh left parts with every right part, then all of them with what has changed."""
    stale = np.zeros((len(rules), 2), np.int64)  # by rule: the span of b that it has not seen
    work, sweep = 0, 0
    while not sweep or stale.any():
        for index, rule in enumerate(rules):
            a, b, kind = rule["a"], rule["b"], rule["kind"]
            parts = (
                joined[kind],
                row[a],
                row[b],
                math.floor(rule["overlap"] * h + FIT),
                rule["even"],
            )
            start, before = max(1, least[b]), work
            if not sweep:
                work += _join(*parts, fresh[a], start, row.shape[1])
            if sweep or len(fresh[a]) < len(lefts[a]):
                work += _join(*parts, lefts[a], max(start, stale[index, 0]), stale[index, 1])
            stale[index] = 0
            begin, end = _merge(row[kind], joined[kind]) if work > before else (0, 0)
            for other in range(len(rules)):
                if end and rules[other]["b"] == kind:
                    _widen(stale[other], begin, end)
        sweep += 1
    return work


@kernel
def _marked(flags: Flags) -> list[Ints]:
    return [np.flatnonzero(flags[kind]) for kind in range(len(flags))]


@lean_kernel
def _review(lefts: Flags, fresh: Flags, row: Ids, joined: Ids, least: int) -> int:
    """Mark where a row gains value without a join, and count the marks that are new."""
    fresh[: least + 1] = False
    before, row, joined = row[least:], row[least + 1 :], joined[least + 1 :]
    lefts, fresh, count = lefts[least + 1 :], fresh[least + 1 :], 0
    for x in range(len(row)):
        needed = row[x] > max(before[x], joined[x])
        fresh[x], lefts[x] = needed > lefts[x], needed
        count += fresh[x]
    return count


@lean_kernel
def _merge(row: Ids, source: Ids) -> tuple[int, int]:
    """Raise a row to a source, and return the span that changed."""
    begin, end = len(row), 0
    for x in range(len(row)):
        gain = source[x] > row[x]
        begin, end = min(begin, x if gain else len(row)), max(end, x + 1 if gain else 0)
        row[x] = max(row[x], source[x])
    return begin, end


@lean_kernel
def _widen(span: Ints, begin: int, end: int) -> None:
    span[0], span[1] = min(span[0], begin) if span[1] else begin, max(span[1], end)


@lean_kernel
def _lift(row: Ids, source: Ids) -> None:
    """Raise a row to the running maximum of a source."""
    value = 0
    for x in range(len(row)):
        value = max(value, source[x])
        row[x] = max(row[x], value)


@kernel
def fill(
    best: Ids, kinds: Records, rules: Records, step: float, lowest: int, longest: int, budget: int
) -> bool:
    """Complete a table that holds the seeds. No stack is longer than `longest` cells.

    False if the joins take more work than the budget.
    """
    rows, cells = best.shape[1:]
    row = np.zeros((len(kinds), cells), np.int32)
    lefts = np.zeros(row.shape, np.bool_)
    spans = np.zeros((len(kinds), rows, longest // _TILE + 1, 2), np.int64)
    first = lowest
    while first < rows:
        last = min(first + min(_BAND, lowest), rows - lowest) - 1
        if last < first:  # nothing fits above these rows, so only the top one is needed
            for kind in range(len(kinds)):
                for h in range(first, rows - 1):
                    _lift(best[kind, rows - 1], best[kind, h])
                    best[kind, h] = row[kind]
            first = last = rows - 1
        for kind in range(len(kinds)):
            if kinds[kind]["stacks"]:
                band = best[kind, first : last + 1]
                _stack_band(best[kind], band, first, kinds[kind]["taper"], lowest, spans[kind])
        for h in range(first, last + 1):
            for kind in range(len(kinds)):
                _lift(row[kind], best[kind, h])
            budget -= _join_row(row, lefts, h, kinds, rules[rules["tallest"] >= h * step])
            for kind in range(len(kinds)):
                best[kind, h] = row[kind]
                _mark_spans(spans[kind, h], row[kind], best[kind, h - 1], longest)
        if budget < 0:
            return False
        first = last + 1
    return True


@kernel
def steps(best: Ids) -> Ids:
    """The kind, row and cell of each place where the table rises in both directions."""
    found = [(0, 0, 0)]
    for kind in range(len(best)):
        for h in range(1, best.shape[1]):
            row, below = best[kind, h], best[kind, h - 1]
            for x in range(1, len(row)):
                if row[x] > below[x] and row[x] > row[x - 1]:
                    found.append((kind, h, x))
    return np.array(found, np.int32)[1:]
