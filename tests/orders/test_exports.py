"""Files as other systems export them. Each folder's expected.json says why, and what is right."""

import json
from collections import Counter
from pathlib import Path

import pytest

from circlecut.orders import read_orders
from circlecut.planning.files import jobs_for_files
from circlecut.settings import load_settings
from circlecut.stock import load_stock
from circlecut.tables import InputError

EXPORTS = sorted((Path(__file__).parents[1] / "data" / "exports").iterdir())
REFUSED = {"missing-inch-mark", "stock-material-in-description"}


def read_case(folder):
    stock, config = next(folder.glob("stock.*"), None), next(folder.glob("*.toml"), None)
    steel = {"stock": stock} if stock else {"sheets": ["2000x1000"]}
    path, settings = next(folder.glob("order.*")), load_settings(config, **steel)
    return read_orders(path, settings, load_stock(settings)), jobs_for_files([path], settings)


@pytest.mark.parametrize("folder", EXPORTS, ids=lambda folder: folder.name)
def test_an_export_gives_its_value(folder):
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    if folder.name in REFUSED:
        with pytest.raises(InputError) as caught:
            read_case(folder)
        assert all(word in str(caught.value) for word in expected["or_refused_naming"])
        return
    file, (jobs, plan) = read_case(folder)
    problems = [job.problem for job in jobs]
    demand = Counter()
    for blank in (blank for problem in problems for blank in problem.blanks):
        demand[f"{blank.diameter:g}"] += blank.demand
    assert demand == expected.get("demand", demand)
    assert len(jobs) == expected.get("jobs", len(jobs))
    thicknesses = sorted(problem.thickness or 0 for problem in problems)
    assert thicknesses == expected.get("thickness", thicknesses)
    lines = {f"{line.diameter:g}": line for line in file.lines}
    for diameter, fields in expected.get("lines", {}).items():
        assert {name: str(getattr(lines[diameter], name)) for name in fields} == fields
    for wanted, sheet in zip(expected.get("sheets", ()), problems[0].sheets, strict=False):
        width, length = sorted([sheet.length, sheet.width])
        found = {"length_mm": length, "width_mm": width, "on_hand": sheet.quantity}
        assert wanted.items() <= (found | {"price": sheet.price}).items()
        assert len(problems[0].sheets) == 1
    flagged = expected.get("flagged", [])
    assert all(word in " ".join(plan.flags) for word in flagged)
    assert bool(plan.flags) == bool(flagged)
