"""Bit depths and colour measures. In log RGB shading is a sum, so dark skin and shadow behave like light skin."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Picture, Pixels

# Added before the logarithm, as a share of white, so that noise in the blacks is not mistaken for contrast.
BLACK_LIFT = 8 / 255
_LUMA = np.array([[0.299, 0.587, 0.114]], np.float32)


def white_level(pixels: Picture) -> int:
    """Return the level of white: 255 or 65535."""
    return int(np.iinfo(pixels.dtype).max)


def to_8_bit(samples: Pixels) -> Pixels:
    """Round 16-bit samples to 8 bits. Samples that have 8 bits are returned without a copy."""
    if samples.dtype == np.uint8:
        return samples
    return cv2.convertScaleAbs(samples, alpha=1 / 257).reshape(samples.shape)


def to_float(samples: Pixels) -> Floats:
    """Return samples as float32, from 0 for black to 1 for white."""
    return np.asarray(np.multiply(samples, np.float32(1 / white_level(samples)), dtype=np.float32))


def from_float(values: Floats, like: Picture) -> Pixels:
    """Invert ``to_float``, at the bit depth of ``like``. Values beyond black and white are clipped."""
    return np.asarray(np.rint(values.clip(0, 1) * white_level(like)), like.dtype)


def to_log(pixels: Pixels) -> Floats:
    """Return float32 natural logarithms of the pixels, in which white is about 0."""
    levels = to_float(pixels)
    levels += BLACK_LIFT
    return np.asarray(np.log(levels, out=levels))


def log_of(rgb: Floats) -> Floats:
    """As ``to_log``, for float32 values from 0 to 1."""
    return np.asarray(np.log(rgb + np.float32(BLACK_LIFT)))


def from_log(log_rgb: Floats, like: Pixels) -> Pixels:
    """Invert ``to_log``, at the bit depth of ``like``."""
    white = white_level(like)
    levels = np.exp(log_rgb)
    levels -= BLACK_LIFT
    levels *= white
    return np.asarray(np.rint(np.clip(levels, 0, white, out=levels), out=levels).astype(like.dtype))


def is_grey(pixels: Pixels) -> bool:
    # A sample settles it for nearly every colour picture.
    parts = pixels[::16, ::16], pixels
    return all(np.array_equal(part[..., 0], part[..., other]) for part in parts for other in (1, 2))


def brightness(rgb: Floats) -> Floats:
    """Return the (height, width) Rec. 601 luma of linear, encoded or log RGB."""
    return cv2.transform(rgb, _LUMA)


def redness(log_rgb: Floats) -> Floats:
    """Return the log of red over green, which blood raises and plain shading leaves alone."""
    return np.asarray(log_rgb[..., 0] - log_rgb[..., 1])


def yellowness(log_rgb: Floats) -> Floats:
    """Return the log of green over blue, which melanin raises."""
    return np.asarray(log_rgb[..., 1] - log_rgb[..., 2])
