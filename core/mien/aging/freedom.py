"""Where ageing may shade a head and move it, and what it must leave alone."""

import cv2
import numpy as np

from mien.face import anatomy
from mien.face.frame import FaceFrame
from mien.face.neck import below_jaw
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Mask
from mien.imaging.planes import blurred, dilated, distance_transform, resized, smoothstep

# In pupil distances: how far outside the face the movement dies away, and how far from what must not move.
_REACH, _RIGID_FADE = 0.45, 0.14
# In pupil distances: the gap at which lips show teeth, and the radius of an iris with its rim.
_OPEN_MOUTH, _IRIS = 0.025, 0.11
# How many times more skin a pixel holds than on a frontal face, where it is left alone and where it begins to be.
_EDGE_ON = (3.6, 2.0)
# In pixels: the step at which that is measured. It varies slowly.
_STRIDE = 4


def free_to_change(head: FaceSkin) -> Floats:
    """A weight in the head's frame: exactly zero on the irises, teeth, glasses and covers, and beyond the skin."""
    frame, unit = head.frame, head.frame.unit
    skin = frame.hull(anatomy.OUTLINE) | dilated(head.bare, 0.025 * unit)
    skin |= (head.segments.odds("skin", frame) > 0) & below_jaw(frame)
    fixed = head.frames | _covering(head)
    if is_mouth_open(head):
        fixed |= frame.hull(anatomy.INNER_LIPS, 0.008)
    irises = _irises(head) & np.logical_or(*(frame.hull(opening) for opening in anatomy.EYE_OPENINGS))
    weight = smoothstep(distance_transform(skin), 1, 0.05 * unit) * _within(frame, sides=0.2, ends=0.05)
    weight *= smoothstep(distance_transform(~fixed), 1, 0.035 * unit)
    weight *= smoothstep(distance_transform(~irises), 1, 0.02 * unit)
    return np.asarray(weight * smoothstep(head.segments.odds("hair", frame), 1.5, -0.5))


def facing(to_mean: Floats, scale: float) -> Floats:
    """A weight that fades where skin is seen edge on, so that no folds crowd together there.

    ``to_mean`` maps a grid to the normalised face, and on a frontal face its steps are ``scale`` pixels long.
    """
    coarse = np.ascontiguousarray(to_mean[::_STRIDE, ::_STRIDE])
    across, down = (cv2.Sobel(coarse, -1, dx, 1 - dx, scale=1 / (8 * _STRIDE * scale)) for dx in (1, 0))
    crowding = across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0]
    return resized(blurred(smoothstep(crowding, *_EDGE_ON), 1), to_mean.shape)


def free_to_move(head: FaceSkin) -> Floats:
    """A weight in the head's frame: 1 on the face, and 0 far from it and on what is rigid."""
    frame, unit = head.frame, head.frame.unit
    outline = frame.hull(anatomy.OUTLINE)
    # A rimless lens cannot be seen, but would bend if the skin moved behind it.
    rigid = head.glasses | head.frames | _covering(head)
    teeth_and_irises = _irises(head)
    teeth_and_irises[: round(frame.points[anatomy.PUPILS, 1].mean() - 0.04 * unit)] = False  # The lids come down.
    if is_mouth_open(head):
        teeth_and_irises |= frame.hull(anatomy.INNER_LIPS)
    weight = smoothstep(distance_transform(~outline), _REACH * unit, 0.03 * unit)
    weight *= _within(frame, sides=0.5, ends=0.2)
    weight *= smoothstep(distance_transform(~rigid), 2, _RIGID_FADE * unit)
    return np.asarray(weight * smoothstep(distance_transform(~teeth_and_irises), 1, 0.04 * unit))


def _within(frame: FaceFrame, *, sides: float, ends: float) -> Floats:
    """A weight that dies away over so many pupil distances at the frame's edges. A turned cheek runs past its side."""
    down, across = (
        smoothstep(np.minimum(steps, steps[::-1]), 0, fade * frame.unit)
        for steps, fade in zip((np.arange(side, dtype=np.float32) for side in frame.shape), (ends, sides), strict=True)
    )
    return np.outer(down, across)


def _covering(head: FaceSkin) -> Mask:
    """What lies in front of the face and is not its own, such as a mask or a hand, in the head's frame."""
    frame = head.frame
    own = np.maximum.reduce([head.segments.odds(name, frame) for name in ("skin", "hair", "beard", "glasses")])
    covered = (own < -0.5) & frame.hull(anatomy.OUTLINE, 0.1) & (head.segments.odds("cover", frame) > -2)
    return np.asarray(blurred(covered.astype(np.float32), 0.03 * frame.unit) > 0.4)


def is_mouth_open(head: FaceSkin) -> bool:
    upper, lower = head.face.mesh[[anatomy.UPPER_LIP_INNER, anatomy.LOWER_LIP_INNER], :2]
    return bool(np.linalg.norm(upper - lower) > _OPEN_MOUTH * head.face.pupil_distance)


def _irises(head: FaceSkin) -> Mask:
    return np.asarray(np.logical_or(*(head.frame.path((pupil, pupil), _IRIS) for pupil in anatomy.PUPILS)))
