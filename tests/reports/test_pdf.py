from circlecut.stored.plan import PatternEntry, SheetEntry, StripEntry
from tests.reports.busy_day import FROM_RACK
from tests.reports.published import changed, plan_of, publish


def test_each_pattern_has_one_page_with_the_workbooks_steps(published):
    pages = [page for page in published.pages if "Back gauge" in page]
    for page, (number, (_job, pattern)) in zip(pages, published.patterns.items(), strict=True):
        assert f"Pattern {number} Sheets: {pattern.count} " in page
        assert "Sheets cut" in page
        assert "REVISION" not in page
        for step in published.table("Patterns", below=f"Pattern {number} "):
            row = "{Cut} {Piece} {Against the back gauge} {Back gauge (mm):.1f} {Angle (°):g} "
            assert (row + "{Behind the blade} {In front}").format(**step) in page


def test_cuts_that_overflow_the_page_run_on_and_every_page_says_revision(simple_job, tmp_path):
    strips = [
        StripEntry(blank="D242", rows=1, outline=[], centres=[(x + 125, 125)])
        for x in range(0, 30_000, 250)
    ]
    cuts = [((x, 0), (x, 250)) for x in range(250, 30_000, 250)]
    sheet = SheetEntry(length_mm=30_000, width_mm=250)
    pattern = PatternEntry(count=1234, sheet=sheet, cuts=cuts, strips=strips)
    job = simple_job.model_copy(update={"patterns": (pattern,)})
    work_list, *pages = publish(plan_of(job, replaces="2026-03-01"), tmp_path).pages
    assert len(pages) > 1
    assert "REVISION" in work_list
    assert all("REVISION" in page and "Pattern 1-1" in page for page in pages)
    assert sum(page.count("250.0") for page in pages) == len(cuts)
    assert "20 to a box" in pages[0]


def test_a_long_list_runs_on_under_its_header_and_loses_no_row(tmp_path):
    lines = [changed(FROM_RACK, order=f"SO-{n:03}", part="long name " * 9) for n in range(90)]
    pages = publish(plan_of(from_rack=lines), tmp_path).pages
    assert len(pages) > 1
    for number, page in enumerate(pages, 1):
        assert "Label Material" in page
        assert f"Page {number} of {len(pages)}" in page
    assert all(" ".join(pages).count(line.order) == 1 for line in lines)
