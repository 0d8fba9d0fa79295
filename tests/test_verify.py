"""One plan that can be checked on paper, broken in every way that the verifier knows."""

import math
from dataclasses import replace

import pytest

from circlecut import Blank, Pattern, Plan, Sheet, ShopRules, Strip
from circlecut.verify import faults


def box(left, bottom, right, top):
    return (left, bottom), (right, bottom), (right, top), (left, top)


PITCH = 50 * math.sqrt(3)
BLANKS = [Blank(92, 6, id="small"), Blank(192, 2, id="large")]
SMALL = Strip("small", 2, box(0, 0, 200, 200), ((50, 50), (150, 50), (100, 50 + PITCH)))
LARGE = Strip("large", 1, box(200, 0, 400, 200), ((300, 100),))
CUTS = ((0, 200), (400, 200)), ((200, 0), (200, 200))
PATTERN = Pattern(Sheet(400, 300), CUTS, (SMALL, LARGE))


def judge(rules=None, blanks=BLANKS, count=2, **changes):
    plan = Plan(((replace(PATTERN, **changes), count),))
    return "\n".join(faults(plan, blanks, ShopRules(**rules or {})))


def small(**changes):
    return {"strips": (replace(SMALL, **changes), LARGE)}


def test_the_plan_passes_also_at_its_limits():
    limits = {"max_stages": 2, "blade_length": 400, "max_strip_width": 200, "min_strip_width": 200}
    assert judge({**limits, "angled_cuts": False}) == ""


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"count": 1}, "the demand is 6, but 3 are made"),
        ({"count": -2}, "is cut -2 times"),
        ({"sheet": Sheet(400, 300, quantity=1)}, "1 are on hand"),
        ({"sheet": Sheet(390, 300)}, "cut 1 does not run from edge to edge"),
        ({"cuts": CUTS[::-1]}, "cut 1 does not run from edge to edge"),
        ({"cuts": (CUTS[0], ((200, 0), (200, 300)))}, "cut 2 does not run from edge to edge"),
        ({"cuts": (*CUTS, CUTS[1])}, "cut 3 does not run from edge to edge"),
        ({"cuts": (*CUTS, ((9, 0), (9, 0)))}, "cut 3 has no length"),
        ({"cuts": (*CUTS, ((0, 250), (50, 300)))}, "cut 3 is neither straight nor at 60°"),
        ({"cuts": CUTS[:1]}, "strip 1 and strip 2 are left on one piece"),
        ({"cuts": (*CUTS, ((100, 0), (100, 200)))}, "strip 1 is cut through"),
        ({"strips": (SMALL, LARGE, LARGE)}, "strip 2 and strip 3 are left on one piece"),
        ({"offcuts": (box(200, 0, 400, 200),)}, "strip 2 and offcut 1 are left on one piece"),
        (small(outline=box(-10, 0, 200, 200)), "lies off the sheet"),
        (small(outline=((0, 0), (200, 0), (100, 20), (200, 200), (0, 200))), "not a convex"),
        (small(centres=((49.9, 50), *SMALL.centres[1:])), "less than 4 mm from its edge"),
        (small(centres=((math.nan, 50), *SMALL.centres[1:])), "no number"),
        (small(centres=((50.1, 50), *SMALL.centres[1:])), "less than 8 mm apart"),
        (small(centres=(*SMALL.centres, (50, 50))), "less than 8 mm apart"),
        (small(centres=()), "holds no disc"),
        (small(blank="other"), "unknown blank other"),
        (small(blank="large"), "from its edge"),
        (small(rows=1), "more than its 1 rows"),
        (small(rows=4), "has 4 rows, but the die of small punches 3"),
        (small(centres=((50, 50), (130, 110)), rows=2), "free_pitch is off"),
        ({"blanks": [*BLANKS, BLANKS[0]]}, "the same id"),
        ({"rules": {"blade_length": 399}}, "cut 1 is 400.0 mm long"),
        ({"rules": {"max_stages": 1}}, "cut 2 begins stage 2"),
        ({"rules": {"max_strip_width": 199}}, "more than max_strip_width"),
        ({"rules": {"min_strip_width": 201}}, "less than min_strip_width"),
        ({"rules": {"edge_margin": 5}}, "less than 5 mm from its edge"),
        ({"rules": {"edge_trim": 1}}, "reaches into the edge trim"),
    ],
)
def test_each_kind_of_broken_plan_is_rejected(changes, fault):
    assert fault in judge(**changes)


def test_a_60_degree_cut_is_a_fault_only_where_cuts_must_be_straight():
    cuts = (*CUTS, ((0, 200), (100 / math.sqrt(3), 300)))
    assert judge(cuts=cuts) == ""
    assert "cut 3 is not straight" in judge({"angled_cuts": False}, cuts=cuts)
