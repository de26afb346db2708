import os
import socket
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest

from driving import LEFT, PLAIN, pixels_of
from material import OLD_FACE, PERFORMANCE, StandInCamera
from mien.face import find_landmarks
from mien.imaging import read_photo
from mien.mirror.raster import draw
from mien_app.tabs.mirror import gl_view, source_choice
from mien_app.tabs.mirror.scene import Scene
from mien_app.tabs.mirror.software_view import SoftwareView
from mien_resources import SAMPLE_WALL


@pytest.fixture
def mirror(user):
    user.window.tabs.setCurrentWidget(user.window.mirror)
    user.settle()
    return user.window.mirror


def drawn(mirror):
    view = mirror.model.view
    image = view.grabFramebuffer() if isinstance(view, gl_view.GLView) else view.grab().toImage()
    return np.ascontiguousarray(pixels_of(image))


def test_the_drawn_model_turns_with_a_clip(user, mirror):
    assert isinstance(mirror.model.view, gl_view.GLView)
    user.press(mirror.panel.mirrored)
    seen = {}

    def watch(tracked):
        for name, (start, end) in {"right": (1.25, 1.6), "left": (2.6, 3.3)}.items():
            if start < tracked.moment.time < end and name not in seen:
                seen[name] = drawn(mirror)

    mirror.live.frame_tracked.connect(watch)
    user.window.open_files([PERFORMANCE])
    user.qtbot.waitUntil(lambda: "left" in seen, timeout=120_000)
    user.press(mirror.panel.start)
    assert "frames a second" not in user.window.studio.status.facts.text()
    right, left = (find_landmarks(seen[name])[0] for name in ("right", "left"))
    assert right[30, 0] - right[[0, 16], 0].mean() > 10
    assert left[30, 0] - left[[0, 16], 0].mean() < -10


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_left_wink_is_on_the_right_of_the_picture_unless_mirrored(user, mirror, mirrored):
    user.drop(OLD_FACE)
    mirror.panel.mirrored.setChecked(mirrored)
    before = drawn(mirror)
    mirror.panel.sliders["eye_closed_left"].bar.setValue(100)
    columns = np.flatnonzero((drawn(mirror) != before).any(axis=(0, 2)))
    assert columns.size
    assert ((columns < before.shape[1] / 2) == mirrored).all()


@pytest.mark.parametrize("style", ["Textured", "Shaded"])
@pytest.mark.parametrize("mirrored", [False, True])
def test_opengl_and_the_rasteriser_draw_the_same(user, mirror, style, mirrored):
    user.drop(OLD_FACE)
    mirror.panel.look.setCurrentText(style)
    mirror.panel.mirrored.setChecked(mirrored)
    for name, value in {"yaw": 25, "pitch": -10, "jaw_drop": 60}.items():
        mirror.panel.sliders[name].bar.setValue(value)
    user.settle()
    scene, by_gl = mirror.model.scene, drawn(mirror)
    size = by_gl.shape[1::-1]
    by_raster = draw(scene.puppet, scene.moment.actions, scene.placing(size), size)[:, :: -1 if mirrored else 1]
    assert by_gl.std() > 30
    assert np.abs(by_gl.astype(int) - by_raster).mean() < 0.8


def test_dragging_orbits(mirror):
    before, view = drawn(mirror), mirror.model.view
    QTest.mousePress(view, LEFT, PLAIN, QPoint(100, 100))
    QTest.mouseMove(view, QPoint(200, 100))
    QTest.mouseRelease(view, LEFT, PLAIN, QPoint(200, 100))
    assert abs(mirror.model.scene.orbit[0]) == pytest.approx(35)
    assert (drawn(mirror) != before).any()


def test_a_take_survives_unplugging_and_is_trimmed_and_exported(user, mirror, plug_in, frames, tmp_path):
    device = plug_in(StandInCamera(frames[:20]))
    assert device.reads == 0
    user.window.studio.actions.named("record").trigger()
    user.qtbot.waitUntil(lambda: len(mirror.live.recent) > 20, timeout=120_000)
    device.then = "fail"
    user.settle()
    assert "The take so far is kept" in user.message()
    assert device.released
    bar = mirror.take.timeline.bar
    QTest.mousePress(bar, LEFT, PLAIN, QPoint(round(bar.x_of(0)) - 4, 15))
    QTest.mouseMove(bar, QPoint(round(bar.x_of(0.5)), 15))
    QTest.mouseRelease(bar, LEFT, PLAIN, QPoint(round(bar.x_of(0.5)), 15))
    assert not user.export(tmp_path / "take.csv")
    times = np.genfromtxt(tmp_path / "take.csv", delimiter=",", names=True)["time"]
    assert times[0] == 0
    assert 0.45 < times[-1] / mirror.take.recording.take.times[-1] < 0.75
    user.press(mirror.take.timeline.button)
    user.qtbot.waitUntil(lambda: bar.position == 1 and not mirror.take.timeline.is_playing, timeout=20_000)


