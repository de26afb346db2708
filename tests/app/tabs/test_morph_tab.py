import threading
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from PySide6.QtCore import QMimeData
from PySide6.QtTest import QTest

from driving import LEFT, PLAIN, RIGHT
from mien.imaging import Photo, read_photo, write_photo
from mien.imaging.clips import Clip
from mien_app.cli import main
from mien_app.tabs.morph import preview
from mien_app.tabs.morph.drop_zone import ZONE_TYPE
from mien_resources import SAMPLE_TEXTURES


@pytest.fixture
def files(tmp_path):
    for name, path, size in zip("ab", SAMPLE_TEXTURES, (96, 120), strict=True):
        write_photo(
            Photo(cv2.resize(read_photo(path).pixels, (size, size), interpolation=cv2.INTER_AREA)),
            tmp_path / f"{name}.png",
        )
    return tmp_path / "a.png", tmp_path / "b.png"


@pytest.fixture
def tab(user, files):
    user.window.tabs.setCurrentWidget(user.window.morph)
    user.window.morph.take_files(files)
    pause_in_the_middle(user)
    return user.window.morph


def pause_in_the_middle(user):
    user.qtbot.waitUntil(lambda: user.window.morph.timeline.is_playing, timeout=60_000)
    user.window.morph.timeline.pause()
    user.window.morph.timeline.go_to(0.5)
    user.settle()


def test_two_dropped_files_become_a_clip(user, tab, files, tmp_path):
    assert "Scaled to 96 x 96" in tab.panel.notes.text()
    tab.panel.frames.setValue(6)
    tab.panel.repeat.setCurrentText("Once")
    assert not user.export(tmp_path / "out.mp4")
    clip = [frame.pixels for frame in Clip(tmp_path / "out.mp4").frames()]
    assert len(clip) == 6
    assert cv2.PSNR(clip[0], read_photo(files[0]).pixels) > 24
    assert cv2.PSNR(clip[-1], tab.morphs[0].ends[1].pixels) > 24


def test_numbered_frames_equal_the_command_lines(user, tab, files, tmp_path):
    tab.panel.frames.setValue(3)
    assert not user.export(tmp_path / "w.png", content=2)
    assert main(["morph", *map(str, files), "--frames", "3", "-o", f"{tmp_path}/c/"]) == 0
    np.testing.assert_array_equal(*(read_photo(tmp_path / name).pixels for name in ("w-0001.png", "c/frame-0001.png")))
    assert main(["morph", *map(str, files), "-o", f"{tmp_path}/strip.png"]) == 0
    assert read_photo(tmp_path / "strip.png").pixels.shape == (96, 7 * 96, 3)


def test_scrubbing_swapping_and_the_grid_change_the_view(user, tab):
    tab.timeline.go_to(0.25)
    user.settle()
    quarter = user.seen()
    user.keys("W")
    user.settle()
    assert (user.seen() != quarter).any()
    tab.timeline.go_to(0.75)
    user.settle()
    np.testing.assert_array_equal(user.seen(), quarter)
    user.press(tab.panel.grid)
    user.settle()
    assert (user.seen() != quarter).any()


def test_pins_are_placed_in_pairs_and_deleted(user, tab):
    unpinned = tab.morphs
    user.keys("T")
    for zone, point in zip(tab.sources.zones, ((30, 30), (60, 50)), strict=True):
        QTest.mouseClick(zone, LEFT, PLAIN, zone.place_of(point).toPoint())
    user.settle()
    np.testing.assert_allclose(tab.sources.pins, [((30, 30), (60, 50))], atol=1)
    assert (tab.morphs[0].frame(0.5).pixels != unpinned[0].frame(0.5).pixels).any()
    QTest.mouseClick(zone, RIGHT, PLAIN, zone.place_of(point).toPoint())
    assert not tab.sources.pins
    assert "Click a feature" in user.status
    user.keys("T")
    assert not user.status


def test_an_unreadable_file_leaves_the_morph(user, tab, tmp_path):
    before = tab.morphs
    (tmp_path / "bad.png").write_text("no")
    user.drop(tmp_path / "bad.png", on=tab.sources.zones[0])
    assert "bad.png: not a picture" in user.message()
    assert (tab.morphs or None) is before


def test_a_pin_can_be_undone_and_redone(user, tab):
    for zone in tab.sources.zones:
        zone.pinned.emit((30, 30))
    user.settle()
    assert tab.sources.pins
    user.keys("Ctrl+Z")
    assert [zone.pins for zone in tab.sources.zones] == [((30, 30),), ()]
    user.keys("Ctrl+Shift+Z")
    assert tab.sources.pins == (((30, 30), (30, 30)),)


