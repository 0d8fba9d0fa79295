"""The records are the truth, and the index is only a faster way to it."""

import errno
import shutil
from datetime import timedelta

import pytest

from circlecut.book.book import Book
from circlecut.nightly import disk, taking
from circlecut.nightly.status import Status
from circlecut.settings import Settings
from circlecut.stored.records import RecordError
from tests.plant import orders


@pytest.fixture
def busy(plant):
    plant.report(plant.send(("A", 192, 6)).run, {"1-1": 1})
    return plant


def test_with_an_index_no_record_is_replayed(busy, monkeypatch):
    monkeypatch.delattr(Book, "apply")
    assert busy.open() == {("A", 192): 4}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: shutil.rmtree(path.parent),
        lambda path: path.write_bytes(b"not a database"),
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:5000]),
    ],
)
def test_a_lost_index_changes_nothing_and_is_rebuilt(busy, spoil, monkeypatch):
    before = Status.read(busy.settings)
    spoil(busy.folders.index / "book.sqlite")
    assert Status.read(busy.settings) == before
    busy.night()
    monkeypatch.delattr(Book, "apply")
    assert (busy.open(), busy.planned()) == ({}, {("A", 192): 10})


def test_an_index_hides_neither_a_restored_backup_nor_a_damaged_record(busy):
    (busy.folders.records / "000002.json").unlink()
    assert busy.open() == {}
    (busy.folders.records / "000001.json").write_text("{")
    with pytest.raises(RecordError, match=r"000001\.json is damaged"):
        busy.night()


def test_a_night_is_overdue_a_day_after_the_last_even_if_that_was_idle(busy, monkeypatch):
    now = busy.settings.now()
    for days, night, overdue in (1, False, False), (2, False, True), (2, True, False):
        monkeypatch.setattr(Settings, "now", lambda _self, days=days: now + timedelta(days))
        for _twice in range(2 * night):
            busy.night()
        assert bool(Status.read(busy.settings).overdue) == overdue


@pytest.mark.parametrize("order", ["A", ""])
def test_a_file_that_reads_better_is_not_cut_again(plant, order):
    content = orders((order, "tin", 92, 5), header="Order,Plåt,Diameter,Quantity")
    plant.drop("a.csv", content)
    plant.night()
    plant.set(aliases={"material": ["Plåt"]})
    plant.drop("a.csv", content.replace(b",", b";"))
    assert plant.night()[0].planned == {}
    assert plant.planned() == {(order, 92): 5}


def test_one_files_trouble_stops_no_other(plant, monkeypatch):
    read, move = taking.read_orders, disk.move

    def reader(path, *arguments, **options):
        fault = {"io.csv": OSError(errno.EIO, "I/O error"), "bug.csv": KeyError("x")}
        if path.name in fault:
            raise fault[path.name]
        return read(path, *arguments, **options)

    def mover(source, target):
        if source.name == "held.csv":
            raise OSError(errno.EBUSY, "busy")
        move(source, target)

    for name in "io", "bug", "held", "good":
        plant.drop(f"{name}.csv", orders((name, 92, 1)))
    with monkeypatch.context() as patch:
        patch.setattr(taking, "read_orders", reader)
        patch.setattr(disk, "move", mover)
        (record,) = plant.night()
        assert "held.csv of" in plant.night()[0].flags[0]
    assert ([file.name for file in record.set_aside], "io.csv" in record.flags[0]) == (
        ["bug.csv"],
        True,
    )
    assert len(plant.night()) == 1
    assert plant.planned() == {("io", 92): 1, ("held", 92): 1, ("good", 92): 1}
    plant.assert_all_filed()
