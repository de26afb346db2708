"""Keeps the management of memory from crashing the window or stalling it."""

import gc
import sys

from PIL import Image
from PySide6.QtCore import QObject, QTimer

_MILLISECONDS = 500
# More new modules than this are a library's, which brings tens of thousands of objects that live for ever.
_FEW_MODULES = 20
# Above glibc's 32 MB a block always comes straight from the system, already cleared.
_PILLOW_BLOCK_BYTES = 64 * 2**20


def collect_between_events(owner: QObject) -> None:
    """Collect cycles on the interface thread alone.

    Python's own collector runs on whichever thread happens to allocate, at any point, and destroying a Qt object on a
    worker or in the middle of a paint crashes the process.
    """
    frozen_modules = 0

    def collect() -> None:
        nonlocal frozen_modules
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if len(sys.modules) > frozen_modules + _FEW_MODULES:
            frozen_modules = len(sys.modules)
            gc.freeze()  # Going through the libraries' objects takes over 100 ms.
        elif due[0]:
            gc.collect(2 if due[2] else int(due[1]))

    gc.disable()
    collect()
    timer = QTimer(owner, interval=_MILLISECONDS)
    timer.timeout.connect(collect)
    timer.start()


def spare_pillow_the_clearing() -> None:
    """Pillow clears a new picture's memory while it holds the GIL, which takes 50 ms at 30 megapixels."""
    Image.core.set_block_size(_PILLOW_BLOCK_BYTES)  # type: ignore[attr-defined]
