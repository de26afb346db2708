"""Which pixels of a face are bare skin.

The mesh gives the features, and the network a coarse outline of the skin. A model of colour and texture, learnt from
the same photo, draws that outline closely and finds the wisps that the network cannot see.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np

from mien.face import anatomy
from mien.face.finding import Face
from mien.face.frame import FaceFrame
from mien.face.glasses import find_glasses, odds_by_cues
from mien.face.neck import Neck, find_neck
from mien.face.segmenting import Segments, segment
from mien.imaging.arrays import Floats, Mask, Picture
from mien.imaging.colour import brightness, redness, to_log, yellowness
from mien.imaging.compiled import kernel, side_by_side
from mien.imaging.planes import blurred, components, dilated, eroded, resized, resized_mask, scaled_shape, touching

# Pixels to the pupil distance. More would resolve finer hairs, at a cost that grows with the square.
_UNIT = 128
# How far the forehead may reach above the mesh, in pupil distances.
_FOREHEAD_RISE = 0.45
# Creases are narrower than twice this, and hair is wider.
_CREASE_RADIUS = 0.025
# In square pupil distances. An isolated patch smaller than this is a blemish on the skin, and a larger one covers it.
_LARGEST_BLEMISH_AREA = 0.03
# In pupil distances: how far bare skin keeps back from anything else, since the edge pixels are a mix of both.
_EDGE_MARGIN = 0.03
# The log density of "something else": what fits no class better than this is not skin.
_OUTLIER_LOG_DENSITY = -10.0
# The kernel's bandwidth in log brightness, log hue and log roughness. Shading moves brightness far more than hue.
_BRIGHTNESS_BANDWIDTH, _HUE_BANDWIDTH, _ROUGHNESS_BANDWIDTH = 0.22, 0.04, 0.22
_ROUGHNESS_CHANNEL = 3
# The density is built on this many samples, and its time grows in step. Fewer than the least are too few to learn from.
_DENSITY_SAMPLES, _LEAST_SAMPLES = 64, 20
# Seeds rougher than this quantile are dropped, since they may be stubble or stray hair.
_SMOOTH_QUANTILE = 0.85
# In log odds of skin: the prior outside the mesh and what being inside adds, the level above which a pixel may train
# the second pass, and the level below which it is surely covered. The cap limits one pixel's sway on its neighbours.
_PRIOR_OUTSIDE, _PRIOR_INSIDE_GAIN = -0.5, 2.5
_SURELY_SKIN, _SURELY_COVERED, _ODDS_CAP = 1, -3, 5
# Colour alone loses skin in deep shade or shine, and the network's edge is coarse. With these, the network can outvote
# colour only where it is sure.
_COLOUR_WEIGHT, _MOST_NETWORK_ODDS = 0.6, 4
# In pupil distances: how far above the temples an ear may reach.
_EAR_RISE = 0.25
# A fringe has this many times more gradient energy across than down, and at least this share of the cheeks' energy.
# Lower values take vertical frown lines for hair.
_STRAND_ANISOTROPY, _STRAND_ENERGY = 2, 0.8
# A stray hair hangs up to this many pupil distances, and is this much darker than its surroundings in log brightness.
_WISP_LENGTH, _WISP_CONTRAST = 0.16, 0.05


@dataclass(frozen=True, eq=False)
class FaceSkin:
    """The skin of one face and what hides it, as masks of ``frame.shape``."""

    face: Face
    frame: FaceFrame
    bare: Mask
    """Skin, for sure."""
    features: Mask
    """Eyes, lashes, brows, lips and nostrils."""
    covered: Mask
    """Hair, beard or the frames of glasses, for sure. Between this and ``bare`` lies what could be either."""
    frames: Mask
    glasses: Mask
    """What shows of any glasses, and all that they may cover."""
    segments: Segments
    _find_neck: Callable[[], Neck]

    @functools.cached_property
    def neck(self) -> Neck:
        return self._find_neck()

    def detached(self) -> "FaceSkin":
        """The same with its neck found, so that it neither reads the picture again nor keeps it in memory."""
        neck = self.neck
        return replace(self, _find_neck=lambda: neck)


def find_face_skin(pixels: Picture, face: Face) -> FaceSkin:
    """Classify the pixels round ``face`` as bare skin, features, hair or glasses."""
    frame = FaceFrame(face, _UNIT)
    log_rgb = to_log(frame.view(pixels))
    looks, segments = side_by_side(
        lambda: (_appearance(log_rgb), odds_by_cues(log_rgb, frame)), lambda: segment(pixels, face)
    )
    appearance, by_cues = looks
    coarse = segments.odds("skin", frame)
    features = _features(frame)
    outline = frame.hull(anatomy.OUTLINE)
    rows = np.arange(frame.shape[0])[:, None]
    scalp = (coarse > 0) & (rows < frame.points[anatomy.TEMPLES, 1].min() - _EAR_RISE * _UNIT)
    head = (_with_forehead(frame) | scalp) & frame.in_picture(pixels.shape)
    frames, glasses, rims = find_glasses(log_rgb, frame, segments.odds("glasses", frame), by_cues)
    seeds = frame.hull(anatomy.MID_FACE) & eroded(outline, 0.06 * _UNIT) & head & ~features & ~frames & (coarse > 0)
    by_colour = _skin_odds(appearance, frame, seeds, head, outline & ~features & ~frames)
    odds = _COLOUR_WEIGHT * by_colour + np.clip(coarse, -_ODDS_CAP, _MOST_NETWORK_ODDS)
    strands = touching(_strands(log_rgb, frame, seeds) | (odds < 0) & ~features, ~head)
    odds[strands & (odds > 0)] = -1

    not_skin = _solid((odds < 0) | ~head, features | ~head)
    not_skin |= _wisps(log_rgb, frame, not_skin & ~features)
    bare = eroded(~not_skin, _EDGE_MARGIN * _UNIT) & ~features & ~rims
    bare = touching(dilated(eroded(bare, 0.03 * _UNIT), 0.04 * _UNIT) & bare, eroded(outline, 0.1 * _UNIT))
    above_jaw = rows < frame.points[anatomy.EAR_FRONTS, 1].mean()
    covered = _solid((odds < _SURELY_COVERED) & (outline | above_jaw), features | ~head) & dilated(head, 0.18 * _UNIT)
    covered = dilated(covered, 0.015 * _UNIT) | frames
    return FaceSkin(
        face,
        frame,
        bare,
        features,
        covered,
        frames,
        glasses,
        segments,
        functools.partial(find_neck, pixels, face, segments),
    )


def _features(frame: FaceFrame) -> Mask:
    """The mask of the eyes, brows, nostrils and lips. Each margin, in pupil distances, takes in the part's shadow."""
    parts = [frame.hull(eye, 0.005) for eye in anatomy.EYES]
    parts += [frame.hull(brow, 0.025) for brow in anatomy.BROWS]
    parts += [frame.path(wing, 0.035) for wing in anatomy.NOSE_WINGS]
    parts += [frame.hull(anatomy.LIPS, 0.035), frame.hull(anatomy.NOSTRILS, 0.03)]
    parts += [frame.path((corner, corner), 0.07) for corner in anatomy.MOUTH_CORNERS]
    return np.asarray(np.logical_or.reduce(parts))


