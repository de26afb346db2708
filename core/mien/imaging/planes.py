"""Small operations on float planes and masks."""

import math

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Mask
from mien.imaging.compiled import kernel

# Beyond this many pixels a Gaussian is cheaper, and as good, on a smaller grid.
_WIDEST_DIRECT_BLUR = 5.0
# Below this scale, just under a half, linear interpolation skips pixels and aliases.
_LEAST_LINEAR_SCALE = 0.49
# The number of values up to which a plane counts as small, and from which as large.
_SMALL, _LARGE = 250_000, 4_000_000
# From this radius on, in pixels, dilation is by distance transform, whose cost does not grow with the radius.
_WIDE_DILATION = 8
# The overall mean enters every local mean with this weight, so it takes over only where no pixel is near.
_FALLBACK_WEIGHT = 1e-3

# glibc hands freed planes back to the system, and faulting them in again takes a tenth of a retouch. It learns from the
# largest block freed so far, up to 32 MB, how much to keep. This one is never touched, so it costs nothing.
np.empty(31 * 2**20, np.uint8)


def resized(plane: Floats, shape: tuple[int, ...]) -> Floats:
    """Resample to ``shape`` (rows, columns): linearly, which is quickest, averaging first if it would alias."""
    if plane.shape[:2] == shape[:2]:
        return plane
    while plane.size > _SMALL and max(shape[0] / plane.shape[0], shape[1] / plane.shape[1]) < _LEAST_LINEAR_SCALE:
        plane = _halved(plane, shape)
    if shape[0] < _LEAST_LINEAR_SCALE * plane.shape[0]:
        return shrunk(plane, shape)
    return cv2.resize(plane, (shape[1], shape[0]), interpolation=cv2.INTER_LINEAR)


def shrunk(plane: Floats, shape: tuple[int, ...]) -> Floats:
    """Average down to ``shape``. A large plane is first halved linearly, which averages as well and is far quicker."""
    while plane.size > _LARGE and min(plane.shape[0] / shape[0], plane.shape[1] / shape[1]) > 1.99:
        plane = _halved(plane, shape)
    if plane.shape[:2] == shape[:2]:
        return plane
    is_near = plane.size > _LARGE and shape[0] > 0.75 * plane.shape[0]
    return cv2.resize(plane, (shape[1], shape[0]), interpolation=cv2.INTER_LINEAR if is_near else cv2.INTER_AREA)


