"""Fills gaps with patches of the texture round them, joined by minimum-error cuts.

Efros and Freeman, "Image quilting for texture synthesis and transfer", 2001, constrained to gaps of any shape as in
Batool and Chellappa, section III-B.
"""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Mask
from mien.imaging.compiled import kernel

# In pixels. A smaller patch has no room for an overlap on each side.
_SMALLEST_PATCH = 3
# A patch is compared at no more than about this many pixels along a side, so that large ones cost no more to match.
_COMPARED_SIDE = 10
# The error at an unfilled pixel. It is far above any real one, so that cuts avoid pixels with nothing to join to.
_UNFILLED_ERROR = 1e3
_WALL = 1e30


def quilt(
    texture: Floats,
    gap: Mask,
    source: Mask,
    *,
    patch: int,
    search: float,
    reuse_penalty: float,
    rng: np.random.Generator,
    candidates: int = 12,
) -> Floats | None:
    """A copy of (height, width, channels) ``texture`` with ``gap`` covered by patches that lie wholly in ``source``.

    Each patch is the best match among those within about ``search`` pixels of the nearest. Its error is raised by
    the share ``reuse_penalty`` for each time that its pixels were copied before. The cuts run up to a patch
    outside the gap. Patches shrink until some fit in ``source``; if none does, the result is None.
    """
    patch = min(patch, *gap.shape)
    while patch >= _SMALLEST_PATCH and not (corners := corners_inside(source & ~gap, patch)).any():
        patch = patch * 2 // 3
    if patch < _SMALLEST_PATCH:
        return None
    # Labels number the corners in raster order, from 1.
    _, labels = cv2.distanceTransformWithLabels(
        (~corners).view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_3, labelType=cv2.DIST_LABEL_PIXEL
    )
    nearest = np.asarray(labels, np.int32) - 1
    overlap, (height, width) = max(patch // 3, 1), gap.shape
    # The kernel takes flat planes and ready lists of indices, since nested loops are slow to compile.
    targets, starts = _targets(gap, patch, overlap), np.flatnonzero(corners)
    y, x = np.divmod(starts[nearest.ravel()[targets]][:, None], width)
    down, across = np.rint(rng.uniform(-search, search, (2, len(targets), candidates))).astype(int)
    choices = starts[nearest[(y + down).clip(0, height - 1), (x + across).clip(0, width - 1)]]
    within, skip = np.arange(patch)[:, None] * width + np.arange(patch), 1 + patch // _COMPARED_SIDE
    original = np.ascontiguousarray(texture, np.float32).reshape(gap.size, -1)
    result = original.copy()
    _lay_patches(
        original,
        result,
        gap.flatten(),
        (source & ~gap).ravel(),
        np.zeros(gap.size, np.uint8),
        targets,
        choices,
        within.ravel(),
        within[::skip, ::skip].flatten(),
        reuse_penalty * (skip / patch) ** 2,
        np.zeros(patch * patch, np.float32),
        np.zeros(patch * patch, bool),
        *_room_to_cut(patch, overlap),
    )
    return result.reshape(texture.shape)


def inside_cuts(error: Floats, overlap: int) -> Mask:
    """Return the part of a square patch that lies inside the minimum-error cut along each of its sides."""
    taken = np.ones(error.size, bool)
    _cut(error.astype(np.float32).ravel(), taken, *_room_to_cut(len(error), overlap))
    return taken.reshape(error.shape)


def corners_inside(mask: Mask, patch: int) -> Mask:
    """Return a mask of the top left corners at which a patch lies wholly inside ``mask``."""
    square = np.ones((patch, patch), np.uint8)
    fits = cv2.erode(mask.view(np.uint8), square, anchor=(0, 0), borderType=cv2.BORDER_CONSTANT, borderValue=(0,))
    return fits.view(bool)


def _targets(gap: Mask, patch: int, overlap: int) -> Integers:
    """The flat indices, in raster order, of the corners of overlapping patches that cover the gap."""
    stride = patch - overlap
    needed = cv2.dilate(gap.view(np.uint8), np.ones((stride, stride), np.uint8), anchor=(0, 0))[::stride, ::stride]
    tops, lefts = (
        (stride * cells - overlap).clip(0, side - patch)
        for cells, side in zip(np.nonzero(needed), gap.shape, strict=True)
    )
    return np.asarray(tops * gap.shape[1] + lefts)


def _room_to_cut(patch: int, overlap: int) -> tuple[Integers, Floats]:
    """The flat indices of a patch's four margins, by side, length and depth; and room for the costs of paths there.

    The costs have a row of zeros before the first, and a wall on each side.
    """
    flat = np.arange(patch * patch).reshape(patch, patch)
    margins = np.array([each[:, :overlap] for each in (flat, flat[:, ::-1], flat.T, flat.T[:, ::-1])])
    costs = np.zeros((patch + 1, overlap + 2), np.float32)
    costs[:, [0, -1]] = _WALL
    return margins, costs


@kernel
def _lay_patches(
    original: Floats,
    result: Floats,
    unfilled: Mask,
    trusted: Mask,
    uses: Integers,
    targets: Integers,
    choices: Integers,
    within: Integers,
    compared: Integers,
    penalty: float,
    error: Floats,
    taken: Mask,
    margins: Integers,
    costs: Floats,
) -> None:
    """At each of ``targets`` in (pixels, channels) ``result``, lay the best of its ``choices`` from ``original``.

    ``within`` and ``compared`` are the offsets of all a patch's pixels, and of those that are matched if they are
    ``trusted``. That mask, ``unfilled`` and ``uses`` are updated as patches are laid. The rest is room to work in.
    """
    channels = result.shape[1]
    for index in range(len(targets)):
        target, best, least = targets[index], choices[index, 0], 1e30
        for choice in range(choices.shape[1]):
            corner = choices[index, choice]
            difference, energy, used = 1e-9, 1e-9, 0
            for offset in compared:
                used += uses[corner + offset]
                for channel in range(channels if trusted[target + offset] else 0):
                    new, old = original[corner + offset, channel], result[target + offset, channel]
                    difference += (new - old) * (new - old)
                    energy += new * new + old * old
            # Relative, because the plain difference is least for the blandest patch, and skin would turn plastic.
            cost = difference / energy * (1 + penalty * used)
            if cost < least:
                best, least = corner, cost
        for pixel in range(len(within)):
            here, there = target + within[pixel], best + within[pixel]
            taken[pixel], total = True, _UNFILLED_ERROR * unfilled[here]
            for channel in range(channels):
                step = original[there, channel] - result[here, channel]
                total += step * step
            error[pixel] = total
        _cut(error, taken, margins, costs)
        for pixel in range(len(within)):
            here, there = target + within[pixel], best + within[pixel]
            if taken[pixel] or unfilled[here]:
                unfilled[here], trusted[here] = False, True
                uses[there] += uses[there] < 255
                for channel in range(channels):
                    result[here, channel] = original[there, channel]


@kernel
def _cut(error: Floats, taken: Mask, margins: Integers, costs: Floats) -> None:
    """Clear ``taken`` outside the cheapest path along each side of a flat patch (eqs. 27 and 28)."""
    sides, length, overlap = margins.shape
    for side in range(sides):
        for along in range(length):
            for depth in range(overlap):
                before = min(costs[along, depth + 1], min(costs[along, depth], costs[along, depth + 2]))
                costs[along + 1, depth + 1] = before + error[margins[side, along, depth]]
        first, last = 1, overlap + 1
        for along in range(length, 0, -1):
            path = first
            for column in range(first, last):
                if costs[along, column] < costs[along, path]:
                    path = column
            for depth in range(path - 1):
                taken[margins[side, along - 1, depth]] = False
            first, last = path - 1, path + 2
