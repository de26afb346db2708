import gc
import sys
import weakref

import pytest
from PIL import Image
from PySide6.QtCore import QObject

from mien_app.shell.memory import collect_between_events, spare_pillow_the_clearing


class Knot:
    def __init__(self):
        self.itself = self


@pytest.fixture
def collecting(qapp):
    owner = QObject()
    collect_between_events(owner)
    yield
    del owner
    gc.enable()


@pytest.mark.usefixtures("collecting")
def test_a_library_loaded_late_is_never_gone_through_but_cycles_are_still_collected(qtbot, monkeypatch):
    frozen, library = gc.get_freeze_count(), [Knot() for _ in range(50_000)]
    for number in range(50):
        monkeypatch.setitem(sys.modules, f"late_{number}", library)
    qtbot.waitUntil(lambda: gc.get_freeze_count() > frozen + 40_000)
    knots = [weakref.ref(Knot()) for _ in range(5000)]
    qtbot.waitUntil(lambda: not any(knot() for knot in knots))


def test_a_large_picture_is_allocated_in_blocks_that_come_cleared():
    usual = Image.core.get_block_size()
    spare_pillow_the_clearing()
    Image.core.reset_stats()
    Image.new("RGB", (6000, 5000), None)
    blocks = Image.core.get_stats()["allocated_blocks"]
    Image.core.set_block_size(usual)
    assert blocks == 2
