from datetime import date

import pytest
from pydantic import TypeAdapter

from circlecut import Blank, Coil, Pattern, Problem, ProblemError, Sheet, ShopRules, Strip, Work


def test_a_problem_survives_json():
    day = date(2027, 1, 4)
    blank = Blank(100, 9, due=((0, 1), (-3, 1), (86400, 1), (day, 2)), ahead=((day, 5),))
    problem = Problem(
        [blank],
        coils=[Coil(1250, price=12.5, metres=40)],
        offcuts=[Sheet(500, 400, name="K7")],
        work=Work(hourly_rate=40),
    )
    adapter = TypeAdapter(Problem)
    assert adapter.validate_json(adapter.dump_json(problem)) == problem


def test_hours_count_every_step_and_one_set_up():
    cuts = ((0, 50), (200, 50)), ((100, 0), (100, 50)), ((20, 0), (48.87, 50))
    pattern = Pattern(Sheet(200, 100), cuts, (Strip("a", 1, (), ()),) * 2)
    assert Work().hours(pattern, 10) * 3600 == pytest.approx(120 + 3 * 30 + 10 * (30 + 24 + 12))


def test_a_coil_wider_than_the_blade_is_cut_to_lengths_that_the_blade_spans():
    rules = ShopRules(blade_length=1250)
    assert rules.longest(Coil(1500)).length == 1250
    assert not rules.obstacle(Blank(300, 1), Coil(1500))
    assert "blade" in rules.obstacle(Blank(300, 1), Coil(1500, lengths=(2000, 3000)))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Coil(1250, lengths=(3000, 1000)), "shortest"),
        (lambda: Coil(1250, lengths=2000), "shortest and longest"),
        (lambda: Coil(1250, metres=-1), "metres"),
        (lambda: Work(cut_seconds=-1), "cut_seconds"),
        (lambda: Problem([Blank(100, 1)]), "sheet or coil"),
        (lambda: Problem([Blank(100, 1)], offcuts=[Sheet(500, 400)] * 2), "name of its own"),
        (lambda: Problem([Blank(1300, 1)], coils=[Coil(1250)]), "cannot be cut"),
    ],
)
def test_bad_data_is_refused_by_cause(make, cause):
    with pytest.raises(ProblemError, match=cause):
        make()
