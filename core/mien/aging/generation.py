"""Generates the skin of old faces from the model, in place of a library of photos.

Creases lie where a noise, drawn out along the direction of the lines, crosses zero. They wander, fork and die out as
real ones do, and the skin between them swells and catches the light.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
import scipy

from mien.aging.model import AgeModel
from mien.aging.normalised import ORIGIN, SHAPE, UNIT, part
from mien.face import anatomy
from mien.imaging.arrays import Floats, Points
from mien.imaging.box import Box
from mien.imaging.planes import blurred, dilated, distance_transform, resized, scaled_shape, smoothstep
from mien.imaging.shapes import Stroke, rasterised
from mien.imaging.streamlines import directions, smoothed_along


class _Fold(NamedTuple):
    """A fold's path through mesh points on the subject's right, width in pupil distances and depth in log levels."""

    path: tuple[int, ...]
    width: float
    depth: float


class Spacing(NamedTuple):
    """How far apart the lines of one family are and how wide each is, in pupil distances."""

    apart: float
    width: float


# These sizes and depths set the look of a face of about 70. Deeper lines read as older, but soon look drawn on.
_FOLDS = (
    _Fold(anatomy.NASOLABIAL_FOLD, width=0.026, depth=0.25),
    _Fold(anatomy.MARIONETTE_LINE, width=0.024, depth=0.2),
    _Fold(anatomy.TEAR_TROUGH, width=0.02, depth=0.2),
    _Fold(anatomy.MID_CHEEK_GROOVE, width=0.035, depth=0.1),
    _Fold(anatomy.JOWL_FOLD, width=0.055, depth=0.08),
    _Fold(anatomy.FROWN_LINE, width=0.013, depth=0.17),
)

# The share of those depths that an old face gets. The model has the folds' breadth, and lacks only their sharp clefts.
_CLEFTS = 0.8
_MAIN_FURROWS, _MAIN_FURROW_DEPTH = Spacing(apart=0.125, width=0.012), 0.2
_MINOR_FURROWS, _MINOR_FURROW_DEPTH = Spacing(apart=0.052, width=0.006), 0.08
_CHEEK_CREASES, _CHEEK_CREASE_DEPTH = Spacing(apart=0.105, width=0.017), 0.06
_WRINKLES, _WRINKLE_DEPTH, _CROWS_FEET_DEPTH = Spacing(apart=0.05, width=0.009), 0.045, 0.14
_FINE_LINES, _FINE_LINE_DEPTH = Spacing(apart=0.026, width=0.005), 0.07
_CROSS_LINES, _CROSS_LINE_DEPTH = Spacing(apart=0.036, width=0.005), 0.036
_GRAIN_DEPTH, _PORE_DEPTH = 0.007, 0.02
# The share of young faces' lines that is taken off the old faces', since the photo has those already.
_YOUNG_SHARE = 0.6
# The cap on the map of line depth, over its 90th percentile, so that the creases of the training smiles do not rule.
_MOST_DEPTH = 1.8
# In pixels of the noise's own grid. Less shows the grid in the creases; more needs a larger grid.
_NOISE_BLUR = 1.6
# Creases are not traced where they would have less than this share of their greatest depth.
_FAINTEST = 0.08
# Skin scatters light, which dulls a highlight to this share of a shadow.
_HIGHLIGHT_SHARE = 0.6


def noise(rng: np.random.Generator, size: float) -> Floats:
    """A ``SHAPE`` plane of smooth noise with unit variance, whose features are about ``size`` pupil distances."""
    shape = scaled_shape(SHAPE, min(2 / (size * UNIT), 1))
    field = blurred(rng.standard_normal(shape, np.float32), size * UNIT * shape[0] / SHAPE[0])
    return np.asarray(cv2.resize(field / field.std(), SHAPE[::-1], interpolation=cv2.INTER_CUBIC))


def lit_groove(distance: Floats, width: float, depth: Floats | float) -> Floats:
    """Shade a crease as if lit from above: dark in the cleft, and bright on the lower bank.

    ``distance`` from the crease and ``width`` are in pixels. The result is a change in log brightness.
    """
    away = np.sqrt(distance * distance + (0.15 * width) ** 2) / width
    cleft, valley = 0.65 * np.exp(-away), 0.5 * np.exp(-away * away / 9)
    height = -depth * (cleft + valley)
    occlusion = height - blurred(height, 3 * width)
    top_light = 1.1 * width * cv2.Sobel(height, -1, 0, 1, scale=1 / 8)
    light = occlusion + top_light
    return np.asarray(np.minimum(light, _HIGHLIGHT_SHARE * light))


def groove_along(path: Points, shape: tuple[int, int], width: float, taper: float) -> Floats:
    """Shade a crease of depth 1 along (count, 2) ``path``, fading in over ``taper`` pixels from each end."""
    points = tuple((x, y) for x, y in path.tolist())
    distance = blurred(distance_transform(~rasterised([Stroke(points, 0.5)], shape)), 1.0)
    from_ends = distance_transform(~rasterised([Stroke(points[:1], 0.5), Stroke(points[-1:], 0.5)], shape))
    along = blurred(np.sqrt(np.maximum(from_ends**2 - distance**2, 0)), 3)
    return lit_groove(distance, width, smoothstep(along, 0, taper))


def generate(model: AgeModel, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The wrinkles and the fine lines of one face of about 70, as changes in log brightness."""
    axis = blurred(model.old_lines[..., 1:3] + model.old_lines[..., 4:6], 2.5)
    gained = resized(np.maximum(model.old_lines - _YOUNG_SHARE * model.young_lines, 0)[..., [0, 3]], SHAPE)
    fine, wrinkled = (
        np.minimum(plane / np.quantile(plane[::8, ::8], 0.9), _MOST_DEPTH) for plane in np.moveaxis(gained, 2, 0)
    )
    forehead = part(model.mesh, anatomy.FOREHEAD, 0.09)
    eyes = np.maximum(*(part(model.mesh, corner, 0.07) for corner in anatomy.EYE_CORNERS))
    off_nose = 1 - 0.9 * part(model.mesh, anatomy.NOSE, 0.04)
    off_nose *= np.minimum(3 * part(model.mesh, anatomy.OUTLINE, 0.15), 1)

    furrows = _furrows(model, forehead, rng)
    cheek_depth = _CHEEK_CREASE_DEPTH * wrinkled * off_nose * (1 - forehead)
    wrinkle_depth = (_CROWS_FEET_DEPTH * eyes + _WRINKLE_DEPTH * wrinkled) * off_nose
    wrinkles = furrows + creases(axis, _CHEEK_CREASES, cheek_depth, rng, length=3.5)
    wrinkles += creases(axis, _WRINKLES, wrinkle_depth, rng, length=3.0)
    wrinkles += _CLEFTS * _folds(model, rng)
    lines = creases(axis, _FINE_LINES, _FINE_LINE_DEPTH * fine * off_nose, rng, length=2.2)
    # Old skin is also cross-hatched, more weakly, and its pores are coarser.
    lines += creases(-axis, _CROSS_LINES, _CROSS_LINE_DEPTH * fine * off_nose, rng, length=1.0)
    grain = _GRAIN_DEPTH * noise(rng, 0.0035)
    pores = _PORE_DEPTH * np.maximum(noise(rng, 0.005) - 1.2, 0)
    return wrinkles, lines + grain - pores


