"""When each place of a texture passes from the one picture to the other.

The paper spreads the change evenly over time, so a feature with no partner is half transparent in the middle. Here one
picture is taken to lie on top, and is cut into its features. Each comes or goes whole and at its own time, growing from
its middle. It comes first where the other picture is low, as sand fills the mortar before it covers the bricks.
"""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Pixels
from mien.imaging.colour import brightness
from mien.imaging.planes import distance_transform, shape_within
from mien.imaging.torus import wrapped
from mien.morph.channels import feature_size, find_features, smoothed, unit_rgb

_SIDE = 512
# The weights, in a place's order, of its feature's chance, of the ground under that feature, of the depth within it,
# and of the ground under the place itself. More chance looks like confetti, and more ground like a mask.
_CHANCE, _GROUND, _GROWTH, _OWN_GROUND = 0.8, 0.7, 0.25, 0.2
HALF_TRANSITION = 0.04
"""A place changes over this share of the whole time, to either side of its own. Less would pop."""


def transition_times(pictures: list[Pixels], heights: list[Pixels] | None, maps: list[Floats], tiles: bool) -> Floats:
    """The time from 0 to 1 at which each place of the middle frame changes.

    ``maps`` take that frame to each picture, at the size that ``working_shape`` gives.
    """
    shape, border = maps[0].shape[:2], cv2.BORDER_WRAP if tiles else cv2.BORDER_REFLECT

    def in_middle(planes: list[Pixels]) -> list[Floats]:
        return [
            cv2.remap(unit_rgb(each, shape), map_, None, cv2.INTER_LINEAR, borderMode=border)
            for each, map_ in zip(planes, maps, strict=True)
        ]

    if heights:
        first, second = (_standardised(each[..., 0]) for each in in_middle(heights))
        return _equalised(smoothed(first - second, 0.7, tiles))
    colours = in_middle(pictures)
    sizes = [float(np.clip(feature_size(each), 8, max(max(shape) / 4, 8))) for each in colours]
    reliefs = [_relief(each, size, tiles) for each, size in zip(colours, sizes, strict=True)]
    # The bolder picture goes on top, since a cut through its features would show more.
    top = int(np.argmax([smoothed(brightness(each), 1.5, tiles).std() for each in colours]))
    labels, depth = _features(colours[top], reliefs[top], sizes[top], tiles)
    ground, count = reliefs[1 - top], int(labels.max()) + 1
    under = np.bincount(labels.ravel(), ground.ravel(), count) / np.maximum(
        np.bincount(labels.ravel(), minlength=count), 1
    )
    feature_order = _CHANCE * np.random.default_rng(0).standard_normal(count) + _GROUND * _standardised(under)
    order = feature_order.astype(np.float32)[labels] - _GROWTH * _standardised(depth) + _OWN_GROUND * ground
    return _equalised(smoothed(order if top else -order, 0.7, tiles))


def working_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    return shape_within(shape, _SIDE)


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / (values.std() + 1e-6), np.float32)


def _relief(rgb: Floats, size: float, tiles: bool) -> Floats:
    """A guess at height: joints and cracks are low, and so is what is darker than its surroundings."""
    light = brightness(rgb)
    shade = smoothed(light, size / 12, tiles) - smoothed(light, size, tiles)
    return _standardised(
        0.4 * _standardised(shade) - _standardised(smoothed(find_features(rgb, size, tiles), size / 16, tiles))
    )


def _features(rgb: Floats, relief: Floats, size: float, tiles: bool) -> tuple[Integers, Floats]:
    """A watershed along the picture's edges, from the peaks of its relief: each place's feature and depth in it."""
    margin = round(2 * size) if tiles else 1
    dome, reach = smoothed(relief, size / 3.5, tiles), 2 * round(size / 2.5) + 1
    is_peak = dome == cv2.dilate(wrapped(dome, reach), np.ones((reach, reach), np.uint8))[reach:-reach, reach:-reach]
    seeds = wrapped(cv2.connectedComponents(is_peak.view(np.uint8))[1].astype(np.int32), margin)
    edges = cv2.normalize(smoothed(rgb, max(size / 30, 0.6), tiles), None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
    labels = cv2.watershed(wrapped(edges, margin), seeds)
    depth = np.sqrt(distance_transform(labels > 0))
    labels = np.where(labels > 0, labels, cv2.dilate(labels.astype(np.float32), np.ones((3, 3), np.uint8))).astype(
        np.int32
    )
    inner = np.s_[margin:-margin, margin:-margin]
    return labels[inner].clip(0), depth[inner]


def _equalised(order: Floats) -> Floats:
    """Ranks as times, so that equal areas change in equal times. Where nothing differs, all changes in the middle."""
    # The first and the last places are left the time to change.
    levels = np.quantile(order[::2, ::2], np.linspace(0, 1, 65))
    times = (
        np.interp(order, levels, np.linspace(HALF_TRANSITION, 1 - HALF_TRANSITION, 65))
        if np.ptp(levels) > 1e-4
        else np.full(order.shape, 0.5)
    )
    return np.asarray(times, np.float32)
