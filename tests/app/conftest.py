import pytest
from PySide6.QtWidgets import QApplication

from driving import Driver
from mien_app.widgets.theme import apply_theme
from mien_app.window import MainWindow


@pytest.fixture(scope="session")
def themed(qapp):
    apply_theme(qapp)


@pytest.fixture
def user(qtbot, themed):
    window = MainWindow()
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    yield Driver(qtbot, window)
    window.studio.jobs.shut_down()
    while dialog := QApplication.activeModalWidget():
        dialog.reject()
    window.hide()
    window.deleteLater()