def expression_lines(model: AgeModel, rng: np.random.Generator) -> Floats:
    """The creases that any face makes with raised brows and with a smile, as a change in log brightness."""
    furrows = _furrows(model, part(model.mesh, anatomy.FOREHEAD, 0.09), rng)
    return np.asarray(blurred(furrows, 0.008 * UNIT) + blurred(_folds(model, rng, _FOLDS[:1]), 0.012 * UNIT))


def _folds(model: AgeModel, rng: np.random.Generator, courses: Sequence[_Fold] = _FOLDS) -> Floats:
    """The folds that every face gets, each a little different."""
    folds, uneven = np.zeros(SHAPE, np.float32), 1 + 0.22 * noise(rng, 0.04)
    for course, width, depth in courses:
        for side in (-1, 1):
            knots = model.mesh[list(course)] + rng.normal(0, 0.006 * UNIT, (len(course), 2))
            knots[:, 0] = ORIGIN[0] + side * (knots[:, 0] - ORIGIN[0])
            path = scipy.interpolate.CubicSpline(range(len(knots)), knots, bc_type="natural")(
                np.linspace(0, len(knots) - 1, 40)
            )
            box = Box.around(path).padded(14 * width * UNIT).overlap(Box.of_shape(SHAPE))
            groove = groove_along(path - (box.left, box.top), box.shape, width * UNIT, 0.17 * UNIT)
            folds[box.slices] += depth * rng.uniform(0.8, 1.1) * uneven[box.slices] * groove
    return folds


