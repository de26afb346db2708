"""Warps any face to the mean face's shape by radial basis functions, so that the same features coincide."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from mien.face import Face, anatomy
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Mask, Picture, Points
from mien.imaging.box import Box
from mien.imaging.colour import to_log
from mien.imaging.compiled import small_matrices
from mien.imaging.planes import blurred, resized, scaled_shape
from mien.imaging.warps import Spline

UNIT = 256
"""Pixels to the pupil distance."""
SHAPE = (1024, 768)
"""The rows and columns of the normalised face."""
ORIGIN = (384, 440)
"""The x and y of the point between the pupils."""

# The warp's control points. The lips' inner edges are left out, because they coincide when the mouth is shut.
CONTROLS = sorted(
    {
        *(*anatomy.OUTLINE, *anatomy.LIPS, *anatomy.NOSE, *anatomy.CHIN_FOLD),
        *(
            index
            for pair in (anatomy.EYES, anatomy.BROWS, anatomy.SMILE_FOLDS, anatomy.EYE_CORNERS)
            for side in pair
            for index in side
        ),
        *anatomy.LID_CENTRES,
        *anatomy.INTERIOR_POINTS,
    }
)
# A control is out of sight if another lies in front of it: within this many pixels sideways for each pixel of depth,
# and within this share of their distance on the mean face, whose own edge is as steep.
_GRAZING, _CROWDED = 0.45, 0.6


@dataclass(frozen=True, eq=False)
class Normalised:
    """A face on the mean face's grid: its colour, (*SHAPE, 3), and which of its pixels are bare skin."""

    log_rgb: Floats
    skin: Mask

    def __post_init__(self) -> None:
        for plane, shape, kind in ((self.log_rgb, (*SHAPE, 3), np.float32), (self.skin, SHAPE, np.bool_)):
            if plane.shape != shape or plane.dtype != kind:
                raise ValueError(f"a normalised face has no plane of {plane.shape} {plane.dtype}")


@small_matrices()
def normalised(pixels: Picture, skin: FaceSkin, mean: Points) -> Normalised:
    """Warp a face and its skin mask onto ``mean``, the (478, 2) mesh of the mean face."""
    to_picture = Spline(mean[CONTROLS], skin.face.mesh[CONTROLS, :2]).over(Box.of_shape(SHAPE))
    box = skin.frame.box.overlap(Box.of_shape(pixels.shape))
    shape = scaled_shape(box.shape, min(1.3 * UNIT / skin.face.pupil_distance, 1))
    to_crop = ((to_picture + 0.5 - (box.left, box.top)) * np.divide(shape, box.shape)[::-1] - 0.5).astype(np.float32)
    view = cv2.remap(
        resized(pixels[box.slices], shape), to_crop, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE
    )
    bare = cv2.remap(skin.frame.restored(skin.bare, box, shape), to_crop, None, cv2.INTER_LINEAR)
    return Normalised(to_log(view), bare > 0.5)


def in_sight(face: Face, mean: Points, indices: Sequence[int]) -> list[int]:
    """Those of some mesh points that no other of them hides.

    On a turned head the far side lies behind the nose and the cheek, and a spline through both would swing wildly.
    """
    points, usual = face.mesh[list(indices)], mean[list(indices)] * face.pupil_distance / UNIT
    apart, usually_apart = (np.linalg.norm(each[:, None] - each, axis=2) for each in (points[:, :2], usual))
    behind = points[:, 2:] - points[:, 2]
    hidden = (apart < np.minimum(_GRAZING * behind, _CROWDED * usually_apart)).any(axis=1)
    return [index for index, is_hidden in zip(indices, hidden, strict=True) if not is_hidden]


def to_mean_face(face: Face, mean: Points) -> Spline:
    """The warp from a face's picture to the normalised face."""
    seen = in_sight(face, mean, CONTROLS)
    return Spline(face.mesh[seen, :2], mean[seen])


def part(mean: Points, indices: tuple[int, ...], softness: float = 0.0) -> Floats:
    """A ``SHAPE`` plane that is 1 in the hull of some mesh points, blurred by ``softness`` pupil distances."""
    canvas = np.zeros(SHAPE, np.float32)
    cv2.fillConvexPoly(canvas, cv2.convexHull(np.rint(mean[list(indices)]).astype(np.int32)), 1)
    return blurred(canvas, softness * UNIT) if softness else canvas
