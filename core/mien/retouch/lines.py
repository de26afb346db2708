"""Finds lines of one width, in every direction."""

import itertools
from dataclasses import dataclass

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Integers, Mask
from mien.imaging.compiled import in_parallel, kernel
from mien.imaging.planes import blurred, disc, multiplied, weighted_mean
from mien.imaging.streamlines import directions
from mien.retouch.gabor import Ridges, gabor_ridges
from mien.retouch.mixture import Labelling, label_flaws

PIXELS_PER_WIDTH = 1.0
"""Each width is sought on a grid of its own, on which it is this many pixels."""

# The share of the odd Gabor response that is subtracted. Less takes shadow edges for lines; more loses side-lit
# creases.
_EDGE_PENALTY = 0.5
# The β of eq. 18, here for agreement with the neighbours' orientation.
_ORIENTATION_SUPPORT = 1.5
# Hysteresis: a line that is salient somewhere is followed until it is this many times fainter than the threshold. Its
# salience decays with each pixel, so that it does not leak far into the texture.
_FOLLOW, _FOLLOW_DECAY = 1.7, np.float32(0.985)
# A step in widths. Then in steps, each way: the run over which a line must hold its contrast, and a longer one, over
# which the eye picks out a line that is fainter by the bonus.
_STRIDE, _SHORT_STEPS, _LONG_STEPS = 2, 3, 10
_LONG_BONUS = np.float32(1.65)
# Pixels with less contrast than this are not traced, which saves most of the time.
_FAINTEST = 0.25
# In log brightness. Responses are capped here in the mean, so that a deep crease does not hide its neighbours.
_DEEPEST_CLUTTER = 0.1
# In widths: the window in which the surrounding roughness and clutter are averaged.
_BACKGROUND_WINDOW = 6
# The share of its contrast that a pixel keeps if the mixture calls it skin, so that the mixture has no veto.
_UNLABELLED_SHARE = 0.6
# Along a run, a pixel counts in full within 12 degrees of the run's direction, and not at all beyond 31.
_ALIGNMENT_SLOPE = np.float32(2.2)
# In the long run no pixel counts for more than this multiple of the first, so that one mole does not make a line.
_MOST_OVER_OWN = np.float32(1.5)
# In widths: how far to each side a line's lit fold reaches.
_FLANK = 3.2


@dataclass(frozen=True, kw_only=True)
class LineScale:
    """One width of line, and the thresholds at which a line of that width counts."""

    width: float
    """The sigma of the crease's profile, in pupil distances."""
    floor: float
    """The depth, in log brightness, that counts on perfectly smooth skin."""
    over_roughness: float
    """The depth that counts on rough skin, in multiples of its roughness."""
    over_clutter: float
    """The same in multiples of the mean response nearby, since many tiny parallel lines are texture."""
    pale_weight: float
    """How much a pale line, such as a scar, counts beside a dark one, from 0 to 1."""
    broadness: float
    """0 for a wrinkle, 1 for a fold so broad that it may be the shape of the face."""


# Each width is about twice the last. Lower thresholds find fainter lines but take pores for them. The broad scales need
# more depth and ignore pale ridges, because at that size both are usually the face's own shading.
SCALES = (
    LineScale(width=0.004, floor=0.019, over_roughness=5.8, over_clutter=2.3, pale_weight=0.6, broadness=0.0),
    LineScale(width=0.008, floor=0.022, over_roughness=5.5, over_clutter=1.8, pale_weight=0.6, broadness=0.0),
    LineScale(width=0.016, floor=0.038, over_roughness=5.5, over_clutter=0.0, pale_weight=0.0, broadness=0.5),
    LineScale(width=0.030, floor=0.055, over_roughness=5.0, over_clutter=0.0, pale_weight=0.0, broadness=1.0),
)


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines of one width, as planes on that width's own grid."""

    scale: LineScale
    salience: Floats
    """The salience of the line that each pixel belongs to, flanks included. The default threshold is 1."""
    core: Floats
    """The same without the flanks."""
    axis: Floats
    """(height, width, 2) the cosine and sine of twice the lines' angle, times how sure it is. These add up."""
    ridges: Ridges
    labelling: Labelling


