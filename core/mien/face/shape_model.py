"""An Active Shape Model (Cootes et al.) with two-dimensional profiles (Milborrow and Nicolls): no neural network.

At each level of a pyramid, every landmark searches its neighbourhood with its profile, and the shape model then pulls
the suggestions back to a plausible face. ``resources/training/train_shape_model.py`` builds the model.
"""

import functools
from dataclasses import dataclass

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Pixels, Points
from mien.imaging.compiled import kernel
from mien.imaging.planes import blurred
from mien.imaging.warps import mapped, sampled
from mien_resources import SHAPE_MODEL

LEVELS = (12, 24, 48)
"""Pixels to the pupil distance at each level, coarsest first."""
PROFILE = 9
CHANNELS = 4
_SEARCH = 3
# Left, top and side of the square that is searched, in pupil distances from the middle of the mean shape.
_WINDOW = (-2.0, -2.0, 4.0)
# In pixels of the level: how far a suggestion is gathered from, at each pass, and how far it is trusted.
_GATHER = (3.0, 2.0, 1.2, 0.9)
_SUGGESTION_ERROR = (1.3, 1.0, 1.0)
_SHARPNESS = 9.0


@dataclass(frozen=True, eq=False)
class ShapeModel:
    mean: Points
    """(68, 2), centred, with the pupils 1 apart."""
    modes: Floats
    """(modes, 136), each scaled to one standard deviation."""
    profiles: Floats
    """(levels, 68, PROFILE, PROFILE * CHANNELS): linear filters that answer most on their landmark."""
    in_box: Points
    """The mean shape in a Viola-Jones box of side 1."""


@functools.cache
def shipped_model() -> ShapeModel:
    with np.load(SHAPE_MODEL) as stored:
        return ShapeModel(
            *(np.ascontiguousarray(stored[name], np.float32) for name in ("mean", "modes", "profiles", "in_box"))
        )


def similarity(source: Points, target: Points) -> Floats:
    """The (2, 3) turn, scale and shift that best takes ``source`` to ``target`` (Procrustes)."""
    first, second = source @ (1, 1j), target @ (1, 1j)
    centred = first - first.mean()
    factor = np.vdot(centred, second) / np.vdot(centred, centred)
    shift = second.mean() - factor * first.mean()
    return np.array([[factor.real, -factor.imag, shift.real], [factor.imag, factor.real, shift.imag]])


def level_view(grey: Pixels, mean: Points, points: Points, unit: int) -> tuple[Floats, Floats]:
    """The features of the face at ``points``, level and at one size, and the map from their pixels to the picture's."""
    left, top, side = _WINDOW
    to_picture = similarity((mean - (left, top)) * unit, points)
    light = np.log(sampled(grey, to_picture, (round(side * unit),) * 2).astype(np.float32) + 4)
    # Contrast is taken against the neighbourhood's own, which is what makes dim and one-sided light harmless.
    light = blurred(light, 0.6)
    detail = light - blurred(light, 3.0)
    gain = 1 / np.sqrt(blurred(detail * detail, 4.0) + 0.002)
    across, down = (cv2.Sobel(light, -1, dx, 1 - dx, ksize=1) * gain for dx in (1, 0))
    return cv2.merge(
        [np.tanh(0.7 * detail * gain), np.tanh(abs(across)), np.tanh(abs(down)), np.tanh(down)]
    ), to_picture


