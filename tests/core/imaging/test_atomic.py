import os
import time

from mien.imaging.atomic import replacing


def test_only_drafts_that_a_killed_mien_left_long_ago_are_swept(tmp_path):
    days = {".mien-0123456789ab.part": 2, ".mien-ba9876543210.part": 0, ".mien-my-notes.part": 2, "photo.part": 2}
    for name, age in days.items():
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (time.time() - age * 86400,) * 2)
    with replacing(tmp_path / "a.txt") as stream:
        stream.write(b"a")
    assert {path.name for path in tmp_path.iterdir()} == {*list(days)[1:], "a.txt"}