def _furrows(model: AgeModel, forehead: Floats, rng: np.random.Generator) -> Floats:
    """The forehead's long lines, which arch over each brow and dip between them."""
    y, x = (np.indices(SHAPE, np.float32) - model.mesh[anatomy.GLABELLA, ::-1, None, None]) / UNIT
    # No two foreheads have the same arch, dip, tilt or number of lines.
    arch = rng.uniform(0.04, 0.2) * x * x + rng.uniform(0, 0.03) * np.cos(2 * np.pi * x / rng.uniform(0.7, 1.1))
    arch += rng.normal(0, 0.025) * x
    level = y - arch + 0.012 * noise(rng, 0.09) + 0.0035 * noise(rng, 0.025) + 0.0012 * noise(rng, 0.006)
    furrows = np.zeros(SHAPE, np.float32)
    for (spacing, width), depth in ((_MAIN_FURROWS, _MAIN_FURROW_DEPTH), (_MINOR_FURROWS, _MINOR_FURROW_DEPTH)):
        spacing *= rng.uniform(0.8, 1.35)
        distance = ((level / spacing + rng.random()) % 1 - 0.5) * spacing * UNIT
        stretched = cv2.resize(noise(rng, 0.045)[:, : SHAPE[1] // 3], SHAPE[::-1])
        furrows += lit_groove(distance, width * UNIT, depth * forehead * smoothstep(stretched, -2.2, 1.2))
    return furrows


def creases(axis: Floats, family: Spacing, depth: Floats, rng: np.random.Generator, *, length: float) -> Floats:
    """One family of creases, as a ``SHAPE`` plane of log brightness.

    ``axis`` is (rows, columns, 2): the cosine and sine of twice their direction. ``depth`` is a ``SHAPE`` plane in log
    levels, and ``length`` is how far a crease runs, in spacings.
    """
    spacing, width = family
    # Blurred noise crosses zero about every 4.4 of its blurs, and taking out its slow part brings that to 3.
    shape = scaled_shape(SHAPE, min(3 * _NOISE_BLUR / (spacing * UNIT), 1))
    field = blurred(rng.standard_normal(shape, np.float32), _NOISE_BLUR)
    field -= blurred(field, 1.5 * _NOISE_BLUR)
    wander = blurred(rng.standard_normal((*shape, 2), np.float32), 6) * 1.5 * float(np.abs(axis).mean())
    along = directions(resized(axis, shape) + wander)
    wanted = dilated(resized(depth, shape) > _FAINTEST * depth.max(), 3)
    if not wanted.any():
        return np.zeros(SHAPE, np.float32)
    field = smoothed_along(field, along, 3 * _NOISE_BLUR * length, wanted)
    field = blurred(cv2.resize(field / field[wanted].std(), SHAPE[::-1], interpolation=cv2.INTER_CUBIC), 0.7)
    across, down = cv2.Sobel(field, -1, 1, 0, scale=1 / 8), cv2.Sobel(field, -1, 0, 1, scale=1 / 8)
    slope = np.sqrt(across * across + down * down)  # cv2.magnitude rounds by where its arrays lie in memory.
    usual = float(resized(slope, shape)[wanted].mean())
    # Pores make a crease's course ragged, and where the noise is weak it dies out.
    distance = field / usual + 0.6 * noise(rng, 0.005)
    steepness = smoothstep(blurred(slope, spacing * UNIT / 3), 0.5 * usual, 1.5 * usual)
    strength = steepness * smoothstep(noise(rng, spacing), -1.8, 1.2)
    return lit_groove(distance, width * UNIT, 1.7 * depth * strength)
