"""The real job against a simple model of a plant, which knows only files, plans and the floor.

Whatever is ordered, delivered, reported or killed: what is made never falls short of what is
ordered, no disc is planned twice, and no sheet or leftover is invented or used twice.
"""

import errno
import json
import tempfile
from collections import Counter
from datetime import timedelta
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from circlecut.nightly import reporting
from circlecut.nightly.status import Status
from tests.plant import DATED, TODAY, Plant, orders

pytestmark = pytest.mark.usefixtures("no_sync")

SHEETS = 500
SOURCES = {
    "erp": {"files": "list*", "kind": "open list"},
    "customer": {"files": "call*", "kind": "additions"},
}
DIAMETERS = st.sampled_from([92, 192])


def spare_discs(leftovers):
    lots = (Counter({int(shape[1:]): discs}) for shape, discs in leftovers if shape[0] == "Ø")
    return sum(lots, Counter())


class Floor:
    """One published schedule, and what the floor has done with it."""

    def __init__(self, folder):
        self.run, self.plan = folder.name, json.loads((folder / "plan.json").read_bytes())
        self.job = next(iter(self.plan["jobs"]), {"patterns": [], "blanks": []})
        self.patterns = {f"1-{n}": p for n, p in enumerate(self.job["patterns"], 1)}
        self.cut = {name: pattern["count"] for name, pattern in self.patterns.items()}
        self.spoiled = Counter()

    def punched(self):
        sizes, discs = {b["id"]: b["diameter_mm"] for b in self.job["blanks"]}, Counter()
        for name, pattern in self.patterns.items():
            for strip in pattern["strips"]:
                discs[sizes[strip["blank"]]] += len(strip["centres"]) * self.cut[name]
        return discs

    def cut_from(self, offcuts):
        sheets = {name: pattern["sheet"] for name, pattern in self.patterns.items()}
        return [
            sheet["name"]
            for name, sheet in sheets.items()
            for _sheet in range(self.cut[name])
            if sheet["offcut"] == offcuts
        ]

    def offcuts_made(self):
        made = []
        for name, pattern in self.patterns.items():
            kept = [x["name"] for x in self.plan["leftovers"] if x["pattern"] == name]
            made += kept[: self.cut[name] * len(pattern["offcuts"])]
        return made