def test_undo_puts_back_the_controls_the_morph_and_the_pictures(user, tab):
    before = user.seen()
    user.slide(tab.panel.fluidity, 70, 90)
    tab.panel.easing.setCurrentText("Ease in")
    user.keys("W")
    user.settle()
    assert (user.seen() != before).any()
    for _ in range(3):
        user.keys("Ctrl+Z")
    user.settle()
    assert (tab.panel.fluidity.value, tab.panel.easing.currentText()) == (50, "Linear")
    np.testing.assert_array_equal(user.seen(), before)
    user.keys("Ctrl+Z")
    assert (tab.morphs, tab.sources.sources) == ((), [None, None])
    user.keys("Ctrl+Shift+Z")
    pause_in_the_middle(user)
    np.testing.assert_array_equal(user.seen(), before)


def test_a_shorter_export_takes_miens_older_frames_away_and_no_one_elses(files, tmp_path, capsys):
    assert main(["morph", *map(str, files), "--frames", "4", "-o", f"{tmp_path}/c/"]) == 0
    (tmp_path / "c/frame-0009.png").write_bytes(files[0].read_bytes())
    assert main(["morph", *map(str, files), "--frames", "2", "-o", f"{tmp_path}/c/"]) == 0
    assert sorted(path.stem[-1] for path in (tmp_path / "c").iterdir()) == ["0", "1", "9"]
    assert "frame-0009.png and any after it are not of this export" in capsys.readouterr().err


def test_three_materials_play_by_themselves_are_reordered_saved_and_exported(user, files, tmp_path):
    folders = [tmp_path / name for name in "xyz"]
    for index, folder in enumerate(folders):
        folder.mkdir()
        pixels = np.roll(read_photo(files[index % 2]).pixels, 9 * index, 0)
        write_photo(Photo(pixels), folder / "m_diff_1k.png")
        write_photo(Photo(pixels[..., [1, 1, 1]] * np.uint16(257), grey=True), folder / "m_disp_1k.png")
    user.window.go_to("Morph")
    tab = user.tab
    tab.take_files(folders)
    user.qtbot.waitUntil(lambda: tab.timeline.is_playing, timeout=60_000)
    tab.timeline.pause()
    content = QMimeData()
    content.setData(ZONE_TYPE, b"C")
    tab.sources.zones[0].dropEvent(SimpleNamespace(mimeData=lambda: content, acceptProposedAction=lambda: None))
    user.press(tab.panel.closed)
    tab.panel.frames.setValue(6)
    user.settle()
    assert [source.paths[0].parent.name for source in tab.sources.sources] == ["z", "x", "y"]
    lit = user.seen()
    user.press(tab.panel.lit)
    user.settle()
    assert (user.seen() != lit).any()
    assert not user.export(tmp_path / "sheet.png", content=5)
    assert read_photo(tmp_path / "sheet_Displacement.png").pixels.shape == (2 * 96, 3 * 96, 3)
    user.window.projects.save_to(tmp_path / "a.mien")
    user.settle()
    assert main(["export", f"{tmp_path}/a.mien", "-o", f"{tmp_path}/f/"]) == 0
    for name in ("", "_Displacement"):
        frame, whole = (read_photo(tmp_path / f"{each}{name}.png").pixels for each in ("f/frame-0005", "sheet"))
        np.testing.assert_array_equal(frame, whole[96:, 192:])


def test_scrubbing_does_not_wait_for_a_sharp_frame_and_the_last_place_is_sharpened(user, files, monkeypatch):
    monkeypatch.setattr(preview, "_MOVING_SIDE", 48)
    user.window.go_to("Morph")
    user.tab.take_files(files)
    pause_in_the_middle(user)
    sharp, drawn = user.seen(), preview._drawn
    begun, released = threading.Event(), threading.Event()

    def held(frame, morph):
        if morph is frame.sizes.still:
            begun.set()
            released.wait(30)
        return drawn(frame, morph)

    monkeypatch.setattr(preview, "_drawn", held)
    user.tab.timeline.go_to(0.2)
    user.qtbot.waitUntil(begun.is_set)
    early = user.seen()
    user.tab.timeline.go_to(0.5)
    user.qtbot.waitUntil(lambda: bool((user.seen() != early).any()))
    assert (user.seen() != sharp).any()
    released.set()
    user.settle()
    np.testing.assert_array_equal(user.seen(), sharp)


def test_space_plays_and_pauses(user, tab):
    for is_playing in (True, False):
        user.keys("Space")
        assert tab.timeline.is_playing == is_playing
