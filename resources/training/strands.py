"""Lights and draws hairs that are curves in space. Lengths are pixels: x right, y down, z towards the viewer."""

from typing import NamedTuple

import numpy as np
import scipy
from sample_canvas import SHAPE

from mien.imaging.arrays import Floats, Integers
from mien.imaging.compiled import kernel
from mien.imaging.planes import blurred, multiplied, resized, smoothstep

# Strands are drawn this many times larger, and then shrunk.
OVERSAMPLING = 2
# The direction to each lamp, and its strength. They follow the set's: a key above the camera, fills, a hair light
# and the pale walls.
LAMPS = (
    ((-0.3, -0.55, 0.8), 1.0),
    ((0.65, -0.4, 0.65), 0.5),
    ((-0.75, -0.3, 0.55), 0.3),
    ((0.45, -0.88, -0.1), 0.4),
    ((-0.92, 0.1, -0.25), 0.35),
    ((0.92, 0.1, -0.25), 0.3),
)
# The side of a cell of the shadow maps, and the light lost to each pixel's length of hair in a cell.
SHADOW_CELL, EXTINCTION = 3, 0.02
# The white reflection and the coloured one from inside the hair: tilt by the cuticle and width in radians, and gain.
WHITE_LOBE, COLOURED_LOBE = (-0.06, 0.07, 0.1), (0.1, 0.16, 1.7)
SHEEN_TINT = np.array([1, 0.84, 0.72], np.float32)
AMBIENT = 0.1


class Strands(NamedTuple):
    """Hairs of equally many points."""

    points: Floats
    """(hairs, points, 3)."""
    colour: Floats
    """(hairs, points, 3), as linear light."""
    opacity: Floats
    """(hairs, points). Hairs are thinner than a pixel, so this stands for their width too."""


def lit(hair: Strands, rng: np.random.Generator) -> Strands:
    """Shade by Kajiya and Kay's model with Marschner's two shifted highlights, in the shadow of the other hairs."""
    steps = np.gradient(hair.points, axis=1)
    lengths = np.linalg.norm(steps, axis=2) + 1e-6
    tangents = steps / lengths[..., None]
    # No hair is smooth or round, so its highlight wanders and glints.
    tilt = 0.035 * (rng.standard_normal((len(lengths), 1), np.float32) + rng.standard_normal(lengths.shape, np.float32))
    gloss = rng.lognormal(-0.3, 0.85, (len(lengths), 1)).astype(np.float32)
    coloured, white = np.full_like(lengths, AMBIENT), np.zeros_like(lengths)
    # Neighbouring hairs have their points abreast, which would cast shadows in bands.
    samples = hair.points + steps * rng.uniform(-0.5, 0.5, (len(steps), 1, 1)).astype(np.float32)
    # The lamps are aimed at the face.
    falloff = 1.2 - 0.68 * smoothstep(hair.points[..., 1], 450, 950)
    for direction, strength in LAMPS:
        lamp = np.array(direction, np.float32) / np.float32(np.linalg.norm(direction))
        light = strength * falloff * _transmittance(samples, lengths * hair.opacity, lamp)
        along = (tangents @ lamp).clip(-1, 1)
        half_angle = (np.arcsin(along) + np.arcsin(tangents[..., 2].clip(-1, 1))) / 2 + tilt
        outer, inner = (
            gain * np.exp(-0.5 * np.square((half_angle - shift) / width))
            for shift, width, gain in (WHITE_LOBE, COLOURED_LOBE)
        )
        coloured += light * (0.5 * np.sqrt(1 - along**2) + inner * np.sqrt(gloss))
        white += light * outer * gloss
    return hair._replace(colour=hair.colour * coloured[..., None] + white[..., None] * SHEEN_TINT)


def _transmittance(points: Floats, amounts: Floats, lamp: Floats) -> Floats:
    """The share of a lamp's light that reaches each point, from a deep opacity map."""
    across = np.cross(lamp, (1, 0, 0)) / np.hypot(*lamp[1:])
    cells = points.reshape(-1, 3) @ np.array([across, np.cross(lamp, across), -lamp], np.float32).T / SHADOW_CELL
    cells -= cells.min(axis=0) - 2
    size = tuple(cells.max(axis=0).astype(int) + 3)
    indices = np.ravel_multi_index(tuple(np.rint(cells).astype(int).T), size)
    density = np.bincount(indices, amounts.ravel(), int(np.prod(size))).astype(np.float32).reshape(size)
    depth = scipy.ndimage.gaussian_filter(density.cumsum(axis=2), (0.7, 0.7, 0))
    # Looking up one cell nearer the lamp keeps a hair out of its own shadow.
    crossed = EXTINCTION * scipy.ndimage.map_coordinates(depth, (cells - (0, 0, 1.2)).T, order=1)
    # Light that scatters from hair to hair goes much deeper than direct light.
    return np.asarray(0.85 * np.exp(-crossed) + 0.15 * np.exp(-crossed / 6)).reshape(amounts.shape)


def drawn(hair: Strands, farthest: float = -np.inf, nearest: float = np.inf, softness: float = 0.4) -> Floats:
    """The hair between two depths, as (height, width, 4) premultiplied light and alpha."""
    depth = hair.points[..., 2].copy()
    depth[:, -1] = np.nan  # No segment starts at a hair's last point.
    chosen = np.flatnonzero((depth >= farthest) & (depth < nearest))
    places = (hair.points[..., :2].reshape(-1, 2) + 0.5) * OVERSAMPLING - 0.5
    canvas = np.zeros((OVERSAMPLING * SHAPE[0], OVERSAMPLING * SHAPE[1], 4), np.float32)
    colours = np.dstack([hair.colour, hair.opacity]).reshape(-1, 4).astype(np.float32)
    _draw(places.astype(np.float32), colours, chosen[np.argsort(depth.ravel()[chosen])], canvas)
    return blurred(resized(canvas, SHAPE), softness)


def over(picture: Floats, layer: Floats) -> Floats:
    return np.asarray(layer[..., :3] + multiplied(picture, 1 - layer[..., 3]))


@kernel
def _draw(places: Floats, colours: Floats, order: Integers, canvas: Floats) -> None:
    """Paint the segments that start at ``order``, by Wu's antialiased line."""
    for first in order:
        dx, dy = places[first + 1, 0] - places[first, 0], places[first + 1, 1] - places[first, 1]
        major = 0 if abs(dx) > abs(dy) else 1
        start, end = places[first, major], places[first + 1, major]
        for step in range(int(np.ceil(min(start, end))), int(np.ceil(max(start, end)))):
            share = (step - start) / (end - start)
            minor = places[first, 1 - major] + share * (dx if major else dy)
            opacity = colours[first, 3] + share * (colours[first + 1, 3] - colours[first, 3])
            for beside in range(int(np.floor(minor)), int(np.floor(minor)) + 2):
                row, column = (step, beside) if major else (beside, step)
                if 0 <= row < canvas.shape[0] and 0 <= column < canvas.shape[1]:
                    alpha = min(opacity * (1 - abs(minor - beside)), 1)
                    for channel in range(3):
                        colour = (1 - share) * colours[first, channel] + share * colours[first + 1, channel]
                        canvas[row, column, channel] += alpha * (colour - canvas[row, column, channel])
                    canvas[row, column, 3] += alpha * (1 - canvas[row, column, 3])
