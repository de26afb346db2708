"""What Windows and macOS do differently, as far as Linux can stand in for them."""

import contextlib
import os
import stat
import subprocess
import sys
import time
import types
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import environment
from material import StandInCamera
from mien import MienError
from mien.imaging import Photo, write_photo
from mien.mirror import camera
from mien.progress import silent

FRAMES = [np.zeros((4, 4, 3), np.uint8)]
AGE_ON_A_SMALL_STACK = """
import ctypes, threading
from PySide6.QtCore import QCoreApplication
from mien.edits import age
from mien.imaging import read_photo
from mien_app.shell.jobs import Jobs
from mien_resources import SAMPLE_YOUNG
threading.stack_size(2**24)  # As Python does for its own threads on macOS.
libc, attributes = ctypes.CDLL(None), ctypes.create_string_buffer(256)
libc.pthread_attr_init(attributes)
libc.pthread_attr_setstacksize(attributes, 512 * 1024)
assert libc.pthread_setattr_default_np(attributes) == 0
def stack_bytes():
    libc.pthread_self.restype, size = ctypes.c_void_p, ctypes.c_size_t()
    libc.pthread_getattr_np(ctypes.c_void_p(libc.pthread_self()), attributes)
    libc.pthread_attr_getstacksize(attributes, ctypes.byref(size))
    return size.value
application, jobs = QCoreApplication([]), Jobs()
jobs.start("age", lambda _: (bool(age(read_photo(SAMPLE_YOUNG).pixels, 70)), stack_bytes() >= 2**23), print)
while jobs.is_busy():
    application.processEvents()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it imitates macOS through glibc")
def test_a_job_has_room_to_age_a_face_where_threads_get_512_kb():
    assert subprocess.check_output([sys.executable, "-c", AGE_ON_A_SMALL_STACK], text=True) == "(True, True)\n"


def test_the_core_profile_is_the_default_before_the_application_is_made():
    script = """
from PySide6 import QtGui, QtWidgets
class Watched(QtWidgets.QApplication):
    def __init__(self, *_):
        wanted = QtGui.QSurfaceFormat.defaultFormat()
        print(wanted.profile().name, wanted.version())
QtWidgets.QApplication = Watched
from mien_app.application import Application
Application()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "CoreProfile (3, 3)\n"


def first_frame(waiting):
    with contextlib.closing(camera.freshest(partial(camera.camera_frames, 0), "camera 0", silent, waiting)) as frames:
        return next(frames)[0]


def test_a_camera_that_takes_12_seconds_to_open_is_waited_for(monkeypatch):
    hurry, notices = 10, []
    monkeypatch.setattr(camera, "PATIENCE", camera.PATIENCE / hurry)
    monkeypatch.setattr(camera, "open_device", lambda _: time.sleep(12 / hurry) or StandInCamera(FRAMES))
    assert first_frame(lambda: notices.append(camera.waiting_notice())).pixels.shape == (4, 4, 3)
    assert len(notices) == 1


def test_on_macos_opening_is_tried_again_while_permission_is_asked(user, plug_in, monkeypatch):
    monkeypatch.setattr(camera, "_system", lambda: "darwin")
    monkeypatch.setattr(camera, "_enumerated_cameras", lambda: {0: "FaceTime"})
    plug_in(StandInCamera(FRAMES, opens=False))
    user.window.go_to("Mirror")
    user.press(user.tab.panel.start)
    user.qtbot.waitUntil(lambda: "allow Mien" in user.tab.video.notice, timeout=60_000)
    plug_in(StandInCamera(FRAMES))
    user.qtbot.waitUntil(lambda: user.tab.video.pixels is not None, timeout=60_000)


@pytest.mark.parametrize(("system", "backend"), [("win32", 1400), ("darwin", 1200)])
def test_cameras_are_listed_by_name(monkeypatch, system, backend):
    found = {backend: [types.SimpleNamespace(index=1, name="Brio")]}
    monkeypatch.setitem(
        sys.modules, "cv2_enumerate_cameras", types.SimpleNamespace(enumerate_cameras=found.__getitem__)
    )
    monkeypatch.setattr(camera, "_system", lambda: system)
    assert camera.list_cameras() == {1: "Brio"}


def test_a_read_only_file_on_windows_leaves_no_part_file(tmp_path, monkeypatch):
    def refusing(real):
        def call(*paths):
            if not os.stat(paths[-1]).st_mode & stat.S_IWRITE:  # noqa: PTH116
                raise PermissionError(13, "Access is denied")
            return real(*paths)

        return call

    (tmp_path / "a.png").write_bytes(b"old")
    (tmp_path / "a.png").chmod(0o444)
    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    with pytest.raises(MienError, match=r"a\.png: cannot be written \(it is read-only\)"):
        write_photo(Photo(FRAMES[0]), tmp_path / "a.png")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_the_recipe_makes_a_macos_app_that_may_use_the_camera_and_the_microphone(monkeypatch):
    made = {}
    hooks = types.SimpleNamespace(
        **dict.fromkeys(
            ("collect_data_files", "collect_dynamic_libs", "collect_submodules", "copy_metadata"), lambda *_, **__: []
        )
    )
    monkeypatch.setitem(sys.modules, "PyInstaller.utils.hooks", hooks)
    monkeypatch.setattr(sys, "platform", "darwin")
    parts = types.SimpleNamespace(pure=0, scripts=0, binaries=0, datas=0)
    names = dict.fromkeys(("Analysis", "PYZ", "EXE", "COLLECT"), lambda *_, **__: parts)
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: None)
    names |= {
        "DISTPATH": "dist",
        "SPECPATH": environment.ROOT / "packaging",
        "BUNDLE": lambda _, **options: made.update(options),
    }
    exec((names["SPECPATH"] / "mien.spec").read_text(), names)
    assert made["name"] == "Mien.app"
    assert {"NSCameraUsageDescription", "NSMicrophoneUsageDescription"} <= made["info_plist"].keys()
