from datetime import timedelta
from pathlib import Path

import pytest

from circlecut import Blank, Sheet
from circlecut.stored.plan import read_plan
from tests.reports.busy_day import busy_day
from tests.reports.published import DAY, plan_of, publish, solved_job


@pytest.fixture(scope="session")
def simple_job():
    """Two discs from a 1000 × 250 sheet that holds four: figures that can be checked by hand."""
    return solved_job([Blank(242, 2, max_rows=1)], [Sheet(1000, 250, price=12.5)], "DC01")


@pytest.fixture(scope="session")
def day(tmp_path_factory):
    """Two stored jobs with every kind of piece, and two solved now: free pitch and the paper's."""
    sheet, priced = [Sheet(2000, 1000)], [Sheet(2000, 1000, price=20), Sheet(1250, 900, price=12)]
    plan = plan_of(
        *read_plan(Path(__file__).with_name("every-piece.json")).jobs,
        solved_job(
            [Blank(304.8, 90), Blank(180, 70)],
            priced,
            "AL1050",
            "best",
            due=DAY + timedelta(1),
            free_pitch=True,
        ),
        solved_job([Blank(297, 200), Blank(148, 300)], sheet, "SUS430", "paper"),
    )
    return publish(plan, tmp_path_factory.mktemp("day"))


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """A plan with the required keys only."""
    plan = read_plan(Path(__file__).parents[1] / "data" / "reference" / "plan-example.json")
    return publish(plan, tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="session")
def busy(tmp_path_factory):
    return publish(busy_day(), tmp_path_factory.mktemp("busy"))


@pytest.fixture(params=["day", "example"])
def published(request):
    return request.getfixturevalue(request.param)
