from dataclasses import replace

import pytest

from circlecut import Blank, Coil, Plan, Problem, Sheet, ShopRules, solve
from circlecut.verify import faults

COIL = Coil(200, lengths=(300, 1000), price=2)  # one row of discs of 192, each taking 200 mm


def lengths(result):
    return sorted(p.sheet.length for p, count in result.plan.patterns for _ in range(count))


def test_each_sheet_is_cut_to_the_length_that_its_discs_need():
    result = solve(Problem([Blank(192, 7)], coils=[COIL]))
    assert result.plan.metres == {COIL: pytest.approx(1.4)}
    assert (result.sheets, result.plan.cost) == (2, pytest.approx(2.8))
    assert result.status == "optimal"
    assert {(p.sheet.coil, p.sheet.width) for p, _count in result.plan.patterns} == {(COIL, 200)}


def test_no_sheet_is_shorter_than_the_line_can_cut_and_the_trim_is_allowed_for():
    assert lengths(solve(Problem([Blank(192, 1)], coils=[COIL]))) == [300]
    trimmed = Problem([Blank(182, 2)], coils=[COIL], rules=ShopRules(edge_trim=5))
    assert lengths(solve(trimmed)) == [390]


@pytest.mark.parametrize(("price", "metres"), [(0.7, 0), (0.9, 1.2)])
def test_a_coil_and_a_sheet_compete_on_price(price, metres):
    plan = solve(Problem([Blank(192, 6)], [Sheet(400, 200, price=price)], coils=[COIL])).plan
    assert sum(plan.metres.values()) == pytest.approx(metres)


def test_a_coil_that_runs_out_leaves_the_rest_to_sheets_or_missing():
    problem = Problem([Blank(192, 8)], coils=[replace(COIL, metres=1.45)])
    assert solve(problem).missing == {"D192": 1}
    plan = solve(replace(problem, sheets=[Sheet(400, 200, price=5)])).plan
    assert plan.cost == pytest.approx(1.2 * 2 + 5)
    assert solve(replace(problem, coils=[replace(COIL, metres=0.25)])).sheets == 0


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"metres": 0.7}, "0.8 m of coil 200 are used, but 0.7 m are on hand"),
        ({"lengths": (900, 1000)}, "is 800 mm long, but coil 200 is cut to 900 to 1000 mm"),
        ({"width": 190}, "is 200 mm wide, but is cut from coil 190"),
    ],
)
def test_the_verifier_checks_lengths_and_metres(change, fault):
    problem = Problem([Blank(192, 4)], coils=[COIL])
    ((pattern, count),) = solve(problem).plan.patterns
    pattern = replace(pattern, sheet=replace(pattern.sheet, coil=replace(COIL, **change)))
    (found,) = faults(Plan(((pattern, count),)), problem.blanks, problem.rules)
    assert fault in found