def _with_forehead(frame: FaceFrame) -> Mask:
    """The mask of the mesh's outline, with its top raised in an arch to where a hairline could be."""
    raised = frame.points[list(anatomy.UPPER_OUTLINE)].copy()
    raised[:, 1] -= _FOREHEAD_RISE * _UNIT * np.sin(np.linspace(0.15, np.pi - 0.15, len(raised)))
    points = np.concatenate([raised, frame.points[list(anatomy.OUTLINE)]])
    return frame.polygon(cv2.convexHull(points.astype(np.float32))[:, 0])


def _appearance(log_rgb: Floats) -> Floats:
    """Brightness, two hues and roughness at half size, as (height, width, 4), each divided by its bandwidth."""
    light = brightness(log_rgb)
    shape = scaled_shape(light.shape, 0.5)
    # A median, so that a lone crease or mole is not rough, while hair, which is rough all over, is.
    detail = cv2.convertScaleAbs(light - blurred(light, 1.2), alpha=1000)
    roughness = np.log(resized(cv2.medianBlur(detail, 11).astype(np.float32), shape) + 4)
    smooth = cv2.medianBlur(resized(log_rgb, shape), 3)
    return np.dstack(
        [
            brightness(smooth) / _BRIGHTNESS_BANDWIDTH,
            redness(smooth) / _HUE_BANDWIDTH,
            yellowness(smooth) / _HUE_BANDWIDTH,
            roughness / _ROUGHNESS_BANDWIDTH,
        ]
    )


