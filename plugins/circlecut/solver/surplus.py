"""Leaves surplus discs unpunched. The cuts stay as they are, so the shear has no new pattern."""

from collections.abc import Sequence
from dataclasses import replace

from circlecut.model import Blank, Pattern, Plan


def without_surplus(plan: Plan, blanks: Sequence[Blank]) -> Plan:
    """A plan that yields no more than is wanted. Each blank splits at most one pattern in two."""
    patterns = sorted(plan.patterns, key=lambda entry: -entry[1])
    produced = plan.produced
    for blank in blanks:
        surplus = max(0, produced[blank.id] - blank.wanted)
        for index, (pattern, count) in enumerate(patterns):
            dropped = min(surplus // count, pattern.discs[blank.id])
            patterns[index] = _less(pattern, blank.id, dropped), count
            surplus -= dropped * count
        if surplus:  # fewer than the count of any pattern that still has this blank
            index = max(
                i for i, (pattern, _count) in enumerate(patterns) if pattern.discs[blank.id]
            )
            pattern, count = patterns[index]
            patterns[index] = pattern, count - surplus
            patterns.insert(index + 1, (_less(pattern, blank.id, 1), surplus))
    return Plan(tuple(entry for entry in patterns if entry[0].strips))


def _less(pattern: Pattern, blank: str, discs: int) -> Pattern:
    """The pattern without the last so many discs of a blank."""
    strips = []
    for strip in reversed(pattern.strips):
        dropped = min(discs, len(strip.centres)) if strip.blank == blank else 0
        discs -= dropped
        if centres := strip.centres[: len(strip.centres) - dropped]:
            strips.append(replace(strip, centres=centres))
    return replace(pattern, strips=tuple(reversed(strips)))
