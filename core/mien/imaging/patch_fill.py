"""Fills a hole in a photo with patches from round it, from coarse to fine, so that edges and stripes run through.

It follows Newson and others (2017) in matching texture as well as colour, which keeps grain from turning smooth.
"""

import functools
from dataclasses import dataclass
from typing import cast

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Mask
from mien.imaging.box import Box
from mien.imaging.colour import brightness
from mien.imaging.isophotes import along_isophotes
from mien.imaging.patch_search import RADIUS, SIDE, search, vote
from mien.imaging.planes import blurred, distance_transform, multiplied, resized, resized_mask, scaled_shape
from mien.imaging.poisson import membrane
from mien.progress import Progress, silent

# The pyramid's step, and the depth of the hole at its top, in pixels. There a patch nearly spans the hole.
_STEP, _COARSEST_DEPTH = 0.6, 5.0
# It also ends where less than this share of the sources is left, or narrow things could not be copied at all.
_LEAST_SOURCES = 0.4
# Rounds of search and vote at the top of the pyramid, and the target patches that one level may work through in all.
_MOST_ROUNDS, _PATCHES_PER_LEVEL = 10, 20_000
_THIN_ROUNDS = 3
# How much texture counts beside colour.
_TEXTURE_WEIGHT = 7.0
# The cost of a patch for coming from one depth of the hole away. What is near is likelier to be the same material.
# Where only a band is wanted, nothing on its far side holds it to that material, so the cost is far higher.
_DISTANCE_COST, _BAND_DISTANCE_COST = 0.012, 0.2
# Patches count this many times less for each depth of the hole that they lie inside it, so the rim leads.
_RIM_LEAD = 6.0
# In pixels: what is finer than this is grain. Voting averages it away, so it is put back from single patches.
_GRAIN, _MOST_GRAIN = 3.0, 3.0
# In pixels of each level: how far inwards an error on the rim is felt.
_RIM_REACH = 6.0
# The best patch counts at most e to this power times the worst.
_MOST_SHARPNESS = 3.0
# On levels where the hole is no deeper than this, in pixels, each round but the last is drawn by this share towards
# straight edges. On finer levels that would smooth the grain.
_GUIDED_DEPTH, _PULL = 12, 0.3
_PATCH = np.ones((SIDE, SIDE), np.uint8)


@dataclass
class _Level:
    """One size of the picture, with a margin of ``RADIUS``."""

    picture: Floats
    hole: Mask
    sources: Mask
    """The centres of the patches that may be copied."""
    targets: Integers
    matches: Integers
    guide: Floats | None = None
    """The hole with its edges run straight through."""

    @functools.cached_property
    def box(self) -> Box:
        """Round all that the targets cover."""
        (top, left), (bottom, right) = self.targets.min(axis=0).tolist(), self.targets.max(axis=0).tolist()
        return Box(left - RADIUS, top - RADIUS, right + RADIUS + 1, bottom + RADIUS + 1)


def patch_fill(
    picture: Floats,
    hole: Mask,
    seed: int,
    progress: Progress = silent,
    *,
    wanted: Mask | None = None,
    usable: Mask | None = None,
    is_band: bool = False,
) -> Floats:
    """A copy of (height, width, 3) values from 0 to 1, with ``hole`` filled from the ``usable`` pixels, or from all.

    If only a part of the hole is ``wanted``, the rest is left smooth, which is quicker. If that part ``is_band`` along
    the hole's edge, it keeps to what is nearest.
    """
    distance_cost = _BAND_DISTANCE_COST if is_band else _DISTANCE_COST if usable is None else 0.0
    usable, wanted = ~hole if usable is None else usable & ~hole, hole if wanted is None else wanted & hole
    depth = float((distance_transform(hole) * wanted).max())
    values = cv2.merge([*cv2.split(picture.astype(np.float32)), _texture(picture, hole)])
    levels: list[_Level] = []
    while not levels or depth * _STEP ** (len(levels) - 1) > _COARSEST_DEPTH:
        level = _level(values, hole, usable, wanted, scaled_shape(hole.shape, _STEP ** len(levels)))
        least = _LEAST_SOURCES * levels[0].sources.mean() if levels else 0
        if level.sources.mean() <= least or not len(level.targets):
            break
        levels.append(level)
    if not levels:
        return membrane(picture, hole)
    rng, coarser = np.random.default_rng(seed), None
    for index, level in reversed(list(enumerate(levels))):
        progress(_STEP ** (2 * index + 2))
        if coarser is None or depth * _STEP**index < _GUIDED_DEPTH:
            longest = round(4 * depth * _STEP**index) + SIDE
            level.guide = along_isophotes(membrane(level.picture, level.hole), level.hole, level.targets, longest)
        _start(level, coarser)
        winners = _refine(level, max(depth * _STEP**index, 1), distance_cost, coarser is None, depth < 1.5 * SIDE, rng)
        coarser = level
    inner = np.s_[RADIUS:-RADIUS, RADIUS:-RADIUS]
    return np.where(hole[..., None], _with_grain(levels[0], winners)[inner], picture)


def _texture(picture: Floats, hole: Mask) -> Floats:
    """The local mean size of the finest detail, measured clear of the hole."""
    light = brightness(picture.astype(np.float32))
    clear = (cv2.dilate(hole.view(np.uint8), np.ones((3, 3), np.uint8)) == 0).astype(np.float32)
    detail = np.abs(light - cv2.blur(light, (3, 3))) * clear
    return np.asarray(_TEXTURE_WEIGHT * blurred(detail, 2) / (blurred(clear, 2) + np.float32(1e-4)))


def _with_margin(picture: Floats) -> Floats:
    return cv2.copyMakeBorder(picture, RADIUS, RADIUS, RADIUS, RADIUS, cv2.BORDER_REFLECT)


