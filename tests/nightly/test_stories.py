"""Several nights in a row through the command, with what each must plan.

A step saves the `stock` list anew, or is a `report` on the newest schedule, or else is a night
after the files in `drop` have arrived.
"""

import json
from collections import Counter
from datetime import timedelta
from pathlib import Path

import pytest

from tests.plant import TODAY

STORIES = sorted((Path(__file__).parents[1] / "data" / "nights").glob("*-*.json"))


def published():
    return sorted(Path("root/schedules").glob("*/plan.json"))


@pytest.mark.parametrize("story", STORIES, ids=lambda path: path.stem)
def test_story(circlecut, story):
    story, day = json.loads(story.read_text()), TODAY
    settings = 'settle_seconds = 0\nstock = "stock.csv"\n' + story["settings"]
    Path("circlecut.toml").write_text(settings)
    Path("stock.csv").write_text(story["stock"])
    Path("root/inbox").mkdir(parents=True)
    for step in story["steps"]:
        if "stock" in step:
            Path("stock.csv").write_text(step["stock"])
            continue
        if "report" in step:
            run = published()[-1].parent.name
            assert circlecut(f"report {run} --root root", *step["report"])[0] == 0
            continue
        for name, text in step.get("drop", {}).items():
            Path("root/inbox", name).write_text(text)
        before = published()
        assert circlecut(f"nightly --root root --today {day}")[0] == 0
        day += timedelta(1)
        plans = [json.loads(path.read_bytes()) for path in published() if path not in before]
        jobs, planned = [job for plan in plans for job in plan["jobs"]], Counter()
        for blank in (blank for job in jobs for blank in job["blanks"]):
            planned[f"{blank['diameter_mm']:g}"] += blank["demand"]
        patterns = [pattern for job in jobs for pattern in job["patterns"]]
        found = {
            "planned": +planned,
            "new_sheets": sum(p["count"] for p in patterns if not p["sheet"]["offcut"]),
            "flagged": [
                word
                for word in step.get("flagged", ())
                if any(word in flag for plan in plans for flag in plan["flags"])
            ],
        }
        assert {key: found[key] for key in step if key != "drop"} == {
            key: value for key, value in step.items() if key != "drop"
        }
