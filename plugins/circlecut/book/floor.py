"""What comes of a schedule: all that it plans, unless the floor says otherwise."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from circlecut.book.book import Book
from circlecut.book.order import describe
from circlecut.stored.records import Cutting, Outcome, RecordError, Report


def outcome_of(cutting: Cutting, cut: Mapping[str, int], spoiled: Mapping[str, int]) -> Outcome:
    """Good discs go to their lines first, so that a surplus covers what is spoiled or not cut."""
    moved: dict[str, float] = defaultdict(float)
    for batch in cutting.batches:
        sheets = cut.get(batch.pattern, batch.count)
        used = sheets * batch.each
        for name, most in batch.draws.items():
            moved[name] -= min(used, most)
            used -= min(used, most)
        for offcuts in batch.leaves[:sheets]:
            moved |= dict.fromkeys(offcuts, 1)
    good = punched(cutting, cut) - Counter(spoiled)
    made: Counter[str] = Counter()
    for name, lot in cutting.lots.items():
        for line, discs in lot.lines.items():
            made[line] += min(discs, good[name])
            good[name] -= min(discs, good[name])
        if lot.spare:
            moved[lot.spare] += good[name]
    moved = {name: round(amount, 6) for name, amount in moved.items() if amount}
    return Outcome(run=cutting.run, made=+made, moved=moved, cut={**cut}, spoiled={**spoiled})


def punched(cutting: Cutting, cut: Mapping[str, int]) -> Counter[str]:
    """The discs of each lot, good or not."""
    discs: Counter[str] = Counter()
    for batch in cutting.batches:
        for lot, each in batch.discs.items():
            discs[lot] += each * cut.get(batch.pattern, batch.count)
    return discs


def hear(book: Book, report: Report, cutting: Cutting) -> tuple[list[Outcome], list[str]]:
    """Enter a report, whose figures replace earlier ones. Returns its entries and its flags."""
    schedule = book.in_force(report.run)
    cut, spoiled = schedule.outcome.cut | report.cut, schedule.outcome.spoiled | report.spoiled
    _check(cutting, cut, spoiled)
    before = [(order, order.excess()) for order in book.orders_of(schedule.planned)]
    outcome = outcome_of(cutting, cut, spoiled)
    book.settle(outcome)
    flags = [
        f"{describe(next(x for x in order.lines if x.diameter == disc.diameter))}: {discs} more "
        f"than are ordered now stand in {order.runs(disc)}; replan the last if it is not cut yet"
        for order, excess in before
        for disc, discs in (order.excess() - excess).items()
    ]
    others, more = give_back(book, report)
    return [outcome, *others], flags + more


def give_back(book: Book, report: Report | None = None) -> tuple[list[Outcome], list[str]]:
    """A schedule cannot use a leftover that was never made, so that part of it counts as not cut.

    The latest gives way first. What the floor has said of a pattern stands.
    """
    outcomes: dict[str, Outcome] = {}
    flags = []
    while step := _next_to_give(book, report):
        name, pattern, cutting, outcome = step
        book.settle(outcome)
        outcomes[cutting.run] = outcome
        what = f"pattern {pattern} cannot be cut" if pattern != name else "discs are missing"
        flags.append(
            f"{cutting.run} counts on the leftover {name}, which was not made in full: {what}. "
            "Tell the shop floor; the next night plans them again"
        )
    return [*outcomes.values()], flags


def _next_to_give(book: Book, report: Report | None) -> tuple[str, str, Cutting, Outcome] | None:
    for entry in book.rack.find("overdrawn"):
        name = entry.leftover.name
        for schedule in reversed(book.schedules.find(f"draws:{name}")):
            cutting, outcome = schedule.cutting, schedule.outcome
            reports = [record.report for record in schedule.reports if record.report]
            reports += [report] if report and report.run == outcome.run else []
            for batch in cutting.batches if cutting else ():
                sheets = outcome.cut.get(batch.pattern, batch.count)
                said = any(batch.pattern in each.cut for each in reports)
                if cutting and name in batch.draws and sheets and not said:
                    cut = outcome.cut | {batch.pattern: max(sheets + entry.left, 0)}
                    return name, batch.pattern, cutting, outcome_of(cutting, cut, outcome.spoiled)
    return None


def _check(cutting: Cutting, cut: Mapping[str, int], spoiled: Mapping[str, int]) -> None:
    planned = {batch.pattern: batch.count for batch in cutting.batches}
    for figures, limits, kind, verb, limit in (
        (cut, planned, "pattern", "cut", "planned"),
        (spoiled, punched(cutting, cut), "disc", "spoiled", "punched from the sheets cut"),
    ):
        for name, number in figures.items():
            if name not in limits:
                raise RecordError(f"{cutting.run} has no {kind} {name}; it has {', '.join(limits)}")
            if not 0 <= number <= limits[name]:
                raise RecordError(
                    f"{cutting.run}, {kind} {name}: {number} cannot be {verb}, "
                    f"as {limits[name]} were {limit}"
                )
