"""Turns a photo of a surface into a tile of its own size, changing only what lies near its edges."""

import math

import numpy as np

from mien.fill.guided import PatchLibrary, PatchQuery, Placement, seam_weights, wrapped_square
from mien.fill.lattice import in_step, joint_spacing
from mien.fill.swatch import Swatch
from mien.imaging.arrays import Floats
from mien.imaging.compiled import small_matrices
from mien.imaging.materials import Material
from mien.imaging.quilting import corners_inside
from mien.imaging.torus import has_seam, resized_on_torus
from mien.progress import Progress, silent
from mien.seeds import check_seed

# The side of the patches that cover the seams, as a share of the picture's shorter side.
_PATCH = 0.2
# Patches are searched for on a copy of about this many pixels.
_SEARCH_PIXELS = 320**2
# A pattern is cropped to whole repeats only if that keeps this share of it.
_LEAST_KEPT = 0.7
# The tolerance for a seam. It is low, since covering one needlessly does little harm.
_SEAM = 1.15
_REUSE_COST = 0.3


@small_matrices()
def make_tile(material: Material, *, seed: int = 0, progress: Progress = silent) -> Material:
    """The material with its lighting evened out, and with patches of itself laid across the joins of its edges.

    A regular pattern is first cropped to a whole number of repeats, and stretched back to its size.
    """
    check_seed(seed)
    swatch = Swatch(material)
    shape = swatch.matched.shape[:2]
    spacings = [joint_spacing(swatch.matched, axis) for axis in range(2)]
    kept = tuple(_whole_repeats(swatch.matched.swapaxes(0, axis), spacings[axis]) for axis in range(2))
    even = np.ascontiguousarray(swatch.matched[kept])
    placements = _over_seams(even, spacings, np.random.default_rng(seed), progress)

    def tiled(planes: Floats) -> Floats:
        planes = np.ascontiguousarray(planes[kept])
        result = planes.copy()
        for placement in placements:
            placement.lay(planes, result)
        return resized_on_torus(result, (shape[0], shape[1]))

    return swatch.rearranged(tiled)


def _whole_repeats(lines: Floats, spacing: float | None) -> slice:
    """The lines from one joint to the last like it, so that the seam falls in a joint. Failing that, any whole span."""
    if spacing is None:
        return slice(None)
    profile = lines.mean(axis=1)
    oddness = np.abs(profile - np.median(profile, axis=0)).sum(axis=1)
    for start in (int(oddness[: math.ceil(spacing)].argmax()), 0):
        end = min(start + round(math.floor((len(lines) - start) / spacing + 0.04) * spacing), len(lines))
        if end - start >= _LEAST_KEPT * len(lines):
            return slice(start, end)
    return slice(None)


def _over_seams(
    even: Floats, spacings: list[float | None], rng: np.random.Generator, progress: Progress
) -> list[Placement]:
    side = max(round(_PATCH * min(even.shape[:2])), 8)
    overlap, (height, width) = side // 3, even.shape[:2]
    zoom = min(float(np.sqrt(_SEARCH_PIXELS / (height * width))), 1)
    library = PatchLibrary(even, corners_inside(np.ones((height, width), bool), side), side, zoom)
    there, corners = np.ones((height, width), bool), []
    for axis, length in enumerate((width, height)):
        if has_seam(even, axis, _SEAM):
            there.swapaxes(0, axis)[[0, -1]] = False
            along = np.linspace(0, length, math.ceil(3 * length / side), endpoint=False).astype(int) - side // 2
            corners += [(place, -side // 2) if axis else (-side // 2, place) for place in along.tolist()]
    result, placements, no_trust = even.copy(), [], np.zeros((side, side), np.float32)
    for index, (top, left) in enumerate(corners):
        progress(index / len(corners))
        at = wrapped_square(top, left, side, even.shape)
        rows, columns = map(in_step, (top, left), spacings, even.shape)
        query = PatchQuery(result[at], there[at], result[at], no_trust, (rows, columns))
        source = library.take(query, rng, tolerance=0.03, reuse=_REUSE_COST)
        weights = seam_weights(result[at], np.ones((side, side), bool), even[source.slices], overlap)
        placements.append(Placement(source, top, left, weights))
        placements[-1].lay(even, result)
        there[at] |= weights > 0.5
    return placements
