"""Tells when numba is compiling, which is the one wait that a user cannot account for."""

import functools
import time

# A method compiles many kernels in turn, and the gaps between them are shorter than this.
_LINGERING_SECONDS = 0.7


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

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _Compiler.depth += 1

        def on_end(self, _: object) -> None:
            _Compiler.depth = max(_Compiler.depth - 1, 0)
            _Compiler.quiet_from = time.monotonic() + _LINGERING_SECONDS

    event.register("numba:compile", Listener())
