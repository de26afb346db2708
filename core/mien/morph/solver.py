"""Finds the velocity, coarse to fine."""

from collections.abc import Callable, Iterator
from itertools import islice

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Mask, Pixels
from mien.imaging.compiled import kernel
from mien.imaging.planes import resized_mask, scaled_shape, shape_within
from mien.morph.channels import feature_size, find_features, matched_channels, straightness, unit_rgb
from mien.morph.descent import descend
from mien.morph.energy import STEPS, Problem, Smoothness
from mien.progress import Progress, span, step

_FINEST_SIDE = 512
_COARSEST_SIDE = 16
_PIXELS_PER_CELL = 4
_FEWEST_CELLS = 16
# No step may stretch or shear by more than this, which keeps it one-to-one with room to spare.
_STEEPEST = 0.7
_STRAIN = 60.0
# With lengths in feature sizes.
_GAMMA, _ALPHA, _SHEAR = 0.12, 0.12, 12
_FREEDOM = 4.0
# In pixels of a level.
_CLEAR_FEATURE = 7
# Pictures that match well are trusted more, up to this mean squared difference.
_CLOSEST_MATCH = 0.03
_PIN_WEIGHT = 40.0


def solve(
    pictures: tuple[Pixels, Pixels],
    masks: tuple[Mask | None, Mask | None],
    pins: Floats,
    fluidity: float,
    tiles: bool,
    progress: Progress,
) -> Iterator[tuple[Floats, list[float]]]:
    """Yield the velocity after each descent, two to a level, with the energies on the way to it."""
    finest = shape_within(pictures[0].shape, _FINEST_SIDE)
    colours = [unit_rgb(each, finest) for each in pictures]
    size = float(np.clip(np.sqrt(np.prod([feature_size(each) for each in colours])), max(finest) / 24, max(finest) / 6))
    features = [
        find_features(rgb, size, tiles) if mask is None else resized_mask(mask, finest, cover=0.25)
        for rgb, mask in zip(colours, masks, strict=True)
    ]
    # Bending shows on straight lines, so textures that have them are held stiffer.
    straight = float(np.mean([straightness(each) for each in colours]))
    freedom = _FREEDOM * 20 ** (2 * fluidity - 1) * 0.5**straight
    zooms = 0.5 ** np.arange(max(int(np.log2(max(finest) / _COARSEST_SIDE)), 0), -1, -1)
    velocity, work = np.zeros((2, STEPS, 2, 2, 2), np.float32), np.cumsum(np.r_[0, zooms]) / zooms.sum()
    for level, zoom in enumerate(zooms):
        shape = scaled_shape(finest, zoom)
        rows, columns = scaled_shape(shape, min(max(1 / _PIXELS_PER_CELL, _FEWEST_CELLS / max(shape)), 1))
        grid = max(rows, 2), max(columns, 2)
        cells = size * max(grid) / max(finest)
        alpha = _ALPHA * (1 + 1.5 * straight) * cells
        problem = Problem(
            np.array([matched_channels(*each, shape, tiles) for each in zip(colours, features, strict=True)]),
            pins,
            _PIN_WEIGHT / cells**2 / np.sqrt(len(pins) + 1),
            Smoothness(grid, _GAMMA / cells, alpha, tiles=tiles, shear=1 + _SHEAR * straight**2),
            tiles,
        )
        # A level too coarse to show the features matches mostly by chance.
        trust = freedom * min(size * zoom / _CLEAR_FEATURE, 1) ** 2
        iterations = int(np.interp(max(shape), (32, 64, 128, 256), (22, 34, 28, 12))) * (1 + bool(len(pins)))
        velocity, report = _resampled(velocity, grid, tiles), span(progress, work[level], work[level + 1])
        for attempt in range(2):  # How well the pictures can match is known only after trying.
            velocity, energies = _improved(problem, velocity, trust, iterations, step(report, attempt, 2))
            yield velocity, energies


