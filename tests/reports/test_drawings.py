import subprocess
import sys
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
from ezdxf import units
from PIL import Image, ImageColor

from circlecut.reports.drawing import Layer, draw_pattern
from circlecut.reports.png import png
from circlecut.reports.svg import pattern_svg


def discs(job, pattern):
    radii = {blank.id: blank.diameter_mm / 2 for blank in job.blanks}
    return [(*centre, radii[strip.blank]) for strip in pattern.strips for centre in strip.centres]


def test_the_dxf_holds_the_plans_geometry_in_mm_on_layers_of_its_own(published):
    assert len(list(published.folder.glob("dxf/*"))) == len(published.patterns)
    for number, (job, pattern) in published.patterns.items():
        document = published.dxf(number)
        assert document.units == units.MM
        assert not document.audit().has_errors
        layers = document.modelspace().groupby("layer")
        [sheet] = layers["SHEET"]
        assert sheet.closed
        assert max(sheet.vertices()) == (pattern.sheet.length_mm, pattern.sheet.width_mm)
        cuts = [(line.dxf.start.vec2, line.dxf.end.vec2) for line in layers["CUTS"]]
        assert cuts == list(pattern.cuts)
        circles = [(*circle.dxf.center.vec2, circle.dxf.radius) for circle in layers["DISCS"]]
        assert circles == discs(job, pattern)
        assert len(layers.get("OFFCUTS", [])) == len(pattern.offcuts)


def test_the_svg_scales_and_shows_every_disc_and_cut_number(published):
    for job, pattern in published.patterns.values():
        svg = ElementTree.fromstring(pattern_svg(job, pattern))
        assert "viewBox" in svg.attrib
        assert "width" not in svg.attrib
        circles = [
            (float(circle.get("cx")), -float(circle.get("cy")), float(circle.get("r")))
            for circle in svg.findall("*[@class='discs']/*")
        ]
        assert np.array(circles) == pytest.approx(np.array(discs(job, pattern)), abs=0.01)
        labels = {text.text for text in svg.findall("*[@class='labels']/{*}text")}
        assert labels >= {str(number) for number in range(1, len(pattern.cuts) + 1)}
        assert labels >= {f"S{number}" for number in range(1, len(pattern.strips) + 1)}


def test_the_picture_has_each_disc_in_its_place(example):
    drawing = draw_pattern(*example.patterns["1-1"])
    image = Image.open(BytesIO(png(drawing, scale=0.5))).convert("RGB")
    for group in (group for group in drawing.groups if group.layer is Layer.DISCS):
        for centre, radius in group.shapes:
            inside = centre + 0.7j * radius - drawing.origin
            pixel = image.getpixel((inside.real / 2, (drawing.height - inside.imag) / 2))
            assert pixel == ImageColor.getrgb(group.style.fill)


def test_the_svg_module_loads_no_document_library():
    script = "import sys, circlecut.reports.svg; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"reportlab", "openpyxl", "xlsxwriter", "ezdxf", "PIL"} & set(loaded)
