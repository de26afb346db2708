"""The failures that a caller is expected to handle."""

import contextlib
from collections.abc import Iterator
from pathlib import Path


class MienError(Exception):
    """Something is wrong with the input or the machine. The message is one line, fit to show to a user."""


class CancelledError(Exception):
    """Raised by a ``progress`` callback to stop the work that called it."""


def plain_message(error: BaseException) -> str:
    if isinstance(error, MienError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    return f"a fault in Mien stopped the work ({type(error).__name__}: {error})"


@contextlib.contextmanager
def about(file: Path | str) -> Iterator[None]:
    """Name the file in errors from work that sees only its pixels."""
    try:
        yield
    except MienError as error:
        raise MienError(f"{file}: {error}") from None
