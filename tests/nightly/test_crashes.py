"""Real processes are killed, raced and given write errors; every order is still planned once."""

import errno
import os
import random
import signal
import tempfile
import time
from collections import Counter
from datetime import timedelta
from itertools import count
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from tests.plant import TODAY, Plant, orders

ORDERED = {("A", 92): 10, ("B", 92): 3}


def busy_plant(root):
    plant = Plant(root)
    plant.drop("a.csv", orders(("A", 92, 10)))
    plant.drop("b.csv", orders(("B", 92, 3)))
    plant.drop("bad.csv", orders(("C", 92, -1)))
    return plant


def assert_recovers(plant):
    assert plant.planned() in ({}, ORDERED)
    assert plant.kept("inbox", "archive", "rejected") >= plant.dropped
    plant.night()
    assert (plant.planned(), plant.open(), len(plant.runs())) == (ORDERED, {}, 1)
    assert (plant.folders.schedules / "latest.xlsx").exists()
    plant.assert_all_filed()


@pytest.mark.parametrize("fault", [None, errno.ENOSPC], ids=["killed", "disk full"])
def test_a_fault_at_every_change_on_disk(tmp_path, fault):
    for change in count(1):
        plant = busy_plant(tmp_path / str(change))
        if plant.wait(plant.start(at_change=change, fault=fault)) == 0:
            break
        assert_recovers(plant)
    assert change > 40


def test_kills_at_random_moments_also_while_recovering(tmp_path):
    plant = busy_plant(tmp_path / "timed")
    plant.wait(plant.start())
    plant, started = busy_plant(tmp_path / "timed again"), time.monotonic()
    plant.wait(plant.start())
    duration, draw = time.monotonic() - started, random.Random(5)
    for attempt in range(12):
        plant = busy_plant(tmp_path / str(attempt))
        for _kill in range(2):
            pid = plant.start()
            time.sleep(draw.uniform(0, duration))
            os.kill(pid, signal.SIGKILL)
            plant.wait(pid)
        assert_recovers(plant)


def test_racing_runs_plan_each_file_once(tmp_path):
    for attempt in range(4):
        plant = busy_plant(tmp_path / str(attempt))
        assert [plant.wait(pid) for pid in [plant.start() for _ in range(3)]] == [0, 0, 0]
        assert (plant.planned(), len(plant.book.records)) == (ORDERED, 1)
        plant.assert_all_filed()


class Nights(RuleBasedStateMachine):
    """The test keeps its own account of what was ordered, from the files that it has dropped."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.plant = Plant(Path(self.folder.name), horizon_days=1)
        self.day = TODAY
        self.files = {}  # name: content, order, discs by diameter (None for a bad file)
        self.seen = set()
        self.records = 0
        self.ordered, self.rejected, self.cut = Counter(), Counter(), Counter()

    def teardown(self):
        self.plant.night(self.day + timedelta(30))
        self.every_disc_is_accounted_for()
        assert not self.plant.open()
        assert self.plant.planned() == self.cut
        self.plant.assert_all_filed()
        self.folder.cleanup()

    def drop(self, content, order, discs):
        name = f"{len(self.files)}.csv"
        self.files[name] = content, order, discs
        self.plant.drop(name, content)

    @rule(
        order=st.sampled_from("ABC"),
        lines=st.lists(
            st.tuples(st.sampled_from([92, 150]), st.integers(0, 9), st.integers(0, 4)),
            min_size=1,
            max_size=3,
        ),
        bad=st.sampled_from([False, False, False, True]),
    )
    def send_or_revise(self, order, lines, bad):
        rows = [(order, d, n, self.day + timedelta(days)) for d, n, days in lines]
        # Naming every disc, a file revises its order also when both come in one night.
        rows += [(order, "tbd" if bad else 92, 0, self.day), (order, 150, 0, self.day)]
        discs = sum((Counter({(order, d): n}) for d, n, _days in lines), Counter())
        self.drop(
            orders(*rows, header="Order,Diameter,Quantity,Due"), None if bad else order, discs
        )

    @precondition(lambda self: self.files)
    @rule(data=st.data())
    def send_a_duplicate(self, data):
        self.drop(*self.files[data.draw(st.sampled_from(sorted(self.files)))])

    @rule(days=st.integers(0, 2))
    def night(self, days):
        self.day += timedelta(days)
        self.plant.night(self.day)
        self.every_disc_is_accounted_for()
        assert self.plant.planned() == self.cut
        assert all(a.line.due > self.day + timedelta(1) for a in self.plant.book.open_accounts())

    @rule(change=st.integers(1, 90), fault=st.sampled_from([None, errno.EIO]))
    def crash(self, change, fault):
        self.plant.wait(self.plant.start(self.day, at_change=change, fault=fault))

    @invariant()
    def every_disc_is_accounted_for(self):
        book = self.plant.book
        for record in book.records[self.records :]:
            for file in record.files:
                content, order, discs = self.files[file.name]
                self.ordered += discs
                if order is None or content in self.seen:
                    self.rejected += discs
                    continue
                # A revision stands in place of the order, but what is planned stays ordered.
                self.seen.add(content)
                for key in (order, 92), (order, 150):
                    self.ordered[key] = self.rejected[key] + max(discs[key], self.cut[key])
            for line, discs in record.planned.items():
                self.cut[book.accounts[line].line.order, book.accounts[line].line.diameter] += discs
        self.records = len(book.records)
        assert self.ordered == self.cut + self.plant.open() + self.rejected
        assert self.plant.planned() <= self.cut
        assert self.plant.kept("inbox", "archive", "rejected") >= self.plant.dropped


TestNights = Nights.TestCase
TestNights.settings = settings(max_examples=15, stateful_step_count=20)
