"""Resampling. An affine map is (2, 3) and takes the pixels of the result to those of the source."""

import cv2
import numpy as np
import scipy

from mien.imaging.arrays import Floats, Pixels, Points
from mien.imaging.box import Box

# A source is averaged down by a whole factor once the zoom comes this close to it. That trades a little sharpness
# for less aliasing.
_SHRINK_MARGIN = 0.2


def mapped(points: Points, affine: Floats) -> Points:
    """Apply a (2, 3) affine map to (count, 2) points."""
    return np.asarray(points @ affine[:, :2].T + affine[:, 2])


def sampled(source: Pixels, to_source: Floats, shape: tuple[int, int]) -> Pixels:
    """Resample to ``shape`` (rows, columns), repeating the border.

    A large source is averaged down first, or it would alias.
    """
    # Halving is several times quicker than any other factor, so it does all but a last step of at most three.
    last, halvings = int(np.hypot(*to_source[:, 0]) + _SHRINK_MARGIN), 0
    while last > 3:
        last, halvings = last // 2, halvings + 1
    shrink = last * 2**halvings
    if shrink > 1:
        corners = mapped(np.array([[0, 0], [shape[1], 0], [0, shape[0]], shape[::-1]]), to_source)
        box = Box.around(corners).padded(shrink).overlap(Box.of_shape(source.shape))
        rows, columns = box.height // shrink, box.width // shrink
        if rows and columns:
            source = source[box.top : box.top + rows * shrink, box.left : box.left + columns * shrink]
            for factor in (*[2] * halvings, last):
                size = source.shape[1] // factor, source.shape[0] // factor
                source = cv2.resize(source, size, interpolation=cv2.INTER_AREA)
            to_source = to_source / shrink
            to_source[:, 2] -= (np.array([box.left, box.top]) - 0.5) / shrink + 0.5
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(source, to_source, shape[::-1], flags=flags, borderMode=cv2.BORDER_REPLICATE)


class Spline:
    """A thin-plate spline from (count, 2) points to (count, channels) values.

    With no ``smoothing`` it passes through the values. Distances are measured in standard deviations of the points, so
    that a given smoothing has the same effect at any size of picture.
    """

    def __init__(self, points: Points, values: Floats, smoothing: float = 1e-3) -> None:
        spread = float(points.std(axis=0).mean())
        self._interpolator = scipy.interpolate.RBFInterpolator(
            points, values, kernel="thin_plate_spline", smoothing=smoothing, epsilon=1 / spread
        )

    def __call__(self, points: Points) -> Floats:
        """Return the (count, channels) values at (count, 2) points."""
        return np.asarray(self._interpolator(points))

    def over(self, box: Box, cells: int = 110, shape: tuple[int, int] | None = None) -> Floats:
        """Return (height, width, channels) float32 values at every pixel of a box, or of a ``shape`` that spans it.

        The spline is evaluated on a grid of about ``cells`` along the longer side, and interpolated linearly.
        """
        height, width = shape or box.shape
        step = max(max(height, width) // cells, 1)
        rows, columns = height // step + 3, width // step + 3
        spacing = step * np.array([box.width / width, box.height / height])
        grid = (np.indices((rows, columns))[::-1].reshape(2, -1).T - 0.5) * spacing - 0.5 + (box.left, box.top)
        fine = cv2.resize(self(grid).reshape(rows, columns, -1).astype(np.float32), None, fx=step, fy=step)
        return np.ascontiguousarray(fine[step : step + height, step : step + width])
