"""L-BFGS with a backtracking search. Unlike scipy's, it steps back from a point of infinite energy, such as a fold."""

import collections
from collections.abc import Callable, Iterator

import numpy as np

from mien.imaging.arrays import Floats

_MEMORY = 6
_MOST_HALVINGS = 8
_SETTLED = 2e-4


def _dot(first: Floats, second: Floats) -> float:
    return float(np.einsum("i,i", first.ravel(), second.ravel()))


def descend(energy: Callable[[Floats], tuple[float, Floats]], start: Floats) -> Iterator[tuple[Floats, float]]:
    """Yield ``start`` and then ever lower points, each with its energy, until they settle."""
    point, (value, gradient) = start, energy(start)
    history: collections.deque[tuple[Floats, Floats, float]] = collections.deque(maxlen=_MEMORY)
    # The first step hopes to take a twentieth off the energy.
    scale, slow = 0.05 * value / (_dot(gradient, gradient) + 1e-30), 0
    while slow < 3:
        yield point, value
        direction, amounts = -gradient, []
        for moved, bent, curvature in reversed(history):
            amounts.append(_dot(moved, direction) / curvature)
            direction -= amounts[-1] * bent
        direction *= scale
        for (moved, bent, curvature), amount in zip(history, reversed(amounts), strict=True):
            direction += (amount - _dot(bent, direction) / curvature) * moved
        for _ in range(_MOST_HALVINGS):
            lower, new_gradient = energy(point + direction)
            if lower < value:
                break
            direction *= 0.3
        else:
            return
        bent = new_gradient - gradient
        if (curvature := _dot(direction, bent)) > 1e-20:
            history.append((direction, bent, curvature))
            scale = curvature / _dot(bent, bent)
        slow = slow + 1 if value - lower < _SETTLED * value else 0
        point, value, gradient = point + direction, lower, new_gradient
