"""Poisson's equation on a mask (Pérez, Gangnet and Blake, "Poisson image editing", 2003)."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Mask
from mien.imaging.compiled import kernel
from mien.imaging.planes import multiplied

# Between 1, which is plain Gauss-Seidel, and 2, at which the iteration no longer converges.
_OVER_RELAXATION = np.float32(1.6)
_MOST_SWEEPS = 400
_COARSEST_SIDE = 8
_CROSS = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], np.float32)
# In the values' units. A blend is solved more closely than the default, as its error shows as a tint across the gap.
_BLEND_TOLERANCE = 2e-5


def membrane(
    values: Floats, gap: Mask, *, known: Mask | None = None, reach: float = np.inf, tolerance: float = 2e-4
) -> Floats:
    """Interpolate (height, width[, channels]) values smoothly across ``gap``, by solving Δu = u / reach².

    The ``known`` pixels, by default all outside the gap, are the boundary values. Any others, and the array's border,
    are free (Neumann) boundaries. With a finite ``reach`` the result decays to zero over about that many pixels.
    """
    known = ~gap if known is None else known & ~gap
    filled = np.array(np.atleast_3d(values), np.float32, order="C")
    _solve(filled, np.ascontiguousarray(gap), np.ascontiguousarray(known), 1 / reach**2, tolerance)
    return filled.reshape(values.shape)


def poisson_blend(source: Floats, target: Floats, gap: Mask) -> Floats:
    """Return ``target`` with the gradients of ``source`` inside ``gap``."""
    blended = source + membrane(target - source, gap, tolerance=_BLEND_TOLERANCE)
    blended[~gap] = target[~gap]
    return np.asarray(blended)


def _solve(values: Floats, gap: Mask, known: Mask, screening: float, tolerance: float) -> None:
    """Solve in place, from coarse to fine, because relaxation alone is slow to remove smooth error."""
    if not gap.any():
        return
    # Zeros add nothing to their neighbours' sums, so a free boundary needs no test in the loop.
    padded = np.zeros((gap.shape[0] + 2, gap.shape[1] + 2, values.shape[2]), np.float32)
    inner = padded[1:-1, 1:-1]
    cv2.copyTo(values, known.view(np.uint8), inner)
    if max(gap.shape) <= _COARSEST_SIDE:
        inner[gap] = values[known].mean(axis=0) if known.any() else 0
    else:
        # A coarse pixel is known if any of its four pixels is.
        share = _halved(known.astype(np.float32))
        coarse = np.atleast_3d(multiplied(_halved(inner), 1 / np.maximum(share, 0.25)))
        coarse_gap = (_halved(gap.astype(np.float32)) > 0) & (share == 0)
        _solve(coarse, coarse_gap, share > 0, 4 * screening, tolerance)
        start = cv2.resize(coarse, None, fx=2, fy=2, interpolation=cv2.INTER_NEAREST)
        cv2.copyTo(start[: gap.shape[0], : gap.shape[1]], gap.view(np.uint8), inner)
    places = np.concatenate([np.flatnonzero(half) for half in _chequered(_bordered(gap).view(bool))])
    neighbours = cv2.filter2D(_bordered(gap | known), -1, _CROSS).ravel()[places]
    shares = 1 / (neighbours + np.float32(screening + 1e-9))
    _relax(padded.reshape(-1), places * padded.shape[2], shares, padded.shape[2], padded[0].size, tolerance)
    cv2.copyTo(inner, gap.view(np.uint8), values)


def _bordered(mask: Mask) -> Integers:
    return cv2.copyMakeBorder(mask.view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT)


def _halved(plane: Floats) -> Floats:
    """The means of blocks of four pixels, counting those beyond the border as zero."""
    even = cv2.copyMakeBorder(plane, 0, plane.shape[0] % 2, 0, plane.shape[1] % 2, cv2.BORDER_CONSTANT)
    return cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


def _chequered(mask: Mask) -> tuple[Mask, Mask]:
    """The mask's pixels on the red squares of a chequerboard, and those on the black."""
    black = (np.arange(mask.shape[0]) % 2 > 0)[:, None] ^ (np.arange(mask.shape[1]) % 2 > 0)
    return mask & ~black, mask & black


@kernel
def _relax(values: Floats, places: Integers, shares: Floats, across: int, down: int, tolerance: float) -> None:
    """Run successive over-relaxation at ``places`` in flat ``values``, until none moves by more than ``tolerance``.

    ``across`` and ``down`` are the strides, and each share is the weight of a place's neighbours in their mean.
    """
    for _ in range(_MOST_SWEEPS):
        is_settled = True
        for index in range(len(places)):
            for at in range(places[index], places[index] + across):
                total = values[at - down] + values[at + down] + values[at - across] + values[at + across]
                move = total * shares[index] - values[at]
                values[at] += _OVER_RELAXATION * move
                is_settled &= -tolerance < move < tolerance
        if is_settled:
            break
