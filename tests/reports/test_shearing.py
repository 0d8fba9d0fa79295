"""Cuts each sheet as an operator would, knowing nothing but the workbook's words and figures."""

import re

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import HalfspaceIntersection

from circlecut.reports.shearing import shear
from circlecut.stored.plan import PatternEntry, SheetEntry, StripEntry

ROUNDING = 0.3
"""In mm: figures have one decimal, and each cut is gauged from the ones before it."""


def sheet_piece(sheet):
    """A piece is its edges by name, each as (a, b, c) with ax + by + c <= 0 inside."""
    return {
        "left": np.array([-1, 0, 0]),
        "bottom": np.array([0, -1, 0]),
        "right": np.array([1, 0, -sheet.length_mm]),
        "top": np.array([0, 1, -sheet.width_mm]),
    }


def corners(piece):
    edges = np.array([*piece.values()], dtype=float)
    deepest = linprog([0, 0, -1], np.c_[edges[:, :2], np.ones(len(edges))], -edges[:, 2])
    return HalfspaceIntersection(edges, deepest.x[:2]).intersections


def gauge_line(piece, words, degrees):
    """Where the back gauge is, once the piece lies against it."""
    if flat := re.fullmatch(r"(.+) edge", words):
        assert degrees == 0
        return piece[flat[1]]
    edge, other = (piece[name] for name in words.removeprefix("corner ").split(" / "))
    corner = np.linalg.solve([edge[:2], other[:2]], [-edge[2], -other[2]])
    towards_other = np.sign(edge[0] * other[1] - edge[1] * other[0])
    direction = np.arctan2(edge[1], edge[0]) + towards_other * np.radians(degrees)
    normal = np.array([np.cos(direction), np.sin(direction)])
    return np.array([*normal, -normal @ corner])


def beyond(line, points):
    return np.array(points) @ line[:2] + line[2]


def test_the_steps_make_the_planned_cuts_and_leave_the_named_strips(published):
    for number, (_job, pattern) in published.patterns.items():
        steps = published.table("Patterns", below=f"Pattern {number} ")
        pieces = {"piece A": sheet_piece(pattern.sheet)}
        for step, cut in zip(steps, pattern.cuts, strict=True):
            piece = pieces.pop(f"piece {step['Piece']}")
            gauge = gauge_line(piece, step["Against the back gauge"], step["Angle (°)"])
            assert max(beyond(gauge, corners(piece))) == pytest.approx(0, abs=1e-6)
            blade = gauge + np.array([0, 0, step["Back gauge (mm)"]])
            assert beyond(blade, cut) == pytest.approx([0, 0], abs=ROUNDING)
            for side, column in (-1, "Behind the blade"), (1, "In front"):
                assert step[column] not in pieces
                if step[column] != "scrap":
                    pieces[step[column]] = piece | {f"cut {step['Cut']}": side * blade}

        wanted = {f"strip S{n}": strip.outline for n, strip in enumerate(pattern.strips, 1)}
        wanted |= {f"offcut R{n}": outline for n, outline in enumerate(pattern.offcuts, 1)}
        assert pieces.keys() == wanted.keys()
        for name, outline in wanted.items():
            assert all(max(beyond(edge, outline)) < ROUNDING for edge in pieces[name].values())


def test_the_day_has_every_kind_of_piece_for_these_tests_to_meet(day):
    patterns = [pattern for _job, pattern in day.patterns.values()]
    assert {len(strip.outline) for pattern in patterns for strip in pattern.strips} >= {3, 4, 5}
    assert any(pattern.offcuts for pattern in patterns)
    assert "corner" in day.text("Patterns").partition("Against the back gauge")[2]


def test_trim_cuts_drop_the_trim_behind_the_blade(day):
    steps = day.table("Patterns", below="Pattern 2-1 ")
    trims = [step for step in steps if step["Back gauge (mm)"] == 10]
    assert {step["Behind the blade"] for step in trims} == {"scrap"}
    assert len(trims) == 4


@pytest.mark.parametrize(
    ("place", "edge", "distance", "behind"),
    [(900, "left", 900, "strip"), (1700, "right", 300, "scrap")],
)
def test_the_strip_is_gauged_unless_it_is_out_of_reach(place, edge, distance, behind):
    sheet = SheetEntry(length_mm=2000, width_mm=1000)
    strip = StripEntry(blank="D800", rows=1, outline=[], centres=[(450, 500)])
    pattern = PatternEntry(count=1, sheet=sheet, cuts=[((place, 0), (place, 1000))], strips=[strip])
    [step] = shear(pattern).steps
    assert (step.gauge.edge.name, step.gauge.distance, step.behind.kind) == (edge, distance, behind)


def test_a_cut_from_corner_to_corner_leaves_two_triangles():
    sheet = SheetEntry(length_mm=1732.050808, width_mm=1000)
    diagonal = (0, 0), (sheet.length_mm, sheet.width_mm)
    shearing = shear(PatternEntry(count=1, sheet=sheet, cuts=[diagonal], strips=[]))
    assert [len(piece.edges) for piece in shearing.scrap] == [3, 3]
    [step] = shearing.steps
    assert (step.gauge.distance, step.gauge.angle) == pytest.approx((866.025, 30), abs=1e-3)


def test_a_cut_off_the_sheet_is_refused():
    sheet = SheetEntry(length_mm=100, width_mm=100)
    with pytest.raises(ValueError, match="cannot be cut"):
        shear(PatternEntry(count=1, sheet=sheet, cuts=[((200, 0), (200, 100))], strips=[]))
