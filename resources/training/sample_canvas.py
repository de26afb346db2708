"""The sample portrait's grid, and the curves, masks and noise that its parts are drawn with."""

from collections.abc import Sequence

import cv2
import numpy as np
import scipy

from mien.imaging.arrays import Floats, Points
from mien.imaging.planes import blurred, multiplied

Knots = Sequence[Sequence[float]] | Points
"""Points in the portrait's pixels."""

SHAPE = (1525, 1250)
PUPILS = np.array([(501, 610.5), (749, 610.5)])
Y, X = np.indices(SHAPE, np.float32)
GAMMA = 2.2
# How far a path may run outside the picture.
MARGIN = 64


def curve(knots: Knots, count: int = 80) -> Points:
    """Evenly spaced points along a smooth curve through ``knots``."""
    lengths = np.r_[0, np.cumsum(np.linalg.norm(np.diff(knots, axis=0), axis=1))]
    spline = scipy.interpolate.CubicSpline(lengths, knots, bc_type="natural")
    return np.asarray(spline(np.linspace(0, lengths[-1], count)))


def filled(outline: Knots, softness: float = 0.9) -> Floats:
    """The inside of an outline, with its edge blurred by a sigma of ``softness`` pixels."""
    canvas = np.zeros(SHAPE, np.uint8)
    cv2.fillPoly(canvas, [np.rint(16 * np.array(outline)).astype(np.int32)], 255, cv2.LINE_AA, 4)
    return blurred(canvas / np.float32(255), softness)


def nearest_on(path: Points) -> tuple[Floats, Floats]:
    """Each pixel's distance from a densely sampled path, and how far along it, from 0 to 1, the nearest point is."""
    seeds = np.full(np.add(SHAPE, 2 * MARGIN), -1, np.float32)
    columns, rows = np.rint(path).astype(int).T + MARGIN
    seeds[rows, columns] = np.linspace(0, 1, len(path))
    distance, nearest = scipy.ndimage.distance_transform_edt(seeds < 0, return_indices=True)
    inside = np.s_[MARGIN:-MARGIN, MARGIN:-MARGIN]
    return blurred(distance.astype(np.float32), 1)[inside], blurred(seeds[tuple(nearest)], 1.5)[inside]


def noise(rng: np.random.Generator, size: float) -> Floats:
    """Gaussian noise of unit variance, blurred by a sigma of ``size`` pixels."""
    field = blurred(rng.standard_normal(SHAPE, np.float32), size)
    return np.asarray(field / field.std())


def shifted(plane: Floats, right: float, down: float) -> Floats:
    return cv2.remap(plane, X - right, Y - down, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)


def mixed(below: Floats, above: Floats, alpha: Floats) -> Floats:
    return np.asarray(below + multiplied(above - below, alpha), np.float32)


def to_linear(levels: Floats | tuple[float, ...]) -> Floats:
    """Light from 0 to 1, given levels from 0 to 255. Layers are mixed as light, as a lens mixes them."""
    return np.asarray((np.maximum(levels, 0) / 255) ** GAMMA, np.float32)


def to_levels(light: Floats) -> Floats:
    return np.asarray(255 * np.maximum(light, 0) ** (1 / GAMMA), np.float32)
