"""Notices when numba is compiling, which is the one wait that a user cannot account for, and shortens it."""

import contextlib
import functools
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator

# A method compiles many kernels in turn, and the gaps between them are shorter than this.
_LINGERING_SECONDS = 0.7
_EVENT = "numba:compile"


class _Compiler:
    """numba compiles one kernel at a time, with those that it calls nested in it."""

    depth = 0
    quiet_from = 0.0


def is_compiling() -> bool:
    """Loading a kernel that was compiled before does not count."""
    return _Compiler.depth > 0 or time.monotonic() < _Compiler.quiet_from


@functools.cache
def watch_compiler() -> None:
    """Call this on a worker, since numba is slow to import."""
    from numba.core import event

    def started() -> None:
        _Compiler.depth += 1

    def ended() -> None:
        _Compiler.depth = max(_Compiler.depth - 1, 0)
        _Compiler.quiet_from = time.monotonic() + _LINGERING_SECONDS

    event.register(_EVENT, _listener(started, ended))


@contextlib.contextmanager
def compiling_ahead(warm_up: Callable[[], object]) -> Iterator[None]:
    """Once the block has to compile a kernel, run ``warm_up`` in another process, since each compiles one at a time.

    It should use the kernels that the block needs last, which the block then finds in the cache.
    """
    from numba.core import event

    # Not multiprocessing, whose child would run the caller's main script again.
    script = f"from {warm_up.__module__} import {warm_up.__name__} as work; work()"
    with contextlib.ExitStack() as stack:

        @functools.cache
        def start() -> None:
            with contextlib.suppress(OSError):
                quiet = subprocess.DEVNULL  # Whatever goes wrong there, this process meets too, and reports.
                helper = subprocess.Popen([sys.executable, "-P", "-c", script], stdin=quiet, stdout=quiet, stderr=quiet)
                stack.enter_context(helper)
                stack.callback(helper.kill)

        # The bundle has no interpreter to start, and comes compiled.
        if (os.cpu_count() or 1) > 1 and not getattr(sys, "frozen", False):
            stack.enter_context(event.install_listener(_EVENT, _listener(start, lambda: None)))
        yield


def _listener(started: Callable[[], None], ended: Callable[[], None]) -> object:
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            started()

        def on_end(self, _: object) -> None:
            ended()

    return Listener()
