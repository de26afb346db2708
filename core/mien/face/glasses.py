"""Traces glasses from their bridge, the one part that every pair has and that shows against bare skin."""

import cv2
import numpy as np

from mien.face import anatomy
from mien.face.frame import FaceFrame
from mien.imaging.arrays import Floats, Mask
from mien.imaging.planes import blurred, dilated, touching

# The logistic regression on ``cues`` that resources/training/fit_glasses.py prints, with its intercept last.
_CUE_WEIGHTS = np.array([5.3, -4.6, 2.9, 0.6, 0.0])
# The network's log odds are held to this range. It is too coarse to see a wire, so its "no" counts for little.
_NETWORK_ODDS = (-0.3, 3.0)
# In pupil distances: even a small lens reaches this far from the pupil.
_LEAST_LENS = 0.29
# The step in log colour that is a rim.
_RIM_STEP = 0.2
# Lenses reach this far below the pupils, in pupil distances; large ones are followed further by their rims.
_LENS_DROP = 0.5
# In pupil distances: a lens is a superellipse, centred a little outside and below its pupil, and the bridge and arms
# lie in a level band a little above the pupils. Larger zones cost bare skin; smaller ones let a rim be retouched.
_LENS_HALF_WIDTH, _LENS_HALF_HEIGHT = 0.56, _LENS_DROP - 0.07
_LENS_OUTWARD, _LENS_DOWNWARD = 0.04, 0.09
_BAND_RISE, _BAND_HALF_HEIGHT = 0.07, 0.24
_RIM_REACH = 0.25
# In pupil distances: the half width of the strip down the nose, and how far a bridge may arch within it.
_STRIP_HALF_WIDTH, _BRIDGE_ARCH = 0.08, 0.055
# An edge is judged by this quantile across the strip, so it must span most of the nose, which a glint does not.
_BRIDGE_QUANTILE = 0.2


def odds_by_cues(log_rgb: Floats, frame: FaceFrame) -> float:
    """The log odds of glasses in ``log_rgb``, the (height, width, 3) view of ``frame``."""
    return float(_CUE_WEIGHTS @ (*cues(log_rgb, frame), 1))


def find_glasses(log_rgb: Floats, frame: FaceFrame, odds: Floats, by_cues: float) -> tuple[Mask, Mask, Mask]:
    """Find glasses in that view. ``odds`` are the network's, for glasses.

    Returns three masks, which are empty if there are none: the frames as far as they show, all that the glasses may
    cover, and where a rim may lie, since that of a rimless lens cannot be traced.
    """
    belief = float(np.clip(np.median(odds[frame.hull(anatomy.EYES[0] + anatomy.EYES[1])]), *_NETWORK_ODDS))
    if belief + by_cues < 0:
        nothing = np.zeros(frame.shape, bool)
        return nothing, nothing, nothing
    down, steps = _edges(log_rgb)
    unit, band = frame.unit, _usual_extent(frame, _bridge_row(down, frame))
    reach = dilated(band, _RIM_REACH * unit) & ~frame.hull(anatomy.NOSTRILS, 0.05) & frame.hull(anatomy.OUTLINE, 0.05)
    edges = dilated(reach & (steps > _RIM_STEP), 0.02 * unit)
    frames = dilated(touching(edges, band), 0.02 * unit)
    # Rims that show all the way round wall the eyes off from the cheeks, and then nothing else need be spared.
    cheeks = touching(~frames, frame.path(anatomy.CHEEK_CENTRES, 0.02))
    under_eyes = np.logical_or(*(frame.path(side, 0.01) for side in anatomy.UNDER_EYES))
    if not (cheeks & under_eyes).any():
        return frames, frames, frames
    glasses = band | dilated(frames, 0.03 * unit)
    within_any_lens = np.logical_or(*(frame.path((pupil, pupil), _LEAST_LENS) for pupil in anatomy.PUPILS))
    return frames, glasses, glasses & ~within_any_lens | frames


