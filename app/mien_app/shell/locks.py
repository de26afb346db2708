"""Marks a file as belonging to a run that is alive."""

from pathlib import Path

from PySide6.QtCore import QLockFile


def claimed(path: Path) -> QLockFile | None:
    """None if a run that is still alive holds the lock, or if it cannot be written."""
    lock = QLockFile(str(path))
    lock.setStaleLockTime(0)
    return lock if lock.tryLock(0) else None
