"""Writes that either finish or leave the old file as it was."""

import contextlib
import functools
import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from mien.errors import MienError

# A draft that has not been written to for so long belongs to no running Mien.
_ABANDONED_SECONDS = 24 * 3600


def make_folder(folder: str | Path) -> Path:
    """Make a folder and its parents if need be. Raises ``MienError`` with the cause if that fails."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MienError(f"{folder}: the folder cannot be made ({error.strerror})") from None
    return Path(folder)


def check_writable(path: Path) -> None:
    """Refuse, before any work is spent, a path that plainly cannot be written."""
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on names that are too long.
        raise MienError(f"{path}: cannot be written (it is a folder)")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise MienError(f"{path}: cannot be written (the folder {path.parent} does not exist)")


def is_read_only(path: Path) -> bool:
    """Whether a file exists, and has been marked as not to be written."""
    try:
        return not path.stat().st_mode & stat.S_IWRITE
    except OSError:
        return False


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a stream whose content takes the place of ``path`` once the block ends without an error."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    _sweep(target.parent)
    draft = target.with_name(f".mien-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        cause = (
            "it is read-only"
            if isinstance(error, PermissionError) and is_read_only(target)
            else error.strerror or error
        )
        raise MienError(f"{path}: cannot be written ({cause})") from error
    finally:
        _discard(draft)


@functools.cache
def _sweep(folder: Path) -> None:
    """Delete the drafts that a killed Mien left in a folder. Once is enough, however many files follow."""
    with contextlib.suppress(OSError):
        for draft in folder.glob(f".mien-{'[0-9a-f]' * 12}.part"):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                _discard(draft)


def _discard(draft: Path) -> None:
    # It may have the target's mode, and Windows deletes nothing read-only.
    with contextlib.suppress(OSError):
        draft.chmod(stat.S_IREAD | stat.S_IWRITE)
    with contextlib.suppress(OSError):
        draft.unlink()
