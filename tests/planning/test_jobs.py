from datetime import date

from circlecut import Sheet
from circlecut.orders import OrderLine
from circlecut.planning.jobs import Demand, make_jobs
from circlecut.settings import Settings
from circlecut.stock import Stock, StockRow

SETTINGS = Settings()


def jobs(*lines, quantity=None):
    stock = Stock([StockRow("*", None, Sheet(400, 200, quantity=quantity))])
    made, failed = make_jobs([*map(Demand, lines)], SETTINGS, stock)
    assert failed == []
    return made


def test_one_job_for_each_material_and_thickness_the_most_urgent_first():
    made = jobs(
        OrderLine(92, 1, material="Tin", thickness=1),
        OrderLine(92, 2, material="tin ", thickness=1),
        OrderLine(92, 4, material="Tin", thickness=2, due=date(2027, 1, 4)),
    )
    assert [(job.label, job.problem.blanks[0].demand) for job in made] == [
        ("Tin 2 mm", 4),
        ("Tin 1 mm", 3),
    ]


def test_one_diameter_with_two_allowances_is_two_blanks():
    (job,) = jobs(OrderLine(92, 1), OrderLine(92, 2, allowance=8), OrderLine(92, 4, allowance=3))
    assert [(blank.id, blank.demand) for blank in job.problem.blanks] == [
        ("D92w3", 4),
        ("D92w8", 3),
    ]


def test_counted_sheets_that_serve_two_jobs_are_not_promised_twice():
    made = jobs(OrderLine(92, 30, material="a"), OrderLine(92, 10, material="b"), quantity=9)
    assert [job.problem.sheets[0].quantity for job in made] == [6, 3]


def test_scarce_shared_sheets_go_to_the_earliest_due_date():
    soon = OrderLine(192, 5, material="a", due=date(2027, 1, 5))
    later = OrderLine(192, 500, material="b", due=date(2027, 2, 1))
    assert [job.problem.sheets[0].quantity for job in jobs(later, soon, quantity=4)] == [3, 1]


def test_urgent_patterns_come_first_and_every_line_is_traced_to_them():
    (job,) = jobs(OrderLine(92, 80), OrderLine(192, 3), OrderLine(192, 1, due=date(2027, 1, 4)))
    entry = job.solve(SETTINGS)
    assert [(p.count, p.strips[0].blank) for p in entry.patterns] == [(2, "D192"), (10, "D92")]
    fills = [[(fill.pattern, fill.discs) for fill in line.fills] for line in entry.lines]
    assert fills == [[(2, 80)], [(1, 3)], [(1, 1)]]
