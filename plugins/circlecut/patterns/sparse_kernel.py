"""Good guillotine trees in exact sizes, built from small blocks to large ones: the fast search.

A grid only sorts the blocks. They are settled row by row of height and cell by cell of length, and
one is kept if it is worth more than all in the cells up to its own. Those make the row's *front*.
So work is done only where a value changes, and no rounding adds up even on a coarse grid.

It suffices to stack and join onto a block that was not itself made that way, since any chain can
be built from its far end. Four short cuts make the search a heuristic: a cell keeps one block;
trapezoids slide only to their own height or the frame's; a block is dropped if the rest of the
frame, at the hoped-for density, cannot lift it above the floor; and where only so many discs
count, values are clipped although the dropped blocks might have combined better.
"""

import math
from typing import NamedTuple

import numpy as np

from circlecut.model import FIT
from circlecut.patterns.blocks import STACK, Ids, Records
from circlecut.patterns.generator import Ints
from circlecut.patterns.jit import lean_kernel

BAR, EMPTY, SEED = range(STACK - 3, STACK)

NODE = np.dtype(
    [(name, "f8") for name in ("length", "height")]
    + [(name, "i4") for name in ("value", "kind", "made", "a", "b", "row", "cell", "until")]
)
"""A block. `until` is the cell where a better one of its row takes over; 0 if never in front."""

OFFER = np.dtype([("value", "i4"), ("a", "i4"), ("b", "i4")])

ALL, UNJOINED, NEW = 0, 1, 2
"""The lists of a row's front; list UNJOINED + NEW holds the blocks that are both."""

USED, WORK = 0, 1


class Search(NamedTuple):
    """The task, as in `Frame`, and all working memory."""

    length: float
    height: float
    step: float
    blade: float
    floor: int
    """Blocks of the last kind that are worth more are kept as runners-up, in front or not."""
    density: float
    budget: int
    kinds: Records
    rules: Records
    seeds: Records
    seed_discs: Ids
    needs: Ints
    values: Ints
    blocks: Records
    discs: Ids
    waiting: Records
    """By row, cell and kind: the best stack, or seed (b = -1), that waits there."""
    offers: Records
    """By cell and kind: the best block offered to the current row."""
    front: Ids
    """By cell and kind: the block of the front that lies there, or -1."""
    lists: Ids
    sizes: Ints
    first_new: Ids
    """By kind and cell: where in list NEW the blocks begin that are in front there or beyond."""
    seen: Ids
    totals: Ints


@lean_kernel
def _cell(size: float, step: float) -> int:
    return math.ceil((size - FIT) * (1 / step))


@lean_kernel
def _fits(s: Search, kind: int, length: float, height: float) -> bool:
    too_long = length + s.kinds[kind]["reach"] * height > s.length + FIT
    return not too_long and height <= s.height + FIT


@lean_kernel
def _promising(s: Search, kind: int, value: int, length: float, height: float) -> bool:
    """Whether a pattern around a piece of this size and value could beat the floor."""
    taper = s.kinds[kind]["taper"]
    area = (max(length, taper * height) - taper * height / 2) * height
    return bool(value + s.density * (s.length * s.height - area) > s.floor)


@lean_kernel
def _surplus(s: Search, a: int, b: int) -> int:
    """The value that two blocks lose together by holding more than is needed."""
    lost = 0
    for k in range(len(s.needs)):
        lost += s.values[k] * max(0, s.discs[a, k] + s.discs[b, k] - s.needs[k])
    return lost


@lean_kernel
def _size(s: Search, a: int, b: int) -> tuple[float, float]:
    """The length and height of block b stacked on block a, or else of seed a."""
    if b < 0:
        return s.seeds[a]["length"], s.seeds[a]["height"]
    low, high = s.blocks[a], s.blocks[b]
    length = max(low["length"], high["length"] + s.kinds[low["kind"]]["taper"] * low["height"])
    return length, low["height"] + high["height"]


@lean_kernel
def _queue(s: Search, kind: int, value: int, a: int, b: int) -> None:
    """Let a stack or a seed wait for its row."""
    length, height = _size(s, a, b)
    if not _fits(s, kind, length, height) or (b >= 0 and length > s.blade + FIT):
        return
    if not _promising(s, kind, value, length, height):
        return
    rival = s.waiting[_cell(height, s.step), _cell(length, s.step), kind]
    if b >= 0 and value >= rival["value"]:
        value -= _surplus(s, a, b)
    if value > 0 and value == rival["value"]:
        rival_length, rival_height = _size(s, rival["a"], rival["b"])
        if length + height < rival_length + rival_height - FIT:
            rival["a"], rival["b"] = a, b
    elif value > rival["value"]:
        rival["value"], rival["a"], rival["b"] = value, a, b


