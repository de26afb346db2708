"""Finds the displacement, coarse to fine."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Mask, Pixels
from mien.imaging.compiled import kernel
from mien.imaging.planes import dilated, resized, resized_mask, scaled_shape, shape_within
from mien.imaging.poisson import membrane
from mien.imaging.torus import resized_on_torus
from mien.morph.channels import feature_size, find_features, matched_channels, smoothed, straightness, unit_rgb
from mien.morph.descent import descend
from mien.morph.energy import Problem, Smoothness
from mien.progress import Progress, span, step

# The pyramid's range, in pixels along the longer side. The shift is smooth, so finer levels would mostly add time.
_FINEST_SIDE = 512
_COARSEST_SIDE = 16
# The shift's grid is coarser than its level, but keeps this many cells along the longer side.
_PIXELS_PER_CELL = 4
_FEWEST_CELLS = 16
# The displacement may not stretch or shear by more than this, which keeps it one-to-one with room to spare.
_STEEPEST = 0.85
# The weight of the penalty that starts at half that limit, and the share of the limit that a start may reach.
_STRAIN = 40.0
_STARTING_SHARE = 0.98
# The coefficients of L, with lengths in feature sizes. Gamma charges for moving, and alpha for bending.
_GAMMA, _ALPHA = 0.12, 0.12
# Bending shows on straight lines. A wholly straight texture adds these multiples to the cost of bending and of shear.
_STRAIGHT_BENDING, _SHEAR = 1.5, 12
# The weight of the match against smoothness at fluidity 0.5, and the factor by which either end changes it. Too much
# melts bricks into blobs, and too little leaves a cross-fade.
_MATCH_WEIGHT, _FLUIDITY_RANGE = 4.0, 20
# The feature size is held to between this many and this few features along the longer side.
_MOST_FEATURES, _FEWEST_FEATURES = 24, 6
# A level's match has its full weight once a feature spans this many of its pixels.
_CLEAR_FEATURE = 4
# Pictures that match well are trusted more, up to this mean squared difference.
_CLOSEST_MATCH = 0.03
_MISMATCH_EXPONENT = 1.5
# The cost of a pin that misses by one feature size. It is high, so that pins overrule the match.
_PIN_WEIGHT = 40.0
# Iterations of one descent, by the level's longer side. Fine levels cost the most and start nearest their answer.
_LEVEL_SIDES, _LEVEL_ITERATIONS = (32, 64, 128, 256), (22, 34, 28, 12)
# Levels up to this side also start afresh, since the coarser ones may have locked a fine weave a thread out of step.
_LARGEST_RESTART = 64
# A place matches if less than this share of the two pictures' energy there is left in their difference.
_STUCK = 0.3
# Levels up to this side try the motion from round the places that do not match.
_LARGEST_INPAINTED = 128
# From this enlargement on, a displacement is interpolated by cubics, as linear pieces would show as kinks.
_CUBIC_ZOOM = 2.5


def solve(
    pictures: tuple[Pixels, Pixels],
    masks: tuple[Mask | None, Mask | None],
    pins: Floats,
    fluidity: float,
    tiles: bool,
    progress: Progress,
) -> Iterator[tuple[Floats, list[float]]]:
    """Yield the shift after each descent, two to a level, with the energy at each of its iterations.

    The pictures and masks have one size. ``pins`` is as in ``Problem``, and ``fluidity`` runs from 0 to 1.
    """
    finest = shape_within(pictures[0].shape, _FINEST_SIDE)
    colours = [unit_rgb(each, finest) for each in pictures]
    mean_size = np.sqrt(np.prod([feature_size(each) for each in colours]))
    size = float(np.clip(mean_size, max(finest) / _MOST_FEATURES, max(finest) / _FEWEST_FEATURES))
    features = [
        find_features(rgb, size, tiles) if mask is None else resized_mask(mask, finest, cover=0.25)
        for rgb, mask in zip(colours, masks, strict=True)
    ]
    straight = float(np.mean([straightness(each) for each in colours]))
    match_weight = _MATCH_WEIGHT * _FLUIDITY_RANGE ** (2 * fluidity - 1) * 0.5**straight
    zooms = 0.5 ** np.arange(max(int(np.log2(max(finest) / _COARSEST_SIDE)), 0), -1, -1)
    shift, work = np.zeros((2, 2, 2), np.float32), np.cumsum(np.r_[0, zooms]) / zooms.sum()
    for level, zoom in enumerate(zooms.tolist()):
        shape = scaled_shape(finest, zoom)
        rows, columns = scaled_shape(shape, min(max(1 / _PIXELS_PER_CELL, _FEWEST_CELLS / max(shape)), 1))
        grid = max(rows, 2), max(columns, 2)
        cells = size * max(grid) / max(finest)
        alpha = _ALPHA * (1 + _STRAIGHT_BENDING * straight) * cells
        problem = Problem(
            np.array([matched_channels(*each, shape, tiles) for each in zip(colours, features, strict=True)]),
            pins,
            _PIN_WEIGHT / cells**2 / np.sqrt(len(pins) + 1),
            Smoothness(grid, _GAMMA / cells, alpha, tiles=tiles, shear=1 + _SHEAR * straight**2),
            tiles,
        )
        # A level too coarse to show the features matches mostly by chance.
        level_weight = match_weight * min(size * zoom / _CLEAR_FEATURE, 1) ** 2
        iterations = int(np.interp(max(shape), _LEVEL_SIDES, _LEVEL_ITERATIONS)) * (1 + bool(len(pins)))
        shift, report = _resampled(shift, grid, tiles), span(progress, work[level], work[level + 1])
        # How well the pictures can match is known only after trying, so each level is solved twice.
        for attempt in range(2):
            starts = [shift] if len(pins) else [shift, *_rival_starts(problem, shift, level, attempt)]
            descended = partial(_improved, problem, level_weight, iterations, step(report, attempt, 2))
            shift, energies = min(map(descended, starts), key=lambda outcome: problem.mismatch(outcome[0])[0])
            yield shift, energies


def _rival_starts(problem: Problem, shift: Floats, level: int, attempt: int) -> list[Floats]:
    """Other starts for a descent with no pins, in case ``shift`` lies in a poor local minimum."""
    side = max(problem.pictures.shape[1:3])
    if attempt:
        inpainted = _inpainted(problem, shift) if side <= _LARGEST_INPAINTED else None
        return [] if inpainted is None else [inpainted]
    return [np.zeros_like(shift)] if level and side <= _LARGEST_RESTART else []


def _inpainted(problem: Problem, shift: Floats) -> Floats | None:
    """Where pictures that match nearly everywhere do not, descent is stuck. Carry the motion in from round there."""
    shape, grid = problem.pictures.shape[1:3], (shift.shape[0], shift.shape[1])
    moves, places = enlarged(shift, shape, problem.tiles), np.moveaxis(np.indices(shape, np.float32)[::-1], 0, 2).copy()
    border = cv2.BORDER_WRAP if problem.tiles else cv2.BORDER_REPLICATE
    first, second = (
        cv2.remap(picture, places + sign * moves, None, cv2.INTER_LINEAR, borderMode=border)
        for picture, sign in zip(problem.pictures, (-1, 1), strict=True)
    )
    missed, whole = (
        smoothed(resized(each.sum(axis=2), grid), 1.0, problem.tiles)
        for each in (np.square(first - second), np.square(first) + np.square(second))
    )
    share = missed / (whole + 0.2 * whole.mean() + 1e-9)
    stuck = dilated(share > _STUCK, 1.5)
    if not stuck.any() or stuck.all() or np.median(share) > _STUCK:
        return None
    return _within_limit(membrane(shift, stuck), problem.tiles)


def _improved(
    problem: Problem, level_weight: float, iterations: int, progress: Progress, shift: Floats
) -> tuple[Floats, list[float]]:
    """Run one descent from ``shift``, and return the new shift and the energy at each iteration."""
    weight = level_weight / max(problem.mismatch(shift)[0], _CLOSEST_MATCH) ** _MISMATCH_EXPONENT
    controls = problem.smoothness.power(shift, 1)
    energies: list[float] = []
    for reached, energy in islice(descend(total_energy(problem, weight), controls), iterations):
        progress(len(energies) / iterations)
        controls = reached
        energies.append(energy / weight)
    return problem.smoothness.power(controls, -1), energies


def total_energy(problem: Problem, weight: float) -> Callable[[Floats], tuple[float, Floats]]:
    """Return the energy and its gradient as a function of Ld, with the data term multiplied by ``weight``.

    Descent in Ld is the paper's descent, whose gradient is smoothed by (L†L)⁻¹.
    """

    def energy(controls: Floats) -> tuple[float, Floats]:
        shift = problem.smoothness.power(controls, -1)
        gradient = np.zeros_like(shift)
        steepest, strain = _strain(shift, problem.tiles, gradient)
        if not steepest < _STEEPEST:
            return np.inf, controls
        mismatch, by_mismatch = problem.mismatch(shift, 1 / weight)
        # The displacement is half the speed.
        share = 4 / controls[..., 0].size
        kinetic = share * float(np.square(controls).sum(dtype=float))
        gradient = problem.smoothness.power(weight * (by_mismatch + gradient), -1)
        return kinetic + weight * (mismatch + strain), 2 * share * controls + gradient

    return energy


def steepness(shift: Floats, tiles: bool) -> float:
    """Return a bound on the norm of the displacement's Jacobian. Below 1, no frame can fold."""
    return _strain(shift, tiles, np.zeros_like(shift))[0]


