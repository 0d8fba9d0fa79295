"""The decorator that compiles a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: object) -> Function:
    njit: Any = numba.njit
    try:
        return cast(Function, njit(function, cache=True, nogil=True, **options))
    except RuntimeError:  # numba found no writable folder for its cache
        return cast(Function, njit(function, nogil=True, **options))


def kernel(function: Function) -> Function:
    """Compile on first use, and cache on disk. The cache only notices changes to the same file."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so can do without reference counts on its arrays."""
    return _compile(function, _nrt=False, forceinline=True, error_model="numpy")
