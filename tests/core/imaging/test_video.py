import struct

import numpy as np
import pytest
from PIL import Image, ImageSequence

from mien import MienError
from mien.imaging.animation import write_animation
from mien.imaging.clips import Clip, Frame
from mien_resources import SAMPLE_CLIP


def flat(times, shape=(33, 47)):
    return [Frame(np.full((*shape, 3), (200, 20 * index, 60), np.uint8), time) for index, time in enumerate(times)]


@pytest.mark.parametrize("times", [np.arange(8) * 1001 / 30000, [0, 0.03, 0.1, 0.11, 0.5, 0.54]])
def test_mp4_keeps_times_and_colours_at_an_odd_size(tmp_path, times):
    write_animation(flat(times), tmp_path / "a.mp4")
    read = list(Clip(tmp_path / "a.mp4").frames())
    assert [frame.time for frame in read] == pytest.approx(times, abs=1e-5)
    assert read[3].pixels.shape == (34, 48, 3)
    assert read[3].pixels[9, 9] == pytest.approx((200, 60, 60), abs=4)


@pytest.mark.parametrize("suffix", [".gif", ".webp"])
def test_looping_pictures_keep_their_length_and_colours(tmp_path, suffix):
    write_animation(flat(np.arange(9) / 30), tmp_path / f"a{suffix}")
    with Image.open(tmp_path / f"a{suffix}") as image:
        read = [(each.convert("RGB").getpixel((9, 9)), each.info["duration"]) for each in ImageSequence.Iterator(image)]
        assert image.info["loop"] == 0
    assert sum(duration for _, duration in read) == 300
    assert read[5][0] == pytest.approx((200, 100, 60), abs=4)


def test_a_phones_rotation_flag_is_followed(tmp_path):
    sideways = np.zeros((32, 64, 3), np.uint8)
    sideways[:, :16] = 255
    write_animation([Frame(sideways, 0), Frame(sideways, 0.1)], tmp_path / "a.mp4")
    content = bytearray((tmp_path / "a.mp4").read_bytes())
    # The matrix that a phone held upright writes: turn a quarter clockwise.
    struct.pack_into(">5i", content, content.index(b"tkhd") + 44, 0, 65536, 0, -65536, 0)
    (tmp_path / "a.mp4").write_bytes(content)
    upright = next(Clip(tmp_path / "a.mp4").frames()).pixels
    assert upright.shape == (64, 32, 3)
    assert upright[:12].min() > 200


@pytest.mark.parametrize(("length", "cause"), [(0, "empty"), (9, "not a video"), (90_000, "damaged")])
def test_a_bad_clip_is_named_with_the_cause(tmp_path, length, cause):
    (tmp_path / "a.mp4").write_bytes(SAMPLE_CLIP.read_bytes()[:length])
    with pytest.raises(MienError, match=f"a.mp4: .*{cause}"):
        list(Clip(tmp_path / "a.mp4").frames())


@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.webp"])
def test_a_disk_that_fills_up_is_named_as_the_cause(tmp_path, name):
    resource = pytest.importorskip("resource")
    noise = np.random.default_rng(0).integers(0, 255, (40, 128, 128, 3), np.uint8)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        with pytest.raises(MienError, match="File too large"):
            write_animation((Frame(pixels, index / 25) for index, pixels in enumerate(noise)), tmp_path / name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(tmp_path.iterdir())
