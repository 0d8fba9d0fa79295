import errno
import fcntl
import re
import shutil
import tomllib
from pathlib import Path

import pytest

from circlecut.settings import Settings, load_settings
from tests.plant import orders, snapshot


@pytest.fixture
def root(circlecut, monkeypatch):
    assert circlecut("init new/plant")[0] == 0
    monkeypatch.chdir("new/plant")
    monkeypatch.setenv("CIRCLECUT_SETTLE_SECONDS", "0")
    return Path.cwd()


def to_mend(circlecut):
    code, out, _ = circlecut("doctor")
    faults = re.findall(r"(?m)^MEND +(.*)", out)
    assert code == (1 if faults else 0), out
    return "\n".join(faults)


def test_a_new_plant_is_well_and_plans_an_order(circlecut, root):
    before = {*root.rglob("*")}
    assert to_mend(circlecut) == ""
    assert {path.name for path in {*root.rglob("*")} - before} <= {".lock"}
    (root / "inbox" / "a.csv").write_bytes(orders(("A", 362, 10)))
    assert circlecut("nightly")[0] == 0
    assert (root / "schedules" / "latest.xlsx").exists()
    assert to_mend(circlecut) == ""


def test_init_adds_what_is_missing_and_overwrites_nothing(circlecut, root):
    (root / "circlecut.toml").write_text('stock = "stock.csv"\n')
    (root / "stock.csv").write_text("Length,Width\n900,700\n")
    (root / "order-template.xlsx").write_text("an order")
    (root / "inbox").rmdir()
    before = snapshot(root)
    assert circlecut("init .")[0] == 0
    assert (snapshot(root), (root / "inbox").is_dir()) == (before, True)


def test_every_commented_setting_works_once_its_mark_is_removed(root):
    text = re.sub(r'(?m)^# (?=\[\S+\]$|[\w".]+ = )', "", (root / "circlecut.toml").read_text())
    (root / "circlecut.toml").write_text(text)
    assert len(tomllib.loads(text)) > len(Settings.model_fields) / 2
    assert load_settings().work.hourly_rate == 40


@pytest.mark.parametrize(
    ("file", "content", "expected"),
    [
        ("circlecut.toml", "max_row = 2", "settings .* did you mean max_rows"),
        ("circlecut.toml", 'sheets = ["9x9"]', "folders .*no root folder"),
        ("circlecut.toml", 'sheets = ["9x9"]\nroot = "gone"', "folders .*mount its share"),
        ("circlecut.toml", 'sheets = ["9x9"]\nroot = "."\ninbox = "a/b"', "folders .*share gone"),
        ("circlecut.toml", 'sheets = ["9x9"]\nroot = "."\npdf_font = "a.ttf"', "fonts .*a.ttf"),
        ("stock.csv", "Length,Width\n2000,wide", "stock .*B2"),
        ("stock.csv", "Material,Length,Width\n\U0001f600,2000,1000", "fonts .*pdf_font"),
        ("records/000001.json", "{", "records .*damaged"),
        ("schedules/2027-01-04_0200_0001", "", "records .*no record"),
    ],
)
def test_doctor_names_a_fault_and_no_other(circlecut, root, file, content, expected):
    (root / file).write_text(content, "utf-8")
    assert re.fullmatch(expected + ".*", to_mend(circlecut))


def test_doctor_finds_a_folder_that_is_none(circlecut, root):
    shutil.rmtree(root / "archive")
    (root / "archive").touch()
    assert "archive: Not a directory" in to_mend(circlecut)


@pytest.mark.parametrize("code", [None, errno.ENOSYS], ids=["ignored", "refused"])
def test_doctor_finds_a_share_without_locks(circlecut, root, monkeypatch, code):
    def flock(*_arguments):
        if code:
            raise OSError(code, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", flock)
    assert re.match("locks .*no working locks", to_mend(circlecut))
