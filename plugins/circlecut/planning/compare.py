"""Ranks sheet sizes for an order, for the buyer."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from circlecut.model import ProblemError, Result, Sheet
from circlecut.planning.files import jobs_for_files
from circlecut.planning.jobs import Progress, solve_with
from circlecut.settings import Settings


class Offer(NamedTuple):
    """The order on one size alone: its plan and how much dearer it is than the best, or why not."""

    sheet: Sheet
    result: Result | None = None
    extra: float = 0.0
    refusal: str = ""


def compare_sizes(
    paths: Sequence[Path], settings: Settings, progress: Progress | None = None
) -> dict[str, list[Offer]]:
    """By job, the best size first: by price if all have one, else by area. Supply is unlimited."""
    rankings = {}
    for job in jobs_for_files(paths, settings)[0]:
        results, refused = [], []
        sizes = [sheet for sheet in job.problem.sheets if not sheet.name] or job.problem.sheets
        for sheet in dict.fromkeys(replace(sheet, quantity=None) for sheet in sizes):
            try:
                problem = replace(job.problem, sheets=[sheet])
                results.append(solve_with(problem, settings, progress, f"{job.label} on {sheet}"))
            except ProblemError as error:
                refused.append(Offer(sheet, refusal=str(error)))
        priced = all(result.plan.cost for result in results)
        costs = [(priced and result.plan.cost) or result.plan.sheet_area for result in results]
        offers = [
            Offer(result.problem.sheets[0], result, cost / min(costs) - 1)
            for result, cost in zip(results, costs, strict=True)
        ]
        rankings[job.label] = sorted(offers, key=lambda offer: offer.extra) + refused
    return rankings
