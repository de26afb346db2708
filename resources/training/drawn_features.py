"""Draws the detail that averaging takes from a face: irises, lashes, brows and the lines of the lips."""

import cv2
import numpy as np
from sample_canvas import SHAPE, X, Y, curve, filled, noise
from strands import Strands, drawn, over

from mien.imaging.arrays import Floats, Points
from mien.imaging.planes import blurred, multiplied, smoothstep

# Indices into the set's templates. Lids and brows run outwards from the nose.
UPPER_LIDS = ([22, 21, 20, 19, 18], [23, 24, 25, 26, 27])
LOWER_LIDS = ([22, 30, 29, 28, 18], [23, 31, 32, 33, 27])
BROW_TOPS = ([75, 74, 73, 72, 71], [78, 79, 80, 81, 82])
BROW_BOTTOMS = ([76, 84, 83, 71], [77, 85, 86, 82])
LIPS = [*range(87, 94), 108, 107, 106, 105, 104]
# Lower lashes grow from the far edge of the lid.
LID_RIM = np.array([0, 3])
IRIS_RADIUS, PUPIL_RADIUS = 23.5, 8.5
# Factors on the average's grey iris, near the pupil and near the rim.
AMBER, GREEN = (1.55, 1.0, 0.5), (1.05, 1.15, 0.92)
LASH_COLOUR, BROW_COLOUR = (0.012, 0.008, 0.007), (0.04, 0.023, 0.015)


def with_features(skin: Floats, template: Points, rng: np.random.Generator) -> Floats:
    """Add them all to the linear light of an averaged face."""
    skin = _with_lip_lines(skin, template, rng)
    for eye, outwards in enumerate((-1, 1)):
        upper, lower = curve(template[UPPER_LIDS[eye]]), curve(template[LOWER_LIDS[eye]])
        skin = _with_iris(skin, template[eye] + (0, 1), filled(np.vstack([upper, lower[::-1]]), 1.5), rng)
        brow = _brow(curve(template[BROW_TOPS[eye]]), curve(template[BROW_BOTTOMS[eye]]), rng)
        lashes = _lashes(upper, (outwards, -1), 120, 14, rng), _lashes(lower + LID_RIM, (outwards, 1), 36, 8, rng)
        for hairs in (brow, *lashes):
            skin = over(skin, drawn(hairs))
    return skin


def _with_iris(skin: Floats, centre: Points, opening: Floats, rng: np.random.Generator) -> Floats:
    radius, angle = np.hypot(X - centre[0], Y - centre[1]), np.arctan2(Y - centre[1], X - centre[0])
    polar = np.dstack([(angle + np.pi) * 13, radius / 6]).astype(np.float32)
    fibres = cv2.remap(rng.standard_normal((8, 84), np.float32), polar, None, cv2.INTER_CUBIC)
    rim = smoothstep(radius, PUPIL_RADIUS + 2, IRIS_RADIUS - 5)[..., None]
    tint = np.log(AMBER) * (1 - rim) + np.log(GREEN) * rim
    ring = smoothstep(radius, PUPIL_RADIUS - 1, PUPIL_RADIUS + 1.5)
    limbus = np.exp(-np.square((radius - IRIS_RADIUS + 1.5) / 2.2))
    change = (tint + 0.2 * fibres[..., None]) * ring[..., None] - (0.55 * limbus + 0.8 * (1 - ring))[..., None]
    # The catchlight is left as it is.
    iris = opening * smoothstep(radius, IRIS_RADIUS + 1, IRIS_RADIUS - 1) * smoothstep(skin[..., 2], 0.35, 0.15)
    return np.asarray(skin * np.exp(multiplied(change, iris)))


def _with_lip_lines(skin: Floats, template: Points, rng: np.random.Generator) -> Floats:
    middle = template[96]
    fanned = (X - middle[0]) / (1 + np.abs(Y - middle[1]) / 160) + middle[0] + 0.7 * noise(rng, 3)
    lines = cv2.GaussianBlur(rng.standard_normal(SHAPE, np.float32), (0, 0), 0.9, sigmaY=6)
    lines = cv2.remap(lines / lines.std(), fanned.astype(np.float32), Y, cv2.INTER_LINEAR)
    lips = smoothstep(filled(template[LIPS], 3), 0.4, 1)
    # The lower lip is moist, and shines between its lines.
    shine = np.exp(-np.square((X - middle[0] + 4) / 38) - np.square((Y - middle[1] - 17) / 8))
    glints = 0.055 * shine * blurred((lines + 0.7 * noise(rng, 1)).clip(0), 0.5)
    return np.asarray(multiplied(skin, np.exp(0.06 * lips * np.minimum(lines, 0.8))) + glints[..., None])


def _lashes(lid: Points, away: tuple[int, int], count: int, length: float, rng: np.random.Generator) -> Strands:
    along = rng.beta(1.9, 1.1, count) * 0.88 + 0.11
    # Neighbouring lashes cling together at their tips.
    tuft = np.rint(along * 24).astype(int)
    lean = 2 * (along - 0.38) + rng.normal(0, 0.2, 25)[tuft] + 8 * (tuft / 24 - along) + rng.normal(0, 0.1, count)
    reach = (length * (0.4 + 0.7 * along) * rng.uniform(0.6, 1.15, count))[:, None]
    first = np.column_stack([0.8 * lean, np.full(count, -0.15 if away[1] < 0 else 0.6)]) * away * reach
    bend = np.column_stack([0.1 * lean, np.full(count, 0.95 if away[1] < 0 else 0.4)]) * away * reach
    roots = lid[(along * (len(lid) - 1)).astype(int)] + rng.normal(0, 0.6, (count, 2))
    return _short_hairs(roots, first, bend, LASH_COLOUR, length / 11)


def _brow(top: Points, bottom: Points, rng: np.random.Generator, count: int = 330) -> Strands:
    """Hairs grow upwards beside the nose. Further out they meet along the brow's middle."""
    index, across = (rng.beta(1, 1.25, count) * 0.9 * len(top)).astype(int), rng.normal(0.42, 0.26, count)
    roots = bottom[index] + across[:, None] * (top - bottom)[index] + rng.normal(0, 1.5, (count, 2))
    onward = (top + bottom)[index + 5] - (top + bottom)[index]
    onward /= np.linalg.norm(onward, axis=1, keepdims=True)
    heading = onward + rng.normal(0, 0.14, (count, 2))
    heading[:, 1] += -2.2 * np.exp(-index / 8) + 0.7 * (across - 0.7)
    reach = rng.uniform(7, 15, (count, 1))
    first = heading / np.linalg.norm(heading, axis=1, keepdims=True) * reach
    return _short_hairs(roots - 0.2 * first, first, 0.3 * reach * onward, BROW_COLOUR, 0.95)


def _short_hairs(roots: Points, first: Points, bend: Points, colour: tuple[float, ...], opacity: float) -> Strands:
    """Tapering parabolas that set out along ``first`` and end at ``first + bend``."""
    share = np.linspace(0, 1, 7)[:, None]
    points = roots[:, None] + share * first[:, None] + share**2 * bend[:, None]
    flat = np.zeros(points.shape[:2])
    return Strands(np.dstack([points, flat]), flat[..., None] + colour, flat + opacity * (1 - 0.85 * share.T**2))
