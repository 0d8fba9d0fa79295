from dataclasses import replace

import numpy as np
import pytest

from benchmarks.common import reference
from circlecut import Blank, Problem, Sheet, ShopRules, Work, solve

RATE = Work(hourly_rate=40)
# Six lids fill the sheet. Four small discs fit into their corners, at a cut and a strip each.
LIDS = [Blank(292, 6), Blank(30, 4)]


def cost(result):
    return result.plan.cost + result.work_hours * RATE.hourly_rate


@pytest.mark.parametrize(("price", "sheets"), [(20, 1), (0.01, 2)])
def test_a_corner_is_sheared_only_where_its_disc_pays_for_it(price, sheets):
    work = replace(RATE, setup_seconds=0, sheet_seconds=0)
    result = solve(Problem(LIDS, [Sheet(900, 600, price=price)], work=work))
    assert (result.sheets, result.objective, result.notes) == (sheets, "steel and work", ())


def test_a_rate_lowers_steel_and_work_together_and_the_gap_is_of_their_sum():
    problem = reference("daily")[3][0]
    problem = replace(problem, sheets=[replace(problem.sheets[0], price=20)], work=RATE)
    result, steel_alone = solve(problem), solve(replace(problem, work=Work()), rounding="up")
    assert cost(result) < cost(steel_alone)
    assert result.work_cost == pytest.approx(40 * result.work_hours)
    assert result.status == "feasible"
    assert 20 * steel_alone.lp_sheets < cost(result) * (1 - result.gap) < cost(result)


def test_without_a_rate_the_fewest_sheets_are_cut_in_the_plainest_way():
    result = solve(Problem([Blank(192, 10), Blank(92, 20)], [Sheet(2000, 1000)]))
    ((pattern, count),) = result.plan.patterns
    assert (count, len(pattern.strips), result.work_cost) == (1, 2, None)
    assert (result.status, result.objective) == ("optimal", "steel")


@pytest.mark.parametrize(
    ("price", "options", "reason"),
    [(None, {}, "no price"), (9, {"method": "paper", "rounding": "up"}, "paper's method")],
)
def test_a_rate_that_goes_unused_changes_nothing_and_is_explained(price, options, reason):
    problem = Problem(LIDS, [Sheet(900, 600, price=price)])
    result = solve(replace(problem, work=RATE), **options)
    assert result.plan == solve(problem, **options).plan
    assert result.objective == "steel"
    assert [reason in note for note in result.notes] == [True]


@pytest.mark.parametrize("method", ["best", "t-shape"])
@pytest.mark.parametrize("work", [Work(), RATE])
def test_a_part_sheet_keeps_its_offcut(method, work):
    blanks, sheet = [Blank(200, 8), Blank(152.5, 5)], Sheet(2000, 1000, price=20)
    result = solve(Problem(blanks, [sheet], ShopRules(edge_trim=10), work=work), method=method)
    ((pattern, _count),) = result.plan.patterns
    assert max(np.ptp(offcut, axis=0).prod() for offcut in pattern.offcuts) > 1.2e6
