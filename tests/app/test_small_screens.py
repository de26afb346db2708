"""The window as it is on a 1920 x 1080 screen at 175%."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QPushButton, QScrollArea, QToolButton

from driving import PLAIN
from material import OLD_FACE
from mien_resources import SAMPLE_WALL

SMALL = (1030, 580)


@pytest.fixture(autouse=True)
def small(user):
    user.window.resize(*SMALL)
    user.qtbot.waitUntil(lambda: user.window.size().toTuple() == SMALL)


def unfolded(user):
    """Opens every section of the panel, and returns the bar that then scrolls it."""
    for button in user.tab.panel.findChildren(QToolButton):
        button.setChecked(True)
    bar = user.tab.panel.findChild(QScrollArea).verticalScrollBar()
    user.qtbot.wait(50)
    return bar


def main_buttons(user):
    buttons = user.tab.panel.findChildren(QPushButton)
    return [each for each in buttons if each.property("role") == "main" and each.isVisible()]


def turn_wheel(widget):
    at = QPointF(widget.rect().center())
    buttons, phase = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(widget, QWheelEvent(at, at, QPoint(), QPoint(0, -120), buttons, PLAIN, phase, False))


@pytest.mark.parametrize("title", ["Retouch", "Age", "Fill", "Morph", "Mirror"])
def test_the_main_button_stays_in_sight_however_the_panel_is_scrolled(user, title):
    user.drop(OLD_FACE)
    user.window.go_to(title)
    bar = unfolded(user)
    (button,) = main_buttons(user)
    for place in (0, bar.maximum()):
        bar.setValue(place)
        assert button.visibleRegion().boundingRect() == button.rect()
    assert user.window.size().toTuple() == SMALL


def test_one_done_button_takes_the_main_buttons_place_and_closes_an_open_shape(user):
    user.window.go_to("Fill")
    user.drop(SAMPLE_WALL)
    user.keys("J")
    user.click((100, 100))
    user.settle()
    user.on_edit(0)
    assert [each.text() for each in user.tab.findChildren(QPushButton) if each.isVisible()].count("Done") == 1
    assert main_buttons(user) == [user.tab.banner.done]
    user.keys("P")
    user.click((200, 200), (260, 200), (260, 260))
    user.press(user.tab.banner.done)
    assert len(user.state.edits[0].recipe.selection) == 2
    assert main_buttons(user) == [user.tab.panel.fill_button]


def test_the_wheel_scrolls_a_long_panel_and_moves_a_slider_in_a_short_one(user):
    user.drop(OLD_FACE)
    bar, slider = unfolded(user), user.tab.panel.sensitivity
    turn_wheel(slider.bar)
    assert (slider.value, bar.value() > 0) == (50, True)
    for button in user.tab.panel.findChildren(QToolButton):
        button.setChecked(button.text() == "Finding flaws")
    user.window.resize(1030, 900)
    user.qtbot.waitUntil(lambda: not bar.maximum())
    turn_wheel(slider.bar)
    assert slider.value < 50


def test_details_fit_their_width_and_leave_the_picture_most_of_the_height(user):
    user.drop(OLD_FACE)
    user.keys("I")
    user.settle()
    details = user.tab.details
    user.qtbot.waitUntil(lambda: details.height() < 50)  # With nothing selected there is only a line to read.
    user.keys("F")
    user.settle()
    user.qtbot.wait(50)
    assert 150 < details.height() < 0.7 * user.tab.canvas.height()
    assert details.plots.convergence.sceneBoundingRect().right() <= details.plots.width()
    assert details.plots.convergence.vb.width() > 90


def test_a_caption_of_several_lines_is_not_cut_off(user):
    user.drop(OLD_FACE)
    user.keys("I")
    user.settle()
    details = user.tab.details
    details.plots.show_report = lambda _: setattr(details.plots, "caption", "Words enough to wrap. " * 8)
    details.report(lambda _: None)
    user.settle()
    user.qtbot.waitUntil(lambda: details.height() >= details.caption.heightForWidth(details.width()) > 35)
