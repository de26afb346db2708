"""Where a head's hair may be, roughly: planes in the networks' frame, for the matte to refine."""

import numpy as np
import scipy

from mien.aging.hair_on_skin import closed
from mien.face import anatomy
from mien.face.frame import FaceFrame
from mien.face.neck import below_jaw
from mien.face.parts import person_of
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Mask, Picture
from mien.imaging.colour import brightness, redness, to_log, yellowness
from mien.imaging.planes import blurred, dilated, eroded, smoothstep, touching

# In log odds: the network's level below which a pixel teaches what hair is not, the least that it counts for, and the
# most that colour can say, with its weight. Colour outvotes the network only if it is all but peculiar to the hair.
_SURELY_NOT, _LEAST_ODDS, _MOST_VOTE, _COLOUR_WEIGHT = -4, -4, 3.0, 2.4
_BINS = 24
# In log levels of the strongest channel: the gap within which the folds of a garment could pass for hair.
_AS_DARK = 0.8
# In log odds: the network's level for skin in deep shadow.
_SHADED_SKIN = -3
# The least probability of a person at which colour has a say.
_SUSPECTED = 0.05
# In pupil distances: the half width of the widest dark gap between locks.
_SHADE_RADIUS = 0.1
# In log odds: where the network begins to suspect whiskers, and where that is enough beside a beard that it is sure of.
_STUBBLE_ODDS = (-7.5, -4.5)
# In square pupil distances: the area of sure beard from which there may be stubble round it too.
_BEARD_AREA = (0.05, 0.3)
# In pupil distances: how far a sideburn reaches onto the face, and stubble down the neck.
_SIDEBURN, _DOWN_NECK = 0.2, 0.6
# In pupil distances: the half width of the thickest rim of a pair of glasses.
_THICKEST_RIM = 0.06


def hair_by_colour(pixels: Picture, head: FaceSkin, frame: FaceFrame, hair: Floats) -> Floats:
    """The probability of hair once this head's own colours have had their say, which brings in tails and braids.

    Where the clothes or the backdrop share those colours, they say nothing.
    """
    view, odds = to_log(frame.view(pixels)), head.segments.odds("hair", frame)
    present, sure = frame.in_picture(pixels.shape), hair > 0.85
    if sure.sum() < 0.1 * frame.unit**2:
        return hair
    person, skin, neck = person_of(head, frame), head.segments.odds("skin", frame), below_jaw(frame)
    beside = frame.hull(anatomy.OUTLINE, 0.7)
    beside[round(frame.points[anatomy.CHIN, 1]) :] = False
    # Only skin, what lies well away from the head, and the backdrop above the ears are surely something else.
    backdrop = ~dilated((person > 0.6) | sure, 0.15 * frame.unit) & (_below_ears(frame) < 0)
    away, unlikely = ~(dilated(sure, 0.5 * frame.unit) | beside), present & (odds < _SURELY_NOT)
    clothes = unlikely & neck & (person > 0.5) & (skin < 0) & ~(beside | dilated(hair > 0.5, 0.2 * frame.unit))
    vote = _votes(view, sure, unlikely & (away | backdrop | (skin > 0)), clothes)
    # Neither network suspects dark foliage behind a shoulder, where one or the other half sees a real tail.
    vote *= dilated(person > _SUSPECTED, 1) | (odds > _SURELY_NOT / 2)
    # The shadow under a chin is as dark as hair.
    vote[neck & (skin > np.maximum(odds, _SHADED_SKIN))] = 0
    odds = np.maximum(odds, _LEAST_ODDS) + _COLOUR_WEIGHT * blurred(vote, 0.6)
    # Deep shade between locks has no colour to vote with, and would be left as black spots.
    light = brightness(view)
    shade = light < np.median(light[sure])
    odds = np.where(shade, closed(odds, _SHADE_RADIUS * frame.unit), odds)
    odds[frame.hull(anatomy.OUTLINE) | ~present | backdrop] = -10
    rooted = sure | (beside & frame.hull(anatomy.OUTLINE, 0.25))
    return np.asarray((0.5 + 0.5 * np.tanh(odds)) * dilated(touching(sure | (odds > 0), rooted), 2), np.float32)


def _votes(log_rgb: Floats, hair: Mask, other: Mask, clothes: Mask) -> Floats:
    """The log odds, from 0 up, by which each pixel's colour is more the ``hair``'s than that of anything ``other``."""
    colours = np.dstack([brightness(log_rgb) / 0.22, redness(log_rgb) / 0.05, yellowness(log_rgb) / 0.05])
    bins = tuple(np.moveaxis(np.clip(colours + np.array([16, 8, 8]), 0, _BINS - 1).astype(int), 2, 0))
    cells = np.ravel_multi_index(bins, (_BINS,) * 3)

    def density(where: Mask, out_of: Mask) -> Floats:
        counts = np.bincount(cells[where], minlength=_BINS**3).reshape((_BINS,) * 3) / out_of.sum()
        return np.asarray(scipy.ndimage.gaussian_filter(counts, 0.8).ravel()[cells] + 1e-4)

    against = density(other, hair)
    # A tight crop shows too little of a dark jacket to outweigh the hair, so clothes about as dark count in full.
    if clothes.any() and np.ptp([np.median(log_rgb[each], axis=0).max() for each in (hair, clothes)]) < _AS_DARK:
        against = np.maximum(against, density(clothes, clothes))
    return np.asarray(np.clip(np.log(density(hair, hair) / against), 0, _MOST_VOTE), np.float32)


