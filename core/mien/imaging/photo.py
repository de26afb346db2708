"""A picture with everything that its file said about it."""

from dataclasses import dataclass, replace

import numpy as np

from mien.errors import MienError
from mien.imaging.arrays import Integers, Picture, Pixels
from mien.imaging.box import Box
from mien.imaging.change import Change, raise_alpha


@dataclass(frozen=True, eq=False)
class Photo:
    """An upright picture. ``dataclasses.replace(photo, pixels=...)`` gives an edited one with the same metadata."""

    pixels: Pixels
    """(height, width, 3) RGB, uint8 or uint16, in the colour space of ``icc_profile``."""
    alpha: Integers | None = None
    """(height, width), of the pixels' type, not premultiplied."""
    icc_profile: bytes | None = None
    exif: bytes | None = None
    xmp: bytes | None = None
    dpi: tuple[float, float] | None = None
    grey: bool = False
    """The file had one channel, and the export has too while the pixels stay grey."""
    iptc: bytes | None = None
    """The datasets of the IPTC Information Interchange Model, such as the by-line and the caption."""

    def __post_init__(self) -> None:
        check_pixels(self.pixels)
        alpha = self.alpha
        if alpha is not None and (alpha.shape != self.pixels.shape[:2] or alpha.dtype != self.pixels.dtype):
            raise MienError("alpha must have the pixels' height, width and type")

    @property
    def bit_depth(self) -> int:
        return 8 * self.pixels.itemsize

    def with_change(self, change: Change, strength: float = 1.0) -> "Photo":
        """A copy with ``change`` applied to its pixels, and to its alpha where it fills a transparent hole."""
        alpha = None if self.alpha is None else self.alpha.copy()
        if alpha is not None:
            raise_alpha(alpha, Box.of_shape(alpha.shape), change, strength)
        return replace(self, pixels=change.apply(self.pixels, strength), alpha=alpha)


def check_pixels(pixels: Picture) -> None:
    """Raise ``MienError`` unless these are (height, width, 3) uint8 or uint16, and not empty."""
    if pixels.shape[2:] != (3,) or 0 in pixels.shape or pixels.dtype not in (np.uint8, np.uint16):
        raise MienError(f"pixels must be (height, width, 3) uint8 or uint16, not {pixels.shape} {pixels.dtype}")
