import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from material import OLD_FACE, PERFORMANCE
from mien.imaging import read_photo
from mien.project.storage import open_project
from mien_app.cli import main
from mien_app.folders import recovery_folder
from mien_app.shell.autosave import Autosave
from mien_app.window import MainWindow
from mien_resources import SAMPLE_TEXTURES, SAMPLE_WALL

PROJECT = Path(__file__).parents[2] / "core" / "project" / "version-1.mien"

KILLED_MID_EDIT = """
import os, sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
from mien_app.window import MainWindow
application, window = QApplication([]), MainWindow()
remove = window.studio.actions.named("remove").trigger
for step in (lambda: window.open_files([Path(sys.argv[1])]), remove, window.projects.autosave.keep_up):
    step()
    while window.studio.jobs.is_busy():
        application.processEvents()
remove()
os.kill(os.getpid(), 9)
"""


def test_a_project_reopens_in_every_tab_and_saves_as_it_was(user, tmp_path):
    user.drop(PROJECT)
    window, stored = user.window, open_project(PROJECT)
    assert window.windowTitle() == "version-1.mien - Mien"
    assert window.age.panel.strip.count() == 1
    assert window.mirror.take.timeline.bar.start == 0.25
    np.testing.assert_array_equal(window.morph.morphs[0].frame(0.4).pixels, stored.morph.solved[0].frame(0.4).pixels)
    seen = user.seen()
    window.projects.save_to(tmp_path / "a.mien")
    user.settle()
    user.drop(tmp_path / "a.mien")
    np.testing.assert_array_equal(user.seen(), seen)
    assert window.age.recipe.corrections == ((61, (95, 190)),)

    assert not user.export(tmp_path / "window.png")
    for name in ("a.png", "a.gif", "a.csv"):
        assert main(["export", str(tmp_path / "a.mien"), "-o", str(tmp_path / name)]) == 0
    np.testing.assert_array_equal(*(read_photo(tmp_path / name).pixels for name in ("window.png", "a.png")))
    assert read_photo(tmp_path / "a.gif").pixels.shape == (64, 64, 3)
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 122


def test_closing_can_save_first(user, tmp_path):
    (tmp_path / "a.mien").write_bytes(PROJECT.read_bytes())
    user.drop(tmp_path / "a.mien")
    user.keys("Ctrl+D")
    user.will_answer("Save")
    user.window.close()
    user.qtbot.waitUntil(lambda: not user.window.isVisible(), timeout=30_000)
    assert not open_project(tmp_path / "a.mien").photo.state.selection


def test_another_photo_does_not_overwrite_the_project(user):
    user.drop(PROJECT)
    user.drop(SAMPLE_WALL)
    assert user.window.projects.path is None


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_work_is_recovered_after_the_process_is_killed_mid_edit(user, portrait):
    assert subprocess.run([sys.executable, "-c", KILLED_MID_EDIT, OLD_FACE], timeout=200).returncode == -signal.SIGKILL
    user.will_answer("Ask next time")
    user.window.begin([SAMPLE_WALL], saves_back=True)
    user.settle()
    assert user.window.studio.session.document.name == "wall.jpg"
    user.will_answer("Recover")
    user.window.begin([SAMPLE_WALL])
    user.settle()
    assert [edit.title for edit in user.state.edits] == ["Remove"]
    assert (user.shown != portrait).any()
    user.will_answer("Discard")
    assert user.window.close()
    assert not list(recovery_folder().iterdir())


def test_a_home_that_cannot_be_written_only_warns(user, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MIEN_HOME", str(tmp_path / "file" / "home"))
    user.drop(PROJECT)
    user.keys("Ctrl+D")
    Autosave(user.window.studio, lambda: user.window.projects.workspace).keep_up()
    user.settle()
    assert "Autosave is not working" in user.status


@pytest.mark.parametrize(
    ("title", "files", "command"),
    [
        ("Retouch", [OLD_FACE], "remove"),
        ("Age", [OLD_FACE], "age"),
        ("Fill", [SAMPLE_WALL], "grow"),
        ("Morph", SAMPLE_TEXTURES, "swap"),
        ("Mirror", [PERFORMANCE], "start"),
    ],
)
def test_closing_during_a_job_leaves_no_thread(user, title, files, command):
    user.window.go_to(title)
    if title == "Mirror":
        user.tab.source.list(files[0])
    else:
        user.drop(*files)
    user.window.studio.actions.named(command).trigger()
    running = list(user.jobs._running.values())
    assert running
    if dialog := QApplication.activeModalWidget():
        dialog.hide()
    assert user.window.close()
    assert not any(job.isRunning() for job in running)
    user.qtbot.waitUntil(lambda: "mien capture" not in [thread.name for thread in threading.enumerate()])


def test_the_window_and_recent_files_are_remembered(user):
    user.drop(SAMPLE_WALL)
    user.window.resize(1010, 700)
    assert user.window.close()
    again = MainWindow()
    assert (again.width(), again.height()) == (1010, 700)
    assert again.studio.settings.recent_files == [SAMPLE_WALL]
    again.studio.jobs.shut_down()
    again.deleteLater()


def test_a_batch_goes_on_past_a_bad_file_and_shares_presets_with_the_command(user, tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "face.jpg").write_bytes(OLD_FACE.read_bytes())
    (tmp_path / "a" / "bad.jpg").touch()
    user.drop(tmp_path / "a", tmp_path / "b" / "face.jpg")
    dialog = QApplication.activeModalWidget()
    dialog.strength.bar.setValue(40)
    dialog.save_as("Light")
    user.press(dialog.go)
    user.settle()
    assert dialog.summary.text().endswith("1 failed.")
    assert dialog.list.item(0).text() == "bad.jpg: the file is empty"
    results = sorted((tmp_path / "a" / "retouched").iterdir())
    assert [path.name for path in results] == ["face-2.jpg", "face.jpg"]
    assert main(["retouch", str(OLD_FACE), "--preset", "Light", "-o", f"{tmp_path}/c.jpg"]) == 0
    assert (tmp_path / "c.jpg").read_bytes() == results[0].read_bytes()


def test_a_batch_cannot_be_started_with_no_photos(user):
    user.keys("Ctrl+B")
    dialog = QApplication.activeModalWidget()
    assert not dialog.go.isEnabled()
    dialog.add([OLD_FACE])
    assert dialog.go.isEnabled()
