"""Divides a counted row of the stock list that serves several jobs, so that none is used twice.

Jobs are solved apart, so their needs are estimated: each line as if it had its sheets to itself.
The due dates are served in turn. What one date cannot have in full, and what is left after the
last, is divided in proportion.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import groupby

from circlecut.model import Sheet
from circlecut.orders import OrderLine, blank_for
from circlecut.settings import Settings
from circlecut.stock import Stock


def share_stock(
    jobs: Sequence[Collection[OrderLine]], stock: Stock, settings: Settings
) -> list[dict[int, int]]:
    """For each job, its sheets by row."""
    users: dict[int, dict[int, Collection[OrderLine]]] = defaultdict(dict)
    for job, lines in enumerate(jobs):
        first = next(iter(lines))
        for row in stock.rows_for(first.material, first.thickness):
            users[row][job] = lines
    shares: list[dict[int, int]] = [{} for _lines in jobs]
    for row, lines_by_job in users.items():
        if (sheet := stock.rows[row].sheet).quantity is not None:
            for job, sheets in _share(sheet, lines_by_job, settings).items():
                shares[job][row] = sheets
    return shares


def _share(
    sheet: Sheet, jobs: Mapping[int, Collection[OrderLine]], settings: Settings
) -> dict[int, int]:
    left = sheet.quantity or 0
    if len(jobs) == 1:
        return dict.fromkeys(jobs, left)
    claims = sorted(
        (line.due or date.max, job, _sheets_for(line, sheet, settings))
        for job, lines in jobs.items()
        for line in lines
    )
    given, needed = dict.fromkeys(jobs, 0), dict.fromkeys(jobs, 0.0)
    for _day, claims_of_day in groupby(claims, key=lambda claim: claim[0]):
        for _day, job, sheets in claims_of_day:
            needed[job] += sheets
        wanted = {job: math.ceil(needed[job]) - given[job] for job in jobs}
        left -= _hand_out(min(left, sum(wanted.values())), wanted, given)
    _hand_out(left, needed, given)
    return given


def _hand_out(sheets: int, weights: Mapping[int, float], given: dict[int, int]) -> int:
    """Add to what is `given`, in proportion. Returns how many were handed out."""
    total, reached, handed = sum(weights.values()), 0.0, 0
    for job, weight in weights.items() if total else ():
        reached += weight
        share = round(sheets * reached / total) - handed
        given[job] += share
        handed += share
    return handed


def _sheets_for(line: OrderLine, sheet: Sheet, settings: Settings) -> float:
    blank, rules = blank_for(line, settings), settings.rules()
    if rules.obstacle(blank, sheet):
        return 0.0
    along, across = (max(side // blank.spacing, 1) for side in rules.usable(sheet))
    return line.quantity / (along * across)
