"""Cutting ahead, using offcuts, and leaving them."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from circlecut import Blank, Coil, Problem, Sheet, Work, solve

SHEET = Sheet(2000, 1000)  # eight discs of 490
MONDAY, FRIDAY = date(2027, 1, 4), date(2027, 1, 8)


@pytest.mark.parametrize("punch_surplus", [True, False])
def test_discs_due_later_fill_the_sheet_and_get_none_of_their_own(punch_surplus):
    problem = Problem([Blank(490, 5, ahead=((FRIDAY, 40),))], [SHEET])
    result = solve(problem, punch_surplus=punch_surplus)
    assert (result.sheets, result.plan.produced) == (1, {"D490": 8})
    assert result.utilisation == pytest.approx(8 * problem.blanks[0].area / SHEET.area)


def test_with_nothing_due_nothing_is_cut():
    assert solve(Problem([Blank(490, 0, ahead=((FRIDAY, 40),))], [SHEET])).sheets == 0


@pytest.mark.parametrize("sooner", ["a", "b"])
def test_the_sooner_due_is_cut_ahead_first(sooner):
    later = [Blank(490, 0, id=n, ahead=((MONDAY if n == sooner else FRIDAY, 9),)) for n in "ab"]
    plan = solve(Problem([Blank(490, 6), *later], [SHEET])).plan
    assert plan.produced == {"D490": 6, sooner: 2}


def test_short_stock_goes_to_the_demand_and_to_its_ranks_before_its_days():
    blanks = [
        Blank(490, 0, id="ahead", ahead=((MONDAY, 8),)),
        Blank(490, 8, id="dated", due=((MONDAY, 8),)),
        Blank(490, 4, id="ranked", due=((3, 4),)),
        Blank(490, 6, id="rush", due=((-1, 6),)),
    ]
    plan = solve(Problem(blanks, [replace(SHEET, quantity=1)])).plan
    assert plan.produced == {"rush": 6, "ranked": 2}


@settings(max_examples=6)
@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(0, 60)), min_size=3, max_size=3),
    st.sampled_from([None, 40]),
    st.booleans(),
    st.booleans(),
)
def test_cutting_ahead_never_takes_more_steel(lots, rate, coil, keep_leftovers):
    blanks = [
        Blank(diameter, due, ahead=((FRIDAY, later),))
        for diameter, (due, later) in zip((170, 115, 64), lots, strict=True)
    ]
    coils = [Coil(400, lengths=(300, 800), price=4)] if coil else []
    problem = Problem(blanks, [Sheet(700, 400, price=3)], coils=coils, work=Work(hourly_rate=rate))
    plain = replace(problem, blanks=[replace(blank, ahead=()) for blank in blanks])
    ahead, alone = (solve(p, keep_leftovers=keep_leftovers) for p in (problem, plain))
    assert ahead.missing == {}
    assert ahead.sheets <= alone.sheets
    assert ahead.plan.cost <= alone.plan.cost + 1e-9


@pytest.mark.parametrize("price", [None, 20])
def test_the_smallest_offcut_that_will_do_is_used_before_a_new_sheet(price):
    rack = [
        Sheet(1900, 1000, name="large"),
        Sheet(1000, 1000, name="fit"),
        Sheet(400, 900, name="thin"),
    ]
    result = solve(Problem([Blank(490, 4)], [replace(SHEET, price=price)], offcuts=rack))
    assert [(pattern.sheet.name, count) for pattern, count in result.plan.patterns] == [("fit", 1)]
    assert (result.plan.cost, result.status, result.gap) == (0, "optimal", 0)


def test_offcuts_stay_on_the_rack_where_they_save_no_sheet_or_cost_more_work():
    rack = [Sheet(500, 500, name=f"R{n}") for n in range(8)]
    problem = Problem([Blank(490, 8)], [replace(SHEET, price=5)], offcuts=rack)
    assert solve(problem).sheets == 8
    assert solve(replace(problem, offcuts=rack[:7])).sheets == 1
    assert solve(replace(problem, work=Work(hourly_rate=40))).sheets == 1


def test_one_good_offcut_is_left_rather_than_several_poor_ones():
    problem = Problem([Blank(490, 18)], [SHEET])
    plan = solve(problem, keep_leftovers=True, punch_surplus=False).plan
    left = [np.ptp(o, axis=0) for pattern, count in plan.patterns for o in pattern.offcuts * count]
    assert (plan.sheets, np.round(left).tolist()) == (3, [[1502, 1000]])
