import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from material import UNIT, crease, planted, skin, spot
from mien.edits.edit import Edit
from mien.edits.renderer import Renderer
from mien.edits.retouching import RetouchRecipe
from mien.imaging import Photo, read_photo, write_photo
from mien.imaging.shapes import rasterised
from mien.project.undo import Step
from mien_app.tabs.retouch.actions import FIND_SKIN

PROJECT = Path(__file__).parents[2] / "core" / "project" / "version-1.mien"
FLAWED = np.hstack([planted(skin(), crease() + spot()), planted(skin(seed=1), spot(at=(200, 150)))])
AROUND_CREASE = [(20, 20), (240, 20), (240, 200), (20, 200)]


def afresh(user):
    edits = [Edit(edit.recipe, edit.strength) for edit in user.state.edits if not edit.hidden]
    return Renderer(user.window.studio.session.document.source).rendered(edits)


@pytest.fixture
def edited(user, tmp_path):
    """Remove, a heal on the crease that it removed, and a heal far away."""
    write_photo(Photo(FLAWED), tmp_path / "skin.png")
    user.drop(tmp_path / "skin.png")
    user.tab.panel.own_scale.setChecked(True)
    user.tab.panel.scale.setValue(UNIT)
    user.click(*AROUND_CREASE, AROUND_CREASE[0])
    user.keys("R")
    user.keys("J")
    user.click((130, 110), (460, 150))
    user.keys("P")
    user.settle()
    assert [edit.title for edit in user.state.edits] == ["Remove", "Spot heal", "Spot heal"]
    return user.state.edits


@pytest.fixture
def gate(monkeypatch):
    """Holds every Remove back until it is set."""
    opened, make = threading.Event(), RetouchRecipe.make

    def held(recipe, picture, strength, progress):
        while not opened.wait(0.01):
            progress(0)
        return make(recipe, picture, strength, progress)

    monkeypatch.setattr(RetouchRecipe, "make", held)
    return opened


def test_the_first_edit_is_reopened_changed_and_exported_clean(user, edited, tmp_path):
    before = user.shown
    user.window.go_to("Fill")
    user.on_edit(0)
    tab = user.tab
    assert (tab.title, tab.banner.text.text()) == ("Retouch", "Changing edit 1: Remove")
    assert tab.selection.shapes == edited[0].recipe.selection
    user.drag((240, 200), (200, 150), (150, 100))
    user.press(tab.panel.spots)
    assert not user.export(tmp_path / "out.png")
    result, (first, near, far) = read_photo(tmp_path / "out.png").pixels, user.state.edits
    np.testing.assert_array_equal(result, afresh(user))
    np.testing.assert_array_equal(result, user.shown)
    outside = ~rasterised(first.recipe.selection + near.recipe.selection + far.recipe.selection, FLAWED.shape)
    np.testing.assert_array_equal(result[outside], FLAWED[outside])
    np.testing.assert_allclose(result[48:53, 58:63], FLAWED[48:53, 58:63].astype(int), atol=3)  # Only its tone moves.
    assert near.result.change is not edited[1].result.change
    assert far.result.change is edited[2].result.change

    for _ in range(2):
        user.keys("Ctrl+Z")
    assert tab.panel.spots.isChecked()
    assert tab.selection.shapes == edited[0].recipe.selection
    np.testing.assert_array_equal(user.shown, before)
    user.keys("Esc")
    assert tab.banner.isHidden()
    assert user.window.history.strength.isHidden()
    assert not tab.selection.shapes


def test_edits_are_hidden_weakened_moved_renamed_and_deleted(user, edited):
    history, before = user.window.history, user.shown
    steps = [
        lambda: user.on_edit(0, tick=True),
        lambda: user.on_edit(0, tick=True),
        lambda: (user.on_edit(0), user.slide(history.strength, 80, 50, 30)),
        lambda: user.keys("Ctrl+Down"),
        lambda: (user.on_edit(0), user.keys("Ctrl+Del")),
    ]
    for step in steps:
        last = user.shown
        step()
        assert (user.shown != last).any()
        np.testing.assert_array_equal(user.shown, afresh(user))
    user.on_edit(0)
    user.keys("F2")
    QTest.keyClicks(QApplication.focusWidget(), "<b>Brow")
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    user.qtbot.waitUntil(lambda: user.state.edits[0].title == "<b>Brow")
    assert [(edit.title, edit.strength) for edit in user.state.edits] == [("<b>Brow", 0.3), ("Spot heal", 1)]
    for _ in range(len(steps) + 1):
        user.keys("Ctrl+Z")
    assert user.state.edits == edited
    np.testing.assert_array_equal(user.shown, before)


def test_a_tick_neither_chooses_the_edit_nor_repeats_work(user, edited):
    user.on_edit(0, tick=True)
    user.settle()
    user.on_edit(0, tick=True)
    assert user.state.chosen is None
    assert not user.window.studio.queue.is_busy
    assert user.state.edits[1].result is edited[1].result


def test_cancel_shows_no_ghost_and_an_export_still_waits_for_every_edit(user, edited, gate, tmp_path):
    user.on_edit(0)
    user.slide(user.tab.panel.sensitivity, 0)
    assert user.jobs.shown[0] == "Updating Remove"
    user.press(user.window.studio.status.cancel)
    np.testing.assert_array_equal(user.shown[:, :260], FLAWED[:, :260])
    assert (user.shown[:, 260:] != FLAWED[:, 260:]).any()
    assert user.window.history.update_button.isVisible()
    threading.Timer(0.3, gate.set).start()
    assert not user.export(tmp_path / "out.png")
    np.testing.assert_array_equal(read_photo(tmp_path / "out.png").pixels, afresh(user))
    user.press(user.window.history.update_button)
    np.testing.assert_array_equal(user.shown, afresh(user))