@kernel
def _strain(shift: Floats, tiles: bool, gradient: Floats) -> tuple[float, float]:
    """Return the steepness and a penalty on it, and add the penalty's derivative to ``gradient``.

    The penalty rises towards the limit, so that descent slides along the limit and does not stall at it.
    """
    rows, columns, _ = shift.shape
    steepest, cost, weight = 0.0, 0.0, _STRAIN / (rows * columns)
    for y in range(rows):
        below = y + 1 if y + 1 < rows else (0 if tiles else y)
        for x in range(columns):
            after = x + 1 if x + 1 < columns else (0 if tiles else x)
            square = 0.0
            for k in range(2):
                square += (shift[y, after, k] - shift[y, x, k]) ** 2 + (shift[below, x, k] - shift[y, x, k]) ** 2
            steepest, excess = max(steepest, square), square - (0.5 * _STEEPEST) ** 2
            if excess > 0:
                cost += weight * excess**2
                for k in range(2):
                    for i, j in ((y, after), (below, x)):
                        derivative = 4 * weight * excess * (shift[i, j, k] - shift[y, x, k])
                        gradient[i, j, k] += derivative
                        gradient[y, x, k] -= derivative
    return np.sqrt(steepest), cost


def enlarged(field: Floats, shape: tuple[int, int], tiles: bool) -> Floats:
    """Resample (rows, columns, 2) displacements smoothly, into the units of the new grid."""
    zoom = np.array([shape[1] / field.shape[1], shape[0] / field.shape[0]], np.float32)
    if tiles:
        return resized_on_torus(field * zoom, shape, cv2.INTER_LINEAR)
    interpolation = cv2.INTER_LINEAR if zoom.min() < _CUBIC_ZOOM else cv2.INTER_CUBIC
    return cv2.resize(field * zoom, shape[::-1], interpolation=interpolation)


def _resampled(shift: Floats, shape: tuple[int, int], tiles: bool) -> Floats:
    """Carry a shift to a grid of ``shape``, keeping it within the limit of steepness."""
    finer = enlarged(shift, shape, tiles)
    # Interpolation leaves corners, which L would charge dearly for.
    softening = Smoothness(shape, 1.0, 0.25 * (shape != shift.shape[:2]), tiles=tiles)
    return _within_limit(softening.power(finer, -2), tiles)


def _within_limit(shift: Floats, tiles: bool) -> Floats:
    """Scale a shift down, if need be, until it is just under the limit of steepness."""
    return np.asarray(shift * min(_STARTING_SHARE * _STEEPEST / (steepness(shift, tiles) + 1e-9), 1.0))
