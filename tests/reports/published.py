"""Makes plans, publishes them, and reads the documents back."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import ezdxf
import openpyxl
from pypdf import PdfReader

from circlecut import Problem, ShopRules, solve
from circlecut.planning.entries import job_entry
from circlecut.reports.documents import write_documents
from circlecut.settings import Settings
from circlecut.stored.plan import LineEntry, PlanFile

DAY = date(2026, 3, 2)


def solved_job(blanks, sheets, material, method="t-shape", due=None, **rules):
    problem = Problem(blanks, sheets, ShopRules(**rules), material=material, thickness=0.8)
    lines = [
        LineEntry(file="a.xlsx", row=row, order=f"SO-{row}", due=due, blank=b.id, quantity=b.demand)
        for row, b in enumerate(blanks, 2)
    ]
    return job_entry(solve(problem, method=method), lines, density=8000)


def plan_of(*jobs, **fields):
    return PlanFile(format=1, day=DAY, jobs=jobs, **fields)


def publish(plan, folder, **settings):
    write_documents(plan, folder, Settings(**settings))
    return Published(plan, folder)


@dataclass
class Published:
    plan: PlanFile
    folder: Path

    @property
    def patterns(self):
        """The job and the pattern, by the number that the documents should give it."""
        return {
            f"{j}-{p}": (job, pattern)
            for j, job in enumerate(self.plan.jobs, 1)
            for p, pattern in enumerate(job.patterns, 1)
        }

    @cached_property
    def book(self):
        return openpyxl.load_workbook(self.folder / "schedule.xlsx")

    @cached_property
    def pages(self):
        return self.read("patterns.pdf")

    def read(self, name):
        """The text of each page, on one line."""
        pages = PdfReader(self.folder / name).pages
        return [" ".join(page.extract_text().split()) for page in pages]

    def page(self, number):
        """A pattern's first page."""
        return next(page for page in self.pages if f"Pattern {number} " in page)

    def dxf(self, number):
        [file] = self.folder.glob(f"dxf/pattern-{number}[_.]*")
        return ezdxf.readfile(file)

    def text(self, tab):
        return "\n".join(str(value) for row in self.book[tab].values for value in row if value)

    def table(self, tab, below=None):
        """The rows, by heading, of the tab's first table or of the first below a title."""
        rows = iter(self.book[tab].values)
        if below:
            next(row for row in rows if str(row[0]).startswith(below))
        header = [(title or "").replace("\n", " ") for title in next(row for row in rows if row[1])]
        table = []
        for row in rows:
            if all(value is None for value in row[1:]):
                break
            table.append(dict(zip(header, row, strict=True)))
        return table


def changed(entry, **fields):
    return entry.model_copy(update=fields)
