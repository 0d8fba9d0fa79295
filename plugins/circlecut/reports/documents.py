"""Writes everything that is published for a plan."""

import re
from pathlib import Path

from circlecut.reports.cards import make_cards
from circlecut.reports.dxf import write_dxf_files
from circlecut.reports.fonts import Fonts
from circlecut.reports.pdf import write_labels, write_patterns
from circlecut.reports.rack import to_keep
from circlecut.reports.wording import Wording
from circlecut.reports.workbook import write_workbook
from circlecut.settings import Settings
from circlecut.stored.plan import PlanFile

# No JSON string holds a raw line break, so this never matches inside one.
_POINT = re.compile(r"\[\n +([-+.\de]+),\n +([-+.\de]+)\n +\]")


def write_documents(plan: PlanFile, folder: Path, settings: Settings) -> None:
    """Write plan.json, schedule.xlsx, the PDFs and dxf/, in place of any earlier ones."""
    say, fonts, kept = Wording(settings.language), Fonts(settings.pdf_font), to_keep(plan)
    cards = make_cards(plan, kept)
    folder.mkdir(parents=True, exist_ok=True)
    # The workbook is first: if a planner has it open and locked, the earlier plan stays whole.
    write_workbook(plan, cards, kept, folder / "schedule.xlsx", say)
    write_patterns(plan, cards, kept, folder / "patterns.pdf", say, fonts)
    write_labels(kept, folder / "labels.pdf", say, fonts)
    write_dxf_files(cards, folder / "dxf", say, revision=bool(plan.replaces))
    text = _POINT.sub(r"[\1, \2]", plan.model_dump_json(indent=1))
    (folder / "plan.json").write_text(text + "\n", encoding="utf-8", newline="\n")
