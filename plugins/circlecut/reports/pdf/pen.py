"""Text, tables and drawings on A4 pages. Places are in mm from the page's upper left corner."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from circlecut.reports.drawing import (
    CAP_HEIGHT,
    INK,
    Circle,
    Drawing,
    Layer,
    Line,
    Polygon,
    Shape,
    Style,
    Text,
)
from circlecut.reports.fonts import Fonts
from circlecut.reports.text import one_line

Align = Literal["left", "centre", "right"]

_SHIFT = {"left": 0.0, "centre": 0.5, "right": 1.0}
_WORDS = re.compile(r"[!-~°]+[，。；：、）]? *|.[，。；：、）]? *")
_PADDING = 1.0


class Column(NamedTuple):
    width: float
    align: Align = "left"
    bold: bool = False


class Pen:
    """Text sizes are in mm too."""

    def __init__(self, path: Path, title: str, fonts: Fonts) -> None:
        self._fonts = fonts
        self._canvas = Canvas(str(path), A4)
        self._canvas.setTitle(title)
        self._canvas.setCreator("circlecut")

    def start_page(self, bookmark: str | None = None) -> None:
        self._canvas.translate(0, A4[1])
        self._canvas.scale(mm, mm)
        if bookmark:
            key = str(self._canvas.getPageNumber())
            self._canvas.bookmarkPage(key)
            self._canvas.addOutlineEntry(bookmark, key)

    def end_page(self) -> None:
        self._canvas.showPage()

    def save(self) -> None:
        self._canvas.save()

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        *,
        room: float = 190,
        align: Align = "left",
        bold: bool = False,
        colour: str = INK,
    ) -> None:
        """One line, with its middle at `y`. To fit its `room` it shrinks, and then is cut short."""
        text = one_line(text, 300)
        width = self._fonts.width(text, size)
        if width > room:
            size *= max(0.7, 0.999 * room / width)
            while (width := self._fonts.width(text, size)) > room and len(text) > 1:
                text = one_line(text, min(len(text) - 1, int(len(text) * room / width) + 1))
        self._canvas.saveState()
        self._use(Style(colour, colour if bold else None, size / 28))
        self._letters(
            complex(x - _SHIFT[align] * width, -y - CAP_HEIGHT * size / 2), text, size, bold
        )
        self._canvas.restoreState()

    def wrap(self, text: str, size: float, room: float) -> list[str]:
        """Lines break after a word, or after any Chinese character."""
        lines = [""]
        for word in _WORDS.findall(text):
            if lines[-1] and self._fonts.width(lines[-1] + word.rstrip(), size) > room:
                lines.append("")
            lines[-1] += word
        return [line.rstrip() for line in lines]

    def box(self, x: float, y: float, width: float, height: float, style: Style) -> None:
        self._use(style)
        self._canvas.rect(x, -y, width, -height, stroke=bool(style.stroke), fill=bool(style.fill))

    def rule(self, x: float, y: float, width: float, weight: float = 0.1) -> None:
        self._use(Style(None, INK, weight))
        self._canvas.line(x, -y, x + width, -y)

    def row(
        self, x: float, y: float, columns: Sequence[Column], cells: Sequence[str], size: float
    ) -> None:
        for (width, align, bold), cell in zip(columns, cells, strict=True):
            room = width - 2 * _PADDING
            if cell:
                anchor = x + _PADDING + _SHIFT[align] * room
                self.text(anchor, y, cell, size, room=room, align=align, bold=bold)
            x += width

    def drawing(self, x: float, y: float, drawing: Drawing, scale: float) -> None:
        """Discs are left unfilled, so that they copy cleanly in black and white."""
        self._canvas.saveState()
        self._canvas.translate(x, -y - drawing.height * scale)
        self._canvas.scale(scale, scale)
        self._canvas.translate(-drawing.origin.real, -drawing.origin.imag)
        for group in drawing.groups:
            style = group.style._replace(fill=None) if group.layer is Layer.DISCS else group.style
            self._use(style)
            for shape in group.shapes:
                self._shape(shape, stroke=bool(style.stroke), fill=bool(style.fill))
        self._canvas.restoreState()

    def _shape(self, shape: Shape, *, stroke: bool, fill: bool) -> None:
        match shape:
            case Line(start, end):
                self._canvas.line(start.real, start.imag, end.real, end.imag)
            case Polygon([first, *others]):
                path = self._canvas.beginPath()
                path.moveTo(first.real, first.imag)
                for corner in others:
                    path.lineTo(corner.real, corner.imag)
                path.close()
                self._canvas.drawPath(path, stroke=stroke, fill=fill)
            case Circle(centre, radius):
                self._canvas.circle(centre.real, centre.imag, radius, stroke=stroke, fill=fill)
            case Text(_, text, size):
                self._letters(shape.baseline - self._fonts.width(text, size) / 2, text, size)

    def _letters(self, start: complex, text: str, size: float, outlined: bool = False) -> None:
        """Bold is an outline around the letters, since few Chinese fonts come with a bold face."""
        line = self._canvas.beginText(start.real, start.imag)
        if outlined:
            line.setTextRenderMode(2)
        for font, run in self._fonts.runs(text):
            line.setFont(font, size)
            line.textOut(run)
        self._canvas.drawText(line)

    def _use(self, style: Style) -> None:
        if style.fill:
            self._canvas.setFillGray(_grey(style.fill))
        if style.stroke:
            self._canvas.setStrokeGray(_grey(style.stroke))
            self._canvas.setLineWidth(style.weight)


def _grey(colour: str) -> float:
    return sum(bytes.fromhex(colour.removeprefix("#"))) / (3 * 255)
