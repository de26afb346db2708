"""Grows a swatch into a texture of any size."""

import math

import numpy as np
import scipy

from mien.errors import MienError
from mien.fill.guided import PatchLibrary, PatchQuery, Placement, seam_weights, wrapped_square
from mien.fill.lattice import in_step, joint_spacing, period_of, repeated, whole_periods
from mien.fill.learning import learn
from mien.fill.settings import FillSettings
from mien.fill.swatch import Swatch
from mien.fill.texture import Palette
from mien.imaging.arrays import Floats, Pixels
from mien.imaging.colour import brightness
from mien.imaging.compiled import small_matrices
from mien.imaging.materials import Material
from mien.imaging.photo import Photo, check_pixels
from mien.imaging.planes import resized, scaled_shape
from mien.imaging.quilting import corners_inside
from mien.imaging.torus import resized_on_torus
from mien.progress import Progress, silent, span

_MOST_PIXELS = 8192**2
# The swatch is learnt and searched at about this many pixels, which bounds the cost of each patch.
_SEARCH_PIXELS = 200**2
# A patch's side, as a share of the swatch's and at most in pixels. Larger ones keep structure but repeat visibly.
_PATCH_PER_SWATCH = 0.36
_LARGEST_PATCH = 256
# How much worse than the best a patch may be, and what reuse costs. More of either gives variety but worse joins.
_TOLERANCE, _REUSE_COST = 0.08, 0.08
# How far the overlaps are drawn towards the repeating pattern before a patch is matched to them.
_PATTERN_PULL = 0.7
# How much say the prior's draw has. Its job is to vary the choice of patches, not to dictate it.
_PRIOR_WEIGHT = 0.03


def synthesize(
    swatch: Pixels,
    size: tuple[int, int],
    *,
    tileable: bool = False,
    settings: FillSettings | None = None,
    progress: Progress = silent,
) -> Pixels:
    """A texture like ``swatch``, ``size`` wide and high. With the result ``"sample"``, it is a draw from the prior."""
    check_pixels(swatch)
    grown = grow(Material(Photo(swatch)), size, tileable=tileable, settings=settings, progress=progress)
    return grown.colour.pixels


