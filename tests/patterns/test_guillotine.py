import csv
import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from circlecut import Blank, Plan, Sheet, ShopRules
from circlecut.patterns import families
from circlecut.patterns.generator import Request, Size
from circlecut.patterns.guillotine import Guillotine
from circlecut.patterns.layout import shear
from circlecut.patterns.shapes import RECTANGLE, SHAPES
from circlecut.patterns.strips import Catalogue
from circlecut.verify import faults

PACKOMANIA = Path(__file__).parents[1] / "data" / "reference" / "packomania-2to1.csv"


def candidates(
    blanks, sheet, values, family=families.angled_tree, *, hope=None, rules=None, **more
):
    rules = rules or ShopRules()
    catalogue = Catalogue(blanks, rules, [rules.usable(sheet)])
    return Guillotine(catalogue, family, 1, hope)(
        Request([Size(sheet)], np.array(values, float), **more)
    )


def best(*arguments, **options):
    return candidates(*arguments, **options)[0].discs


small_orders = st.lists(
    st.tuples(st.integers(12, 60), st.integers(80, 120)),
    min_size=1,
    max_size=3,
    unique_by=lambda disc: disc[0],
)


@settings(max_examples=25)
@given(st.integers(70, 130), st.integers(62, 90), small_orders)
def test_the_dense_search_equals_the_plain_recurrence_for_straight_cuts(length, width, discs):
    blanks = [Blank(d, 1, allowance=2) for d, _ in discs]
    values = [weight * d * d for d, weight in discs]
    rules = ShopRules(angled_cuts=False)
    strips = Catalogue(blanks, rules, [(length, width)]).strips
    assert set(strips["shape"]) == {SHAPES.index(RECTANGLE)}
    sizes = np.ceil(np.sort([strips["length"], strips["height"]], axis=0) - 1e-7)
    worths = np.array(values)[strips["blank"]] * strips["discs"]

    @cache
    def worth(short, long):
        options = [worths[(sizes[0] <= short) & (sizes[1] <= long)].max(initial=0)]
        for a, b in (short, long), (long, short):
            halves = range(1, a // 2 + 1)
            options += [worth(*sorted((x, b))) + worth(*sorted((a - x, b))) for x in halves]
        return max(options)

    found = best(blanks, Sheet(length, width), values, families.straight_tree, rules=rules)
    assert np.dot(found, values) == worth(*sorted((length, width)))


@settings(max_examples=40)
@given(
    st.floats(130, 300),
    st.floats(70, 200),
    small_orders,
    st.sampled_from([families.angled_both_ways, families.staged(3, True), families.t_shape]),
    st.sampled_from([None, 1.0]),
    st.booleans(),
)
def test_every_candidate_can_be_cut_and_holds_what_it_claims(
    length, width, discs, family, hope, free
):
    blanks = [Blank(d, 0, allowance=2) for d, _ in discs]
    sheet, rules = Sheet(length, width), ShopRules(free_pitch=free)
    values = [weight * d * d for d, weight in discs]
    found = candidates(blanks, sheet, values, family, hope=hope, rules=rules, most=8)
    assert found
    for candidate in found:
        pattern = shear(candidate.layout(), sheet, rules, min_offcut=30)
        assert faults(Plan(((pattern, 1),)), blanks, rules) == []
        assert tuple(pattern.discs[blank.id] for blank in blanks) == candidate.discs


@pytest.mark.parametrize("diameter", [362, 352, 297, 244, 198])
def test_no_pattern_beats_the_best_known_free_packing(diameter):
    with PACKOMANIA.open() as file:
        ratios = {
            int(row["n"]): float(row["short_side_over_radius"]) for row in csv.DictReader(file)
        }
    most = max(n for n, ratio in ratios.items() if ratio * (diameter + 8) / 2 <= 1000)
    (discs,) = best([Blank(diameter, 1)], Sheet(2000, 1000), [1], rules=ShopRules(free_pitch=True))
    assert 0.85 * most <= discs <= most


def test_exact_sizes_fit_where_whole_millimetres_do_not():
    # Four discs of 304.5 + 8 are exactly 1250, but 4 x 313 is more.
    blank = Blank(304.5, 1, max_rows=1)
    assert best([blank], Sheet(1250, 1250), [1], families.straight_tree, hope=1) == (16,)


def test_the_acute_corners_of_a_strip_yield_smaller_discs():
    # Two rows of Ø92 + 8 leave a 30-60-90 notch at each end, with room for a circle of 52 mm.
    blanks = [Blank(92, 1), Blank(43, 1)]
    sheet, values = Sheet(250, 100 + 50 * math.sqrt(3)), [100, 1]
    assert best(blanks, sheet, values, hope=1) == (4, 2)
    assert best(blanks, sheet, values, hope=1, rules=ShopRules(corner_blanks=False)) == (4, 0)


def test_free_pitch_fits_a_zigzag_that_the_standard_pitch_does_not():
    blanks, sheet = [Blank(92, 1)], Sheet(420, 160)  # rows 60 apart, discs 80 further each
    assert best(blanks, sheet, [1], hope=1) == (4,)
    assert best(blanks, sheet, [1], hope=1, rules=ShopRules(free_pitch=True)) == (5,)


def test_discs_beyond_the_need_are_worth_nothing():
    blanks, sheet = [Blank(192, 1), Blank(92, 1)], Sheet(600, 200)
    assert best(blanks, sheet, [10, 1], hope=1) == (3, 0)
    assert best(blanks, sheet, [10, 1], hope=1, needs=np.array([1, 100])) == (1, 8)
