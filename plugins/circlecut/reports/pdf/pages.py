"""A page for each pattern. Only cuts that do not fit on it run on to further pages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, zip_longest
from pathlib import Path

from circlecut.reports.cards import Card, step_row
from circlecut.reports.drawing import INK, PAPER, Style
from circlecut.reports.fonts import Fonts
from circlecut.reports.labels import Labels
from circlecut.reports.pdf.pen import Column, Pen
from circlecut.reports.shearing import Step
from circlecut.reports.text import figure, one_line
from circlecut.stored.plan import PlanFile

_LEFT, _RIGHT, _WIDTH = 12.0, 198.0, 186.0
_BODY_TOP, _BODY_BOTTOM = 38.0, 272.0
_TALLEST_DRAWING = 104.0
_HEADING_HEIGHT = 10.0
_LOWEST_ROW, _HIGHEST_ROW = 3.6, 6.4
_SMALL = 2.4

_STEP_COLUMNS = {
    "cut": Column(9, "centre", bold=True),
    "piece": Column(10, "centre"),
    "against_gauge": Column(41),
    "gauge": Column(17, "right", bold=True),
    "angle": Column(11, "right"),
    "behind": Column(20, "centre"),
    "in_front": Column(20, "centre"),
}
_DIE_COLUMNS = {
    "die": Column(13, "right", bold=True),
    "per_sheet": Column(11, "right"),
    "strip_names": Column(30),
}
_SIDE_LEFT, _SIDE_WIDTH = 144.0, 54.0
_DIE_ROW = 4.2
_TALLY_COLUMNS, _TALLY_BOXES, _TALLY_ROW = 10, 100, 5.0
_SIGNATURE_HEIGHT = 16.0


@dataclass(frozen=True)
class _Page:
    card: Card
    steps: Sequence[Step]
    first: bool
    last: bool


def write_pdf(plan: PlanFile, cards: Sequence[Card], path: Path, say: Labels, fonts: Fonts) -> None:
    pen = Pen(path, say("title"), fonts)
    pages = [page for card in cards for page in _pages(card)]
    for number, page in enumerate(pages, 1):
        pen.start_page(f"{page.card.number}  {page.card.stock(say)}" if page.first else None)
        _frame(pen, say, plan, say("page", page=number, pages=len(pages)))
        _pattern_page(pen, say, page)
        pen.end_page()
    if not pages:
        pen.start_page()
        _frame(pen, say, plan, "")
        pen.text(_LEFT, 21, say("nothing_to_cut"), 7, bold=True)
        pen.end_page()
    pen.save()


def _pages(card: Card) -> list[_Page]:
    steps = card.shearing.steps
    on_first, on_others = _rows_below(_table_top(card)), _rows_below(_BODY_TOP)
    starts = [0, *range(on_first, len(steps), on_others)]
    return [
        _Page(card, steps[start:end], first=start == 0, last=end is None)
        for start, end in zip_longest(starts, starts[1:])
    ]


def _rows_below(top: float) -> int:
    return int((_BODY_BOTTOM - top - _HEADING_HEIGHT) / _LOWEST_ROW)


def _scale(card: Card) -> float:
    return min(_WIDTH / card.drawing.width, _TALLEST_DRAWING / card.drawing.height)


def _table_top(card: Card) -> float:
    return _BODY_TOP + card.drawing.height * _scale(card) + 7


def _frame(pen: Pen, say: Labels, plan: PlanFile, page: str) -> None:
    run = plan.run and say("run", run=plan.run)
    source = " · ".join(str(part) for part in (say("title"), plan.day, run) if part)
    pen.text(_LEFT, 287, source, _SMALL, room=145)
    pen.text(_RIGHT, 287, page, _SMALL, align="right")
    if plan.replaces:
        pen.box(_LEFT, 8, _WIDTH, 6, Style(INK))
        warning = say("replaces", run=one_line(plan.replaces, 60))
        pen.text(_LEFT + 2, 11, warning, 3.6, room=_WIDTH - 4, bold=True, colour=PAPER)


def _pattern_page(pen: Pen, say: Labels, page: _Page) -> None:
    card, top = page.card, _BODY_TOP
    title = say("pattern_title", number=card.number)
    times = say("times", count=card.pattern.count) if page.first else say("continued")
    pen.text(_LEFT, 19.5, title, 7, room=95, bold=True)
    pen.text(_RIGHT, 19.5, times, 7, room=85, align="right", bold=True)
    pen.text(_LEFT, 27, card.stock(say), 4.6, room=_WIDTH, bold=True)
    pen.text(_LEFT, 32.6, card.facts(say), 3)
    pen.rule(_LEFT, 35.8, _WIDTH, 0.4)
    if page.first:
        scale, top = _scale(card), _table_top(card)
        pen.drawing(
            _LEFT + (_WIDTH - card.drawing.width * scale) / 2, _BODY_TOP, card.drawing, scale
        )
        pen.text(_LEFT, top - 4, say("drawing_key"), _SMALL, room=_WIDTH)
        _side_panel(pen, say, card, top)
    _step_table(pen, say, page.steps, top)
    if not page.last:
        pen.text(_LEFT, _BODY_BOTTOM + 2.4, say("continues"), 2.8, bold=True)
    for index, line in enumerate(pen.wrap(say("steps_key"), _SMALL, _WIDTH)):
        pen.text(_LEFT, _BODY_BOTTOM + 6.5 + 3.2 * index, line, _SMALL)


def _headings(pen: Pen, say: Labels, x: float, top: float, columns: dict[str, Column]) -> float:
    """Returns the top of the first row."""
    width = sum(column.width for column in columns.values())
    pen.rule(x, top, width, 0.3)
    pen.rule(x, top + _HEADING_HEIGHT, width, 0.3)
    for key, column in columns.items():
        lines = pen.wrap(say(key), _SMALL, column.width - 2)
        for index, line in enumerate(lines):
            y = top + _HEADING_HEIGHT / 2 + 2.9 * (index - (len(lines) - 1) / 2)
            pen.row(x, y, [column._replace(bold=False)], [line], _SMALL)
        x += column.width
    return top + _HEADING_HEIGHT


def _step_table(pen: Pen, say: Labels, steps: Sequence[Step], top: float) -> None:
    columns = list(_STEP_COLUMNS.values())
    y = _headings(pen, say, _LEFT, top, _STEP_COLUMNS)
    height = min(_HIGHEST_ROW, (_BODY_BOTTOM - y) / max(1, len(steps)))
    for step in steps:
        row = step_row(step, say)
        row |= {"gauge": f"{row['gauge']:.1f}", "angle": figure(step.gauge.angle)}
        cells = [str(row[key]) for key in _STEP_COLUMNS]
        pen.row(_LEFT, y + height / 2, columns, cells, min(3.2, 0.72 * height))
        y += height
        pen.rule(_LEFT, y, sum(column.width for column in columns))


def _side_panel(pen: Pen, say: Labels, card: Card, top: float) -> None:
    marks = _tally_marks(card.pattern.count)
    tally_height = 10 + _TALLY_ROW * math.ceil(len(marks) / _TALLY_COLUMNS) + _SIGNATURE_HEIGHT
    bottom = _die_table(pen, say, card, top, _BODY_BOTTOM - tally_height)
    _tally(pen, say, marks, bottom + 6)


def _die_table(pen: Pen, say: Labels, card: Card, top: float, limit: float) -> float:
    """Returns its lower edge, which is no lower than `limit`."""
    columns = list(_DIE_COLUMNS.values())
    y = _headings(pen, say, _SIDE_LEFT, top, _DIE_COLUMNS)
    spare = int((limit - y) / _DIE_ROW) - len(card.dies)
    shown = card.dies if spare >= 0 else card.dies[: spare - 1]
    for die in shown:
        lines = pen.wrap(" ".join(die.strips), 2.7, columns[-1].width - 2)
        kept = min(len(lines), 1 + max(0, spare), 4)
        lines[kept - 1 :] = [" ".join(lines[kept - 1 :])]
        spare -= kept - 1
        for cells in zip_longest([figure(die.diameter, 3)], [str(die.discs)], lines, fillvalue=""):
            pen.row(_SIDE_LEFT, y + _DIE_ROW / 2, columns, cells, 2.7)
            y += _DIE_ROW
        pen.rule(_SIDE_LEFT, y, _SIDE_WIDTH)
    if hidden := len(card.dies) - len(shown):
        pen.text(
            _SIDE_LEFT, y + _DIE_ROW / 2, say("more_dies", count=hidden), 2.7, room=_SIDE_WIDTH
        )
        y += _DIE_ROW
    return y


def _tally_marks(sheets: int) -> list[int]:
    """The count that each box stands for, in steps that are easy to count in."""
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if sheets <= step * _TALLY_BOXES)
    return [*range(step, sheets, step), sheets]


def _tally(pen: Pen, say: Labels, marks: Sequence[int], top: float) -> None:
    title = say("tally") if marks[0] == 1 else say("tally_step", step=marks[0])
    pen.text(_SIDE_LEFT, top, title, 3, room=_SIDE_WIDTH, bold=True)
    width, y = _SIDE_WIDTH / _TALLY_COLUMNS, top
    for index, mark in enumerate(marks):
        row, column = divmod(index, _TALLY_COLUMNS)
        x, y = _SIDE_LEFT + column * width, top + 3 + row * _TALLY_ROW
        pen.box(x, y, width, _TALLY_ROW, Style(None, INK, 0.2))
        middle = x + width / 2, y + _TALLY_ROW / 2
        pen.text(*middle, str(mark), 2.1, room=width - 0.4, align="centre", colour="#666666")
    for key in "cut_by", "date":
        y += _SIGNATURE_HEIGHT / 2
        pen.text(_SIDE_LEFT, y + _TALLY_ROW - 1.6, say(key), _SMALL)
        pen.rule(_SIDE_LEFT, y + _TALLY_ROW, _SIDE_WIDTH)
