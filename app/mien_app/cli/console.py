"""What the commands say on stderr."""

import contextlib
import sys
from collections.abc import Iterator

from mien.progress import Progress, silent

_BAR = 24


def say(message: str) -> None:
    """One line, in place of any progress bar."""
    print("\r\033[K" * sys.stderr.isatty() + " ".join(message.splitlines()), file=sys.stderr)


def complain(message: str) -> None:
    say(f"mien: {message}")


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar that clears itself when done. It is drawn on a terminal only, so that logs stay clean."""
    if not sys.stderr.isatty():
        yield silent
        return

    def draw(done: float) -> None:
        print(f"\r[{'#' * int(done * _BAR):<{_BAR}}] {done:4.0%} {label[-44:]}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        print("\r\033[K", end="", file=sys.stderr, flush=True)
