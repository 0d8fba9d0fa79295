"""What a planner must look at before the schedule goes to the shop."""

from collections.abc import Iterator

from circlecut.reports.cards import diameters
from circlecut.reports.labels import Labels
from circlecut.reports.text import die_name, one_line
from circlecut.stored.plan import JobEntry, PlanFile, Source

Alerts = dict[str, list[str]]
"""Messages by the label key of their kind, the gravest kind first."""


def find_alerts(plan: PlanFile, say: Labels) -> Alerts:
    alerts = {
        "failed": [f"{say.material(f.material, f.thickness_mm)}: {f.error}" for f in plan.failed],
        "rejected": [f"{file.file}: {'; '.join(file.reasons)}" for file in plan.rejected],
        "shortage": [message for job in plan.jobs for message in _shortages(job, say)],
        "late": list(_late_lines(plan, say)),
        "flag": list(plan.flags),
        "time_limit_hit": [
            f"{say.material(job.material, job.thickness_mm)}: {say('time_limit')}"
            for job in plan.jobs
            if job.status == "time limit"
        ],
    }
    return {kind: messages for kind, messages in alerts.items() if messages}


def is_late(line: Source, plan: PlanFile) -> bool:
    return bool(line.due and plan.day and line.due < plan.day)


def _shortages(job: JobEntry, say: Labels) -> Iterator[str]:
    for blank in job.blanks:
        if blank.missing:
            short = (x.order for x in job.lines if x.blank == blank.id and x.missing and x.order)
            orders = one_line(", ".join(dict.fromkeys(short)), 120)
            yield say(
                "missing_discs",
                material=say.material(job.material, job.thickness_mm),
                die=die_name(blank.diameter_mm),
                missing=blank.missing,
                ordered=blank.demand + blank.missing,
            ) + (orders and f" ({orders})")


def _late_lines(plan: PlanFile, say: Labels) -> Iterator[str]:
    """A line that is partly planned and partly waiting is named once."""
    planned = []
    for job in plan.jobs:
        material, sizes = say.material(job.material, job.thickness_mm), diameters(job)
        planned += [
            _late_line(line, material, sizes[line.blank], say)
            for line in job.lines
            if is_late(line, plan)
        ]
    yield from planned
    named = set(planned)
    for line in plan.waiting:
        if is_late(line, plan):
            material = say.material(line.material, line.thickness_mm)
            if (message := _late_line(line, material, line.diameter_mm, say)) not in named:
                yield message


def _late_line(line: Source, material: str, diameter: float, say: Labels) -> str:
    names = [one_line(name, 60) for name in (line.order, line.part, line.customer) if name]
    what = ", ".join([*names, f"{material} {die_name(diameter)}"])
    source = say("source", file=line.file, row=line.row)
    return say("late_line", line=what, due=line.due, source=source)
