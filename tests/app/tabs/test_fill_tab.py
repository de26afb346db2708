from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from mien.edits.edit import Edit
from mien.imaging import Photo, read_photo, write_photo
from mien.imaging.shapes import Polygon
from mien.project.storage import save_project
from mien.project.undo import Step
from mien.project.workspace import PhotoWork, Workspace
from mien_app.cli import main
from mien_resources import SAMPLE_WALL

SIGN = [(440, 320), (610, 320), (610, 430), (440, 430)]


@pytest.fixture
def tab(user):
    user.window.tabs.setCurrentWidget(user.window.fill)
    user.drop(SAMPLE_WALL)
    user.tab.panel.kernel.setCurrentText("Empirical")
    user.click(*SIGN, SIGN[0])
    return user.tab


def test_the_sign_goes_and_a_variation_replaces_the_fill(user, tab, tmp_path):
    user.keys("I")
    user.keys("R")
    user.settle()
    first = user.seen()
    assert tab.details.caption.text().endswith("which a Gaussian process learnt. Kernel: empirical")
    user.keys("V")
    user.settle()
    assert len(user.state.edits) == 1
    assert (user.seen() != first).any()
    assert not user.export(tmp_path / "a.png")
    assert read_photo(tmp_path / "a.png").pixels[330:420, 450:600, 2].max() < 150


def test_a_grown_texture_goes_to_morph(user, tab):
    user.keys("G")
    user.settle()
    user.press(QApplication.activeModalWidget().to_morph)
    user.settle()
    assert user.tab.sources.sources[0].material.colour.pixels.shape == (1024, 1024, 3)


def test_the_commands_fill_and_grow(tmp_path, capsys):
    wall, out = str(SAMPLE_WALL), str(tmp_path / "a.png")
    assert main(["fill", wall, "-o", out]) == 1
    assert "--mask or --polygon" in capsys.readouterr().err
    assert main(["fill", wall, "--polygon", "10,10 40,10 40,40", "--mean", "--kernel", "empirical", "-o", out]) == 0
    np.testing.assert_array_equal(read_photo(out).pixels[42:], read_photo(wall).pixels[42:])
    assert main(["synthesize", wall, "--size", "90x50", "--tileable", "-o", out]) == 0
    assert read_photo(out).pixels.shape == (50, 90, 3)


def two_materials(alpha=None):
    """Green on the left and red on the right, with a white bar across the green."""
    pixels = np.random.default_rng(0).integers(0, 30, (200, 300, 3), np.uint8)
    pixels[:, :150, 1] += 150
    pixels[:, 150:, 0] += 150
    pixels[96:104, 40:110] = 255
    return Photo(pixels, alpha)


def test_the_remove_brush_acts_at_once_and_its_fill_can_be_told_where_to_copy_from(user, tmp_path):
    write_photo(two_materials(), tmp_path / "a.png")
    user.window.go_to("Fill")
    user.drop(tmp_path / "a.png")
    user.keys("I")
    user.keys("J")
    user.tab.brush_size.bar.setValue(round(24 * user.tab.canvas.view.scale))
    user.drag((35, 100), (75, 100), (115, 100))
    assert user.shown[96:104, 40:110, 0].max() < 45
    assert "patch voting" in user.tab.details.caption.text()
    first = user.shown
    user.keys("M")
    user.drag((200, 40), (260, 40))
    assert (user.shown != first).any()
    assert [len(edit.recipe.marks) for edit in user.state.edits] == [1]
    user.keys("T")
    user.settle()
    dialog = QApplication.activeModalWidget()
    assert dialog.texture.colour.pixels.shape == (200, 300, 3)  # The chosen fill's hole is no swatch.
    dialog.reject()
    user.keys("Ctrl+Z")
    np.testing.assert_array_equal(user.shown, first)


