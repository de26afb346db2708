"""Smoothing along a field of directions (line integral convolution)."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Mask
from mien.imaging.compiled import in_parallel, kernel
from mien.imaging.planes import multiplied

# The Gaussian is cut off here, which keeps 95% of its weight.
_REACH_IN_SIGMAS = 2.0
# In pixels. Longer steps would leave a comb of echoes in the grain.
_LONGEST_STEP = 2.0
_FEWEST_STEPS = 6
_PIXELS_PER_TASK = 10_000


def directions(axis: Floats) -> Floats:
    """Convert (height, width, 2) orientations, as the cosine and sine of twice the angle, to unit x and y."""
    half = 0.5 * cv2.phase(np.ascontiguousarray(axis[..., 0]), np.ascontiguousarray(axis[..., 1]))
    return np.asarray(cv2.merge([np.cos(half), np.sin(half)]))


def smoothed_along(values: Floats, direction: Floats, sigma: float, where: Mask) -> Floats:
    """Blur (height, width[, channels]) values along the curves of ``direction``, (height, width, 2) unit x and y.

    The curves end where they leave ``where``, and the result is zero outside it.
    """
    layers = np.ascontiguousarray(np.atleast_3d(values), np.float32)
    direction, inside = np.ascontiguousarray(direction, np.float32), np.array(where, bool, order="C")
    places = np.flatnonzero(inside)
    inside[-1] = inside[:, -1] = False  # These have no neighbours to interpolate with.
    steps = max(round(_REACH_IN_SIGMAS * sigma / _LONGEST_STEP), _FEWEST_STEPS)
    stride = np.float32(_REACH_IN_SIGMAS * sigma / steps)
    weights = np.exp(-0.5 * (np.arange(1, steps + 1) * stride / sigma) ** 2).astype(np.float32)
    sums, totals = multiplied(layers, where), np.ones(where.shape, np.float32)
    in_parallel(
        lambda some: _convolve(layers, direction, inside, weights, stride, some, sums, totals),
        np.array_split(places, len(places) // _PIXELS_PER_TASK + 1),
    )
    return multiplied(sums, 1 / totals).reshape(values.shape)


@kernel
def _convolve(
    values: Floats,
    direction: Floats,
    inside: Mask,
    weights: Floats,
    stride: np.float32,
    places: Integers,
    sums: Floats,
    totals: Floats,
) -> None:
    """Add to ``sums`` the values along the streamlines through flat ``places``, and to ``totals`` their weights."""
    height, width, channels = values.shape
    for index in range(2 * len(places)):
        row, column = divmod(places[index >> 1], width)
        x, y, heading = np.float32(column), np.float32(row), stride if index & 1 else -stride
        dx, dy = heading * direction[row, column, 0], heading * direction[row, column, 1]
        for step in range(len(weights)):
            x, y = x + dx, y + dy
            i, j = np.uint32(y), np.uint32(x)
            if x < 0 or y < 0 or i >= height or j >= width or not inside[i, j]:
                break
            down, right = y - np.float32(i), x - np.float32(j)
            for channel in range(channels):
                upper, lower = values[i, j, channel], values[i + 1, j, channel]
                upper += right * (values[i, j + 1, channel] - upper)
                lower += right * (values[i + 1, j + 1, channel] - lower)
                sums[row, column, channel] += weights[step] * (upper + down * (lower - upper))
            totals[row, column] += weights[step]
            # A direction has no sign: keep going the way we came.
            onward = stride if dx * direction[i, j, 0] + dy * direction[i, j, 1] >= 0 else -stride
            dx, dy = onward * direction[i, j, 0], onward * direction[i, j, 1]
