"""All that the documents say of each pattern, worked out once."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from circlecut.reports.drawing import Drawing, draw
from circlecut.reports.labels import Labels
from circlecut.reports.punching import Feed, feed
from circlecut.reports.shearing import Shearing, Step, shear, strip_name
from circlecut.reports.text import one_line, pattern_number, size_name
from circlecut.stored.plan import JobEntry, PatternEntry, PlanFile


class DieWork(NamedTuple):
    """What one sheet gives one die."""

    diameter: float
    discs: int
    strips: list[str]


@dataclass(frozen=True)
class Card:
    """`dies` has the largest first. `due` is the earliest day of the lines that it fills."""

    job_number: int
    number: str
    job: JobEntry
    pattern: PatternEntry
    shearing: Shearing
    feeds: list[Feed]
    dies: list[DieWork]
    drawing: Drawing
    due: date | None

    @property
    def discs(self) -> int:
        return sum(die.discs for die in self.dies)

    @property
    def sheet_area(self) -> float:
        return self.pattern.sheet.length_mm * self.pattern.sheet.width_mm

    @property
    def disc_share(self) -> float:
        return sum(disc_area(die.diameter) * die.discs for die in self.dies) / self.sheet_area

    @property
    def scrap_area(self) -> float:
        offcuts = sum(piece.area for piece in self.shearing.offcuts)
        return self.sheet_area * (1 - self.disc_share) - offcuts

    def stock(self, say: Labels) -> str:
        """The sheet to fetch."""
        sheet = self.pattern.sheet
        size = f"{size_name(sheet.length_mm, sheet.width_mm)} mm"
        material = say.material(self.job.material, self.job.thickness_mm)
        return " · ".join(filter(None, [material, size, one_line(sheet.name, 40)]))

    def facts(self, say: Labels) -> str:
        cuts, strips = len(self.pattern.cuts), len(self.feeds)
        facts = say(
            "pattern_facts", cuts=cuts, strips=strips, discs=self.discs, share=self.disc_share
        )
        return f"{facts}    {say('due_on', due=self.due)}" if self.due else facts


def disc_area(diameter: float) -> float:
    return math.pi * diameter**2 / 4


def diameters(job: JobEntry) -> dict[str, float]:
    return {blank.id: blank.diameter_mm for blank in job.blanks}


def make_cards(plan: PlanFile) -> list[Card]:
    """One card for each pattern, in working order."""
    cards = []
    for job_number, job in enumerate(plan.jobs, 1):
        due = _first_due(job)
        for index, pattern in enumerate(job.patterns, 1):
            shearing = shear(pattern)
            feeds = list(map(feed, pattern.strips, shearing.strips))
            card = Card(
                job_number=job_number,
                number=pattern_number(job_number, index),
                job=job,
                pattern=pattern,
                shearing=shearing,
                feeds=feeds,
                dies=_dies(job, pattern),
                drawing=draw(job, pattern, shearing, feeds),
                due=due.get(index),
            )
            cards.append(card)
    return cards


def step_row(step: Step, say: Labels) -> dict[str, str | float]:
    """A line of the cut table, by the keys of its headings."""
    return {
        "cut": step.number,
        "piece": step.piece,
        "against_gauge": say.against_gauge(step.gauge),
        "gauge": round(step.gauge.distance, 1),
        "angle": step.gauge.angle,
        "behind": say.part(step.behind),
        "in_front": say.part(step.in_front),
    }


def _first_due(job: JobEntry) -> dict[int, date]:
    first: dict[int, date] = {}
    for line in job.lines:
        for fill in line.fills:
            if line.due:
                first[fill.pattern] = min(line.due, first.get(fill.pattern, date.max))
    return first


def _dies(job: JobEntry, pattern: PatternEntry) -> list[DieWork]:
    sizes = diameters(job)
    strips: dict[float, dict[str, int]] = defaultdict(dict)
    for number, strip in enumerate(pattern.strips, 1):
        strips[sizes[strip.blank]][strip_name(number)] = len(strip.centres)
    dies = [DieWork(size, sum(discs.values()), list(discs)) for size, discs in strips.items()]
    return sorted(dies, reverse=True)