@lean_kernel
def _stack_with_row(s: Search, other: int, rise: float, other_below: bool) -> None:
    """Stack a block with each new block that is in front at some length where it is, too."""
    block = s.blocks[other]
    kind = block["kind"]
    shift = s.kinds[kind]["taper"] * rise / s.step
    first = min(max(0, block["cell"] + math.floor(shift)), len(s.front) - 1)
    for at in range(s.first_new[kind, first], s.sizes[kind, NEW]):
        new = s.lists[kind, NEW, at]
        if s.blocks[new]["cell"] >= block["until"] + math.ceil(shift):
            break
        s.totals[WORK] += 1
        value = block["value"] + s.blocks[new]["value"]
        if other_below:
            _queue(s, kind, value, other, new)
        elif s.blocks[new]["made"] != STACK:
            _queue(s, kind, value, new, other)


@lean_kernel
def _stack_row(s: Search, row: int) -> None:
    """Stack the row's new blocks with all that are no higher, both ways up."""
    for kind in range(len(s.kinds)):
        cell = 0
        for at in range(s.sizes[kind, NEW]):
            until = s.blocks[s.lists[kind, NEW, at]]["until"]
            s.first_new[kind, cell:until] = at
            cell = until
        s.first_new[kind, cell:] = s.sizes[kind, NEW]
    for other in range(s.totals[USED]):
        block = s.blocks[other]
        if block["row"] + row > len(s.waiting):
            break
        s.totals[WORK] += 1
        if block["until"] and s.kinds[block["kind"]]["stacks"] and s.sizes[block["kind"], NEW]:
            if block["made"] != STACK:
                _stack_with_row(s, other, -block["height"], True)
            _stack_with_row(s, other, row * s.step, False)


@lean_kernel
def _join(s: Search, rule: int, block: int, first: bool, partners: Ids, top: bool, at: int) -> None:
    """Offer a block's joins to the row, in no cell before `at`. It is the `first` part or not."""
    how, own = s.rules[rule], s.blocks[block]
    kind, overlap, tallest = how["kind"], how["overlap"], min(how["tallest"], s.height + FIT)
    own_length, own_value, own_taper = own["length"], own["value"], s.kinds[own["kind"]]["taper"]
    lowest = s.height if overlap and top else own["height"]
    taper = s.kinds[how["b"] if first else how["a"]]["taper"]
    longest, reach, last = s.length + FIT, s.kinds[kind]["reach"], len(s.offers) - 1
    for partner in partners:
        other = s.blocks[partner]
        height = max(lowest, other["height"])
        length = max(own_length, own_taper * height) + max(other["length"], taper * height)
        length -= overlap * height
        if length + reach * height > longest + s.step:
            break
        value = own_value + other["value"]
        offer = s.offers[min(max(_cell(length, s.step), at), last), kind]
        if value < offer["value"] or height > tallest or length + reach * height > longest:
            continue
        value -= _surplus(s, block, partner)
        better = value > offer["value"] or (
            value == offer["value"] and length < offer["length"] - FIT
        )
        if better and _promising(s, kind, value, length, height):
            offer["value"], offer["length"], offer["height"] = value, length, height
            offer["made"] = rule
            offer["a"], offer["b"] = (block, partner) if first else (partner, block)
    s.totals[WORK] += len(partners)


@lean_kernel
def _join_with_front(s: Search, block: int, row: int, cell: int, kind: int) -> None:
    """Join a block with the shorter ones of the front. Two old ones have met before."""
    old, top = s.blocks[block]["row"] < row, row == len(s.waiting) - 1
    for rule in range(len(s.rules)):
        how = s.rules[rule]
        which = NEW if old and not (top and how["overlap"]) else ALL
        at = cell if how["kind"] > kind else cell + 1
        if how["b"] == kind:
            partners = s.lists[how["a"], which + UNJOINED, : s.sizes[how["a"], which + UNJOINED]]
            _join(s, rule, block, False, partners, top, at)
        if how["a"] == kind and not how["even"] and s.blocks[block]["made"] < 0:
            partners = s.lists[how["b"], which, : s.sizes[how["b"], which]]
            _join(s, rule, block, True, partners, top, at)


