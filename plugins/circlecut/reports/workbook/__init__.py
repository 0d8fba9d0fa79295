"""schedule.xlsx: the planner's summary first, then the lists in the order of the work."""

from collections.abc import Sequence
from pathlib import Path

from circlecut.reports.cards import Card
from circlecut.reports.labels import Labels
from circlecut.reports.workbook import orders, shop
from circlecut.reports.workbook.alerts import find_alerts
from circlecut.reports.workbook.summary import fill_summary
from circlecut.reports.workbook.tabs import Tab
from circlecut.reports.workbook.xlsx import save
from circlecut.stored.plan import PlanFile


def write_workbook(plan: PlanFile, cards: Sequence[Card], path: Path, say: Labels) -> None:
    """Tabs that would be empty are left out."""
    alerts = find_alerts(plan, say)
    summary, drawings = Tab("summary", say), Tab("drawings", say)
    fill_summary(summary, plan, cards, alerts)
    places = [shop.add_pattern(drawings, card) for card in cards]
    tabs = [
        summary,
        Tab.listing("cutting_list", say, shop.cutting_list(cards, places, say)),
        drawings,
        Tab.listing("punch_list", say, shop.punch_list(cards), note=say("punch_key")),
        Tab.listing("output", say, orders.output(plan)),
        Tab.listing("order_lines", say, orders.order_lines(plan, say)),
        Tab.listing("offcuts", say, shop.offcuts(cards)),
        Tab.listing("waiting", say, orders.waiting(plan, say)),
        Tab.listing("messages", say, orders.messages(plan, alerts, say)),
    ]
    heading = [plan.replaces and say("revision"), say("title"), plan.run or plan.day]
    page_heading = " · ".join(str(part) for part in heading if part)
    save([tab for tab in tabs if tab.lines], path, page_heading)
