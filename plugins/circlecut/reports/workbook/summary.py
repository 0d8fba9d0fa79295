"""The first tab: what needs attention, what to pull from the store, and how well it is used."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from circlecut.reports.cards import Card, disc_area
from circlecut.reports.labels import Labels
from circlecut.reports.text import one_line
from circlecut.reports.workbook.alerts import Alerts
from circlecut.reports.workbook.columns import material_columns, sheet_columns, weight
from circlecut.reports.workbook.tabs import Row, Tab, Value
from circlecut.stored.plan import JobEntry, PlanFile, SheetEntry

_ALERTS_OF_A_KIND = 5
_LONGEST_ALERT = 400


def fill_summary(tab: Tab, plan: PlanFile, cards: Sequence[Card], alerts: Alerts) -> None:
    say = tab.say
    run = plan.run and say("run", run=one_line(plan.run, 60))
    tab.banner(" · ".join(str(part) for part in (say("title"), plan.day, run) if part), "title")
    if plan.replaces:
        tab.banner(say("replaces", run=one_line(plan.replaces, 60)), "warning")
    tab.banner(_headline(plan, cards, say), "heading")
    _add_alerts(tab, alerts)
    if cards:
        _add_section(tab, "to_pull")
        rows = list(_sheets_to_pull(plan))
        tab.table(rows, _totals(rows, say, "sheets", "weight", "cost"))
    if plan.jobs:
        _add_section(tab, "results")
        _add_results(tab, plan, cards)


def _headline(plan: PlanFile, cards: Sequence[Card], say: Labels) -> str:
    if not cards:
        return say("nothing_to_cut")
    return say(
        "headline",
        sheets=sum(job.sheets for job in plan.jobs),
        patterns=len(cards),
        utilisation=_utilisation(plan, cards),
        saved=sum(job.sheets_rounded_up - job.sheets for job in plan.jobs),
    )


def _add_section(tab: Tab, key: str) -> None:
    tab.banner()
    tab.banner(tab.say(key), "heading")


def _add_alerts(tab: Tab, alerts: Alerts) -> None:
    say = tab.say
    if not alerts:
        tab.banner(say("all_well"))
        return
    _add_section(tab, "attention")
    for kind, messages in alerts.items():
        shown = [one_line(message, _LONGEST_ALERT) for message in messages[:_ALERTS_OF_A_KIND]]
        if more := len(messages) - len(shown):
            shown.append(say("more", count=more, tab=say("messages")))
        for message in shown:
            tab.banner(f"{say(kind).upper()} – {message}", "alert")


def _sheets_to_pull(plan: PlanFile) -> Iterator[Row]:
    for number, job in enumerate(plan.jobs, 1):
        counts: Counter[SheetEntry] = Counter()
        for pattern in job.patterns:
            counts[pattern.sheet] += pattern.count
        for sheet, count in counts.items():
            yield {
                "job": str(number),
                **material_columns(job),
                **sheet_columns(sheet),
                "sheets": count,
                "on_hand": sheet.on_hand,
                "weight": weight(job, sheet.length_mm * sheet.width_mm * count),
                "cost": None if sheet.price is None else sheet.price * count,
            }


def _add_results(tab: Tab, plan: PlanFile, cards: Sequence[Card]) -> None:
    by_job: dict[int, list[Card]] = defaultdict(list)
    for card in cards:
        by_job[card.job_number].append(card)
    rows = [_result(n, job, by_job[n], tab.say) for n, job in enumerate(plan.jobs, 1)]
    sums = "sheets", "rounded_up", "saved", "lp", "scrap_weight", "surplus"
    total = _totals(rows, tab.say, *sums)
    if total and cards:
        total |= {
            "utilisation": _utilisation(plan, cards),
            "scrap": _scrap_area(cards) / _sheet_area(cards),
        }
    tab.table(rows, total)
    tab.banner(tab.say("results_key"), "note")


def _result(number: int, job: JobEntry, cards: Sequence[Card], say: Labels) -> Row:
    return {
        "job": str(number),
        **material_columns(job),
        "sheets": job.sheets,
        "rounded_up": job.sheets_rounded_up,
        "saved": job.sheets_rounded_up - job.sheets,
        "lp": job.lp_sheets,
        "gap": job.gap,
        "utilisation": job.utilisation if cards else None,
        "scrap": _scrap_area(cards) / _sheet_area(cards) if cards else None,
        "scrap_weight": weight(job, _scrap_area(cards)),
        "surplus": sum(blank.produced - blank.demand for blank in job.blanks),
        "verdict": say.verdict(job) if cards else say("shortage"),
    }


def _totals(rows: Sequence[Row], say: Labels, *columns: str) -> dict[str, Value] | None:
    """A column has a total only if all its values are known. A single row needs none."""
    if len(rows) < 2:
        return None
    totals: dict[str, Value] = {"job": say("total")}
    for column in columns:
        known = [value for row in rows if isinstance(value := row[column], int | float)]
        totals[column] = sum(known) if len(known) == len(rows) else None
    return totals


def _utilisation(plan: PlanFile, cards: Sequence[Card]) -> float:
    blanks = [blank for job in plan.jobs for blank in job.blanks]
    return sum(disc_area(b.diameter_mm) * b.demand for b in blanks) / _sheet_area(cards)


def _sheet_area(cards: Sequence[Card]) -> float:
    return sum(card.sheet_area * card.pattern.count for card in cards)


def _scrap_area(cards: Sequence[Card]) -> float:
    return sum(card.scrap_area * card.pattern.count for card in cards)
