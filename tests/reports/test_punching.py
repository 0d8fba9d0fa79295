"""Punches each strip as a setter would, from the punch list's figures."""

from collections import Counter

import numpy as np
import pytest

from circlecut.reports.pieces import Piece
from circlecut.reports.punching import Run, feed
from circlecut.stored.plan import StripEntry
from tests.reports.published import plan_of, publish


def entries(published):
    """Each entry's first line, with all the hits of its lines as (along, across)."""
    found = []
    for line in published.table("Punch list"):
        if line["Strips"]:
            found.append((line, []))
        for hit in range(line["Hits"]):
            along = line["First hit from leading end (mm)"] + hit * (line.get("Pitch (mm)") or 0)
            found[-1][1].append((along, line["From guide edge (mm)"]))
    return found


def strips_of(entry):
    for line in entry["Pattern: strip"].splitlines():
        number, names = line.split(": ")
        yield from ((number, int(name.removeprefix("S")) - 1) for name in names.split())


def test_hits_set_out_from_the_wedge_in_the_drawing_land_on_the_planned_centres(published):
    polylines = {
        number: {
            layer: [np.array([*shape.vertices()]) for shape in shapes]
            for layer, shapes in published.dxf(number)
            .modelspace()
            .query("LWPOLYLINE")
            .groupby("layer")
            .items()
        }
        for number in published.patterns
    }
    for entry, hits in entries(published):
        for number, index in strips_of(entry):
            outline = polylines[number]["STRIPS"][index]
            tip, heel, barb = polylines[number]["LABELS"][index]
            axes = np.array([side / np.linalg.norm(side) for side in (heel - tip, barb - heel)])
            assert np.linalg.det(axes) == pytest.approx(1), "the strip is not turned over"
            corners = (outline - tip) @ axes.T
            assert min(corners[:, 1]) == pytest.approx(0, abs=0.01), "the wedge is on an edge"
            size = entry["Length (mm)"], entry["Width (mm)"]
            assert np.ptp(corners, axis=0) == pytest.approx(size, abs=0.06)

            punched = tip + (hits + corners.min(axis=0)) @ axes
            centres = published.patterns[number][1].strips[index].centres
            assert len(punched) == len(centres)
            assert all(min(np.linalg.norm(punched - at, axis=1)) < 0.1 for at in centres)


def test_every_strip_is_listed_once_and_the_discs_add_up(published):
    listed, discs = Counter(), Counter()
    for entry, hits in entries(published):
        strips = list(strips_of(entry))
        listed.update(strips)
        assert entry["Strips"] == sum(published.patterns[n][1].count for n, _index in strips)
        assert entry["Discs"] == entry["Strips"] * len(hits)
        discs[entry["Material"], entry["Die Ø (mm)"]] += entry["Discs"]
    patterns, jobs = published.patterns.items(), published.plan.jobs
    assert listed == {(n, i): 1 for n, (_job, p) in patterns for i in range(len(p.strips))}
    assert discs == {(j.material, b.diameter_mm): b.produced for j in jobs for b in j.blanks}


def test_each_die_is_set_up_once(day):
    dies = [line["Die Ø (mm)"] for line in day.table("Punch list")]
    assert dies == sorted(dies, reverse=True)


def test_identical_strips_are_added_up(simple_job, tmp_path):
    [pattern] = simple_job.patterns
    job = simple_job.model_copy(update={"patterns": (pattern, pattern)})
    [line] = publish(plan_of(job), tmp_path).table("Punch list")
    assert (line["Pattern: strip"], line["Strips"]) == ("1-1: S1\n1-2: S1", 2)
    assert (line["First hit from leading end (mm)"], line["Pitch (mm)"]) == (125, 250)


def test_a_row_with_a_gap_is_punched_in_two_runs():
    centres = [(x, 50) for x in (50, 150, 250, 500, 600)]
    strip = StripEntry(blank="D92", rows=1, outline=[], centres=centres)
    runs = feed(strip, Piece.sheet(700, 100)).runs
    assert runs == (Run(1, 50, 50, 3, 100), Run(1, 50, 500, 2, 100))


def test_rows_are_found_where_the_plan_does_not_state_their_direction():
    strip = StripEntry(blank="D92", rows=1, outline=[], centres=[(50, 50), (50, 150)])
    assert feed(strip, Piece.sheet(100, 230)).runs == (Run(1, 50, 50, 2, 100),)
