"""From a plan to what the ledger keeps of it."""

from collections import Counter, defaultdict
from collections.abc import Callable

from circlecut.book.book import Book
from circlecut.stock import material_key
from circlecut.stored.plan import JobEntry, PatternEntry, PlanFile, SheetEntry, urgency
from circlecut.stored.records import Batch, Cutting, Lot, RecordError

Supplies = Callable[[int, SheetEntry], dict[str, float]]
"""For a job's place in the plan and a sheet: what it may still draw, by count. It is drawn down."""


def lot_name(job: int, diameter: float) -> str:
    return f"{job}:{round(diameter, 3):.10g}"


def cutting_of(plan: PlanFile, supplies: Supplies) -> Cutting:
    offcuts: dict[str, list[str]] = defaultdict(list)
    spares = {}
    for x in plan.leftovers:
        if x.diameter_mm:
            spares[x.material, x.thickness_mm, x.diameter_mm] = x.name
        else:
            offcuts[x.pattern].append(x.name)
    batches, lots = [], dict[str, Lot]()
    for number, job in enumerate(plan.jobs, 1):
        names = {blank.id: lot_name(number, blank.diameter_mm) for blank in job.blanks}
        for blank in job.blanks:
            spare = spares.get((job.material, job.thickness_mm, blank.diameter_mm), "")
            lots[names[blank.id]] = Lot(lines={}, spare=spare)
        for line in sorted(job.lines, key=lambda line: (line.ahead, urgency(line))):
            if line.quantity:
                lots[names[line.blank]].lines[line.id] = line.quantity
        for index, pattern in enumerate(job.patterns, 1):
            name = f"{number}-{index}"
            supply = {pattern.sheet.name: 1.0} if pattern.sheet.offcut else None
            supply = supply or supplies(number, pattern.sheet)
            batches.append(_batch(name, pattern, names, supply, offcuts[name]))
    for taken in plan.from_rack:
        lots.setdefault(taken.leftover, Lot(lines={})).lines[taken.id] = taken.quantity
    for name in dict.fromkeys(taken.leftover for taken in plan.from_rack):
        discs = sum(lots[name].lines.values())
        batches.append(Batch(pattern=name, count=discs, discs={name: 1}, draws={name: discs}))
    return Cutting(run=plan.run, batches=tuple(batches), lots=lots)


def _batch(
    name: str,
    pattern: PatternEntry,
    lots: dict[str, str],
    supply: dict[str, float],
    offcuts: list[str],
) -> Batch:
    discs: Counter[str] = Counter()
    for strip in pattern.strips:
        discs[lots[strip.blank]] += len(strip.centres)
    each = pattern.sheet.length_mm / 1000 if pattern.sheet.coil else 1
    needed, draws = each * pattern.count, {}
    for count, there in supply.items():
        if drawn := round(min(there, needed), 6):
            draws[count], supply[count], needed = drawn, there - drawn, needed - drawn
    step = len(pattern.offcuts) or 1
    leaves = tuple(tuple(offcuts[i : i + step]) for i in range(0, len(offcuts), step))
    return Batch(
        pattern=name, count=pattern.count, discs=discs, each=each, draws=draws, leaves=leaves
    )


def cutting_of_format_1(plan: PlanFile, book: Book) -> Cutting:
    """Its record lists the planned lines in the plan's order, and the sheets only by row."""
    schedule = book.schedules[plan.run]
    planned = [line for job in plan.jobs for line in job.lines if line.quantity]
    if [line.quantity for line in planned] != [*schedule.planned.values()]:
        raise RecordError(f"the plan.json of {plan.run} is not the one that was published")
    ids = iter(schedule.planned)

    def named(job: JobEntry) -> JobEntry:
        lines = tuple(x.model_copy(update={"id": next(ids)}) for x in job.lines if x.quantity)
        return job.model_copy(update={"lines": lines})

    rows: dict[str, dict[str, float]] = defaultdict(dict)
    for name, amount in schedule.outcome.moved.items():
        if count := book.head.counts.get(name):
            rows[material_key(count.what)][name] = -amount

    def supplies(number: int, sheet: SheetEntry) -> dict[str, float]:
        """The row of the job's own steel, else one that serves it among others."""
        job = plan.jobs[number - 1]
        size, gauge = f"{sheet.to_sheet()}{sheet.name}", job.label.removeprefix(job.material)
        labels = job.label, job.material or "no material", f"*{gauge}", "*"
        found = (rows.get(material_key(f"{size}({label})"), {}) for label in labels)
        return next((row for row in found if any(row.values())), {})

    return cutting_of(plan.model_copy(update={"jobs": tuple(map(named, plan.jobs))}), supplies)
