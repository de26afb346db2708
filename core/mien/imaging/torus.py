"""Textures that tile: planes whose opposite edges meet."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Pixels

# The join of two edges is compared with the steps between this many lines on each side of it.
_LINES = 4
# The join is a seam if it is this many times the largest of those steps. Tiles that artists made stay under 1.2.
_VISIBLE_SEAM = 1.2


def wrapped(plane: Floats, margin: int) -> Floats:
    """Pad a plane on every side with ``margin`` pixels from the opposite side."""
    return cv2.copyMakeBorder(plane, margin, margin, margin, margin, cv2.BORDER_WRAP)


def resized_on_torus(planes: Floats, shape: tuple[int, int], interpolation: int = cv2.INTER_CUBIC) -> Floats:
    """Resize to ``shape`` with wrapped borders, so that a texture that tiles still does."""
    if planes.shape[:2] == shape:
        return planes
    zoom = np.divide(planes.shape[1::-1], shape[::-1])
    flags, to_source = interpolation | cv2.WARP_INVERSE_MAP, np.column_stack([np.diag(zoom), zoom / 2 - 0.5])
    return cv2.warpAffine(planes, to_source, shape[::-1], flags=flags, borderMode=cv2.BORDER_WRAP)


def has_seam(picture: Floats, axis: int, tolerance: float = _VISIBLE_SEAM) -> bool:
    """Whether the first and last lines along ``axis`` differ ``tolerance`` times more than the lines beside them do."""
    lines = picture.swapaxes(0, axis)
    across = np.concatenate([lines[-_LINES:], lines[:_LINES]], dtype=np.float32)
    steps = np.abs(np.diff(across, axis=0)).mean(axis=(1, 2))
    return bool(steps[_LINES - 1] > tolerance * np.delete(steps, _LINES - 1).max())


def is_tileable(pixels: Pixels) -> bool:
    """Whether both pairs of opposite edges meet with no seam. A picture too small to tell is taken not to tile."""
    return min(pixels.shape[:2]) >= 2 * _LINES and not any(has_seam(pixels, axis) for axis in range(2))
