"""Grows blocks with `sparse_kernel`."""

import math
from functools import cache

import numpy as np

from circlecut.model import FIT
from circlecut.patterns import sparse_kernel
from circlecut.patterns.blocks import BLOCK, STACK, Blocks, Frame, Grammar, combine, size_of
from circlecut.patterns.generator import TooCostlyError
from circlecut.patterns.sparse_kernel import EMPTY, NODE, SEED
from circlecut.patterns.trees import Tree

_BUDGET = 60_000_000
"""The most pairs of blocks that one search may try: a second or so, but the same everywhere."""

_MOST_BLOCKS = 1_000_000


def grow(seeds: Blocks, grammar: Grammar, frame: Frame) -> Blocks:
    """Good blocks of exact sizes, and runners-up that beat the floor."""
    search = _prepare(seeds, grammar, frame)
    if not sparse_kernel.grow(search):
        raise TooCostlyError
    used = search.totals[sparse_kernel.USED]
    nodes = search.blocks[:used].copy()
    records = np.zeros(used, BLOCK)
    for field in "length", "height", "value", "kind":
        records[field] = nodes[field]

    @cache
    def tree(index: int) -> Tree:
        node = nodes[index]
        if node["made"] == SEED:
            return seeds.tree(node["a"])
        parts = [] if node["made"] == EMPTY else [tree(node["a"]), tree(node["b"])]
        return combine(grammar, node["kind"], max(node["made"], STACK), size_of(node), parts)

    return Blocks(records, search.discs[:used].copy(), tree)


def _prepare(seeds: Blocks, grammar: Grammar, frame: Frame) -> sparse_kernel.Search:
    kinds = len(grammar.shapes)
    rows = math.ceil((frame.height - FIT) / frame.step) + 1
    cells = math.ceil(frame.length / frame.step) + 3  # spare cells take joins that gain no length
    capacity = min((rows + 1) * cells * kinds, _MOST_BLOCKS)
    kind_table, rule_table = grammar.tables(frame.blade)
    return sparse_kernel.Search(
        length=frame.length,
        height=frame.height,
        step=frame.step,
        blade=frame.blade,
        floor=frame.floor,
        density=frame.density,
        budget=_BUDGET,
        kinds=kind_table,
        rules=rule_table,
        seeds=seeds.records,
        seed_discs=seeds.discs,
        needs=frame.needs,
        values=frame.values,
        blocks=np.empty(capacity, NODE),
        discs=np.zeros((capacity, len(frame.needs)), np.int32),
        waiting=np.zeros((rows, cells, kinds), sparse_kernel.OFFER),
        offers=np.zeros((cells, kinds), NODE),
        front=np.full((cells, kinds), -1, np.int32),
        lists=np.empty((kinds, 4, cells), np.int32),
        sizes=np.zeros((kinds, 4), np.int64),
        first_new=np.empty((kinds, cells), np.int32),
        seen=np.zeros(4093, np.int32),
        totals=np.zeros(2, np.int64),
    )
