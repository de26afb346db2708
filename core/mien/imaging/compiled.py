"""How Mien compiles its per-pixel loops and spreads them over the cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar, cast

import numba

_P = ParamSpec("_P")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Each thread holds its own planes, so more than this costs memory for little speed.
_MOST_THREADS = 4


def kernel(function: Callable[_P, _Result]) -> Callable[_P, _Result]:
    """Compile on first use, without the GIL.

    Kernels are serial: two threads inside a ``parallel=True`` kernel abort the process under numba's workqueue
    layer. A kernel calls only kernels of its own file, because the cache notices no change in another.
    """
    options = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the install nor the home folder can hold a cache.
        compiled = numba.njit(**options)(function)
    return cast("Callable[_P, _Result]", compiled)


def in_parallel(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """``map`` on threads, in order, for work that releases the GIL."""
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        return list(pool.map(work, items))
