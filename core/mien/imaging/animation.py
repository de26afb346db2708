"""Writes moving pictures a frame at a time, so that memory does not grow with their number."""

import io
import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO, cast

import av
import cv2
import numpy as np
from av.container import OutputContainer
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter
from PIL import Image

from mien.errors import MienError
from mien.imaging.atomic import replacing
from mien.imaging.clips import Frame
from mien.imaging.gif import write_gif
from mien.imaging.sound import RATE, Sound

ANIMATION_SUFFIXES = (".mp4", ".gif", ".webp")
# Ticks a second. 24, 25, 29.97, 30 and 60 frames a second all fall on them exactly.
_CLOCK = 90_000
_BT709 = 1
# x264's constant rate factor of 17 is close to lossless to the eye. Without B-frames, frames are stored in order.
_X264_OPTIONS = {"crf": "17", "preset": "veryfast", "bf": "0"}
# A fixed quantiser spares the search for a bit rate, which takes most of the time.
_PRORES_OPTIONS = {"profile": "4444", "flags": "+qscale", "global_quality": "472"}
_BITS_PER_CHANNEL = 96_000
# WebP's quality runs to 100, and its method from 0, the quickest, to 6, the smallest.
_WEBP_QUALITY, _WEBP_METHOD = 92, 3


def write_animation(frames: Iterable[Frame], path: Path, sound: Sound | None = None) -> None:
    """Write atomically, in the format of the name's ending, keeping each frame's time.

    Only MP4 and MOV hold ``sound``, and only MOV holds alpha.
    """
    suffix = path.suffix.lower()
    if suffix not in (*ANIMATION_SUFFIXES, ".mov"):
        raise MienError(f"{path}: the name must end in .mp4, .mov, .gif or .webp")
    with replacing(path) as stream:
        try:
            if suffix in (".mp4", ".mov"):
                _write_video(_with_ends(frames), stream, suffix[1:], sound)
            else:
                (write_gif if suffix == ".gif" else _write_webp)(_with_ends(frames), stream)
        except av.FFmpegError as error:
            # When a write fails, closing the container fails too, and its error hides the disk's own.
            cause = error.__context__ if isinstance(error.__context__, OSError) else error
            raise MienError(f"{path}: cannot be written ({cause.strerror})") from error


def _with_ends(frames: Iterable[Frame]) -> Iterator[tuple[Frame, float]]:
    """Yield each frame with the time at which it ends. The last lasts as long as the one before."""
    length = 1 / 30
    for frame, following in itertools.pairwise(itertools.chain(frames, [None])):
        if frame is not None:
            length = following.time - frame.time if following else length
            yield frame, frame.time + length


def _write_video(frames: Iterator[tuple[Frame, float]], stream: BinaryIO, kind: str, sound: Sound | None) -> None:
    """Write H.264 and AAC in MP4, or ProRes 4444 and PCM in MOV, in BT.709, with each frame at its own time."""
    first, end = next(frames)
    height, width, channels = first.pixels.shape
    with av.open(stream, "w", format=kind) as container:
        rate = Fraction(1 / max(end - first.time, 1e-3)).limit_denominator(1001)
        if kind == "mp4":
            video = container.add_stream("libx264", rate, _X264_OPTIONS)
            video.codec_context.pix_fmt = "yuv420p"
        else:
            video = container.add_stream("prores_ks", rate, _PRORES_OPTIONS)
            video.codec_context.pix_fmt = "yuva444p10le" if channels == 4 else "yuv444p10le"
        # Players want 4:2:0, which has no odd sizes: the last row or column is repeated.
        video.codec_context.width, video.codec_context.height = width + width % 2, height + height % 2
        video.time_base = video.codec_context.time_base = Fraction(1, _CLOCK)
        video.codec_context.colorspace = video.codec_context.color_primaries = video.codec_context.color_trc = _BT709
        track = _SoundTrack(container, "aac" if kind == "mp4" else "pcm_s16le", sound) if sound else None
        tick, converter = -1, VideoReformatter()
        for frame, until in itertools.chain([(first, end)], frames):
            padded = cv2.copyMakeBorder(frame.pixels, 0, height % 2, 0, width % 2, cv2.BORDER_REPLICATE)
            picture = converter.reformat(
                av.VideoFrame.from_ndarray(np.asarray(padded, np.uint8), format="rgba" if channels == 4 else "rgb24"),
                format=video.codec_context.pix_fmt,
                dst_colorspace=Colorspace.ITU709,
                dst_color_range=ColorRange.MPEG,
            )
            tick = max(round(frame.time * _CLOCK), tick + 1)
            picture.pts, picture.time_base = tick, video.time_base
            container.mux(video.encode(picture))
            if track:
                track.write_until(until)
        container.mux(video.encode())
        if track:
            container.mux(track.stream.encode())


class _SoundTrack:
    """Writes a sound in step with the frames, so that the two lie side by side in the file."""

    def __init__(self, container: OutputContainer, codec: str, sound: Sound) -> None:
        self._container, self._sound, self._written = container, sound, 0
        self._layout = "stereo" if sound.samples.shape[1] == 2 else "mono"
        self.stream = cast("av.AudioStream", container.add_stream(codec, RATE, layout=self._layout))
        self.stream.bit_rate = _BITS_PER_CHANNEL * sound.samples.shape[1]

    def write_until(self, seconds: float) -> None:
        samples = self._sound.during(self._written / RATE, seconds - self._written / RATE).samples
        piece = av.AudioFrame.from_ndarray(np.asarray(samples.reshape(1, -1), np.int16), "s16", self._layout)
        piece.sample_rate, piece.pts, piece.time_base = RATE, self._written, Fraction(1, RATE)
        self._container.mux(self.stream.encode(piece))
        self._written += len(samples)


def _write_webp(frames: Iterator[tuple[Frame, float]], stream: BinaryIO) -> None:
    """Pillow and FFmpeg both hold an animation whole, so each frame is coded as a still and wrapped here."""

    def chunk(kind: bytes, content: bytes) -> bytes:
        return kind + len(content).to_bytes(4, "little") + content + b"\0" * (len(content) % 2)

    for index, (frame, end) in enumerate(frames):
        size = b"".join((side - 1).to_bytes(3, "little") for side in frame.pixels.shape[1::-1])
        if index == 0:
            stream.write(b"RIFF\0\0\0\0WEBP" + chunk(b"VP8X", b"\2\0\0\0" + size) + chunk(b"ANIM", bytes(6)))
        still = io.BytesIO()
        Image.fromarray(frame.pixels).save(still, "WEBP", quality=_WEBP_QUALITY, method=_WEBP_METHOD)
        delay = (round(1000 * end) - round(1000 * frame.time)).to_bytes(3, "little")
        stream.write(chunk(b"ANMF", bytes(6) + size + delay + b"\2" + still.getvalue()[12:]))
    length = stream.tell()
    stream.seek(4)
    stream.write((length - 8).to_bytes(4, "little"))
