"""Progress callbacks. One takes the share done, 0 to 1, and cancels by raising ``CancelledError``."""

from collections.abc import Callable

Progress = Callable[[float], None]


def silent(done: float) -> None:
    """The callback for work that nobody watches."""


def span(progress: Progress, start: float, end: float) -> Progress:
    """A callback for the step that takes the whole from ``start`` to ``end``."""
    return lambda done: progress(start + (end - start) * done)


def step(progress: Progress, index: int, count: int) -> Progress:
    """A callback for one of ``count`` equal steps."""
    return span(progress, index / count, (index + 1) / count)