def test_stop_switches_the_camera_off(user, mirror, plug_in, frames):
    device = plug_in(StandInCamera(frames[:5]))
    user.press(mirror.panel.start)
    user.qtbot.waitUntil(lambda: mirror.video.points is not None, timeout=120_000)
    user.press(mirror.panel.start)
    user.qtbot.waitUntil(lambda: device.released)


def test_with_no_opengl_the_pane_still_draws(user, monkeypatch):
    monkeypatch.setattr(gl_view, "has_opengl", lambda: False)
    user.window.tabs.setCurrentWidget(user.window.mirror)
    user.settle()
    assert "No OpenGL" in user.tab.model.view.notice
    assert drawn(user.tab).std() > 30


def test_the_retouched_photo_goes_onto_the_model(user):
    user.drop(OLD_FACE)
    user.window.studio.actions.named("to_mirror").trigger()
    user.settle()
    assert user.tab.model.scene.is_portrait


def test_undo_puts_back_the_style_the_pose_and_the_face(user, mirror):
    plain = drawn(mirror)
    user.drop(OLD_FACE)
    user.slide(mirror.panel.sliders["yaw"], 10, 20)
    mirror.panel.look.setCurrentText("Wireframe")
    for _ in range(3):
        user.settle()
        assert (drawn(mirror) != plain).any()
        user.keys("Ctrl+Z")
    user.settle()
    assert (mirror.panel.look.currentText(), mirror.panel.sliders["yaw"].value) == ("Textured", 0)
    np.testing.assert_array_equal(drawn(mirror), plain)


def test_when_pyopengl_cannot_be_loaded_the_pane_still_draws(user, monkeypatch):
    monkeypatch.delattr("mien_app.tabs.mirror.gl_view")
    monkeypatch.delitem(sys.modules, gl_view.__name__)
    monkeypatch.setitem(sys.modules, "OpenGL", None)
    user.window.tabs.setCurrentWidget(user.window.mirror)
    user.settle()
    assert isinstance(user.tab.model.view, SoftwareView)


def test_when_the_shaders_are_refused_the_pane_still_draws(user, monkeypatch, tmp_path):
    for name in ("puppet.vert", "puppet.frag"):
        (tmp_path / name).write_text("not a shader")
    monkeypatch.setattr(gl_view, "SHADERS", tmp_path)
    user.window.tabs.setCurrentWidget(user.window.mirror)
    user.qtbot.waitUntil(lambda: isinstance(user.tab.model.view, SoftwareView))
    assert drawn(user.tab).std() > 30


def test_closing_the_window_frees_the_opengl_objects(user, mirror):
    view = mirror.model.view
    drawn(mirror)
    program, texture = view._renderer._program, view._renderer._textures["atlas"]
    for expected in (True, False):
        view.makeCurrent()
        assert (bool(gl_view.GL.glIsProgram(program)), bool(gl_view.GL.glIsTexture(texture))) == (expected, expected)
        view.doneCurrent()
        user.window.close()


# Qt chooses between GLX and EGL once for a process. The backdrop's odd width would show a wrong row alignment.
DRAW_ONCE = """
import ctypes, sys
import numpy as np
from PySide6.QtWidgets import QApplication
from mien_app.tabs.mirror import gl_view
from mien_app.tabs.mirror.scene import Scene

application = QApplication([])
assert gl_view.has_opengl()
scene = Scene(mirrored=False)
view = gl_view.GLView(scene)
view.resize(301, 240)
view.show()
application.processEvents()
view.grabFramebuffer().save("puppet.png")
scene.backdrop = np.random.default_rng(0).integers(0, 256, (240, 301, 3), np.uint8)
np.save("backdrop.npy", scene.backdrop)
view.grabFramebuffer().save("backdrop.png")
view.makeCurrent()
print("EGL" if ctypes.CDLL("libEGL.so.1").eglGetCurrentContext() else "GLX")
view.close()
"""


