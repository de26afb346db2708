"""How soon the window shows, and how long its thread ever stalls on a 30 MP photo. Needs a display."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

from measuring import DATA, row, seconds

FIRST_PAINT = """
import os
from mien_app.cli import main
from mien_app.window import MainWindow
MainWindow.paintEvent = lambda *_: os._exit(0)
main([])
"""
BARE_QT = """
import os
from PySide6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
window = type("Window", (QMainWindow,), {"paintEvent": lambda *_: os._exit(0)})()
window.show()
application.exec()
"""


def start(script):
    with tempfile.TemporaryDirectory() as cold:
        subprocess.run([sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": cold}, check=True)


def stalls():
    from PySide6.QtCore import QPointF

    from mien.retouch.warm_up import warm_up
    from mien_app.application import Application
    from mien_app.shell.memory import collect_between_events, spare_pillow_the_clearing
    from mien_app.widgets.theme import apply_theme
    from mien_app.window import MainWindow

    application = Application()
    apply_theme(application)
    window = MainWindow()
    collect_between_events(window)
    spare_pillow_the_clearing()
    window.show()
    actions, tab = window.studio.actions, window.retouch

    def longest_stall(action):
        longest, last = 0, time.perf_counter()
        action()
        while True:
            application.processEvents()
            longest, last = max(longest, time.perf_counter() - last), time.perf_counter()
            if not window.studio.jobs.is_busy():
                return 1000 * longest
            time.sleep(0.001)

    longest_stall(lambda: window.studio.jobs.start("warm up", warm_up))
    steps = {
        "open": lambda: window.open_files([DATA / "portraits/glasses-30mp.jpg"]),
        "find skin": actions.named("find_skin").trigger,
        "remove": actions.named("remove").trigger,
        "strength": lambda: tab.strength.bar.setValue(60),
        "undo": actions.named("undo").trigger,
    }
    for name, step in steps.items():
        row(f"longest stall: {name}", longest_stall(step), "ms", most=50)
    bar = tab.strength.bar
    row("strength: until shown", seconds(lambda: longest_stall(lambda: bar.setValue(bar.value() - 1))) * 1000, "ms")
    longest_stall(actions.named("find_skin").trigger)
    for zoom in (0.1, 0.6, 1, 4):
        tab.canvas.zoom_to(zoom)
        frame = seconds(lambda: (tab.canvas.view.pan(QPointF(3, 1)), tab.canvas.repaint()), 20)
        row(f"pan at {zoom:.0%} with a selection and its overlay", 1 / frame, "fps", least=30)
    window.studio.warms_up = True
    for title in ("Age", "Fill", "Morph", "Mirror"):
        row(f"longest stall: first showing {title}", longest_stall(partial(window.go_to, title)), "ms", most=50)
    window.studio.jobs.shut_down()


if __name__ == "__main__":
    row("window on screen, cold numba cache", seconds(lambda: start(FIRST_PAINT), 3), "s", most=2)
    row("an empty Qt window", seconds(lambda: start(BARE_QT), 3), "s")
    stalls()
