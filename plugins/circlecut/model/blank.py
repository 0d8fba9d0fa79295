"""What is ordered."""

import math
from dataclasses import KW_ONLY, dataclass
from datetime import date

from circlecut.model.limits import MAX_DEMAND, MAX_ROWS, ProblemError, check_count, check_size


@dataclass(frozen=True)
class Blank:
    """One kind of disc, and how many are wanted.

    `allowance` is the steel left between two discs, and `max_rows` the most rows that its die
    punches from one strip. `due` says how much of the demand is wanted by which day. It decides
    what is made first when stock runs short; demand without a day comes last. A number in place
    of the day is a rank, lowest first, and comes before every day.

    `ahead` lists discs beyond the demand, with the day they are due. They fill sheets that are cut
    anyway, the sooner due first, and never get a sheet of their own.
    """

    diameter: float
    demand: int
    _: KW_ONLY
    allowance: float = 8.0
    max_rows: int = 3
    id: str = ""
    due: tuple[tuple[date | int, int], ...] = ()
    ahead: tuple[tuple[date, int], ...] = ()

    def __post_init__(self) -> None:
        check_size("diameter", self.diameter)
        if not self.id:
            object.__setattr__(self, "id", f"D{self.diameter:.10g}")
        check_count(f"the demand of {self.id}", self.demand, 0, MAX_DEMAND)
        check_size(f"the allowance of {self.id}", self.allowance, zero=True)
        check_count(f"max_rows of {self.id}", self.max_rows, 1, MAX_ROWS)
        for _day, quantity in (*self.due, *self.ahead):
            check_count(f"a due quantity of {self.id}", quantity, 0, MAX_DEMAND)
        if sum(quantity for _day, quantity in self.due) > self.demand:
            raise ProblemError(f"more of {self.id} is due than its demand of {self.demand}")

    @property
    def wanted(self) -> int:
        """The demand, and all that may be cut ahead."""
        return self.demand + sum(quantity for _day, quantity in self.ahead)

    @property
    def spacing(self) -> float:
        """The least distance between the centres of two discs."""
        return self.diameter + self.allowance

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4
