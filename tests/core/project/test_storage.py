import errno
import hashlib
import json
import os
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien import MienError
from mien.edits.edit import rendered
from mien.project.storage import MANIFEST, Journal, open_project, save_project

VERSION_1 = Path(__file__).with_name("version-1.mien")


def look(workspace):
    return hashlib.sha256(rendered(workspace.photo.source.pixels, workspace.photo.state.edits).tobytes()).hexdigest()


def rewritten(path, change, extra=()):
    with zipfile.ZipFile(VERSION_1) as source, zipfile.ZipFile(path, "w") as copy:
        manifest = json.loads(source.read(MANIFEST))
        change(manifest)
        for name in (*source.namelist(), *extra):
            copy.writestr(
                name, json.dumps(manifest) if name == MANIFEST else b"x" if name in extra else source.read(name)
            )
    return path


def test_a_project_of_version_1_opens_whole():
    """The file must never be made again: it stands for those that users have."""
    workspace = open_project(VERSION_1)
    assert look(workspace) == "35244c27724ba4e63444249b72231f55139fa0b89ff1fdc8439c5c16e34c27be"
    edits = workspace.photo.state.edits
    assert [(edit.title, edit.strength, edit.hidden) for edit in edits] == [
        ("Remove", 0.6, False),
        ("Fill", 1, True),
        ("Age 30 to 70", 1, False),
    ]
    assert edits[0].settings["sensitivity"] == 0.5
    assert [type(shape).__name__ for shape in workspace.photo.state.selection] == ["Region", "Polygon", "Stroke"]
    assert (workspace.age.target, len(workspace.age.expressions), len(workspace.age.strokes)) == (70, 1, 1)
    assert workspace.morph.settings.pins == (((20, 20), (26, 24)),)
    assert workspace.morph.solved.frame(0.5).pixels.shape == (64, 64, 3)
    assert (len(workspace.mirror.recording.take), workspace.mirror.trim) == (240, (0.25, 0.75))


def test_saving_and_autosaving_change_nothing(tmp_path):
    first = open_project(VERSION_1)
    save_project(first, tmp_path / "é.mien")
    Journal(tmp_path).write(first)
    for again in (open_project(tmp_path / "é.mien"), Journal(tmp_path).read()):
        assert look(again) == look(first)
        assert again.photo.state.selection[1:] == first.photo.state.selection[1:]
        np.testing.assert_array_equal(again.morph.solved.frame(0.3).pixels, first.morph.solved.frame(0.3).pixels)
        np.testing.assert_array_equal(again.mirror.recording.take.actions, first.mirror.recording.take.actions)


def test_autosave_writes_each_array_once(tmp_path):
    workspace, journal = open_project(VERSION_1), Journal(tmp_path)
    journal.write(workspace)
    files = {path: path.stat().st_ino for path in tmp_path.glob("*.z")}
    journal.write(workspace)
    assert files == {path: path.stat().st_ino for path in tmp_path.glob("*.z")}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda manifest: manifest.update(version=2), "newer version"),
        (lambda manifest: manifest["photo"]["source"]["pixels"].update(type="|O"), "damaged"),
        (lambda manifest: manifest["photo"]["source"]["pixels"].update(shape=[10**6, 10**6, 3]), "damaged"),
        (lambda manifest: manifest["photo"]["source"]["pixels"].update(entry="../../secret"), "damaged"),
        (lambda manifest: manifest["photo"]["edits"][0]["patches"][0].update(box=[-5, 0, 9, 9]), "damaged"),
        (lambda manifest: manifest["mirror"].update(style="other"), "damaged"),
    ],
)
def test_a_project_that_lies_is_refused(tmp_path, change, cause):
    with pytest.raises(MienError, match=f"a.mien: .*{cause}"):
        open_project(rewritten(tmp_path / "a.mien", change))


def test_an_entry_cannot_write_outside(tmp_path):
    (tmp_path / "inner").mkdir()
    open_project(rewritten(tmp_path / "inner" / "a.mien", lambda _: None, extra=["../escaped"]))
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.mien", "inner"]


@given(st.floats(0, 0.999), st.booleans())
def test_damage_anywhere_is_refused_or_harmless(tmp_path_factory, place, cut):
    content, path = bytearray(VERSION_1.read_bytes()), tmp_path_factory.mktemp("damaged") / "a.mien"
    content[int(place * len(content))] ^= 0xFF
    path.write_bytes(content[: int(place * len(content))] if cut else content)
    try:
        workspace = open_project(path)
    except MienError:
        return
    assert look(workspace) == look(open_project(VERSION_1))


def test_a_full_disk_leaves_the_last_save(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "a.mien").write_bytes(VERSION_1.read_bytes())
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(MienError, match="No space left"):
        save_project(open_project(VERSION_1), tmp_path / "a.mien")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [VERSION_1.read_bytes()]


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_being_killed_mid_save_leaves_the_last_save(tmp_path):
    (tmp_path / "a.mien").write_bytes(VERSION_1.read_bytes())
    script = (
        "import os, pathlib; from mien.project.storage import *; path = pathlib.Path('a.mien');"
        "save_project(open_project(path), path, lambda done: done > 0.3 and os.kill(os.getpid(), 9))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGKILL
    assert (tmp_path / "a.mien").read_bytes() == VERSION_1.read_bytes()
