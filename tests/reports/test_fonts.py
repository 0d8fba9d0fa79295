import shutil
import subprocess
from pathlib import Path

import pytest
import reportlab
from PIL import Image, ImageChops
from pypdf import PdfReader

from circlecut.reports.fonts import Fonts
from circlecut.reports.pdf.pen import Pen
from circlecut.reports.wording import Wording
from circlecut.settings import SettingsError
from tests.reports.busy_day import busy_day
from tests.reports.published import changed, plan_of, publish

NAMES = (
    *("不锈钢", "不鏽鋼", "ステンレス", "스테인리스", "żółćęłŁ", "ÇğışİŞ", "Größe", "thépgỉ"),
    *("Сталь", "Χάλυβας", "โลหะ", "فولاذ", "פלדה"),
)
NO_FONT_HAS = "\U000f5678"


def fonts_in(file):
    pages = PdfReader(file).pages
    return [font.get_object() for page in pages for font in page["/Resources"]["/Font"].values()]


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler")
def test_poppler_draws_every_letter_and_each_looks_different(tmp_path):
    letters = sorted({*"".join(NAMES), NO_FONT_HAS})
    pen = Pen(tmp_path / "letters.pdf", Wording("en"), Fonts(None))
    for letter in letters:
        pen.new_page()
        pen.text(5, 10, letter, 10)
    pen.save()
    corner = ["-gray", "-r", "100", "-W", "80", "-H", "80"]
    done = subprocess.run(
        ["pdftoppm", *corner, "letters.pdf", "x"], cwd=tmp_path, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    pictures = [Image.open(file) for file in sorted(tmp_path.glob("*.pgm"))]
    inked = [ImageChops.invert(picture).getbbox() for picture in pictures]
    assert [letter for letter, ink in zip(letters, inked, strict=True) if not ink] == []
    assert len({picture.tobytes() for picture in pictures}) == len(letters)


def test_names_are_printed_whole_and_in_embedded_fonts_only(tmp_path):
    plan, name = busy_day(), " ".join(NAMES[:6])
    jobs = [changed(plan.jobs[0], material=name)]
    leftovers = [changed(leftover, material=name) for leftover in plan.leftovers]
    published = publish(plan_of(*jobs, leftovers=leftovers), tmp_path, language="zh")
    for file in "patterns.pdf", "labels.pdf":
        assert name in published.read(file)[-1]
        assert all("/FontFile2" in font["/FontDescriptor"] for font in fonts_in(tmp_path / file))


def test_a_letter_that_no_font_has_is_spelt_and_its_page_says_how_to_mend_that(tmp_path):
    plan = busy_day()
    jobs = changed(plan.jobs[0], material=f"DC{NO_FONT_HAS}"), plan.jobs[1]
    published = publish(changed(plan, jobs=jobs), tmp_path)
    assert "DC[U+F5678] 0.8 mm" in published.page("1-1")
    assert "set pdf_font" in published.page("1-1")
    assert "pdf_font" not in published.page("2-1")
    assert Fonts(None).unprintable([*NAMES, "z\u0307", jobs[0].material]) == [NO_FONT_HAS]


def test_the_font_of_the_settings_comes_first(simple_job, tmp_path):
    italic = Path(reportlab.__file__).parent / "fonts" / "VeraIt.ttf"
    publish(plan_of(simple_job), tmp_path, pdf_font=italic)
    assert all("VeraSans-Oblique" in f["/BaseFont"] for f in fonts_in(tmp_path / "patterns.pdf"))


@pytest.mark.parametrize("content", [None, b"", b"no font at all", b"\0\1\0\0" + bytes(40)])
def test_a_bad_font_is_refused_before_anything_is_written(simple_job, tmp_path, content):
    font = tmp_path / "font.ttf"
    if content is not None:
        font.write_bytes(content)
    with pytest.raises(SettingsError, match="pdf_font"):
        publish(plan_of(simple_job), tmp_path / "out", pdf_font=font)
    assert not (tmp_path / "out").exists()
