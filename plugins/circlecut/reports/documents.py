"""Writes everything that is published for a plan."""

import re
from pathlib import Path

from circlecut.reports.cards import make_cards
from circlecut.reports.dxf import write_dxf_files
from circlecut.reports.fonts import Fonts
from circlecut.reports.labels import Labels
from circlecut.reports.pdf import write_pdf
from circlecut.reports.workbook import write_workbook
from circlecut.settings import Settings
from circlecut.stored.plan import PlanFile

# No JSON string holds a raw line break, so this never matches inside one.
_POINT = re.compile(r"\[\n +([-+.\de]+),\n +([-+.\de]+)\n +\]")


def write_documents(plan: PlanFile, folder: Path, settings: Settings) -> None:
    """Write plan.json, schedule.xlsx, patterns.pdf and dxf/, in place of any earlier ones."""
    say, fonts, cards = Labels(settings.language), Fonts(settings.pdf_font), make_cards(plan)
    folder.mkdir(parents=True, exist_ok=True)
    # The workbook is first: if a planner has it open and locked, the earlier plan stays whole.
    write_workbook(plan, cards, folder / "schedule.xlsx", say)
    write_pdf(plan, cards, folder / "patterns.pdf", say, fonts)
    write_dxf_files(cards, folder / "dxf", say, revision=bool(plan.replaces))
    text = _POINT.sub(r"[\1, \2]", plan.model_dump_json(indent=1))
    (folder / "plan.json").write_text(text + "\n", encoding="utf-8", newline="\n")
