"""The tabs that hold the plan against what was ordered."""

from collections.abc import Iterator

from circlecut.reports.cards import diameters
from circlecut.reports.labels import Labels
from circlecut.reports.text import pattern_number
from circlecut.reports.workbook.alerts import Alerts, is_late
from circlecut.reports.workbook.columns import material_columns
from circlecut.reports.workbook.tabs import Row
from circlecut.stored.plan import PlanFile, Source


def output(plan: PlanFile) -> Iterator[Row]:
    for number, job in enumerate(plan.jobs, 1):
        for blank in job.blanks:
            yield {
                "job": str(number),
                **material_columns(job),
                "diameter": blank.diameter_mm,
                "allowance": blank.allowance_mm,
                "ordered": blank.demand + blank.missing,
                "produced": blank.produced,
                "surplus": blank.produced - blank.demand,
                "missing": blank.missing,
            }


def order_lines(plan: PlanFile, say: Labels) -> Iterator[Row]:
    """An order line goes on for as many rows as there are patterns that fill it."""
    for number, job in enumerate(plan.jobs, 1):
        sizes = diameters(job)
        for line in job.lines:
            troubles = {"late": is_late(line, plan), "shortage": line.missing}
            what = {**_source_columns(line), **material_columns(job), "diameter": sizes[line.blank]}
            fills: list[Row] = [
                {"pattern": pattern_number(number, fill.pattern), "filled": fill.discs}
                for fill in line.fills
            ]
            yield {
                **what,
                "ordered": line.quantity + line.missing,
                "missing": line.missing or None,
                "status": ", ".join(say(key) for key, found in troubles.items() if found) or None,
                **(fills[0] if fills else {"pattern": None, "filled": None}),
            }
            yield from ({**what, **fill} for fill in fills[1:])


def waiting(plan: PlanFile, say: Labels) -> Iterator[Row]:
    for line in plan.waiting:
        yield {
            **_source_columns(line),
            **material_columns(line),
            "diameter": line.diameter_mm,
            "discs": line.quantity,
            "status": say("late") if is_late(line, plan) else None,
            "reason": say(line.reason.replace(" ", "_")),
        }


def messages(plan: PlanFile, alerts: Alerts, say: Labels) -> Iterator[Row]:
    """Every alert in full, since the summary shows only the first of each kind, and the notes."""
    notes = [note for note in plan.notes if note not in plan.flags]
    for kind, texts in (alerts | {"note": notes}).items():
        yield from ({"kind": say(kind), "message": text} for text in texts)


def _source_columns(line: Source) -> Row:
    return {
        "file": line.file or None,
        "tab": line.tab or None,
        "file_row": line.row or None,
        "order": line.order or None,
        "part": line.part or None,
        "customer": line.customer or None,
        "due": line.due,
    }
