import pytest
from pypdf import PdfReader

from circlecut.reports import fonts
from circlecut.settings import SettingsError
from circlecut.stored.plan import PatternEntry, SheetEntry, StripEntry
from tests.reports.published import plan_of, publish


@pytest.fixture
def no_system_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "FONT_FOLDERS", ())


def font_names(published):
    [page] = PdfReader(published.folder / "patterns.pdf").pages
    return " ".join(font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())


def test_each_pattern_has_one_page_with_the_workbooks_steps(published):
    for page, (number, (_job, pattern)) in zip(
        published.pages, published.patterns.items(), strict=True
    ):
        words = " ".join(page.split())
        assert f"Pattern {number} Sheets: {pattern.count} " in words
        assert "Sheets cut" in words
        assert "REVISION" not in words
        for step in published.table("Patterns", below=f"Pattern {number} "):
            row = "{Cut} {Piece} {Against the back gauge} {Back gauge (mm):.1f} {Angle (°):g} "
            assert (row + "{Behind the blade} {In front}").format(**step) in words


def test_cuts_that_overflow_the_page_run_on_and_every_page_says_revision(simple_job, tmp_path):
    strips = [
        StripEntry(blank="D242", rows=1, outline=[], centres=[(x + 125, 125)])
        for x in range(0, 30_000, 250)
    ]
    cuts = [((x, 0), (x, 250)) for x in range(250, 30_000, 250)]
    sheet = SheetEntry(length_mm=30_000, width_mm=250)
    pattern = PatternEntry(count=1234, sheet=sheet, cuts=cuts, strips=strips)
    job = simple_job.model_copy(update={"patterns": (pattern,)})
    pages = publish(plan_of(job, replaces="2026-03-01"), tmp_path).pages
    assert len(pages) > 1
    assert all("REVISION" in page and "Pattern 1-1" in page for page in pages)
    assert sum(page.count("250.0") for page in pages) == len(cuts)
    assert "20 to a box" in pages[0]


@pytest.mark.usefixtures("no_system_fonts")
def test_without_any_font_chinese_is_left_to_the_viewer(simple_job, tmp_path):
    job = simple_job.model_copy(update={"material": "Größe Łącz"})
    published = publish(plan_of(job), tmp_path, language="zh")
    assert "STSong-Light" in font_names(published)
    assert all(text in published.pages[0] for text in ("后挡料", "Größe Łacz", "Ø", "×", "°"))


def test_a_system_font_for_chinese_is_embedded(simple_job, tmp_path):
    if fonts.Fonts(None).runs("钢")[0][0] == "STSong-Light":
        pytest.skip("no Chinese TrueType font is installed")
    job = simple_job.model_copy(update={"material": "不锈钢 Größe żółć ąę"})
    published = publish(plan_of(job), tmp_path, language="zh")
    assert "STSong-Light" not in font_names(published)
    assert job.material in published.pages[0]


def test_the_font_of_the_settings_comes_first(simple_job, tmp_path):
    italic = fonts.BUNDLED_FONT.with_name("VeraIt.ttf")
    assert "VeraSans-Oblique" in font_names(publish(plan_of(simple_job), tmp_path, pdf_font=italic))


@pytest.mark.parametrize("content", [None, b"", b"no font at all", b"\0\1\0\0" + bytes(40)])
def test_a_bad_font_is_refused_before_anything_is_written(simple_job, tmp_path, content):
    font = tmp_path / "font.ttf"
    if content is not None:
        font.write_bytes(content)
    with pytest.raises(SettingsError, match="pdf_font"):
        publish(plan_of(simple_job), tmp_path / "out", pdf_font=font)
    assert not (tmp_path / "out").exists()
