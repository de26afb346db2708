"""The part of a texture that repeats, such as the courses of a wall. Patches drift out of step without it."""

import numpy as np
import scipy

from mien.fill.texture import Palette
from mien.imaging.arrays import Floats, Integers, Mask

# The correlation from which a pattern counts as repeating, and how far it may be stretched to tile.
_REPEATS = 0.25
_MOST_STRETCH = 0.2
# The first peak that reaches this share of the highest is the period. The highest itself is often a multiple of it.
_NEARLY_HIGHEST = 0.85
# In pixels: the shortest period of any pattern, and the shortest spacing of joints.
_SHORTEST_PERIOD, _SHORTEST_SPACING = 3, 12
# The longest spacing of joints, as a share of the swatch.
_LONGEST_SPACING = 0.62
# Joints show in the means along rows or columns. Those must vary this many times more than chance would have them, and
# repeat with this correlation.
_ABOVE_CHANCE, _JOINTS_REPEAT = 4.0, 0.55
# As a share of the period: how far a patch may lie from its place on the lattice, since no real joints are quite even.
_PLAY = 0.02


def period_of(covariance: Floats) -> float | None:
    """The pattern's period in pixels, from the covariance by lag along one axis, or None if it does not repeat."""
    count = len(covariance) // 2
    overlap = 1 - np.arange(count) / count
    # Longer lags rest on too few pairs of pixels to be believed.
    correlation = (covariance[:count] / overlap / covariance[0])[: count * 3 // 5]
    peaks = _local_maxima(correlation)
    peaks = peaks[peaks >= _SHORTEST_PERIOD]
    # A peak counts by how far it stands above the trough before it, or a slow decay would pass for one.
    heights = correlation[peaks] - np.minimum.accumulate(correlation)[peaks].clip(0)
    if heights.max(initial=0) < _REPEATS:
        return None
    lag = _fundamental(peaks, heights)
    before, at, after = correlation[lag - 1 : lag + 2]
    return float(lag + (after - before) / (2 * (2 * at - before - after)))


def joint_spacing(rgb: Floats, axis: int) -> float | None:
    """The period of straight joints that cross a swatch's ``axis``, or None if it has none.

    Averaging along the joints finds them where they are fainter than the grain, or differ from it only in hue.
    """
    palette, length = Palette.of(rgb.reshape(-1, 3)), rgb.shape[axis]
    lags = np.arange(1, int(_LONGEST_SPACING * length) + 1)
    if not len(palette.axes) or len(lags) < _SHORTEST_SPACING + 2:
        return None
    planes = palette.planes(rgb).swapaxes(1, 1 + axis)
    halves = np.array([half.mean(axis=2) for half in np.array_split(planes, 2, axis=2)])
    halves = scipy.ndimage.gaussian_filter1d(halves, max(length / 256, 0.7))
    halves -= scipy.ndimage.gaussian_filter1d(halves, length / 16)
    # A joint is in both halves of the swatch, and chance is not.
    profile, chance = halves[0] + halves[1], np.square(halves[0] - halves[1]).mean(axis=1) + 1e-9
    profile = profile[np.square(profile).mean(axis=1) > _ABOVE_CHANCE * chance]
    if not len(profile):
        return None
    pairs = ((profile[:, lag:], profile[:, :-lag]) for lag in lags)
    correlation = np.array([(a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum() + 1e-12) for a, b in pairs])
    peaks = _local_maxima(correlation)
    peaks = peaks[correlation[peaks] > _JOINTS_REPEAT]
    if not len(peaks) or (first := _fundamental(lags[peaks], correlation[peaks])) < _SHORTEST_SPACING:
        return None
    # The farthest multiple gives the period most exactly.
    multiples = [(lag, round(lag / first)) for lag in lags[peaks].tolist()]
    lag, count = max((lag, count) for lag, count in multiples if abs(lag - count * first) <= count)
    return float(lag / count)


def _local_maxima(values: Floats) -> Integers:
    inner = values[1:-1]
    return 1 + np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]))


def _fundamental(lags: Integers, heights: Floats) -> int:
    """The lag of the first peak of a correlation that is nearly its highest."""
    return int(lags[np.argmax(heights > _NEARLY_HIGHEST * heights.max())])


def in_step(place: int, period: float | None, length: int) -> Mask:
    """Which of ``length`` places in a swatch have the phase of ``place``. With no period, all have."""
    if period is None:
        return np.ones(length, bool)
    offset = (np.arange(length) - place + period / 2) % period - period / 2
    return np.asarray(np.abs(offset) <= max(_PLAY * period, 0.5))


def whole_periods(length: int, period: float | None) -> int:
    """The nearest length that a pattern fits into a whole number of times, unless that is too far."""
    fitted = length if period is None else round(max(round(length / period), 1) * period)
    return fitted if abs(fitted - length) <= _MOST_STRETCH * length else length


def repeated(rgb: Floats, periods: list[float | None], shape: tuple[int, int]) -> Floats:
    """The mean of all the texture's repeats, laid out over ``shape``."""
    for axis, period in enumerate(periods):
        bins = round(period) if period else 1
        have, wanted = (
            (np.arange(count) / (period or 1) * bins).round().astype(int) % bins
            for count in (rgb.shape[axis], shape[axis])
        )
        folded = np.stack([rgb.compress(have == each, axis).mean(axis) for each in range(bins)], axis)
        rgb = folded.take(wanted, axis)
    return rgb