@lean_kernel
def _keep(s: Search, row: int, cell: int, kind: int) -> int:
    """Turn the offer in a cell into a block."""
    new = s.totals[USED]
    s.totals[USED] += 1
    s.blocks[new] = s.offers[cell, kind]
    block = s.blocks[new]
    block["kind"], block["row"], block["cell"], block["until"] = kind, row, cell, 0
    for k in range(len(s.needs)):
        if block["made"] == SEED:
            s.discs[new, k] = s.seed_discs[block["a"], k]
        elif block["made"] != EMPTY:
            s.discs[new, k] = min(s.needs[k], s.discs[block["a"], k] + s.discs[block["b"], k])
    return int(new)


@lean_kernel
def _enlist(s: Search, block: int, row: int, cell: int, kind: int) -> None:
    """Put a block at the end of the row's front."""
    if s.sizes[kind, ALL]:
        before = s.blocks[s.lists[kind, ALL, s.sizes[kind, ALL] - 1]]
        if before["row"] == row:
            before["until"] = cell
    traits = UNJOINED if s.blocks[block]["made"] < 0 else ALL
    if s.blocks[block]["row"] == row:
        s.blocks[block]["until"] = len(s.front)
        traits += NEW
    for which in range(4):
        if which & traits == which:
            s.lists[kind, which, s.sizes[kind, which]] = block
            s.sizes[kind, which] += 1


@lean_kernel
def _settle(s: Search, row: int, cell: int, kind: int) -> None:
    """Decide what is in front in a cell: the offer, the block of a lower row, or neither."""
    best = -1
    if s.sizes[kind, ALL]:
        best = s.blocks[s.lists[kind, ALL, s.sizes[kind, ALL] - 1]]["value"]
    block = s.front[cell, kind]
    if block >= 0 and s.blocks[block]["value"] > best:
        best, length = s.blocks[block]["value"], s.blocks[block]["length"]
        if not _promising(s, kind, best, length, (row - 1) * s.step):
            block = -1
    else:
        block = -1
    value = 0 if s.offers[cell, kind]["made"] == BAR else s.offers[cell, kind]["value"]
    if value > max(best, 0):
        block = _keep(s, row, cell, kind)
    elif kind == len(s.kinds) - 1 and value > s.floor and s.seen[value % len(s.seen)] != value:
        s.seen[value % len(s.seen)] = value
        _keep(s, row, cell, kind)
    s.front[cell, kind] = block
    if block >= 0:
        _enlist(s, block, row, cell, kind)
        _join_with_front(s, block, row, cell, kind)


@lean_kernel
def _open_row(s: Search, row: int) -> None:
    """Offer what waits. Elsewhere, put the value of the lower rows as a bar for joins to clear."""
    s.sizes[:] = 0
    for kind in range(len(s.kinds)):
        bar, wants_runners_up = 0, kind == len(s.kinds) - 1
        for cell in range(len(s.front)):
            waiting, offer = s.waiting[row, cell, kind], s.offers[cell, kind]
            if s.front[cell, kind] >= 0:
                bar = s.blocks[s.front[cell, kind]]["value"]
                bar = min(bar, s.floor) if wants_runners_up else bar
            if waiting["value"] > bar:
                offer["value"], offer["made"] = (
                    waiting["value"],
                    SEED if waiting["b"] < 0 else STACK,
                )
                offer["a"], offer["b"] = waiting["a"], waiting["b"]
                offer["length"], offer["height"] = _size(s, waiting["a"], waiting["b"])
            else:
                offer["value"], offer["made"], offer["length"] = bar, BAR, 0


@lean_kernel
def grow(s: Search) -> bool:
    """Fill `s.blocks`. False if that takes more work or memory than is granted."""
    for kind in range(len(s.kinds)):
        if s.kinds[kind]["taper"]:  # an empty triangle, which lets one shape lie in another
            s.offers[0, kind]["made"] = EMPTY
            s.front[0, kind] = _keep(s, 0, 0, kind)
    for seed in range(len(s.seeds)):
        _queue(s, s.seeds[seed]["kind"], s.seeds[seed]["value"], seed, -1)
    for row in range(1, len(s.waiting)):
        if s.totals[WORK] > s.budget or s.totals[USED] + s.front.size > len(s.blocks):
            return False
        _open_row(s, row)
        for cell in range(len(s.front)):
            for kind in range(len(s.kinds)):
                if s.offers[cell, kind]["made"] != BAR or s.front[cell, kind] >= 0:
                    _settle(s, row, cell, kind)
        _stack_row(s, row)
    return True