def test_an_export_takes_in_an_edit_that_is_still_being_made(user, edited, gate, tmp_path):
    user.click((280, 20), (500, 20), (500, 200), (280, 200), (280, 20))
    user.tab.panel.sensitivity.bar.setValue(100)
    user.keys("R")
    threading.Timer(0.3, gate.set).start()
    assert not user.export(tmp_path / "out.png")
    assert len(user.state.edits) == 4
    np.testing.assert_array_equal(read_photo(tmp_path / "out.png").pixels, afresh(user))


def test_undo_withdraws_an_edit_that_is_still_being_made(user, edited, gate):
    user.click(*AROUND_CREASE, AROUND_CREASE[0])
    user.keys("R")
    user.keys("Ctrl+Z")
    user.settle()
    assert user.state.edits == edited
    assert user.state.selection


def test_an_edit_that_cannot_be_made_again_is_named_and_stops_an_export(user, tmp_path):
    user.drop(PROJECT)
    aged = user.state.edits[2]
    lost = replace(aged, recipe=replace(aged.recipe, library=tmp_path / "gone"))
    user.window.studio.session.commit(Step(""), user.state.with_edit(lost))
    user.settle()
    assert "Age 30 to 70 is left out" in user.status
    user.export(tmp_path / "out.png")
    assert "edit 3 (Age 30 to 70) cannot be made again" in user.message()
    assert not (tmp_path / "out.png").exists()
    user.on_edit(2, tick=True)
    user.export(tmp_path / "out.png")
    np.testing.assert_array_equal(read_photo(tmp_path / "out.png").pixels, user.shown)


@pytest.mark.parametrize(("row", "title"), [(0, "Retouch"), (1, "Fill"), (2, "Age")])
def test_each_edit_of_a_version_1_project_opens_in_its_tab_and_can_be_made_again(user, row, title):
    user.drop(PROJECT)
    user.on_edit(row)
    assert user.tab.title == title
    assert user.tab.recipe is user.state.edits[row].recipe
    assert not user.window.projects.is_unsaved
    if user.state.edits[row].hidden:
        user.on_edit(row, tick=True)
    stored = user.state.edits[row].result.change
    user.window.studio.actions.named("remake_edit").trigger()
    user.settle()
    assert user.state.edits[row].result.change is not stored
    assert user.state.edits[row].result.change


def test_undo_puts_back_the_settings_for_the_next_edit(user, edited):
    panel = user.tab.panel
    user.slide(panel.sensitivity, 60, 70)
    user.slide(panel.sensitivity, 80, 90)
    user.window.go_to("Fill")
    user.tab.panel.kernel.setCurrentText("Empirical")
    seen = []
    for _ in range(3):
        user.keys("Ctrl+Z")
        seen.append((user.tab.panel.kernel.currentIndex(), panel.sensitivity.value))
    assert seen == [(0, 90), (0, 70), (0, 50)]
    assert user.state.edits == edited


def test_an_update_moves_no_row_and_spoils_no_name_being_typed(user, edited, gate):
    rows = user.window.history.list
    place = rows.visualRect(rows.rows.index(2))
    user.on_edit(0)
    user.slide(user.tab.panel.sensitivity, 0)
    rows.doItemsLayout()
    assert rows.visualRect(rows.rows.index(2)) == place
    user.keys("F2")
    QTest.keyClicks(QApplication.focusWidget(), "Fore")
    gate.set()
    user.settle()
    QTest.keyClicks(QApplication.focusWidget(), "head")
    assert QApplication.focusWidget().text() == "Forehead"


def test_escape_leaves_the_edit_first_and_a_cancelled_export_says_so(user, edited, gate, tmp_path):
    studio = user.window.studio
    user.on_edit(0)
    user.slide(user.tab.panel.sensitivity, 0)
    studio.export(tmp_path / "out.png", studio.edited_photo())
    user.slide(user.tab.panel.sensitivity, 10)
    user.keys("Esc")
    assert (user.state.chosen, user.jobs.shown[0]) == (None, "Exporting out.png")
    user.keys("Esc")
    user.qtbot.waitUntil(lambda: studio.status.message.text() == "Cancelled, so out.png was not written.")


def test_a_heal_cannot_be_given_all_the_skin_and_a_cleared_remove_says_what_it_covers(user, edited, gate):
    user.on_edit(1)
    assert not user.window.studio.actions[FIND_SKIN].isEnabled()
    user.on_edit(0)
    assert user.window.studio.actions[FIND_SKIN].isEnabled()
    user.keys("Ctrl+D")
    assert "covers every face" in user.tab.panel.hint.text()


def test_a_fill_that_is_cleared_waits_to_be_drawn_again(user, edited):
    before = user.shown
    user.window.go_to("Fill")
    user.click((300, 40), (320, 40), (320, 60), (300, 40))
    user.tab.apply()
    user.settle()
    user.on_edit(3)
    user.keys("Ctrl+D")
    np.testing.assert_array_equal(user.shown, before)
    assert not user.state.edits[3].result.problem


def test_the_photos_facts_stay_when_a_project_is_opened(user, edited):
    user.window.studio.session.document.exported = edited
    user.drop(PROJECT)
    user.settle()
    assert "8-bit" in user.window.studio.status.facts.text()