@pytest.mark.skipif(sys.platform != "linux" or not os.environ.get("DISPLAY"), reason="GLX and EGL need an X display")
@pytest.mark.parametrize(
    ("interface", "session"),
    [("GLX", {}), ("EGL", {}), ("GLX", {"WAYLAND_DISPLAY": "wayland-none", "XDG_SESSION_TYPE": "wayland"})],
    ids=["GLX", "EGL", "XWayland"],
)
def test_glx_and_egl_both_draw_what_the_rasteriser_does(tmp_path, interface, session):
    chosen = {"QT_QPA_PLATFORM": "xcb", "QT_XCB_GL_INTEGRATION": f"xcb_{interface.lower()}", "QT_SCALE_FACTOR": "1"}
    command = [sys.executable, "-c", DRAW_ONCE]
    run = subprocess.run(command, env=os.environ | chosen | session, cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, run.stdout.strip()) == (0, interface), run.stderr
    assert "Traceback" not in run.stderr
    scene, size = Scene(), (301, 240)
    by_raster = draw(scene.puppet, scene.moment.actions, scene.placing(size), size)
    for name, expected in {"puppet.png": by_raster, "backdrop.png": np.load(tmp_path / "backdrop.npy")}.items():
        assert np.abs(read_photo(tmp_path / name).pixels.astype(int) - expected).mean() < 0.8


def test_a_portrait_comes_alive_in_the_pane_in_the_output_window_and_over_vmc(user, mirror, frames, plug_in):
    plug_in(StandInCamera(frames))
    user.drop(OLD_FACE)
    assert mirror.model.scene.is_portrait
    user.window.studio.actions.named("output_window").trigger()
    at_rest = pixels_of(mirror.model.output.grab().toImage()).copy()
    assert np.abs(at_rest.astype(int) - mirror.model.scene.portrait.pixels).mean() < 1
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(5)
        mirror.panel.address.setText(f"127.0.0.1:{receiver.getsockname()[1]}")
        mirror.panel.sending.setChecked(True)
        user.settle()
        user.keys("Ctrl+R")
        user.qtbot.waitUntil(lambda: len(mirror.live.recent) > 40, timeout=60_000)
        user.keys("Ctrl+R")
        assert b"/VMC/Ext/Bone/Pos" in receiver.recv(2000)
        mirror.panel.sending.setChecked(False)
    user.settle()
    assert (pixels_of(mirror.model.output.grab().toImage()) != at_rest).any()

    user.qtbot.wait(50)
    plots, bar = mirror.curves.plots, mirror.take.timeline.bar
    for place in (0, 1):
        on_curves = plots.plot.vb.mapViewToScene(QPointF(place * mirror.take.timeline.seconds, 0))
        assert plots.mapToGlobal(on_curves).x() == pytest.approx(
            bar.mapToGlobal(QPointF(bar.x_of(place), 0)).x(), abs=2
        )
    mirror.model.output.close()


def pick(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def test_the_list_of_faces_names_the_portrait_through_a_refusal_undo_and_a_project(user, mirror, tmp_path):
    faces = mirror.panel.face
    user.drop(OLD_FACE)
    assert faces.currentText() == OLD_FACE.name
    user.drop(SAMPLE_WALL)
    assert user.message().startswith("wall.jpg: no face")
    assert faces.currentText() == OLD_FACE.name
    pick(faces, "The tracked face")
    assert (faces.currentText(), mirror.face.portrait) == ("The tracked face", None)
    user.keys("Ctrl+Z")
    assert faces.currentText() == OLD_FACE.name
    user.window.projects.save_to(tmp_path / "a.mien")
    user.settle()
    user.drop(tmp_path / "a.mien")
    assert faces.currentText() == "The project's portrait"


def test_expression_photos_give_the_portrait_creases_and_leave_its_name(user, mirror):
    user.drop(OLD_FACE)
    plain = mirror.face.likeness
    mirror.face.learn_creases([OLD_FACE])
    user.settle()
    assert mirror.face.likeness is not plain
    assert mirror.panel.face.currentText() == OLD_FACE.name


def test_a_clip_that_has_stopped_says_how_to_export_it_and_outlasts_a_cancelled_choice(user, mirror, monkeypatch):
    user.window.open_files([PERFORMANCE])
    user.press(mirror.panel.start)
    assert f"Click Record to make a take of {PERFORMANCE.name}" in user.status
    assert mirror.panel.microphone.isHidden()
    monkeypatch.setattr(source_choice, "ask_for_files", lambda *_: [])
    pick(mirror.panel.source, "A video file…")
    assert mirror.panel.source.currentText() == PERFORMANCE.name
