"""How the face's shape changes, as moves of the mean face's points in a year."""

import numpy as np

from mien.aging.model import AgeModel
from mien.aging.normalised import UNIT
from mien.face import anatomy
from mien.imaging.arrays import Points

# The outline stays, or the background would move with it; so do the irises and the teeth.
STILL = (*anatomy.OUTLINE, *anatomy.EYE_OPENINGS[0], *anatomy.EYE_OPENINGS[1], *anatomy.INNER_LIPS)
_HOODS = (224, 225, 223, 113, 46, 53, 70, 63, 444, 445, 443, 342, 276, 283, 300, 293)
_JOWLS = (214, 207, 205, 187, 202, 434, 427, 425, 411, 422)
# In pupil distances a year. The smiles in the training photos lift exactly these parts, and so hide their fall.
_HOOD_FALL, _JOWL_FALL = 0.0007, 0.0008
_LIP_THINNING = 0.009


def sagging(model: AgeModel) -> Points:
    """The model's drift, less the part that a change of lens could explain."""
    mesh, rim = model.mesh, list(anatomy.OUTLINE)
    terms = np.column_stack([mesh, np.ones(len(mesh))])
    moves = model.drift - terms @ np.linalg.lstsq(terms, model.drift, rcond=None)[0]
    moves[list(anatomy.LIPS)] = 0
    moves[list(_HOODS), 1] += _HOOD_FALL * UNIT
    moves[list(_JOWLS), 1] += _JOWL_FALL * UNIT
    from_rim = np.linalg.norm(mesh[:, None] - mesh[rim], axis=2).min(axis=1)
    return np.asarray(moves * np.minimum(from_rim / (0.25 * UNIT), 1)[:, None])


def lip_thinning(mesh: Points) -> Points:
    """For a person's own mesh: each lip's outer edge draws in towards its inner one."""
    moves = np.zeros_like(mesh)
    moves[list(anatomy.LIPS)] = _LIP_THINNING * (mesh[list(anatomy.INNER_LIPS)] - mesh[list(anatomy.LIPS)])
    moves[[61, 291]] = 0
    return moves