def scalp_zone(head: FaceSkin, frame: FaceFrame) -> Floats:
    """Where hair so short that the skin shows through could be. The network half sees it, and calls it skin."""
    hair, skin = (head.segments.odds(name, frame) for name in ("hair", "skin"))
    on_head = blurred(dilated(np.maximum(hair, skin) > -1, 1).astype(np.float32), 1)
    eyes = frame.hull((*anatomy.EYES[0], *anatomy.EYES[1], *anatomy.BROW_TOPS[0], *anatomy.BROW_TOPS[1]), 0.08)
    on_head *= 1 - blurred(eyes.astype(np.float32), 1)
    return np.asarray(smoothstep(hair, -7.5, -4.5) * on_head * smoothstep(_below_ears(frame), 0.05, -0.2))


def open_to_strays(head: FaceSkin, frame: FaceFrame, hair: Floats) -> Mask:
    """Not the face, nor clothes away from the hair, whose lines and seams would pass for stray hairs."""
    face = dilated(frame.hull(anatomy.OUTLINE), 2) & (hair < 0.02)
    person = person_of(head, frame) > 0.5
    clothes = person & below_jaw(frame) & (head.segments.odds("skin", frame) < 0)
    return np.asarray(~(face | (clothes & ~dilated(hair > 0.5, 0.25 * frame.unit))))


def stubble_zone(head: FaceSkin, frame: FaceFrame, beard: Floats) -> Floats:
    """Where whiskers may grow round a beard: up the cheeks to the sideburns, and down the neck."""
    sure = beard > 0.6
    bearded = float(np.interp(sure.sum() / frame.unit**2, _BEARD_AREA, (0, 1)))
    if not bearded:
        return np.zeros_like(beard)
    whiskers, skin = (head.segments.odds(name, frame) for name in ("beard", "skin"))
    face = frame.hull(anatomy.OUTLINE, 0.07)
    zone = smoothstep(whiskers, *_STUBBLE_ODDS) * (face | (skin > 0) | (whiskers > -2)) * ~frame.hull(anatomy.MID_FACE)
    zone[below_jaw(frame) & (skin > 0) & dilated(sure, _DOWN_NECK * frame.unit)] = 1
    for side in zip(anatomy.EAR_FRONTS, anatomy.EAR_LOBES, anatomy.JAW_ANGLES, strict=True):
        zone[frame.path(side, _SIDEBURN) & face & (np.maximum(skin, whiskers) > -3)] = 1
    return np.asarray(bearded * blurred(zone * dilated(sure, frame.unit), 1.5))


def pale_zone(head: FaceSkin, frame: FaceFrame) -> Floats:
    """Where white hair could be, which the network often takes for skin: above the face, and round any whiskers."""
    whiskers = head.segments.odds("beard", frame)
    zone = closed(scalp_zone(head, frame), 0.25 * frame.unit) * ~frame.hull(anatomy.OUTLINE)
    zone = np.maximum(zone, smoothstep(head.segments.odds("hair", frame), -4.5, -2.5) * (_below_ears(frame) < 0))
    beard = smoothstep(whiskers, -5, -2.5) * dilated(whiskers > 0, 0.5 * frame.unit) * frame.hull(anatomy.OUTLINE, 0.3)
    return blurred(np.maximum(zone, beard * (_below_ears(frame) > 0.1)), 1.5)


def _below_ears(frame: FaceFrame) -> Floats:
    """A column: how far each row lies below the ears, in pupil distances."""
    rows = np.arange(frame.shape[0], dtype=np.float32)[:, None]
    return np.asarray((rows - float(frame.points[anatomy.EAR_FRONTS, 1].mean())) / frame.unit)


def features_of(head: FaceSkin) -> Mask:
    """What is dark and is no hair of the head: eyes, lips, nostrils and glasses. Brows grey on their own."""
    frame = head.frame
    hulls = (*anatomy.EYES, *anatomy.BROW_HAIR, anatomy.LIPS, anatomy.NOSTRILS)
    # A dark fringe or sideburn that touches a pair of glasses is taken for their frame, but is thicker than any.
    hair, radius = head.segments.odds("hair", frame), _THICKEST_RIM * frame.unit
    could_be_hair = (hair > 1) | ((_below_ears(frame) > 0.1) & ~frame.hull(anatomy.MID_FACE))
    frames = dilated(head.frames, 3) & ~(dilated(eroded(head.frames, radius), 2 * radius) & could_be_hair)
    visible = (hair < 1) | (frames & frame.hull(anatomy.OUTLINE, 0.03))
    return np.asarray(np.logical_or.reduce([frames, *(frame.hull(each, 0.025) for each in hulls)]) & visible)
