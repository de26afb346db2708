"""A first guess at a hole in which edges and stripes run straight through, as a smooth fill's do not."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Mask
from mien.imaging.compiled import kernel

_DIRECTIONS = 24
# In pixels: how far past the rim a line must go on with the same colour to count as following an edge.
_ONWARD = 3
# In pixels: a line counts for more if, at both ends, the colour changes this far to its side. It then follows an edge.
_ASIDE = 2
# Squared differences of colour: what is mere noise, and the charge on a line that meets the rim at one end only.
_NOISE, _OPEN_END = 4e-4, 4e-3
# The picture is padded by this much, so that no look-up needs a test of its bounds.
_MARGIN = _ONWARD + _ASIDE + 1
_KNOWN, _HOLE, _OFF_PICTURE = range(3)
# The lines of this many pixels are weighed together. More would no longer fit the processor's cache.
_BATCH = 512


def along_isophotes(picture: Floats, hole: Mask, places: Integers, longest: int) -> Floats:
    """Fill (count, 2) rows and columns of ``hole`` along the straight lines whose two ends agree best.

    ``picture`` is (height, width, channels). A line looks for the rim up to ``longest`` pixels each way.
    """
    lines, filled = _Lines(picture, hole, longest), picture.copy()
    places = places[hole[places[:, 0], places[:, 1]]]
    for first in range(0, len(places), _BATCH):
        rows, columns = places[first : first + _BATCH].T
        colours, weights = lines.through(rows, columns)
        total = weights.sum(axis=0)
        met = total > 0
        filled[rows[met], columns[met]] = colours[met] / total[met, None]
    return filled


class _Lines:
    """Straight lines across a hole, each a pair of opposite rays. Pixels are flat indices into padded planes."""

    def __init__(self, picture: Floats, hole: Mask, longest: int) -> None:
        self._width = hole.shape[1] + 2 * _MARGIN
        self._colours = _padded(picture).reshape(-1, picture.shape[2])
        self._is_known = _padded(hole.view(np.uint8)).ravel() == 0
        self._states = np.pad(hole.view(np.uint8), _MARGIN, constant_values=_OFF_PICTURE).ravel()
        angles = np.pi / _DIRECTIONS * np.arange(2 * _DIRECTIONS)[:, None]
        self._paths = self._offsets(angles, np.arange(longest + 1))
        self._onward, self._aside = self._offsets(angles, _ONWARD), self._offsets(angles + np.pi / 2, _ASIDE)

    def through(self, rows: Integers, columns: Integers) -> tuple[Floats, Floats]:
        """Each pixel's weighted sum of its lines' colours, and the (directions, pixels) weights.

        A line's weight falls with the cube of its ends' disagreement, and with the square of its length.
        """
        starts = (rows.astype(np.int64) + _MARGIN) * self._width + columns + _MARGIN
        ends, steps = np.empty((2, len(self._paths), len(starts)), np.int64)
        _cast_rays(self._states, starts, self._paths, ends, steps)
        colours = self._colours.take(ends, axis=0)
        drift, contrast = self._beyond(ends, colours)
        # From here on, the first axis is a line's two ends.
        meets = self._states.take(ends).reshape(2, _DIRECTIONS, -1) == _KNOWN
        colours, both = colours.reshape(*meets.shape, -1), meets[0] & meets[1]
        reach = steps.reshape(meets.shape).astype(np.float32) * meets
        cost = np.where(both, _squared_norm(colours[0] - colours[1]), np.float32(_OPEN_END))
        cost += _NOISE + 0.5 * (drift.reshape(meets.shape) * meets).sum(axis=0)
        length = np.maximum((reach[0] + reach[1]) * (np.float32(2) - both), 1)  # An open line is taken as symmetric.
        edge = _NOISE + contrast.reshape(meets.shape).min(axis=0) * both
        weights = edge * (meets[0] | meets[1]) / (cost * cost * cost * length * length)
        shares = np.where(both, reach[::-1] / length, meets) * weights
        return np.einsum("edp,edpc->pc", shares, colours), weights

    def _beyond(self, ends: Integers, colours: Floats) -> tuple[Floats, Floats]:
        """How much the colour changes past the end of each ray: along the ray, and then to its sides."""
        far = ends + self._onward
        far_colours, is_known = self._colours.take(far, axis=0), self._is_known.take(far)
        left, right = (
            _squared_norm(self._colours.take(side, axis=0) - far_colours) * self._is_known.take(side)
            for side in (far - self._aside, far + self._aside)
        )
        return _squared_norm(far_colours - colours) * is_known, (left + right) * is_known

    def _offsets(self, angles: Floats, distances: Integers | int) -> Integers:
        down, across = (np.rint(distances * part).astype(np.int64) for part in (np.sin(angles), np.cos(angles)))
        return np.asarray(down * self._width + across)


def _padded(plane: Floats) -> Floats:
    return cv2.copyMakeBorder(plane, _MARGIN, _MARGIN, _MARGIN, _MARGIN, cv2.BORDER_REPLICATE)


def _squared_norm(colours: Floats) -> Floats:
    return cv2.transform(colours * colours, np.ones((1, colours.shape[2]), np.float32))


@kernel
def _cast_rays(states: Integers, starts: Integers, paths: Integers, ends: Integers, steps: Integers) -> None:
    """Follow each of the (rays, steps) ``paths`` from each start, until it leaves the hole or runs out.

    ``ends`` and ``steps`` are (rays, starts), and get the pixel at which it stopped and the steps that it took.
    """
    for ray in range(len(paths)):
        for index in range(len(starts)):
            start = starts[index]
            step = 1
            while step + 1 < paths.shape[1] and states[start + paths[ray, step]] == _HOLE:
                step += 1
            ends[ray, index] = start + paths[ray, step]
            steps[ray, index] = step
