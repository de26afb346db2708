"""Writes a looping GIF whose still parts stay still.

Error diffusion gives a new pattern to a whole frame when any of it changes, which shimmers. So each frame redraws only
the pixels that have changed, with a palette of its own for them, and is transparent elsewhere.
"""

from collections.abc import Iterator
from typing import Any, BinaryIO

import cv2
import numpy as np
from PIL import GifImagePlugin, Image

from mien.imaging.arrays import Mask, Pixels
from mien.imaging.clips import Frame

# Hundredths of a second. Browsers play any shorter delay as ten.
_SHORTEST_DELAY = 2
# A palette is chosen from this many pixels, and refined by k-means until few of those change their colour.
_PALETTE_SAMPLES, _SETTLED_SAMPLES = 8000, 400
# In 8-bit levels: a pixel is redrawn once it is further than this from what it was drawn for. More leaves ghosts.
_UNNOTICED = 2
# The palette's last index, and the disposal method that leaves a frame in place under the next.
_TRANSPARENT, _KEEP = 255, 1


def write_gif(frames: Iterator[tuple[Frame, float]], stream: BinaryIO) -> None:
    """Write each frame until its own end in seconds, dropping those that are too brief for browsers."""
    drawn_for, written = None, 0
    for frame, end in frames:
        delay, pixels = round(100 * end) - written, frame.pixels
        if drawn_for is None:
            drawn_for, image = pixels.copy(), _dithered(pixels, np.ones(pixels.shape[:2], bool))
            stream.writelines(GifImagePlugin.getheader(image.copy(), info={"loop": 0, "optimize": False})[0])
        elif delay >= _SHORTEST_DELAY:
            changed = cv2.inRange(cv2.absdiff(pixels, drawn_for), np.zeros(3), np.full(3, float(_UNNOTICED))) == 0
            cv2.copyTo(pixels, changed.view(np.uint8), drawn_for)
            image = _dithered(pixels, changed)
        else:
            continue
        delay = max(delay, _SHORTEST_DELAY)
        options: dict[str, Any] = {"duration": 10 * delay, "disposal": _KEEP, "include_color_table": True}
        if written:  # A first frame with a transparent index would make readers give the picture an alpha channel.
            options["transparency"] = _TRANSPARENT
        stream.writelines(GifImagePlugin.getdata(image, **options))
        written += delay
    stream.write(b";")


def _dithered(pixels: Pixels, wanted: Mask) -> Image.Image:
    """The ``wanted`` pixels in a palette of their own, and ``_TRANSPARENT`` elsewhere."""
    places = np.flatnonzero(wanted) if wanted.any() else np.zeros(1, int)
    if len(places) > _PALETTE_SAMPLES:
        places = np.random.default_rng(0).choice(places, _PALETTE_SAMPLES)
    samples = Image.fromarray(pixels.reshape(-1, 3)[places][None])
    # Median cut would leave out rare colours, and highlights would flicker as they were clipped or not.
    palette = samples.quantize(_TRANSPARENT, Image.Quantize.MAXCOVERAGE, kmeans=_SETTLED_SAMPLES)
    colours = bytes(palette.getpalette() or ())
    # The other pixels take a colour of the palette, so that they have no error to diffuse.
    shown = np.where(wanted[..., None], pixels, np.frombuffer(colours[:3], np.uint8))
    image = Image.fromarray(shown).quantize(palette=palette, dither=Image.Dither.FLOYDSTEINBERG)
    image.paste(_TRANSPARENT, mask=Image.fromarray(~wanted))
    image.putpalette(colours.ljust(3 * 256, b"\0"))
    return image
