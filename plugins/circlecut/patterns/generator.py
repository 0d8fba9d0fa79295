"""What the solver asks of a pattern generator.

    worth of a layout = values . discs  -  charges . effort  -  per_mm * length

The effort that a search counts is that of parting the strips: each strip, and each cut between
two strips. Trims come on top when the layout is sheared, so the count is never above the true one
for any of the three kinds, and no pattern is worth more in the shop than in the search.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from circlecut.model import Sheet
from circlecut.patterns.layout import Effort, Layout, parting

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class TooCostlyError(Exception):
    """The generator gave up, and would do so again on this problem."""


class Charges(NamedTuple):
    """What each part of an `Effort` costs, in the units of the discs' values."""

    straight_cut: float = 0.0
    angled_cut: float = 0.0
    strip: float = 0.0

    def of(self, effort: Effort) -> float:
        return sum(charge * count for charge, count in zip(self, effort, strict=True))


FREE = Charges()


class Size(NamedTuple):
    """A sheet, whose layouts are wanted if they are worth more than `floor`.

    With `shortest`, as for a coil, a layout takes only the whole millimetres of length that it
    needs, from there up to the sheet's length, and pays `per_mm` for each.
    """

    sheet: Sheet
    floor: float = 0.0
    shortest: float | None = None
    per_mm: float = 0.0


@dataclass(frozen=True)
class Request:
    """Find at `most` so many layouts of each size.

    A disc of blank `i` is worth `values[i]`; with `needs`, only the first `needs[i]` discs are.
    Of two layouts that are worth the same, the one with less effort wins even without charges.
    """

    sizes: Sequence[Size] | Any
    values: Floats
    charges: Charges | Any = FREE
    most: int = 1
    needs: Ints | None = None
    tidy: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.sizes, Sheet):  # the call for one sheet and its floor
            floor = 0.0 if isinstance(self.charges, Charges) else self.charges
            object.__setattr__(self, "sizes", [Size(self.sizes, floor)])
            object.__setattr__(self, "charges", Charges())


class Candidate(NamedTuple):
    """A way to use `length` mm of the request's size number `size`.

    `effort` and `worth` are as the search counts them. The layout is only worked out on demand.
    """

    size: int
    length: float
    discs: tuple[int, ...]
    effort: Effort
    worth: float
    layout: Callable[[], Layout | None]


def size_by_size(
    request: Request,
    find: Callable[[Sheet, float], list[tuple[tuple[int, ...], Callable[[], Layout | None]]]],
) -> list[Candidate]:
    found = []
    for index, size in enumerate(request.sizes):
        own, length = [], size.sheet.length
        for discs, layout in find(size.sheet, size.floor + size.per_mm * length):
            effort = parting(layout()) if any(request.charges) else Effort()
            counted = discs if request.needs is None else np.minimum(discs, request.needs)
            worth = request.values @ counted - request.charges.of(effort) - size.per_mm * length
            own.append(Candidate(index, length, discs, effort, float(worth), layout))
        found += sorted(own, key=lambda c: -c.worth) if any(request.charges) else own
    return found


class Generator(Protocol):
    def __call__(self, request: Request) -> list[Candidate]:
        """Size by size: the best layout of the generator's family, then some runners-up."""