def test_a_clear_hole_is_closed_on_screen_in_the_export_and_in_a_project(user, tmp_path):
    alpha = np.full((200, 300), 255, np.uint8)
    alpha[90:110, 35:115] = alpha[:20] = 0
    write_photo(two_materials(alpha), tmp_path / "a.png")
    user.window.go_to("Fill")
    user.drop(tmp_path / "a.png")
    user.click((30, 85), (120, 85), (120, 115), (30, 115), (30, 85))
    user.keys("R")
    assert user.shown[90:110, 35:115, 1].min() > 130
    assert not user.export(tmp_path / "b.png")
    alpha[20:] = 255
    np.testing.assert_array_equal(read_photo(tmp_path / "b.png").alpha, alpha)
    save_project(
        Workspace(PhotoWork(two_materials(read_photo(tmp_path / "a.png").alpha), "a", None, user.state)),
        tmp_path / "a.mien",
    )
    assert main(["export", str(tmp_path / "a.mien"), "-o", str(tmp_path / "c.png")]) == 0
    np.testing.assert_array_equal(read_photo(tmp_path / "c.png").alpha, alpha)


@pytest.fixture
def maps(tmp_path):
    (tmp_path / "wall").mkdir()
    colour = read_photo(SAMPLE_WALL).pixels[:120, :160].copy()
    write_photo(Photo(colour), tmp_path / "wall/wall_Color.png")
    write_photo(Photo(colour[..., [1] * 3].astype(np.uint16) * 257), tmp_path / "wall/wall_Roughness.png")
    return sorted((tmp_path / "wall").iterdir())


def test_dropped_maps_are_made_a_tile_together(user, maps):
    user.window.go_to("Fill")
    user.drop(*maps)
    dialog = QApplication.activeModalWidget()
    user.press(dialog.own_size)
    user.settle()
    assert dialog.texture.maps["Roughness"].pixels.shape == (120, 160, 3)
    dialog.reject()


@pytest.mark.parametrize("command", [["tile"], ["synthesize", "--size", "200x150"]])
def test_the_commands_carry_a_materials_maps_and_spare_them(maps, tmp_path, command, capsys):
    assert main([*command, str(tmp_path / "wall"), "-o", str(tmp_path / "out.png")]) == 0
    colour, rough = (read_photo(tmp_path / name).pixels[..., 1] for name in ("out.png", "out_Roughness.png"))
    assert rough.dtype == np.uint16
    assert np.corrcoef(colour.ravel(), rough.ravel())[0, 1] > 0.9
    assert main([*command, str(tmp_path / "wall"), "-o", str(tmp_path / "wall/wall.png")]) == 1
    assert "never overwrites" in capsys.readouterr().err


def test_the_brush_size_shows_only_with_a_brush(user, tab):
    assert tab.brush_size.isHidden()
    user.keys("J")
    assert tab.brush_size.isVisible()


def test_a_grown_materials_export_spares_its_originals_and_asks_before_replacing_a_map(user, maps, tmp_path):
    def export(path):
        user.press(grown.export)
        dialog = QApplication.activeModalWidget()
        dialog.path.setText(str(path))
        user.press(dialog.export_button)
        user.settle()

    user.window.go_to("Fill")
    user.drop(*maps)
    grown = QApplication.activeModalWidget()
    export(tmp_path / "wall/wall.png")
    assert "never overwrites" in user.message()
    (tmp_path / "new_Roughness.png").write_text("mine")
    user.will_answer("Cancel")
    export(tmp_path / "new.png")
    assert (tmp_path / "new_Roughness.png").read_bytes() == b"mine"
    user.will_answer("Replace")
    export(tmp_path / "new.png")
    assert read_photo(tmp_path / "new_Roughness.png").pixels.shape == (1024, 1024, 3)


@pytest.mark.parametrize(("method", "words"), [("Automatic method", "Copied whole"), ("Patch voting", "small pieces")])
def test_details_tell_a_twin_from_patch_voting(user, tmp_path, method, words):
    cell = np.full((50, 50, 3), 200, np.uint8)
    cell[3:6] = cell[:, 3:6] = 60  # The hole lies where two joints cross.
    write_photo(Photo(np.tile(cell, (4, 6, 1))), tmp_path / "a.png")
    user.window.go_to("Fill")
    user.drop(tmp_path / "a.png")
    user.tab.panel.method.setCurrentText(method)
    user.keys("I")
    hole = Polygon(((94, 94), (114, 94), (114, 114), (94, 114)))
    user.tab.session.commit(Step("Fill"), user.state.with_edit(Edit(replace(user.tab.draft, selection=(hole,)))))
    user.settle()
    assert words in user.tab.details.caption.text()
