"""What discs are cut from: sheets, and coils that are first cut to length."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

from circlecut.model.limits import MAX_DEMAND, MAX_SHEET_SIDE, ProblemError, check_count, check_size


@dataclass(frozen=True)
class Coil:
    """Steel on a roll, from which sheets of any length within `lengths` are cut.

    `price` is for one metre. Without `metres` on hand there is no end to it.
    """

    width: float
    _: KW_ONLY
    lengths: tuple[float, float] = (1000, 3000)
    price: float | None = None
    metres: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        check_size("coil width", self.width)
        check_size("coil price", self.price, zero=True)
        check_size("the metres of a coil", self.metres, zero=True)
        if not isinstance(self.lengths, tuple | list) or len(self.lengths) != 2:
            raise ProblemError(f"coil lengths are the shortest and longest, not {self.lengths!r}")
        object.__setattr__(self, "lengths", tuple(self.lengths))
        for length in self.lengths:
            check_size("a coil length", length)
        shortest, longest = self.lengths
        if shortest > longest:
            raise ProblemError(f"the shortest coil length, {shortest:g}, is above the longest")
        if max(longest, self.width) > MAX_SHEET_SIDE:
            raise ProblemError(f"a sheet of {self} exceeds the limit of {MAX_SHEET_SIDE:,g} mm")

    def sheet(self, length: float) -> Sheet:
        """A sheet of that length, cut from this coil."""
        price = None if self.price is None else self.price * length / 1000
        return Sheet(length, self.width, price=price, coil=self)

    def __str__(self) -> str:
        return f"coil {self.width:g}"


@dataclass(frozen=True)
class Sheet:
    """A size in stock. Without a `quantity` there is no end to it; `name` labels an offcut.

    In a plan, a sheet that is cut to length names its `coil`.
    """

    length: float
    width: float
    _: KW_ONLY
    price: float | None = None
    quantity: int | None = None
    name: str = ""
    coil: Coil | None = None

    def __post_init__(self) -> None:
        check_size("sheet length", self.length)
        check_size("sheet width", self.width)
        check_size("sheet price", self.price, zero=True)
        check_count("sheet quantity", self.quantity, 0, MAX_DEMAND)
        if max(self.length, self.width) > MAX_SHEET_SIDE:
            raise ProblemError(f"sheet {self} is longer than the limit of {MAX_SHEET_SIDE:,g} mm")

    @property
    def area(self) -> float:
        return self.length * self.width

    def __str__(self) -> str:
        return f"{self.length:g}x{self.width:g}"