def search(grey: Pixels, start: Points, model: ShapeModel, levels: tuple[int, ...] = (0, 1, 2)) -> tuple[Points, float]:
    """The 68 landmarks near ``start``, and how well the profiles match there: about 0 for no face."""
    points, matches = start, {}
    for level in levels:
        unit = LEVELS[level]
        features, to_picture = level_view(grey, model.mean, points, unit)
        local = mapped(points, cv2.invertAffineTransform(to_picture))
        centres = (
            np.rint(local).clip(PROFILE // 2 + _SEARCH, len(features) - PROFILE // 2 - _SEARCH - 1).astype(np.int64)
        )
        answers = np.empty((len(local), 2 * _SEARCH + 1, 2 * _SEARCH + 1), np.float32)
        _match_profiles(features.reshape(len(features), -1), centres, model.profiles[level], answers)
        suggested, trust, basis = np.empty_like(local), np.empty(len(local)), _basis(local, model)
        for gather in _GATHER:
            _suggest(answers, centres, local, gather, suggested, trust)
            local = _plausible(suggested, trust / _SUGGESTION_ERROR[level] ** 2, basis)
        points = mapped(local, to_picture)
        # Any texture has a good match somewhere near; only a face has them where the shape allows.
        x, y = (np.rint(local) - centres + _SEARCH).clip(0, 2 * _SEARCH).astype(int).T
        matches[level] = float((answers[range(len(x)), y, x] - answers.mean(axis=(1, 2)))[17:].mean())
    return points, float(np.mean(list(matches.values())))


def _basis(current: Points, model: ShapeModel) -> Floats:
    """What shapes near ``current`` are sums of: the mean turned, scaled and moved, and the modes."""
    mean = model.mean @ (1, 1j)
    modes = model.modes.view(np.complex64) * (similarity(model.mean, current)[:, 0] @ (1, 1j))
    return np.asarray(np.vstack([mean, 1j * mean, np.full((2, len(mean)), [[1], [1j]]), modes]).view(float))


def _plausible(suggested: Points, weights: Floats, basis: Floats) -> Points:
    """The likeliest shape given the suggestions: weighted least squares, with the modes' variances as the prior."""
    weighted = basis * weights.repeat(2)
    normal = weighted @ basis.T
    normal.flat[4 * (len(basis) + 1) :: len(basis) + 1] += 1
    amounts = cv2.solve(normal, weighted @ suggested.reshape(-1, 1), flags=cv2.DECOMP_CHOLESKY)[1]
    return np.asarray(amounts.T @ basis).reshape(-1, 2)


@kernel
def _match_profiles(features: Floats, centres: Points, profiles: Floats, answers: Floats) -> None:
    """Rows of the profile are padded to those of the window, so that each match is one long dot product."""
    side, reach = PROFILE + 2 * _SEARCH, PROFILE // 2 + _SEARCH
    stride = side * CHANNELS
    window, wanted = np.zeros((side + 1) * stride, np.float32), np.zeros(PROFILE * stride, np.float32)
    for point in range(len(centres)):
        top, left = centres[point, 1] - reach, (centres[point, 0] - reach) * CHANNELS
        for row in range(side):
            for column in range(stride):
                window[row * stride + column] = features[top + row, left + column]
        for row in range(PROFILE):
            for column in range(PROFILE * CHANNELS):
                wanted[row * stride + column] = profiles[point, row, column]
        for down in range(2 * _SEARCH + 1):
            for right in range(2 * _SEARCH + 1):
                total = np.float32(0)
                for index in range(PROFILE * stride):
                    total += window[down * stride + right * CHANNELS + index] * wanted[index]
                answers[point, down, right] = total


@kernel
def _suggest(answers: Floats, centres: Points, points: Points, gather: float, suggested: Points, trust: Floats) -> None:
    """Move each point to the mean of the good matches near it, which unlike the single best is steady and sub-pixel."""
    for point in range(len(points)):
        total, sum_x, sum_y, best = 1e-30, 0.0, 0.0, 0.0
        for down in range(2 * _SEARCH + 1):
            for right in range(2 * _SEARCH + 1):
                x = centres[point, 0] - _SEARCH + right - points[point, 0]
                y = centres[point, 1] - _SEARCH + down - points[point, 1]
                weight = np.exp(_SHARPNESS * answers[point, down, right] - 0.5 * (x * x + y * y) / gather**2)
                total, sum_x, sum_y = total + weight, sum_x + weight * x, sum_y + weight * y
                best = max(best, answers[point, down, right])
        suggested[point, 0], suggested[point, 1] = points[point, 0] + sum_x / total, points[point, 1] + sum_y / total
        trust[point] = 0.05 + 4 * min(best, 0.7) ** 2
