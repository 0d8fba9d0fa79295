import subprocess
import sys
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from circlecut import Blank, Problem, Sheet, frames, solve
from circlecut.orders import read_rows
from circlecut.settings import Settings

ORDERS = pd.DataFrame(
    {
        "Order": [4711, 4712, 4713],
        "Diameter (cm)": [9.2, 19.2, 9.2],
        "Open Qty": pd.array([8, 2, 5], dtype="Int64"),
        "Status": pd.Categorical(["Open", None, "Cancelled"]),
        "Due": pd.to_datetime(["2027-01-04", None, None]),
    }
)


@pytest.fixture(scope="module")
def plan():
    return frames.plan_orders(ORDERS, sheets=["400x200"])


def test_a_frame_is_planned_like_a_file(plan):
    lines = frames.lines(plan)
    assert lines[["order", "diameter_mm", "quantity", "row"]].to_numpy().tolist() == [
        ["4711", 92, 8, 2],
        ["4712", 192, 2, 3],
    ]
    assert lines["due"].tolist() == [date(2027, 1, 4), None]


def test_patterns_and_discs_add_up_to_the_plan(plan, tmp_path):
    (job,) = plan.jobs
    patterns, discs = frames.patterns(plan), frames.discs(plan)
    assert patterns["sheets"].sum() == job.sheets
    made = discs.groupby("diameter_mm")["sheets"].sum().to_dict()
    assert made == {blank.diameter_mm: blank.produced for blank in job.blanks}
    assert (patterns["discs"] * patterns["sheets"]).sum() == sum(made.values())
    (tmp_path / "plan.json").write_text(plan.model_dump_json(), encoding="utf-8")
    assert frames.discs(tmp_path / "plan.json").equals(discs)


def test_a_result_has_frames_too():
    result = solve(Problem([Blank(92, 16)], [Sheet(400, 200)]))
    assert frames.patterns(result)[["sheets", "discs"]].to_numpy().tolist() == [[2, 8]]
    assert frames.discs(result)["x_mm"].between(46, 354).all()
    assert frames.lines(result).empty


def test_rows_pass_the_same_checks():
    bad = ORDERS.assign(**{"Open Qty": [1.5, np.nan, 1]})
    with pytest.raises(frames.InputError) as caught:
        read_rows(bad, Settings())
    assert [(f.file, f.cell) for f in caught.value.findings] == [("rows", "C2"), ("rows", "C3")]
    assert "Pallets" in read_rows(ORDERS.assign(Pallets=[3, 1, 1]), Settings()).flags[0]


def test_a_named_index_is_a_column():
    assert read_rows(ORDERS.set_index("Order"), Settings()).lines[0].order == "4711"


def test_mappings_may_differ_in_their_keys():
    rows = [{"dia": Decimal("152.400"), "qty": np.int64(5)}, {"qty": "7", "dia": 90, "part": "Lid"}]
    lines = read_rows(iter(rows), Settings()).lines
    assert [(*line[:2], line.part) for line in lines] == [(152.4, 5, ""), (90, 7, "Lid")]


def test_no_rows_are_an_error_unless_they_are_an_open_list():
    with pytest.raises(frames.InputError, match="empty"):
        read_rows([], Settings())
    settings = Settings(sources={"erp": {"files": "rows", "kind": "open list"}})
    assert read_rows([], settings).lines == read_rows(ORDERS[:0], settings).lines == []


def test_pandas_loads_only_when_it_is_used():
    script = "import sys, circlecut.frames; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
