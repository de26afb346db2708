"""How the head's shape changes with age."""

import numpy as np

from mien.aging.freedom import free_to_move, is_mouth_open
from mien.aging.model import AgeModel
from mien.aging.normalised import CONTROLS, UNIT, in_sight
from mien.face import anatomy
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Points
from mien.imaging.box import Box
from mien.imaging.planes import multiplied, scaled_shape
from mien.imaging.warps import Spline

# Each is some mesh points, and how far they fall in forty years beyond the regression, in pupil distances. The mesh is
# too smooth to follow the fold of a lid or the bulge of a jowl, so the regression sees little of them.
_FALLS = ((anatomy.EYE_HOODS, 0.015), (anatomy.UPPER_LIDS, 0.014), (anatomy.JOWL_OUTLINE, 0.018))
_YEARS = 40
# The share of its thickness that a lip loses in a year, which comes to about a sixth in forty.
_LIP_THINNING = 0.004
# Pixels to the pupil distance, of the fields.
_GRID_UNIT = 96


def movements(head: FaceSkin, model: AgeModel, box: Box) -> list[Floats]:
    """Two (rows, columns, 2) fields that span ``box``, in its pixels a year: sagging, and the thinning of the lips."""
    mesh, frame = head.face.mesh[:, :2], head.frame
    from_mean = Spline(model.mesh[CONTROLS], mesh[CONTROLS])
    sag = (from_mean(model.mesh + sagging(model)) - from_mean(model.mesh)) / _YEARS
    moves = np.hstack([sag, lip_thinning(mesh)])
    still = [*anatomy.PUPILS, *anatomy.UPPER_OUTLINE]
    if is_mouth_open(head):
        moves[list(anatomy.LIPS), :2] -= sag[list(anatomy.INNER_LIPS)]
        still += anatomy.INNER_LIPS
    moves[still] = 0
    middles = anatomy.UPPER_LIP_INNER, anatomy.LOWER_LIP_INNER
    controls = sorted({*CONTROLS, *still, *middles, *anatomy.EYE_OPENINGS[0], *anatomy.EYE_OPENINGS[1]})
    controls = in_sight(head.face, model.mesh, controls)
    shape = scaled_shape(box.shape, min(_GRID_UNIT / head.face.pupil_distance, 1))
    places = (mesh[controls] + 0.5 - (box.left, box.top)) * np.divide(shape, box.shape)[::-1] - 0.5
    field = Spline(places, moves[controls], smoothing=0.003).over(Box.of_shape(shape), cells=100)
    return [
        np.ascontiguousarray(each)
        for each in np.split(multiplied(field, frame.restored(free_to_move(head), box, shape)), 2, axis=2)
    ]


def sagging(model: AgeModel) -> Points:
    """How far each point of the mean face moves in forty years, as (478, 2) pixels of the normalised face."""
    moves = _YEARS * model.drift
    for points, down in _FALLS:
        moves[list(points), 1] += UNIT * down
    return np.asarray(moves)


def lip_thinning(mesh: Points) -> Points:
    """The (478, 2) moves, in pixels a year, that draw each lip's outer edge in towards its inner one."""
    moves = np.zeros_like(mesh)
    moves[list(anatomy.LIPS)] = _LIP_THINNING * (mesh[list(anatomy.INNER_LIPS)] - mesh[list(anatomy.LIPS)])
    moves[list(anatomy.MOUTH_CORNERS)] = 0
    # The skin below follows the lip, or all the stretch would fall in a narrow band and show as streaks.
    moves[list(anatomy.CHIN_FOLD)] = 0.75 * moves[list(anatomy.LIPS[13:18])].mean(axis=0)
    return moves
