"""PatchMatch (Barnes and others, 2009), and the voting of the patches that it finds (Wexler and others, 2007).

A picture here is (height, width, 4) float32: colour, and a measure of texture. A patch is named by its centre, which
lies at least ``RADIUS`` from the picture's edge.
"""

import numpy as np

from mien.imaging.arrays import Floats, Integers, Mask
from mien.imaging.compiled import kernel

RADIUS = 3
SIDE = 2 * RADIUS + 1
_CHANNELS = 4
_ROW_LENGTH = np.uint64(SIDE * _CHANNELS)
# The share of a difference in mean colour that is forgiven, and made up for in the vote, so that gradients run on.
_BIAS = 0.75
_FORGIVEN = np.float32(_BIAS * SIDE * SIDE)
# A neighbour's choice is taken over a better one up to this factor, since whole pieces keep their grain.
_COHERENCE = 0.92
# Knuth's multiplicative hash spreads the seed, and his MMIX linear congruential generator draws from it.
_SEED_HASH, _MULTIPLIER, _INCREMENT = 2654435761, np.uint64(6364136223846793005), np.uint64(1442695040888963407)


def search(
    picture: Floats,
    means: Floats,
    sources: Mask,
    targets: Integers,
    matches: Integers,
    costs: Floats,
    reach: int,
    distance_cost: float,
    seed: int,
) -> None:
    """One pass over the (count, 2) rows and columns of ``targets``, which improves their ``matches`` in place.

    ``matches`` is (height, width, 2), and negative where there is no target. ``means`` are the patches' mean values,
    and ``costs`` gets each target's. Random guesses start ``reach`` pixels from the best so far. An odd ``seed`` runs
    backwards.
    """
    direction, state = -1 if seed % 2 else 1, np.uint64(seed * _SEED_HASH + 1)
    _search(picture.ravel(), means, sources, targets, matches, costs, reach, distance_cost, direction, state)
    np.maximum(costs, 0, out=costs)


@kernel
def _search(
    flat: Floats,
    means: Floats,
    sources: Mask,
    targets: Integers,
    matches: Integers,
    costs: Floats,
    reach: int,
    distance_cost: float,
    direction: int,
    state: np.uint64,
) -> None:
    """Each target tries its own match, those of the two neighbours before it, and then ever nearer random guesses."""
    height, width = sources.shape
    for number in range(len(targets)):
        index = number if direction > 0 else len(targets) - 1 - number
        y, x = targets[index, 0], targets[index, 1]
        least, radius, trial = np.float32(1e30), reach, 0
        while radius >= 1:
            dy, dx = direction * (trial == 1), direction * (trial == 2)
            v, u = matches[y - dy, x - dx, 0] + dy, matches[y - dy, x - dx, 1] + dx
            favour = np.float32(_COHERENCE if dy + dx else 1.0)
            if trial > 2:
                state = state * _MULTIPLIER + _INCREMENT
                bits = np.int64(state)
                v += ((bits >> 48 & 65535) * (2 * radius + 1) >> 16) - radius
                u += ((bits >> 32 & 65535) * (2 * radius + 1) >> 16) - radius
                radius >>= 1
            trial += 1
            if (v < 0) | (v >= height) | (u < 0) | (u >= width) or not sources[v, u]:
                continue
            cost = np.float32(distance_cost * ((v - y) * (v - y) + (u - x) * (u - x)))
            for channel in range(3):
                difference = means[y, x, channel] - means[v, u, channel]
                cost -= _FORGIVEN * difference * difference
            for row in range(-RADIUS, RADIUS + 1):
                # Unsigned indices need no test for wrapping round, so this loop is vectorised.
                here = np.uint64(((y + row) * width + x - RADIUS) * _CHANNELS)
                there = np.uint64(((v + row) * width + u - RADIUS) * _CHANNELS)
                for step in range(_ROW_LENGTH):
                    difference = flat[here + step] - flat[there + step]
                    cost += difference * difference
                if cost * favour >= least:
                    break
            else:
                matches[y, x, 0], matches[y, x, 1], least = v, u, cost * favour
        costs[index] = least


def vote(
    picture: Floats, means: Floats, targets: Integers, matches: Integers, weights: Floats
) -> tuple[Floats, Floats, Integers]:
    """Lay each target's match over it, with its own of ``weights``.

    Returns, for each pixel, the weighted sum of what was laid there, the total weight, and the row and column that its
    heaviest patch would copy, which are -1 if there is none.
    """
    sums, (totals, heaviest) = np.zeros_like(picture), np.zeros((2, *picture.shape[:2]), np.float32)
    winners = np.full(matches.shape, -1, np.int32)
    _vote(picture, means, targets, matches, weights, sums, totals, winners, heaviest, np.zeros(_CHANNELS, np.float32))
    return sums, totals, winners


@kernel
def _vote(
    picture: Floats,
    means: Floats,
    targets: Integers,
    matches: Integers,
    weights: Floats,
    sums: Floats,
    totals: Floats,
    winners: Integers,
    heaviest: Floats,
    bias: Floats,
) -> None:
    """``heaviest`` and ``bias`` start at zero, and are room for each winner's weight and for a shift in tone."""
    for index in range(len(targets)):
        y, x, weight = targets[index, 0], targets[index, 1], weights[index]
        v, u = matches[y, x, 0], matches[y, x, 1]
        for channel in range(3):
            bias[channel] = _BIAS * (means[y, x, channel] - means[v, u, channel])
        for dy in range(-RADIUS, RADIUS + 1):
            for dx in range(-RADIUS, RADIUS + 1):
                for channel in range(_CHANNELS):
                    sums[y + dy, x + dx, channel] += weight * (picture[v + dy, u + dx, channel] + bias[channel])
                totals[y + dy, x + dx] += weight
                if weight > heaviest[y + dy, x + dx]:
                    heaviest[y + dy, x + dx] = weight
                    winners[y + dy, x + dx, 0], winners[y + dy, x + dx, 1] = v + dy, u + dx