def cues(log_rgb: Floats, frame: FaceFrame) -> tuple[float, float, float, float]:
    """The log contrasts of a bridge, of the skin itself, and of the fainter lens's inner and lower rim.

    A crease across the nose is as dark as a bridge, but it is shorter, lies in rough skin, and leads to no rim.
    """
    down, steps = _edges(log_rgb)

    def window(plane: Floats, x: float, y: float, half_width: float, half_height: float) -> Floats:
        size = (round(2 * half * frame.unit) + 1 for half in (half_width, half_height))
        return cv2.getRectSubPix(plane, tuple(size), (float(x), float(y)))

    nose, pupils = frame.points[anatomy.NASION, 0], frame.points[anatomy.PUPILS, :]
    bridge = _best_path(window(down, nose, _bridge_row(down, frame), 0.16, 0.095))
    inner = min(
        _best_path(window(steps, nose + 0.165 * frame.unit * np.sign(x - nose), y + 0.17 * frame.unit, 0.1, 0.11).T)
        for x, y in pupils
    )
    lower = min(_best_path(window(down, x, y + 0.39 * frame.unit, 0.22, 0.17)) for x, y in pupils)
    return bridge, float(np.log(np.median(steps[frame.hull(anatomy.MID_FACE)]) + 0.01)), inner, lower


def _best_path(steps: Floats) -> float:
    """The mean log step along the strongest unbroken path from the left side to the right."""
    total = np.zeros((len(steps), 1), np.float32)
    for column in np.log(steps + 0.02).T:
        total = cv2.dilate(total, np.ones((3, 1), np.uint8)) + column[:, None]
    return float(total.max() / steps.shape[1])


def _usual_extent(frame: FaceFrame, bridge_row: float) -> Mask:
    """Where the lenses, bridge and arms of an ordinary pair of glasses would lie."""
    unit, pupils = frame.unit, frame.points[anatomy.PUPILS, :]
    middle_x, middle_y = pupils[:, 0].mean(), pupils[:, 1].mean()
    rows, columns = np.indices(frame.shape)
    band = np.abs(rows - middle_y + _BAND_RISE * unit) < _BAND_HALF_HEIGHT * unit
    # The arms may run high or low, but between the eyes nothing lies above the bridge that was found.
    band &= (np.abs(columns - middle_x) > 0.5 * unit) | (rows > bridge_row - 0.06 * unit)
    for x, y in pupils:
        x += _LENS_OUTWARD * unit * np.sign(x - middle_x)
        across = np.abs((columns - x) / _LENS_HALF_WIDTH)
        down = np.abs((rows - y - _LENS_DOWNWARD * unit) / _LENS_HALF_HEIGHT)
        band |= across**3 + down**3 < unit**3
    return np.asarray(band)


def _edges(log_rgb: Floats) -> tuple[Floats, Floats]:
    """The step in colour down each pixel, and that in any direction."""
    smooth = blurred(log_rgb, 0.7)
    down = _steps(smooth, 0, 1)
    return down, np.hypot(down, _steps(smooth, 1, 0))


def _steps(log_rgb: Floats, dx: int, dy: int) -> Floats:
    """The root mean square over the channels of the difference across each pixel."""
    return np.asarray(np.sqrt(cv2.transform(cv2.Sobel(log_rgb, -1, dx, dy, ksize=1) ** 2, np.full((1, 3), 1 / 3))))


def _bridge_row(down: Floats, frame: FaceFrame) -> float:
    """The row of the strongest edge that runs right across the nose, straight or arched."""
    (top_x, top), (bottom_x, bottom) = frame.points[[anatomy.BELOW_GLABELLA, anatomy.MID_NOSE]]
    rows = np.arange(top - 0.03 * frame.unit, max(bottom, top + 1), dtype=np.float32)[:, None]
    half = round(_STRIP_HALF_WIDTH * frame.unit)
    columns = (np.interp(rows, [top, bottom], [top_x, bottom_x]) + np.arange(-half, half + 1)).astype(np.float32)
    strip = cv2.remap(down, columns, np.broadcast_to(rows, columns.shape).copy(), cv2.INTER_LINEAR)
    near = cv2.dilate(strip, np.ones((round(_BRIDGE_ARCH * frame.unit) | 1, 1), np.uint8))
    steps = np.quantile(near, _BRIDGE_QUANTILE, axis=1)
    return float(rows[steps.argmax(), 0])
