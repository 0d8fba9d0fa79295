"""Many sizes in one request, and the lengths of a coil."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from circlecut import Blank, Problem, Sheet, ShopRules
from circlecut.patterns.generator import Request, Size
from circlecut.patterns.methods import generators_for
from tests.patterns.asking import small_orders

sheets = st.builds(Sheet, st.integers(62, 240), st.integers(62, 200))


def worths(generator, sizes, values):
    best = {c.size: c.worth for c in generator(Request(sizes, values))}
    return [best.get(index, 0) for index in range(len(sizes))]


@settings(max_examples=25)
@given(st.lists(sheets, min_size=2, max_size=6, unique=True), small_orders)
def test_sizes_lose_nothing_by_sharing_a_table(sheets, discs):
    blanks = [Blank(d, 1, allowance=2) for d, _ in discs]
    values = np.array([weight * d * d for d, weight in discs], float)
    search = generators_for(Problem(blanks, sheets), "best").slow[-1]
    alone = [worths(search, [Size(sheet)], values)[0] for sheet in sheets]
    assert worths(search, [*map(Size, sheets)], values) == pytest.approx(alone, rel=1e-5)


@settings(max_examples=15)
@given(small_orders, st.integers(2_000, 9_000), st.sampled_from(["best", "t-shape"]), st.booleans())
def test_a_coil_gets_the_best_of_all_its_lengths(discs, per_mm, method, trim):
    blanks = [Blank(d, 1, allowance=2) for d, _ in discs]
    values = np.array([weight * d * d for d, weight in discs], float)
    problem = Problem(blanks, [Sheet(160, 100)], ShopRules(edge_trim=3 * trim))
    search, lengths = generators_for(problem, method).slow[-1], range(110, 161)
    each = worths(search, [Size(Sheet(length, 100)) for length in lengths], values)
    best = max(worth - per_mm * length for worth, length in zip(each, lengths, strict=True))

    (found,) = search(Request([Size(Sheet(160, 100), -1e9, 110, per_mm)], values))

    assert found.length in lengths
    assert found.worth >= best - 10


@pytest.mark.parametrize(("needed", "length"), [(2, 1000), (24, 1203), (30, 1404)])
def test_a_layout_takes_the_shortest_whole_length_in_the_range(needed, length):
    # Two strips of discs 100.25 apart: twelve in each take 1203 mm, and fourteen 1403.5.
    blank, coil = Blank(92.25, 1, max_rows=1), Sheet(1500, 201)
    search = generators_for(Problem([blank], [coil]), "best").quick[0]
    request = Request([Size(coil, -100, 1000, 0.001)], np.ones(1), needs=np.array([needed]))
    assert search(request)[0].length == length