def _skin_odds(appearance: Floats, frame: FaceFrame, seeds: Mask, head: Mask, inner: Mask) -> Floats:
    """The log odds that each pixel of the frame is skin.

    Skin is learnt from ``seeds``, and hair and backdrop from just outside ``head``. The prior favours ``inner``, the
    inside of the mesh without its features.
    """
    shape = appearance.shape[:2]
    seeds, inner = resized_mask(seeds, shape), resized_mask(inner, shape)
    if seeds.sum() < _LEAST_SAMPLES:
        return np.full(frame.shape, -1, np.float32)
    above_ears = np.indices(shape)[0] < frame.points[anatomy.EAR_FRONTS, 1].mean() / 2
    head = resized_mask(head, shape)
    near = dilated(head, 0.1 * _UNIT)
    others = near & ~head & above_ears
    beard = resized_mask(frame.hull(anatomy.BEARD), shape)
    prior = _PRIOR_INSIDE_GAIN * blurred(inner.astype(np.float32), 4) + _PRIOR_OUTSIDE

    # Crow's feet are as rough as hair, so beside the eyes only colour may decide.
    corners = resized_mask(np.logical_or(*(frame.hull(corner, 0.06) for corner in anatomy.EYE_CORNERS)), shape)
    roughness = appearance[..., _ROUGHNESS_CHANNEL]
    roughness[corners] = np.minimum(roughness[corners], np.median(roughness[seeds]))
    prior += corners & inner
    samples = appearance[seeds & (roughness <= np.quantile(roughness[seeds], _SMOOTH_QUANTILE))]
    rest = np.logaddexp(_log_density(appearance, appearance[others], near) - 1, _OUTLIER_LOG_DENSITY)
    odds = _log_density(appearance, samples, near) - rest + prior
    # Learn again from all that was found, which brings in the shaded side. A beard must not teach the model.
    found = (odds > _SURELY_SKIN) & inner & ~beard
    if found.sum() > _LEAST_SAMPLES:
        odds = _log_density(appearance, appearance[found], near) - rest + prior
    return resized(blurred(np.clip(odds, -_ODDS_CAP, _ODDS_CAP).astype(np.float32), 1.0), frame.shape)


def _log_density(appearance: Floats, samples: Floats, where: Mask) -> Floats:
    """The log of a Gaussian kernel density estimate at the pixels in ``where``, up to a constant.

    ``appearance`` is (height, width, 4) and ``samples`` is (count, 4), both in bandwidths. scikit-learn's
    ``KernelDensity`` takes about 0.1 s a call for this, where the compiled loop takes about 1 ms.
    """
    density = np.zeros(where.shape, np.float32)
    if len(samples):
        chosen = samples[np.linspace(0, len(samples) - 1, _DENSITY_SAMPLES).astype(int)]
        _add_up_kernels(appearance, np.ascontiguousarray(chosen.T), where, density)
    return np.asarray(np.log(density + 1e-13))


@kernel
def _add_up_kernels(appearance: Floats, centres: Floats, where: Mask, density: Floats) -> None:
    """Write the mean of unit Gaussians at (4, count) ``centres`` into ``density``, for the pixels in ``where``."""
    count = centres.shape[1]
    for y in range(appearance.shape[0]):
        for x in range(appearance.shape[1]):
            if where[y, x]:
                a, b, c, d = appearance[y, x, 0], appearance[y, x, 1], appearance[y, x, 2], appearance[y, x, 3]
                total = np.float32(0)
                for k in range(count):
                    square = (a - centres[0, k]) ** 2 + (b - centres[1, k]) ** 2
                    square += (c - centres[2, k]) ** 2 + (d - centres[3, k]) ** 2
                    # exp(-square / 2), in a form that vectorises.
                    total += max(np.float32(1) - square * np.float32(1 / 128), np.float32(0.6)) ** 64
                density[y, x] = total / count


def _strands(log_rgb: Floats, frame: FaceFrame, seeds: Mask) -> Mask:
    """Fine, steep, parallel lines on the forehead: a fringe, which can be just the colour of the skin."""
    light = brightness(log_rgb)
    detail = blurred(light, 0.6) - blurred(light, 2.0)
    across, down = (blurred(cv2.Sobel(detail, -1, dx, 1 - dx) ** 2, 0.03 * _UNIT) for dx in (1, 0))
    usual = np.median((across + down)[seeds]) if seeds.any() else np.inf
    above_brows = np.indices(frame.shape)[0] < frame.points[anatomy.BROW_PEAKS, 1].mean()
    return np.asarray(above_brows & (across > _STRAND_ANISOTROPY * down) & (across > _STRAND_ENERGY * usual))


def _wisps(log_rgb: Floats, frame: FaceFrame, hair: Mask) -> Mask:
    """Single hairs that hang a little way down from the hairline."""
    light = brightness(log_rgb)
    hair = hair & (np.indices(frame.shape)[0] < frame.points[anatomy.FOREHEAD_CENTRE, 1])
    drop = round(_WISP_LENGTH * _UNIT)
    beneath = cv2.dilate(hair.view(np.uint8), np.ones((drop, 1), np.uint8), anchor=(0, drop - 1)) > 0
    dark = dilated(blurred(light, 2.5) - light > _WISP_CONTRAST, 1)
    return np.asarray(touching(dark & beneath | hair, hair) & ~hair)


def _solid(mask: Mask, anchors: Mask) -> Mask:
    """Drop what is as thin as a crease, or as small as a blemish and joined to no anchor."""
    radius = _CREASE_RADIUS * _UNIT
    thick = dilated(eroded(mask, radius), radius + 1) & mask
    labels, areas = components(thick)
    large = (areas > _LARGEST_BLEMISH_AREA * _UNIT**2)[labels]
    return touching(thick, anchors | large)


def warm_up_skin() -> None:
    """Compile or load the kernel, which a picture with no face never reaches."""
    appearance = np.zeros((2, 2, 4), np.float32)
    _log_density(appearance, appearance[0], np.ones((2, 2), bool))
