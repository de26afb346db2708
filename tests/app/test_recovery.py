"""What each way of starting does after a run that ended badly."""

import shutil
import time

import numpy as np
import pytest

from material import planted, skin, spot
from mien.edits.edit import Edit
from mien.edits.healing import HealRecipe
from mien.imaging import Photo, read_photo, write_photo
from mien.imaging.shapes import Stroke
from mien.progress import silent
from mien.project.document import State
from mien.project.shoot import Shoot
from mien.project.storage import Journal
from mien.project.workspace import PhotoWork, Workspace
from mien_app.folders import recovery_folder, shoots_folder
from mien_app.shell.settings import Settings
from mien_app.shoot.bookmark import Bookmark
from mien_resources import SAMPLE_WALL

FLAWED = planted(skin(), spot())


@pytest.fixture
def photo(tmp_path):
    """The second of a folder."""
    (tmp_path / "shoot").mkdir()
    for name in ("a.tif", "b.tif"):
        write_photo(Photo(FLAWED), tmp_path / "shoot" / name)
    return tmp_path / "shoot" / "b.tif"


@pytest.fixture
def copy(photo):
    """The folder of a dead run, which had healed the photo's spot."""
    folder, healed = recovery_folder() / "dead", Edit(HealRecipe(selection=(Stroke(((60, 50),), 10),)))
    folder.mkdir(parents=True)
    Journal(folder).write(Workspace(PhotoWork(Photo(FLAWED), photo.name, photo, State((healed,)))))
    return folder


def start(user, *files, answer=None, saves_back=False):
    if answer:
        user.will_answer(answer)
    user.window.begin(files, saves_back=saves_back)
    user.settle()
    return user.window.studio.session.document


@pytest.mark.parametrize("saves_back", [False, True])
def test_a_shoot_is_offered_when_mien_is_started_with_a_file(user, photo, saves_back):
    user.window.studio.settings.remember(shoot=str(photo))
    start(user, SAMPLE_WALL, answer="Go back", saves_back=saves_back)
    assert user.window.shoot.keeper.path == photo


def test_a_shoot_that_is_declined_is_not_offered_again(user, photo):
    user.window.studio.settings.remember(shoot=str(photo))
    assert start(user, SAMPLE_WALL, answer="Open wall.jpg").name == "wall.jpg"
    assert user.window.shoot.keeper.bookmark.abandoned is None


def test_starting_with_the_shoots_own_folder_goes_to_the_photo_that_was_open(user, photo):
    user.window.studio.settings.remember(shoot=str(photo))
    assert start(user, photo.parent).path == photo


def test_the_shoot_of_a_window_that_is_still_open_is_left_to_it(user, photo):
    other = Bookmark(Settings())
    other.place(photo)
    user.window.studio.settings.remember()  # Reads what the other wrote.
    assert start(user) is None
    assert user.window.close()
    assert Settings().text("shoot") == str(photo)


@pytest.mark.usefixtures("copy")
def test_recovering_other_work_says_that_a_shoot_was_open_too(user, photo):
    user.window.studio.settings.remember(shoot=str(photo))
    start(user, answer="Recover")
    assert "The folder shoot was open too" in user.status


@pytest.mark.usefixtures("copy")
def test_recovered_work_can_still_be_saved_back(user, photo):
    start(user, photo, answer="Recover", saves_back=True)
    assert user.window.save_back.isVisible()
    user.keys("Ctrl+S")
    shown = user.shown
    assert (shown != FLAWED).any()
    np.testing.assert_array_equal(read_photo(photo).pixels, shown)
    assert not user.window.projects.is_unsaved


@pytest.mark.usefixtures("copy")
def test_recovered_work_is_not_saved_back_unasked_over_a_file_that_has_changed(user, photo):
    write_photo(Photo(FLAWED[:9]), photo)
    start(user, photo, answer="Recover", saves_back=True)
    assert user.window.save_back.isVisible()
    user.will_answer("Cancel")
    user.keys("Ctrl+S")
    user.settle()
    assert len(read_photo(photo).pixels) == 9


@pytest.mark.usefixtures("copy")
def test_recovered_work_is_never_tied_to_another_file(user, photo):
    assert start(user, photo.with_name("a.tif"), answer="Recover", saves_back=True).name == "b.tif"
    assert user.window.projects.external.file is None


def test_a_copy_that_cannot_be_read_now_is_kept(user, copy, tmp_path):
    for entry in copy.glob("*.z"):
        shutil.move(entry, tmp_path)
    assert start(user, answer="Recover") is None
    assert "dead" in user.message()
    assert user.window.close()
    assert copy.exists()


def test_a_copy_that_is_discarded_goes(user, copy):
    assert start(user, answer="Discard") is None
    assert not copy.exists()


def test_an_edit_in_a_shoot_is_on_disk_before_it_is_even_made(user, photo):
    user.drop(photo.parent)
    user.keys("J")
    user.click((60, 50))
    shoot, deadline = user.window.shoot.keeper.shoot, time.monotonic() + 10
    while not shoot.is_written and time.monotonic() < deadline:  # No event is handled, so no timer has a say.
        time.sleep(0.01)
    kept = Shoot(photo.parent, shoots_folder()).opened(photo.with_name("a.tif"), silent)
    assert [edit.title for edit in kept.state.edits] == ["Spot heal"]
