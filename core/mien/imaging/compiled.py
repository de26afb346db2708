"""How Mien compiles its per-pixel loops and spreads them over the cores."""

import contextlib
import functools
import importlib
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import ParamSpec, TypeVar, cast

import numba
from threadpoolctl import ThreadpoolController

_P = ParamSpec("_P")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Each thread holds its own planes, so more than this costs memory for little speed.
_MOST_THREADS = 4
_helpers = ThreadPoolExecutor(min(max(os.cpu_count() or 2, 2), _MOST_THREADS) - 1, "mien")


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


@contextlib.contextmanager
def small_matrices() -> Iterator[None]:
    """For work with many small products, on which BLAS's threads cost more than they save."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


@functools.cache
def _libraries() -> ThreadpoolController:
    importlib.import_module("scipy.linalg")  # It has a BLAS of its own, and only those loaded are found.
    return ThreadpoolController()


def in_parallel(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """``map`` on threads, in order, for work that releases the GIL.

    The caller does whatever the helpers have not begun, so calls may nest without waiting on each other.
    """
    tasks = [(item, _helpers.submit(work, item)) for item in items]
    try:
        own = {index: work(item) for index, (item, future) in reversed(list(enumerate(tasks))) if future.cancel()}
        return [own[index] if index in own else future.result() for index, (_, future) in enumerate(tasks)]
    finally:
        wait([future for _, future in tasks if not future.cancel()])
