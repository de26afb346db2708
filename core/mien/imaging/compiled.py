"""How Mien compiles its per-pixel loops and spreads them over the cores."""

import contextlib
import functools
import importlib
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, ParamSpec, TypeVar, cast

from threadpoolctl import ThreadpoolController

_P = ParamSpec("_P")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Each thread holds its own planes, so more than this costs memory for little speed.
_MOST_THREADS = 4
_helpers = ThreadPoolExecutor(min(max(os.cpu_count() or 2, 2), _MOST_THREADS) - 1, "mien")
# By module, the kernels that numba has not been given yet.
_waiting: dict[str, list[Callable[..., object]]] = {}
_handing_over = threading.Lock()


def kernel(function: Callable[_P, _Result]) -> Callable[_P, _Result]:
    """Compile on first use, without the GIL.

    Kernels are serial: two threads inside a ``parallel=True`` kernel abort the process under numba's workqueue
    layer. A kernel calls only kernels of its own file, because the cache notices no change in another.

    Make arrays outside a kernel and pass them in: allocation and array expressions are slow to compile.
    """
    name, module = function.__name__, function.__globals__

    @functools.wraps(function)
    def call(*arguments: _P.args, **options: _P.kwargs) -> _Result:
        if module["__name__"] in _waiting:
            _hand_to_numba(module)
        return cast("_Result", module[name](*arguments, **options))

    _waiting.setdefault(module["__name__"], []).append(function)
    return call


def _hand_to_numba(module: dict[str, Any]) -> None:
    """Replace all the kernels of a module at once, since they call each other by name.

    numba is imported only now, which keeps it out of the window's start.
    """
    import numba

    options = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    with _handing_over:
        compiled = {}
        for function in _waiting.get(module["__name__"], ()):
            try:
                compiled[function.__name__] = numba.njit(cache=True, **options)(function)
            except RuntimeError:  # Neither the install nor the home folder can hold a cache.
                compiled[function.__name__] = numba.njit(**options)(function)
        # In one step, so that no thread finds a kernel whose helpers are not yet numba's.
        module.update(compiled)
        _waiting.pop(module["__name__"], None)


class _BlasLimit:
    """Holds BLAS to one thread from when the first user enters until the last one leaves.

    The limit belongs to the whole process, so a user that restored it alone would lift it under the others.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._held = contextlib.ExitStack()

    def enter(self) -> None:
        with self._lock:
            if not self._users:
                for library in _libraries().select(user_api="blas").lib_controllers:
                    # For OpenBLAS, threadpoolctl 3.8's public setter obeys only the first thread that used it, and
                    # silently ignores the rest. The lock here already gives the order that it means to protect.
                    set_threads = getattr(library, "_real_set_num_threads", library.set_num_threads)
                    self._held.callback(set_threads, library.num_threads)
                    set_threads(1)
            self._users += 1

    def leave(self) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._held.close()


_blas_limit = _BlasLimit()


@contextlib.contextmanager
def small_matrices() -> Iterator[None]:
    """Run BLAS on one thread. Use it as a context or a decorator; uses may nest, and overlap between threads.

    On small products BLAS's threads cost more than they save. Their number also changes how sums are rounded, so
    any work whose result must repeat exactly runs its matrix products and solves in here.
    """
    _blas_limit.enter()
    try:
        yield
    finally:
        _blas_limit.leave()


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


def side_by_side(first: Callable[[], _Item], second: Callable[[], _Result]) -> tuple[_Item, _Result]:
    """The results of two pieces of work. The caller does the second, which should be the longer."""
    one, other = in_parallel(lambda work: work(), (first, second))
    return cast("_Item", one), cast("_Result", other)


@contextlib.contextmanager
def meanwhile(work: Callable[[], object]) -> Iterator[None]:
    """Do ``work`` on a helper while the block runs on this thread, or after it if no helper was free."""
    future = _helpers.submit(work)
    try:
        yield
    finally:
        is_unbegun = future.cancel()
        wait([] if is_unbegun else [future])
    work() if is_unbegun else future.result()
