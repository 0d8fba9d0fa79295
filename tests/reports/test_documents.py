import re
import tomllib
from importlib.resources import files
from typing import get_args
from xml.etree import ElementTree

import pytest

from circlecut import Blank, Sheet
from circlecut.model import Objective
from circlecut.reports.svg import pattern_svg
from circlecut.reports.wording import Wording
from circlecut.stored.plan import Leftover, Reason, RejectedFile, read_plan
from tests.reports.published import changed, plan_of, publish, solved_job


def named(job, name):
    """A plan that has the name wherever a user's text can be."""
    fields = dict.fromkeys(["file", "tab", "order", "line", "part", "customer"], name)
    lines = tuple(line.model_copy(update=fields) for line in job.lines)
    rejected = [RejectedFile(file=name, reasons=[name])]
    job = changed(job, material=name, lines=lines, notes=(name,))
    spare = Leftover(name=name, run=name, material=name, thickness_mm=0.8, diameter_mm=242)
    texts = dict.fromkeys(["earlier", "flags", "notes"], (name,))
    return plan_of(job, run=name, replaces=name, rejected=rejected, leftovers=[spare], **texts)


def test_plan_json_reads_back_and_has_a_point_on_one_line(day):
    file = day.folder / "plan.json"
    assert read_plan(file) == day.plan
    text = file.read_text(encoding="utf-8")
    assert "不锈钢" in text
    assert re.search(r"^ +\[[\d.]+, [\d.]+\],$", text, re.MULTILINE)
    assert not re.search(r"^ +[\d.]+,?$", text, re.MULTILINE)


def test_an_earlier_plans_dxf_files_go_and_other_files_stay(day, simple_job, tmp_path):
    publish(plan_of(simple_job, day.plan.jobs[1]), tmp_path)
    (tmp_path / "dxf" / "fixture.dxf").write_text("the toolmaker's own")
    publish(plan_of(simple_job), tmp_path)
    names = {file.name for file in (tmp_path / "dxf").iterdir()}
    assert names == {"fixture.dxf", "pattern-1-1_DC01_0.8mm.dxf"}


@pytest.mark.parametrize("jobs", [0, 1])
def test_a_plan_with_nothing_to_cut_says_so(tmp_path, jobs):
    no_stock = solved_job([Blank(242, 2)], [Sheet(1000, 250, quantity=0)], "DC01")
    published = publish(plan_of(*[no_stock] * jobs), tmp_path / "new" / "folder")
    assert "Nothing to cut" in published.text("Summary")
    assert ("2 of 2 discs are missing" in published.text("Summary")) == bool(jobs)
    assert "Nothing to cut" in published.pages[0]
    assert not list(published.folder.glob("dxf/*"))


@pytest.mark.filterwarnings("error")
def test_a_sheet_that_needs_no_cut_is_its_own_strip(tmp_path):
    published = publish(plan_of(solved_job([Blank(492, 3)], [Sheet(500, 500)], "DC01")), tmp_path)
    [line] = published.table("Punch list")
    assert (line["Strips"], line["From guide edge (mm)"]) == (3, 250)
    assert "No cut: the whole sheet" in published.page("1-1")


@pytest.mark.parametrize(
    "name",
    ["=1+1", "<b>", "../x", "R&G &P", "<r><t>x</t></r>", "{=A1}", "#N/A", "007", "mailto:a", "{0}"],
)
def test_a_name_stays_text_everywhere(simple_job, tmp_path, name):
    published = publish(named(simple_job, name), tmp_path / "out")
    [line] = published.table("Order lines")
    assert {line[key] for key in ("File", "Order", "Line", "Part", "Customer", "Material")} == {
        name
    }
    cells = [cell for tab in published.book for row in tab.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if name in str(cell.value)} == {"s"}
    assert published.book["Summary"].oddHeader.right.text == "&A"
    assert f"{name} 0.8 mm" in published.page("1-1")
    [job] = published.plan.jobs
    svg = ElementTree.fromstring(pattern_svg(job, job.patterns[0]))
    assert svg.find("{*}title").text.startswith(name)
    [file] = tmp_path.rglob("*.dxf")
    assert file.parent == tmp_path / "out" / "dxf"
    assert re.fullmatch(r"[\w-]+0\.8mm\.dxf", file.name, re.ASCII)


def test_control_characters_and_endless_names_break_nothing(simple_job, tmp_path):
    published = publish(named(simple_job, "a\x00b\r\n0\nEOF\x1b" + "long" * 10_000), tmp_path)
    shown = "a\ufffdb 0 EOF\ufffdlong"
    assert published.table("Cutting list")[0]["Material"].startswith(shown)
    assert "0.8 mm · 1000 × 250 mm" in published.page("1-1")
    assert any(shown in text.dxf.text for text in published.dxf("1-1").query("TEXT"))
    [job] = published.plan.jobs
    assert shown in "".join(ElementTree.fromstring(pattern_svg(job, job.patterns[0])).itertext())
    assert read_plan(tmp_path / "plan.json") == published.plan


def test_dxf_codes_in_a_name_are_not_obeyed(simple_job, tmp_path):
    document = publish(named(simple_job, r"%%c\P^J\U+0041"), tmp_path).dxf("1-1")
    [title] = [text for text in document.query("TEXT") if "Pattern 1-1" in text.dxf.text]
    assert title.plain_text().startswith("REVISION · Pattern 1-1 · ％％c＼P＾J＼U+0041 0.8 mm")


def test_chinese_documents_have_no_english_labels(day, busy, tmp_path):
    jobs = tuple(changed(job, notes=()) for job in busy.plan.jobs + day.plan.jobs)
    published = publish(changed(busy.plan, jobs=jobs), tmp_path, language="zh")
    tabs = map(published.text, published.book.sheetnames)
    text = " ".join([*tabs, *published.pages, *published.read("labels.pdf")])
    typed = "circlecut report cut spoiled work labels pdf xlsx csv"
    assert set(re.findall(r"\b[a-z]{2,}", text, re.ASCII)) == {"mm", "kg", *typed.split()}


@pytest.mark.parametrize("term", [*get_args(Reason), *get_args(Objective)])
def test_every_stored_term_has_its_wording(term):
    assert Wording("en").term(term) == term


def test_both_languages_fill_in_the_same_values():
    phrases = tomllib.loads((files("circlecut.reports") / "wording.toml").read_text("utf-8"))
    del phrases["families"]
    for key, phrase in phrases.items():
        english, chinese = (set(re.findall("{.*?}", phrase[code])) for code in ("en", "zh"))
        assert english == chinese, key