class Nights(RuleBasedStateMachine):
    @initialize(leftovers=st.booleans())
    def open_the_plant(self, leftovers):
        self.folder = tempfile.TemporaryDirectory()
        self.plant = Plant(
            Path(self.folder.name),
            sources=SOURCES,
            horizon_days=1,
            fill_days=3 * leftovers,
            keep_leftovers=leftovers,
            min_offcut=100,
        )
        self.plant.restock(f"Size,On hand\n400x200,{SHEETS}\n")
        self.day, self.files, self.floors, self.written_off = TODAY, 0, {}, []
        self.scrapped = Counter()
        self.ordered = Counter()  # by order and diameter: all that must ever be made
        self.most = Counter()  # the most that was ordered at any time
        self.listed = {}  # the open list, by order and diameter
        self.copies = []
        self.settled = True  # no file waits, and no run is half done

    def teardown(self):
        if hasattr(self, "plant"):
            self.night(30)
            assert not self.plant.open()
            self.plant.assert_all_filed()
            self.folder.cleanup()

    def drop(self, kind, rows):
        self.files, self.settled = self.files + 1, False
        self.most |= self.ordered
        # The part makes each file's content its own, as an export's would be.
        rows = [(*row, f"file {self.files}") for row in rows]
        content = orders(*rows, header=f"{DATED},Part")
        self.plant.drop(f"{kind} {self.files}.csv", content)
        self.copies += [(kind, content)] if kind != "list" else []

    def good(self):
        rows = Status.read(self.plant.settings).orders
        return Counter({(x.line.order, x.line.diameter): x.cut for x in rows})

    @rule(
        order=st.sampled_from("AB"),
        small=st.integers(0, 9),
        large=st.integers(0, 3),
        days=st.integers(0, 4),
    )
    def send_or_revise(self, order, small, large, days):
        self.ordered[order, 92], self.ordered[order, 192] = small, large
        due = self.day + timedelta(days)
        self.drop("order", [(order, 92, small, due), (order, 192, large, due)])

    @rule(diameter=DIAMETERS, discs=st.integers(1, 5), days=st.integers(0, 4))
    def call_off(self, diameter, discs, days):
        self.ordered["C", diameter] += discs
        self.drop("call", [("C", diameter, discs, self.day + timedelta(days))])

    @precondition(lambda self: self.settled)
    @rule(
        key=st.tuples(st.sampled_from("LM"), DIAMETERS),
        change=st.integers(-6, 6),
        lost_first=st.booleans(),
    )
    def export_the_open_list(self, key, change, lost_first):
        if change > 0:
            self.ordered[key] += change
        else:  # only discs that are there can be delivered
            delivered = self.ordered[key] - self.listed.get(key, 0)
            change = max(change, min(delivered - self.good()[key], 0))
        if lost_first:
            self.drop("list", [("other", 92, 0, TODAY)])
        self.listed[key] = self.listed.get(key, 0) + change
        self.drop("list", [(*line, discs, TODAY) for line, discs in self.listed.items()])

    @precondition(lambda self: self.copies)
    @rule(data=st.data())
    def send_a_copy_and_a_bad_file(self, data):
        kind, content = data.draw(st.sampled_from(self.copies))
        self.files, self.settled = self.files + 1, False
        self.plant.drop(f"{kind} {self.files}.csv", content)
        self.plant.drop(f"bad {self.files}.csv", orders(("A", "tbd", self.files)))

    @rule(days=st.integers(0, 2))
    def night(self, days):
        self.day += timedelta(days)
        self.plant.night(self.day)
        self.settled = True
        new = (run for run in self.plant.runs() if run.name not in self.floors)
        self.floors |= {run.name: Floor(run) for run in new}
        assert all(x.line.due > self.day + timedelta(1) for x in self.plant.book.open_lines())

    @rule(change=st.integers(1, 100), fault=st.sampled_from([None, errno.EIO]))
    def crash(self, change, fault):
        self.plant.wait(self.plant.start(self.day, at_change=change, fault=fault))
        self.settled = False

    @precondition(lambda self: self.settled and any(x.patterns for x in self.floors.values()))
    @rule(data=st.data())
    def report(self, data):
        floor = data.draw(st.sampled_from([x for x in self.floors.values() if x.patterns]))
        pattern = data.draw(st.sampled_from(sorted(floor.patterns)))
        before = floor.cut[pattern]
        floor.cut[pattern] = data.draw(st.integers(0, before))
        floor.spoiled = Counter(
            {d: data.draw(st.integers(0, n)) for d, n in floor.punched().items()}
        )
        made_before = self.good()
        spoiled = {f"1:{diameter:g}": discs for diameter, discs in floor.spoiled.items()}
        record = self.plant.report(floor.run, {pattern: floor.cut[pattern]}, spoiled)
        for outcome in record.outcomes[1:]:  # the floor heeds the flag, and cuts no missing offcut
            other = self.floors[outcome.run]
            other.cut |= {name: n for name, n in outcome.cut.items() if name in other.cut}
            assert any(outcome.run in flag for flag in record.flags)
        made = self.good()
        self.most += made - made_before  # a correction may find discs that were planned again
        for key, discs in self.listed.items():  # what had left was not made here, after all
            self.ordered[key] = min(self.ordered[key], discs + made[key])

    @precondition(lambda self: self.settled)
    @rule(data=st.data())
    def write_off(self, data):
        if rack := self.plant.rack():
            name = data.draw(st.sampled_from(sorted(rack)))
            reporting.write_off(self.plant.settings, {name: None}, "a planner")
            self.written_off.append(name)
            self.scrapped += spare_discs([rack[name]])

    @precondition(lambda self: self.settled)
    @invariant()
    def every_disc_is_made_or_open_and_none_is_planned_twice(self):
        good, lacking = self.good(), self.plant.open()
        assert lacking == self.ordered - good
        assert good <= self.most

    @precondition(lambda self: self.settled)
    @invariant()
    def no_disc_sheet_or_offcut_is_invented_or_used_twice(self):
        floors, rack = self.floors.values(), self.plant.rack()
        real = sum((floor.punched() - floor.spoiled for floor in floors), Counter())
        booked = spare_discs(rack.values())
        for (_order, diameter), discs in self.good().items():
            booked[diameter] += discs
        assert booked <= real
        assert not self.plant.settings.keep_leftovers or booked + self.scrapped >= real
        assert self.plant.on_hand() == [SHEETS - sum(len(x.cut_from(False)) for x in floors)]
        made = Counter(name for floor in floors for name in floor.offcuts_made())
        used = Counter(name for floor in floors for name in floor.cut_from(True))
        there = Counter(name for name in rack if name.startswith("L"))
        assert max(used.values(), default=0) <= 1
        assert there == made - used - Counter(self.written_off)

    @invariant()
    def no_file_is_lost(self):
        assert self.plant.kept("inbox", "archive", "rejected") >= self.plant.dropped


TestNights = Nights.TestCase
TestNights.settings = settings(max_examples=15, stateful_step_count=25)
