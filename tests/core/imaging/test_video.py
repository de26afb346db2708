import struct

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

from material import PERFORMANCE
from mien import MienError
from mien.imaging.animation import write_animation
from mien.imaging.clips import Clip, Frame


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


@pytest.mark.parametrize("mirrors", [False, True])
@pytest.mark.parametrize("turns", range(4))
def test_the_whole_display_matrix_is_followed(tmp_path, turns, mirrors):
    stored = np.zeros((32, 64, 3), np.uint8)
    stored[:12, :20] = 255
    write_animation([Frame(stored, 0), Frame(stored, 0.1)], tmp_path / "a.mp4")
    content = bytearray((tmp_path / "a.mp4").read_bytes())
    # A phone held upright writes the matrix for one turn, a quarter clockwise.
    (a, b), (c, d) = 65536 * np.linalg.matrix_power([[0, 1], [-1, 0]], turns) * (-1 if mirrors else 1, 1)
    struct.pack_into(">5i", content, content.index(b"tkhd") + 44, a, b, 0, c, d)
    (tmp_path / "a.mp4").write_bytes(content)
    upright, expected = next(Clip(tmp_path / "a.mp4").frames()).pixels, np.rot90(stored, -turns)
    np.testing.assert_array_equal(upright > 128, (expected[:, ::-1] if mirrors else expected) > 128)


def coded_clip(path, signal, *, matrix, full_range=False, primaries=1, transfer=1, bits=8):
    """One flat colour, given as R'G'B' from 0 to 1 and turned into Y'CbCr by the standards' own formulas."""
    red, blue = {1: (0.2126, 0.0722), 6: (0.299, 0.114), 9: (0.2627, 0.0593)}[matrix]
    luma = np.dot(signal, (red, 1 - red - blue, blue))
    chroma = np.array([(signal[2] - luma) / (2 - 2 * blue), (signal[0] - luma) / (2 - 2 * red)])
    levels = (255 * luma, *(128 + 255 * chroma)) if full_range else (16 + 219 * luma, *(128 + 224 * chroma))
    frame = av.VideoFrame(64, 64, "yuv420p" if bits == 8 else "yuv420p10le")
    for plane, level in zip(frame.planes, levels, strict=True):
        kind = np.dtype("u1" if bits == 8 else "<u2")
        plane.update(np.full(plane.buffer_size // kind.itemsize, round(level * 2 ** (bits - 8)), kind).tobytes())
    with av.open(path, "w") as container:
        video = container.add_stream("ffv1", 25, width=64, height=64, pix_fmt=frame.format.name)
        for each in (video.codec_context, frame):
            each.colorspace, each.color_range, each.color_primaries, each.color_trc = (
                matrix,
                1 + full_range,
                primaries,
                transfer,
            )
        container.metadata["title"] = "TITLE"
        container.mux([*video.encode(frame), *video.encode()])
    return path


SKIN = np.array([200, 140, 110])


@pytest.mark.parametrize("bits", [8, 10])
@pytest.mark.parametrize("full_range", [False, True])
@pytest.mark.parametrize("matrix", [1, 6])
def test_each_matrix_and_range_gives_the_same_colour(tmp_path, matrix, full_range, bits):
    path = coded_clip(tmp_path / "a.mkv", SKIN / 255, matrix=matrix, full_range=full_range, bits=bits)
    assert next(Clip(path).frames()).pixels[9, 9] == pytest.approx(SKIN, abs=3)


@pytest.mark.parametrize("transfer", [16, 18])
def test_skin_in_hdr_comes_out_as_it_would_in_srgb(tmp_path, transfer):
    to_2020 = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]])  # ITU-R BT.2087
    candelas = 203 * to_2020 @ ((SKIN / 255 + 0.055) / 1.055) ** 2.4
    if transfer == 16:
        root = (candelas / 10_000) ** 0.1593017578125
        signal = ((0.8359375 + 18.8515625 * root) / (1 + 18.6875 * root)) ** 78.84375
    else:
        scene = candelas / 1000 * (candelas @ (0.2627, 0.678, 0.0593) / 1000) ** (-0.2 / 1.2)
        signal = np.where(scene < 1 / 12, np.sqrt(3 * scene), 0.17883277 * np.log(12 * scene - 0.28466892) + 0.55991073)
    path = coded_clip(tmp_path / "a.mkv", signal, matrix=9, primaries=9, transfer=transfer, bits=10)
    assert next(Clip(path).frames()).pixels[9, 9] == pytest.approx(SKIN, abs=3)


def test_tags_that_are_not_utf_8_do_not_stop_a_clip(tmp_path):
    path = coded_clip(tmp_path / "a.mkv", SKIN / 255, matrix=1)
    path.write_bytes(path.read_bytes().replace(b"TITLE", b"T\xc9TL\xc9"))
    assert len(list(Clip(path).frames())) == 1


@pytest.mark.parametrize(("length", "cause"), [(0, "empty"), (9, "not a video"), (90_000, "damaged")])
def test_a_bad_clip_is_named_with_the_cause(tmp_path, length, cause):
    (tmp_path / "a.mp4").write_bytes(PERFORMANCE.read_bytes()[:length])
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


def test_a_gif_keeps_its_still_parts_still_and_follows_a_slow_fade(tmp_path):
    rows, columns = np.indices((90, 120))
    frames = np.repeat(np.dstack([2 * rows, 2 * columns, rows + columns])[None], 12, axis=0).astype(np.uint8)
    for index, pixels in enumerate(frames):
        pixels[:20, 8 * index : 8 * index + 20] = np.random.default_rng(index).integers(0, 256, (20, 20, 3))
        pixels[70:] = 100 + index
    write_animation((Frame(pixels, index / 25) for index, pixels in enumerate(frames)), tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as image:
        read = np.array([each.convert("RGB") for each in ImageSequence.Iterator(image)])
    assert np.array_equal(read, [frame.pixels for frame in Clip(tmp_path / "a.gif").frames()])
    assert (read[:, 20:70] == read[0, 20:70]).all()
    assert read[:, 70:].mean(axis=(1, 2, 3)) == pytest.approx(100 + np.arange(12), abs=3)
    assert np.abs(read.astype(int) - frames).mean() < 6
