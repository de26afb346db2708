"""Keeps, of a regression's slope by age, what is true of any face."""

import numpy as np

from mien.aging.normalised import part
from mien.aging.typical import GRID, GRID_UNIT
from mien.face import anatomy
from mien.imaging.arrays import Floats, Points
from mien.imaging.colour import brightness
from mien.imaging.planes import blurred, distance_transform, multiplied, resized, smoothstep

# At the nose and the lips the slope mostly shows edges that have moved, which would draw another person's there.
NOSE_SHARE = 0.2


def shading_and_fading(slope: Floats, young: Floats, mean: Points) -> tuple[Floats, Floats]:
    """Split a slope of log RGB into what adds to a face, and the share of their darkness that brows and lashes lose.

    No two people have brows of one shape, so adding the mean's change there would leave a band of pale skin.
    """

    def around(parts: tuple[tuple[int, ...], ...], softness: float) -> Floats:
        inside = resized(np.maximum.reduce([part(mean, each, softness) for each in parts]), GRID)
        return np.asarray(np.minimum(2 * inside, 1))

    def row_of(point: int) -> float:
        return float(mean[point, 1]) / 2

    slope, darkness = slope.astype(np.float32), np.maximum(-young, 0).astype(np.float32)
    dark, light = brightness(darkness), brightness(slope)
    eyes, fading = around(anatomy.EYE_OPENINGS, 0.003), np.zeros(GRID, np.float32)
    for parts, fitted_within, used_within in ((anatomy.BROW_HAIR, 0.04, 0.04), (anatomy.EYE_OPENINGS, 0.012, 0.04)):
        weight = around(parts, fitted_within) * (1 - eyes) * dark
        share = blurred(weight * light, 0.1 * GRID_UNIT) / (blurred(weight * dark, 0.1 * GRID_UNIT) + 1e-4)
        fading = np.maximum(fading, share * around(parts, used_within) * (1 - eyes))
    slope -= multiplied(darkness, fading)
    slope -= (np.maximum(brightness(slope), 0) * around(anatomy.BROW_HAIR, 0.025))[..., None]

    rows = np.indices(GRID, np.float32)[0]
    # The forehead's lines are generated for each face, or all would get the same ones.
    forehead = smoothstep(rows - row_of(anatomy.GLABELLA), -0.04 * GRID_UNIT, -0.24 * GRID_UNIT)
    slope += multiplied(blurred(slope, 0.08 * GRID_UNIT) - slope, forehead)
    # Above the jaw, the face's edge has grey hair and backdrops in it.
    inside = smoothstep(distance_transform(around((anatomy.OUTLINE,), 0) > 0.5), 0.03 * GRID_UNIT, 0.25 * GRID_UNIT)
    kept = np.maximum(inside, smoothstep(rows, row_of(anatomy.EAR_LOBES[0]), row_of(anatomy.JOWL_OUTLINE[0])))
    kept *= (1 - eyes) * (1 - around((anatomy.LIPS,), 0.035)) * (1 - (1 - NOSE_SHARE) * around((anatomy.NOSE,), 0.015))
    return multiplied(slope, kept * smoothstep(rows, GRID[0] - 1, GRID[0] - 0.25 * GRID_UNIT)), fading