@small_matrices()
def grow(
    material: Material,
    size: tuple[int, int],
    *,
    tileable: bool = False,
    settings: FillSettings | None = None,
    progress: Progress = silent,
) -> Material:
    """As ``synthesize``, for a material. Its alpha and its maps are cut and laid as its colour is."""
    settings, swatch, shape = settings or FillSettings(), Swatch(material), (size[1], size[0])
    if min(size) < 1 or size[0] * size[1] > _MOST_PIXELS:
        raise MienError(f"a texture can have from 1 to 8192 x 8192 pixels, not {size[0]} x {size[1]}")
    if settings.result != "quilted" and material.maps:
        raise MienError("a draw from the prior has colour alone, so give one picture rather than a material")
    even, rng = swatch.matched, np.random.default_rng(settings.seed)
    zoom = min(float(np.sqrt(_SEARCH_PIXELS / even[..., 0].size)), 1)
    small = resized(even, scaled_shape(even.shape, zoom))
    palette = Palette.of(small.reshape(-1, 3))
    if not len(palette.axes):
        return swatch.rearranged(lambda planes: resized(planes, shape))
    plane, kernel = palette.planes(small)[0], "empirical" if settings.kernel == "auto" else settings.kernel
    table = learn(
        plane, np.ones(plane.shape, bool), kernel, settings.start, rng, span(progress, 0, 0.1)
    ).covariance.table
    side = int(np.clip(_PATCH_PER_SWATCH * min(even.shape[:2]), 8, _LARGEST_PATCH))
    work = max(shape[0], 2 * side), max(shape[1], 2 * side)
    periods = [period and period / zoom for period in (period_of(table[:, 0]), period_of(table[0]))]
    spacings = [joint_spacing(even, axis) for axis in range(2)]
    periods = [spacing or period for spacing, period in zip(spacings, periods, strict=True)]
    if tileable:
        work = whole_periods(shape[0], periods[0]), whole_periods(shape[1], periods[1])
        side = max(min(side, min(work) // 2), 4)
        work = max(work[0], side), max(work[1], side)
    # The prior is drawn on a torus. One that must not tile gets a larger torus, and is cropped.
    torus = work if tileable else (work[0] + side, work[1] + side)
    draw = _prior_draw(table, scaled_shape(torus, zoom), rng)
    guide = resized_on_torus(draw[..., None] * palette.axes[0] + palette.mean, torus)

    def sized(planes: Floats) -> Floats:
        return resized_on_torus(planes, shape) if tileable else planes[: shape[0], : shape[1]]

    if settings.result != "quilted":
        return Material(_drawn(swatch, sized(guide)))
    pattern_variance = repeated(even, periods, (even.shape[0], even.shape[1])).var(axis=(0, 1)).sum()
    confidence = _PRIOR_WEIGHT + float(pattern_variance / even.var(axis=(0, 1)).sum())
    guide = repeated(even, periods, torus) + _PRIOR_WEIGHT * (guide - palette.mean)
    library = PatchLibrary(even, corners_inside(np.ones(even.shape[:2], bool), side), side, zoom)
    placements = _quilted(library, guide, confidence, spacings, tileable, rng, span(progress, 0.1, 1))

    def laid_out(planes: Floats) -> Floats:
        result = np.zeros((*torus, planes.shape[2]), np.float32)
        for placement in placements:
            placement.lay(planes, result)
        return sized(result)

    return swatch.rearranged(laid_out)


def _drawn(swatch: Swatch, draw: Floats) -> Photo:
    """A draw from the prior as a picture. As much of it is clear as of the swatch, where it looks most like that."""
    if swatch.alpha is None:
        return swatch.photo_of(draw, None)
    sign = np.sign(np.cov(brightness(swatch.matched).ravel(), swatch.alpha.ravel())[0, 1]) or 1.0
    light, shares = sign * brightness(draw), np.linspace(0, 1, 101)
    alpha = np.interp(light, np.quantile(light, shares), np.quantile(swatch.alpha, shares))
    return swatch.photo_of(draw, alpha)


def _prior_draw(table: Floats, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Draw a plane of ``shape`` from the prior whose covariance by lag is ``table``.

    Wrapping a covariance round a torus samples its spectrum, so the draw is exact there and tiles.
    """
    wrapped = np.zeros(shape)
    rows, columns = (
        np.fft.fftfreq(side, 1 / side).astype(int) % length for side, length in zip(table.shape, shape, strict=True)
    )
    np.add.at(wrapped, np.ix_(rows, columns), table)
    spread = np.sqrt(scipy.fft.rfft2(wrapped).real.clip(0))
    return np.asarray(scipy.fft.irfft2(scipy.fft.rfft2(rng.standard_normal(shape)) * spread, shape), np.float32)


def _quilted(
    library: PatchLibrary,
    guide: Floats,
    confidence: float,
    spacings: list[float | None],
    tileable: bool,
    rng: np.random.Generator,
    progress: Progress,
) -> list[Placement]:
    """Cover ``guide`` with patches in raster order, in step with the ``spacings`` of any joints along each axis.

    ``confidence`` is the share of the variance that the guide explains.
    """
    side, (height, width) = library.side, guide.shape[:2]
    overlap = max(side // 4, 1)
    starts = [
        np.linspace(0, length, math.ceil(length / (side - overlap)), endpoint=False).astype(int)
        if tileable
        else np.arange(0, length - side + 1, side - overlap)
        for length in (height, width)
    ]
    result, there = np.zeros_like(guide), np.zeros((height, width), bool)
    trust, placements = np.full((side, side), confidence, np.float32), []
    for row, top in enumerate(starts[0].tolist()):
        for left in starts[1].tolist():
            progress(row / len(starts[0]))
            at = wrapped_square(top, left, side, guide.shape)
            laid, covered = result[at], there[at]
            # Without the pattern's pull on the overlaps too, a slight slant would add up from patch to patch.
            pulled = laid + _PATTERN_PULL * confidence * (guide[at] - laid)
            rows, columns = map(in_step, (top, left), spacings, library.texture.shape)
            query = PatchQuery(pulled, covered, guide[at], trust, (rows, columns))
            source = library.take(query, rng, tolerance=_TOLERANCE, reuse=_REUSE_COST)
            weights = seam_weights(laid, covered, library.texture[source.slices], overlap)
            placements.append(Placement(source, top, left, weights))
            placements[-1].lay(library.texture, result)
            there[at] = True
    return placements
