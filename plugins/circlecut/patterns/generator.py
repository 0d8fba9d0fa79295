"""What the solver asks of a pattern generator."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from circlecut.model import Sheet
from circlecut.patterns.layout import Layout

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class TooCostlyError(Exception):
    """The generator gave up, and would do so again on this problem."""


@dataclass(frozen=True)
class Request:
    """Find at `most` so many layouts of `sheet` that are worth more than `floor`.

    A disc of blank `i` is worth `values[i]`; with `needs`, only the first `needs[i]` discs are.
    `tidy` asks for few strips and a short used length among layouts of the same worth.
    """

    sheet: Sheet
    values: Floats
    floor: float = 0.0
    most: int = 1
    needs: Ints | None = None
    tidy: bool = False


@dataclass(frozen=True)
class Candidate:
    """The discs of each blank in a layout, which is only worked out if it is wanted."""

    discs: tuple[int, ...]
    layout: Callable[[], Layout | None]


class Generator(Protocol):
    def __call__(self, request: Request) -> list[Candidate]:
        """The best layout of the generator's family, and some runners-up, best first."""