def _halved(plane: Floats, least: tuple[int, ...]) -> Floats:
    half = max(plane.shape[1] // 2, least[1]), max(plane.shape[0] // 2, least[0])
    return cv2.resize(plane, half, interpolation=cv2.INTER_LINEAR)


def resized_mask(mask: Mask, shape: tuple[int, ...], cover: float = 0.5) -> Mask:
    """Resample a mask, setting the pixels of which more than the share ``cover`` was set."""
    if mask.shape == shape[:2]:
        return mask
    return resized(mask.view(np.uint8) * np.uint8(255), shape) > int(255 * cover)


def shape_within(shape: tuple[int, ...], side: int) -> tuple[int, int]:
    """Return the height and width, shrunk in proportion if need be so that neither is over ``side``."""
    return scaled_shape(shape, min(side / max(shape[:2]), 1))


def scaled_shape(shape: tuple[int, ...], factor: float) -> tuple[int, int]:
    """Return the height and width times ``factor``, rounded, and at least 1."""
    return max(round(shape[0] * factor), 1), max(round(shape[1] * factor), 1)


def blurred(plane: Floats, sigma: float) -> Floats:
    """Blur (height, width[, channels]) values by a Gaussian of ``sigma`` pixels, reflecting at the borders."""
    if sigma <= _WIDEST_DIRECT_BLUR:
        reach = max(int(3 * sigma + 0.5), 1)
        return cv2.GaussianBlur(plane, (2 * reach + 1, 2 * reach + 1), sigma)
    shrink = int(2 * sigma / _WIDEST_DIRECT_BLUR)
    return _enlarged_by(blurred(_shrunk_by(plane, shrink), sigma / shrink), shrink, plane.shape)


def _shrunk_by(plane: Floats, factor: int) -> Floats:
    """Average blocks of ``factor`` pixels a side. The plane is padded to whole blocks, OpenCV's fast path."""
    if factor == 1:
        return plane
    rows, columns = (math.ceil(side / factor) for side in plane.shape[:2])
    below, beside = rows * factor - plane.shape[0], columns * factor - plane.shape[1]
    padded = cv2.copyMakeBorder(plane, 0, below, 0, beside, cv2.BORDER_REFLECT)
    return cv2.resize(padded, (columns, rows), interpolation=cv2.INTER_AREA)


def _enlarged_by(plane: Floats, factor: int, shape: tuple[int, ...]) -> Floats:
    """Undo ``_shrunk_by``, cropping its padding away to leave ``shape``."""
    return resized(plane, (plane.shape[0] * factor, plane.shape[1] * factor))[: shape[0], : shape[1]]


def weighted_mean(plane: Floats, weight: Floats, sigma: float) -> Floats:
    """Return the weighted local mean of a (height, width) plane (normalised convolution).

    ``sigma`` is in pixels. Where no weighted pixel is near, the result is the overall mean.
    """
    weight = weight.astype(np.float32, copy=False)
    shrink = max(int(sigma / 3), 1)
    weighted, weight = (_shrunk_by(part, shrink) for part in (plane * weight, weight))
    overall = np.float32(weighted.sum() / max(float(weight.sum()), 1e-6))
    total = blurred(weighted, sigma / shrink) + _FALLBACK_WEIGHT * overall
    mean = total / (blurred(weight, sigma / shrink) + _FALLBACK_WEIGHT)
    return _enlarged_by(mean, shrink, plane.shape)


def multiplied(layers: Floats, weight: Floats) -> Floats:
    """Multiply (height, width, channels) by (height, width), several times faster than numpy's broadcast."""
    product = np.empty(layers.shape, np.float32)
    values, weights = (np.ascontiguousarray(each, np.float32).reshape(-1) for each in (layers, weight))
    _multiply(values, weights, product.reshape(-1))
    return product


@kernel
def _multiply(layers: Floats, weight: Floats, product: Floats) -> None:
    channels = len(layers) // max(len(weight), 1)
    if channels == 3:  # A fixed count lets the compiler unroll and vectorise.
        for index in range(len(weight)):
            for channel in range(3):
                product[3 * index + channel] = layers[3 * index + channel] * weight[index]
    else:
        for index in range(len(weight)):
            for channel in range(channels):
                product[channels * index + channel] = layers[channels * index + channel] * weight[index]


def smoothstep(values: Floats, low: float, high: float) -> Floats:
    """Return 0 at ``low`` and 1 at ``high``, easing in and out between. ``low`` may be the greater."""
    # In place, since it is used on large planes and fresh memory is slow.
    share = np.asarray(np.subtract(values, low, dtype=np.float32))
    share *= 1 / (high - low)
    eased = share.clip(0, 1, out=share) * np.float32(-2)
    eased += 3
    eased *= share
    eased *= share
    return np.asarray(eased)


def disc(radius: float) -> Mask:
    """Return a round structuring element, as uint8."""
    reach = np.arange(-int(radius), int(radius) + 1)
    return np.asarray(np.hypot(reach[:, None], reach) <= radius).astype(np.uint8)


def distance_transform(mask: Mask) -> Floats:
    """Return each pixel's distance from the nearest unset one. The array's border does not count as unset."""
    distance = cv2.distanceTransform(mask.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_5)
    return np.asarray(np.minimum(distance, sum(mask.shape)))


def dilated(mask: Mask, radius: float) -> Mask:
    """Dilate a mask by a disc of ``radius`` pixels."""
    if radius < _WIDE_DILATION:
        return cv2.dilate(mask.astype(np.uint8), disc(radius)) > 0
    return distance_transform(~mask) <= radius if mask.any() else mask


def eroded(mask: Mask, radius: float) -> Mask:
    """Erode a mask by a disc of ``radius`` pixels. The array's border does not erode it."""
    return ~dilated(~mask, radius)


def components(mask: Mask) -> tuple[Integers, Integers]:
    """Return a plane that labels the 8-connected parts from 1, and each label's area in pixels."""
    _, labels, statistics, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8))
    return labels, statistics[:, cv2.CC_STAT_AREA]


def touching(mask: Mask, seeds: Mask) -> Mask:
    """Return the connected parts of ``mask`` that hold a seed."""
    count, labels = cv2.connectedComponents(mask.astype(np.uint8))
    labels, seeded = np.asarray(labels, np.int32), np.zeros(count, bool)
    seeded[labels[seeds & mask]] = True
    return seeded.take(labels)