def find_lines(light: Floats, skin: Mask, scale: LineScale, width: float) -> Lines:
    """Find the lines that are ``width`` pixels wide in ``light``.

    ``light`` is (height, width) log brightness, continued smoothly beyond ``skin``.
    """
    ridges = gabor_ridges(light, width, edge_penalty=_EDGE_PENALTY, pale_weight=scale.pale_weight)
    depth = np.maximum(ridges.depth, 0)
    axis = cv2.merge([np.cos(2 * ridges.angle), np.sin(2 * ridges.angle)])
    # In place of the paper's cos θ, which favours level lines: how well a pixel agrees with its neighbours.
    energy = depth * depth
    around = blurred(multiplied(axis, energy), 2 * width)
    agreement = (axis[..., 0] * around[..., 0] + axis[..., 1] * around[..., 1]) / (blurred(energy, 2 * width) + 1e-9)
    labelling = label_flaws(depth, _ORIENTATION_SUPPORT * np.maximum(agreement, 0), skin)

    # Two classes find "flaws" on any skin, so they must also stand out from a floor and from the grain round them.
    window = _BACKGROUND_WINDOW * width
    roughness = scale.over_roughness * weighted_mean(ridges.roughness, skin, window)
    clutter = scale.over_clutter * weighted_mean(np.minimum(depth, _DEEPEST_CLUTTER), skin, window)
    least_depth = np.sqrt(scale.floor**2 + np.maximum(roughness, clutter) ** 2)
    contrast = depth * skin / least_depth
    contrast *= np.minimum(_UNLABELLED_SHARE + labelling.posterior, 1)
    salience = np.zeros_like(contrast)
    direction, stride = directions(around), np.float32(_STRIDE * width)
    in_parallel(
        lambda band: _average_along_lines(contrast, axis, direction, stride, *band, salience),
        itertools.pairwise((0, len(light) // 2, len(light))),
    )
    _hysteresis(salience, _FOLLOW * contrast)
    strength = np.minimum(contrast, salience)
    sure = blurred(multiplied(axis, strength * strength * strength), 2 * width)
    return Lines(scale, cv2.dilate(salience, disc(_FLANK * width)), salience, sure, ridges, labelling)


@kernel
def _average_along_lines(
    contrast: Floats, axis: Floats, direction: Floats, stride: np.float32, top: int, bottom: int, salience: Floats
) -> None:
    """Write the ``salience`` of some rows: the mean contrast along each streamline, on a short or a long run."""
    rows, columns = contrast.shape
    zero, one = np.float32(0), np.float32(1)
    for row in range(top, bottom):
        for column in range(columns):
            own = contrast[row, column]
            if own < _FAINTEST:
                continue
            near = far = own
            for heading in (one, -one):
                x, y = np.float32(column + 0.5), np.float32(row + 0.5)
                dx, dy = heading * direction[row, column, 0], heading * direction[row, column, 1]
                for taken in range(_LONG_STEPS):
                    x, y = x + stride * dx, y + stride * dy
                    i, j = np.uint32(y), np.uint32(x)
                    if x < 0 or y < 0 or i >= rows or j >= columns:
                        break
                    # Only what runs our way counts: the cosine of twice the angle between the two.
                    alike = axis[i, j, 0] * (dx * dx - dy * dy) + axis[i, j, 1] * (dx + dx) * dy
                    counted = contrast[i, j] * min(max(_ALIGNMENT_SLOPE * alike - one, zero), one)
                    near += counted if taken < _SHORT_STEPS else zero
                    far += min(counted, _MOST_OVER_OWN * own)
                    onward = one if dx * direction[i, j, 0] + dy * direction[i, j, 1] >= 0 else -one
                    dx, dy = onward * direction[i, j, 0], onward * direction[i, j, 1]
            near, far = near / np.float32(2 * _SHORT_STEPS + 1), far / np.float32(2 * _LONG_STEPS + 1)
            salience[row, column] = max(min(near, own), _LONG_BONUS * min(far, own))


def _hysteresis(salience: Floats, limit: Floats) -> None:
    """Spread each value to its neighbours as far as ``limit`` lets it: hysteresis, for every threshold at once."""
    limit[[0, -1]] = limit[:, [0, -1]] = 0
    places = np.flatnonzero(limit > np.maximum(salience, _FAINTEST))
    for step, order in 2 * ((1, places), (-1, places[::-1].copy())):
        _spread(salience.reshape(-1), limit.reshape(-1), order, step, step * salience.shape[1])


@kernel
def _spread(salience: Floats, limit: Floats, places: Integers, across: int, down: int) -> None:
    """One sweep over flat planes, which takes from the four neighbours that it has passed."""
    for at in places:
        behind = max(salience[at - down - across], salience[at - down])
        behind = max(behind, max(salience[at - down + across], salience[at - across]))
        salience[at] = max(salience[at], min(_FOLLOW_DECAY * behind, limit[at]))
