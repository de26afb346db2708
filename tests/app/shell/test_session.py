import time

from material import OLD_FACE
from mien.face.cache import Faces


def test_faces_are_found_unasked_but_only_after_time_for_the_first_paint(user, monkeypatch):
    times = []
    monkeypatch.setattr(Faces, "skins", lambda *_: times.append(time.monotonic()))
    user.window.studio.session.leaving.connect(lambda: times.append(time.monotonic()))
    user.drop(OLD_FACE)
    opened, searched = times
    assert searched - opened > 0.05
