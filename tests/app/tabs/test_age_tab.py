from dataclasses import replace

import numpy as np
import pytest

from driving import ALT
from material import OLD_FACE, YOUNG_FACE
from mien.edits import aging
from mien.edits.edit import Edit
from mien.edits.healing import HealRecipe
from mien.imaging import read_photo
from mien.imaging.clips import Clip
from mien.imaging.shapes import Stroke
from mien.project.document import State
from mien.project.undo import Step
from mien_app.cli import main
from mien_resources import SAMPLE_WALL


@pytest.fixture
def tab(user):
    user.window.tabs.setCurrentWidget(user.window.age)
    user.drop(YOUNG_FACE, OLD_FACE)
    user.press(user.tab.panel.age)
    user.settle()
    return user.tab


def test_the_slider_keeps_one_edit_that_equals_the_commands(user, tab, tmp_path):
    user.slide(tab.panel.target, 50, 60, 64)
    user.settle()
    assert [edit.title for edit in user.state.edits] == ["Age 30 to 64"]
    assert not user.export(tmp_path / "a.png")
    assert main(["age", str(YOUNG_FACE), "--to", "64", "--expression", str(OLD_FACE), "-o", f"{tmp_path}/b.png"]) == 0
    np.testing.assert_array_equal(*(read_photo(tmp_path / name).pixels for name in ("a.png", "b.png")))
    user.keys("Ctrl+Z")
    assert (tab.panel.target.value, user.state.edits[0].title) == (70, "Age 30 to 70")
    user.keys("Ctrl+Z")
    assert (user.state.edits, tab.panel.strip.count()) == ((), 0)


def cheek(user):
    user.keys("D")
    user.settle()
    return user.tab.overlay.face.mesh[50, :2].round().astype(int)


def test_wrinkles_can_be_drawn_and_erased_and_landmarks_dragged(user, tab):
    def darkening():
        return (before - user.shown)[y - 20 : y + 30, x - 20 : x + 20].mean(axis=(0, 2)).max()

    (x, y), before = cheek(user), user.shown.astype(int)
    user.drag((x, y - 60), (x, y), (x, y + 60))
    assert darkening() > 8
    user.keys("E")
    user.drag((x, y - 70), (x, y), (x, y + 70))
    assert darkening() < 3
    user.keys("A")
    corner = tab.landmarks.points[48]
    user.drag(tuple(corner), tuple(corner - (20, 0)))
    user.settle()
    assert tab.landmarks.points[48] == pytest.approx(corner - (20, 0), abs=2)


def test_a_sheet_and_a_clip_are_exported(user, tab, tmp_path):
    tab.panel.target.bar.setValue(41)
    user.settle()
    assert not user.export(tmp_path / "sheet.png", content=3)
    height, width = read_photo(tmp_path / "sheet.png").pixels.shape[:2]
    assert 2 < width / height < 3
    assert not user.export(tmp_path / "years.mp4", content=4)
    assert len(list(Clip(tmp_path / "years.mp4").frames())) > 25


def test_an_expression_with_no_face_is_named(user, tab):
    tab.sources.add([SAMPLE_WALL])
    user.settle()
    assert "wall.jpg: no face was found" in user.message()


def test_a_slider_changes_the_edit_where_it_lies_and_keeps_its_name_strength_and_hiding(user, tab):
    (aged,), heal = user.state.edits, Edit(HealRecipe(selection=(Stroke(((20, 20),), 5),)))
    tab.session.commit(Step(""), State((replace(aged, name="Old", strength=0.4, hidden=True), heal)))
    user.slide(tab.panel.target, 50)
    user.settle()
    first, second = user.state.edits
    assert (first.title, first.strength, first.hidden, first.recipe.target, second) == ("Old", 0.4, True, 50, heal)
    assert "hidden" in user.status
    assert len(tab.extra_exports()) == 2


def test_undo_takes_back_one_stroke(user, tab):
    (x, y), aged = cheek(user), user.shown
    user.drag((x, y - 60), (x, y), (x, y + 60))
    assert (user.shown != aged).any()
    user.keys("Ctrl+Z")
    np.testing.assert_array_equal(user.shown, aged)
    assert not tab.marks.shapes


@pytest.mark.parametrize(("flags", "words"), [(["--sheet"], "is a picture"), (["--face", "9999,9"], "off the picture")])
def test_flags_that_cannot_be_followed_are_refused(flags, words, tmp_path, capsys):
    assert main(["age", str(YOUNG_FACE), "--to", "60", "-o", f"{tmp_path}/a.gif", *flags]) == 1
    assert words in capsys.readouterr().err


def test_the_hair_brush_shows_the_hair_and_corrects_it(user):
    user.window.go_to("Age")
    user.drop(YOUNG_FACE)
    user.keys("B")
    grey = user.shown[100:130, 470:490].mean()
    assert user.tab.overlay.box.top == 0
    user.drag((440, 115), (520, 115), modifier=ALT)
    assert user.shown[100:130, 470:490].mean() < grey - 15
    assert len(user.state.edits[0].recipe.hair_marks) == 1


def test_adding_an_expression_over_a_retouch_does_not_measure_the_face_again(user, monkeypatch):
    user.drop(OLD_FACE)
    user.keys("R")
    user.settle()
    user.window.go_to("Age")
    panel = user.tab.panel
    assert (panel.strip.isVisible(), panel.take_out.isEnabled()) == (False, False)
    user.keys("R")
    user.settle()
    measured, ageing = [], aging.Ageing
    monkeypatch.setattr(aging, "Ageing", lambda *given: measured.append(given) or ageing(*given))
    user.tab.sources.add([OLD_FACE])
    user.settle()
    user.slide(panel.target, 60)
    user.settle()
    assert (user.state.edits[1].title, panel.strip.isVisible(), panel.take_out.isEnabled()) == (
        "Age 30 to 60",
        True,
        True,
    )
    assert not measured
    user.keys("R")
    assert "follows the sliders" in user.status
