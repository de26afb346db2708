import gc

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from driving import Driver
from mien_app.widgets.theme import apply_theme
from mien_app.window import MainWindow


@pytest.fixture(scope="session")
def themed(qapp):
    apply_theme(qapp)


@pytest.fixture
def user(qtbot, themed, own_home):
    window = MainWindow()
    gc.disable()  # As the studio does.
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    yield Driver(qtbot, window)
    window.studio.jobs.shut_down()
    while dialog := QApplication.activeModalWidget():
        dialog.reject()
    window.hide()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.freeze()  # What is left of this window must not be destroyed by a later test's worker.
    gc.enable()