def _level(values: Floats, hole: Mask, usable: Mask, wanted: Mask, shape: tuple[int, int]) -> _Level:
    def shrunk(plane: Floats) -> Floats:
        return cv2.resize(plane, shape[::-1], interpolation=cv2.INTER_AREA)

    known = shrunk((~hole).astype(np.float32))
    small = multiplied(shrunk(multiplied(values, ~hole)), 1 / np.maximum(known, 1e-3))
    picture = _with_margin(small)
    gap = np.pad(known < 0.7, RADIUS, "symmetric")
    whole = np.pad((shrunk(usable.astype(np.float32)) > 0.9), RADIUS)
    sources = cv2.erode(whole.view(np.uint8), _PATCH) > 0
    near = cv2.dilate((resized_mask(wanted, shape, cover=0.1) & (known < 0.7)).view(np.uint8), _PATCH)
    targets = (np.argwhere(near) + RADIUS).astype(np.int32)
    return _Level(picture, gap, sources, np.ascontiguousarray(targets), np.full((*gap.shape, 2), -2, np.int32))


def _start(level: _Level, coarser: _Level | None) -> None:
    """Guess the hole and the matches from the level above, or at the top from the guide and what is nearest."""
    guesses, where = level.targets, tuple(level.targets.T)
    if coarser is None:
        level.picture = cast("Floats", level.guide).copy()
    else:
        shape, above = (np.subtract(each.hole.shape, 2 * RADIUS) for each in (level, coarser))
        enlarged = resized(coarser.picture[RADIUS:-RADIUS, RADIUS:-RADIUS], tuple(shape))
        cv2.copyTo(_with_margin(enlarged), level.hole.view(np.uint8), level.picture)
        parents = ((level.targets - RADIUS + 0.5) * above / shape).astype(int) + RADIUS
        inherited = coarser.matches[tuple(parents.T)]
        offsets = (inherited - parents) * (inherited[:, :1] >= 0)
        guesses = np.clip(level.targets + np.rint(offsets * shape / above), 0, shape + RADIUS).astype(np.int32)
    strays = ~level.sources[tuple(guesses.T)]
    level.matches[where] = guesses
    if strays.any():
        level.matches[tuple(level.targets[strays].T)] = _nearest_sources(level, guesses[strays])
    if coarser is not None:
        _voted(level, np.where(strays, 1e-3, 1).astype(np.float32), _means(level))


def _nearest_sources(level: _Level, places: Integers) -> Integers:
    _, labels = cv2.distanceTransformWithLabels(
        (~level.sources).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    nearest = np.flatnonzero(level.sources)[labels[tuple(places.T)] - 1]
    return np.column_stack(np.unravel_index(nearest, labels.shape))


def _means(level: _Level) -> Floats:
    return cv2.blur(level.picture, (SIDE, SIDE))


def _refine(
    level: _Level, depth: float, distance_cost: float, is_top: bool, is_thin: bool, rng: np.random.Generator
) -> Integers:
    """Search and vote in turn. Returns the pixel that each pixel's best patch would copy."""
    count = len(level.targets)
    lead = _RIM_LEAD ** -(distance_transform(level.hole)[tuple(level.targets.T)] / depth)
    # A hole that one patch spans is settled almost at once.
    most = _THIN_ROUNDS if is_thin else _MOST_ROUNDS
    rounds, costs = int(np.clip(_PATCHES_PER_LEVEL // count, 1, most)), np.empty(count, np.float32)
    # A large level only settles what it inherited.
    reach = max(level.hole.shape) if rounds > 1 or is_top else 2
    for left in reversed(range(rounds)):
        means = _means(level)
        for direction in range(4 if is_top and not is_thin else 2 if rounds > 1 else 1):
            seed = 2 * int(rng.integers(2**30)) + direction
            search(
                level.picture,
                means,
                level.sources,
                level.targets,
                level.matches,
                costs,
                reach,
                distance_cost / depth**2,
                seed,
            )
        weights = lead * np.exp(-np.minimum(costs / (2 * np.quantile(costs, 0.75) + 1e-9), _MOST_SHARPNESS))
        winners = _voted(level, weights.astype(np.float32), means)
        if level.guide is not None and left:
            level.picture += multiplied(level.guide - level.picture, _PULL * level.hole)
    return winners


def _voted(level: _Level, weights: Floats, means: Floats) -> Integers:
    sums, totals, winners = vote(level.picture, means, level.targets, level.matches, weights)
    box, covered = level.box.slices, totals[level.box.slices] > 0
    voted, picture, hole = (
        multiplied(sums[box], 1 / (totals[box] + np.float32(1e-30))),
        level.picture[box],
        level.hole[box],
    )
    # What the vote gets wrong on the rim is spread inwards, or the commonest material would eat up the others.
    error = multiplied(picture - voted, covered & ~hole)
    voted += membrane(error, hole & covered, known=covered & ~hole, reach=_RIM_REACH, tolerance=2e-3)
    picture[hole & covered] = voted[hole & covered]
    return winners


def _with_grain(level: _Level, winners: Integers) -> Floats:
    """The colour of the vote with the grain of single patches, held to their own size so that no edge is roughened."""
    colour = np.ascontiguousarray(level.picture[..., :3])
    grain = colour - blurred(colour, _GRAIN)
    size = cv2.medianBlur(brightness(np.abs(grain)), 5)
    where = level.hole & (winners[..., 0] >= 0)
    copied = tuple(winners[where].T)
    limit = _MOST_GRAIN * size[copied][:, None] + 1e-6
    colour[where] += limit * np.tanh((grain[copied] - grain[where]) / limit)
    return colour
