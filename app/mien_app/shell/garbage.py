"""Collects cycles on the interface thread, between events.

Python's own collector runs on whichever thread happens to allocate, at any point, and destroying a Qt object on a
worker or in the middle of a paint crashes the process.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_MILLISECONDS = 500


def collect_between_events(owner: QObject) -> None:
    def collect() -> None:
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0]:
            gc.collect(2 if due[2] else int(due[1]))

    gc.disable()
    gc.freeze()  # The modules loaded so far live for ever; going through them would stall the interface.
    timer = QTimer(owner, interval=_MILLISECONDS)
    timer.timeout.connect(collect)
    timer.start()