def _improved(
    problem: Problem, velocity: Floats, trust: float, iterations: int, progress: Progress
) -> tuple[Floats, list[float]]:
    weight = trust / max(problem.mismatch(velocity)[0], _CLOSEST_MATCH) ** 1.5
    controls = problem.smoothness.power(velocity, 1)
    energies: list[float] = []
    for reached, energy in islice(descend(total_energy(problem, weight), controls), iterations):
        progress(len(energies) / iterations)
        controls = reached
        energies.append(energy / weight)
    return problem.smoothness.power(controls, -1), energies


def total_energy(problem: Problem, weight: float) -> Callable[[Floats], tuple[float, Floats]]:
    """As a function of Lv, in which descent is the paper's: its gradient is smoothed by (L†L)⁻¹."""

    def energy(controls: Floats) -> tuple[float, Floats]:
        velocity = problem.smoothness.power(controls, -1)
        gradient = np.zeros_like(velocity)
        steepest, strain = _strain(velocity, problem.tiles, gradient)
        if not steepest < _STEEPEST:
            return np.inf, controls
        mismatch, by_mismatch = problem.mismatch(velocity, 1 / weight)
        # A step's displacement is the speed over the number of steps.
        share = (2 * STEPS) ** 2 / controls[..., 0].size
        kinetic = share * float(np.square(controls).sum(dtype=float))
        gradient = problem.smoothness.power(weight * (by_mismatch + gradient), -1)
        return kinetic + weight * (mismatch + strain), 2 * share * controls + gradient

    return energy


def steepness(velocity: Floats, tiles: bool) -> float:
    """A bound on the norm of each step's derivative. Below 1, no step can fold."""
    return _strain(velocity, tiles, np.zeros_like(velocity))[0]


@kernel
def _strain(velocity: Floats, tiles: bool, gradient: Floats) -> tuple[float, float]:
    """The steepness, and a cost that rises as it nears its limit, so that descent slides along the limit."""
    _, steps, rows, columns, _ = velocity.shape
    steepest, cost, weight = 0.0, 0.0, _STRAIN / (rows * columns)
    for index in range(2 * steps):
        field, pull = velocity[index // steps, index % steps], gradient[index // steps, index % steps]
        for y in range(rows):
            below = y + 1 if y + 1 < rows else (0 if tiles else y)
            for x in range(columns):
                after = x + 1 if x + 1 < columns else (0 if tiles else x)
                square = 0.0
                for k in range(2):
                    square += (field[y, after, k] - field[y, x, k]) ** 2 + (field[below, x, k] - field[y, x, k]) ** 2
                steepest, excess = max(steepest, square), square - (0.5 * _STEEPEST) ** 2
                if excess > 0:
                    cost += weight * excess**2
                    for k in range(2):
                        for i, j in ((y, after), (below, x)):
                            force = 4 * weight * excess * (field[i, j, k] - field[y, x, k])
                            pull[i, j, k] += force
                            pull[y, x, k] -= force
    return np.sqrt(steepest), cost


def enlarged(field: Floats, shape: tuple[int, int], tiles: bool) -> Floats:
    """Resample (rows, columns, 2) displacements smoothly, into the units of the new grid."""
    zoom = np.array([shape[1] / field.shape[1], shape[0] / field.shape[0]], np.float32)
    if not tiles:
        return cv2.resize(
            field * zoom, shape[::-1], interpolation=cv2.INTER_LINEAR if zoom.min() < 2.5 else cv2.INTER_CUBIC
        )
    to_field = np.column_stack([np.diag(1 / zoom), 0.5 / zoom - 0.5])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(field * zoom, to_field, shape[::-1], flags=flags, borderMode=cv2.BORDER_WRAP)


def _resampled(velocity: Floats, shape: tuple[int, int], tiles: bool) -> Floats:
    finer = np.array([[enlarged(step, shape, tiles) for step in end] for end in velocity])
    # Interpolation leaves corners, which L would charge dearly for.
    softening = Smoothness(shape, 1.0, 0.25 * (shape != velocity.shape[2:4]), tiles=tiles)
    finer = softening.power(finer, -2)
    return np.asarray(finer * min(0.98 * _STEEPEST / (steepness(finer, tiles) + 1e-9), 1.0))
