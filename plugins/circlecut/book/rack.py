"""Leftovers: what a schedule puts on the rack, and which spare discs serve which line."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from circlecut.book.book import Book, OpenLine
from circlecut.book.order import Disc, disc_of
from circlecut.stock import Stock, material_key
from circlecut.stored.plan import JobEntry, Leftover, RackLine, urgency


def on_rack(book: Book, stock: Stock | None) -> list[Leftover]:
    """What is there, the oldest first, under the stock list's names."""
    spell = (stock or Stock(())).spelling
    return [
        x.leftover.model_copy(update={"quantity": x.left, "material": spell(x.leftover.material)})
        for x in book.rack.find("there")
    ]


def serve(
    lines: Iterable[OpenLine], rack: Iterable[Leftover]
) -> tuple[list[RackLine], list[OpenLine]]:
    """The spare discs that the lines get, the most urgent first, and what the lines still lack."""
    lots: dict[Disc, Counter[str]] = defaultdict(Counter)
    for x in rack:
        if x.diameter_mm:
            lots[Disc(material_key(x.material), x.thickness_mm, x.diameter_mm)][x.name] = x.quantity
    lines, served = list(lines), []
    lacking = {line.id: discs for line, discs, _reason in lines}
    for line in sorted((entry.line for entry in lines), key=urgency) if lots else ():
        for name, spare in lots[disc_of(line)].items():
            if discs := min(spare, lacking[line.id]):
                lots[disc_of(line)][name] -= discs
                lacking[line.id] -= discs
                served.append(RackLine.of(line, discs, leftover=name))
    return served, [x._replace(discs=n) for x in lines if (n := lacking[x.line.id])]


def left_by(jobs: Sequence[JobEntry], run: str, number: int) -> Iterator[Leftover]:
    """L7-1 is the first offcut of run 7, and D7-1 its first lot of spare discs."""
    offcuts, lots = count(1), count(1)
    for place, job in enumerate(jobs, 1):
        origin = Leftover(name="", run=run, material=job.material, thickness_mm=job.thickness_mm)
        for index, pattern in enumerate(job.patterns, 1):
            for a, b, c, *_rest in pattern.offcuts * pattern.count:
                sides = sorted(float(math.floor(math.dist(b, end) + 1e-4)) for end in (a, c))
                name, size = f"L{number}-{next(offcuts)}", (sides[1], sides[0])
                update = {"name": name, "size_mm": size, "pattern": f"{place}-{index}"}
                yield origin.model_copy(update=update)
        surplus: Counter[float] = Counter()
        for blank in job.blanks:
            surplus[blank.diameter_mm] += blank.produced - blank.demand
        for diameter, discs in (+surplus).items():
            name = f"D{number}-{next(lots)}"
            yield origin.model_copy(
                update={"name": name, "diameter_mm": diameter, "quantity": discs}
            )
