"""A performer's blendshapes and gaze, measured from that person's own neutral face."""

from collections.abc import Sequence

import numpy as np

from mien.face import anatomy
from mien.face.blendshapes import BLENDSHAPES, blendshapes_of
from mien.face.trackers import Sighting
from mien.imaging.arrays import Floats
from mien.mirror.candide import ACTION_UNITS, EYE_CLOSED
from mien.mirror.rig import most_neutral

SHAPE = {name: index for index, name in enumerate(BLENDSHAPES)}
MOST_GAZE = np.array([35.0, 25.0])
"""The degrees to the side, and up or down, at which an eye's shape has its whole weight."""

# The neutral face is a median over at most this many sightings.
_MOST_NEUTRAL = 24
# A shape that is this high at rest is still given room to move.
_HIGHEST_REST = 0.6
_BLINKS = [SHAPE["eyeBlinkLeft"], SHAPE["eyeBlinkRight"]]
# Each look, with its share of the gaze to the subject's left and upwards.
_LOOKS = np.zeros((len(BLENDSHAPES), 2))
for _name, _direction in {
    **dict.fromkeys(("OutLeft", "InRight"), (1, 0)),
    **dict.fromkeys(("InLeft", "OutRight"), (-1, 0)),
    **dict.fromkeys(("UpLeft", "UpRight"), (0, 1)),
    **dict.fromkeys(("DownLeft", "DownRight"), (0, -1)),
}.items():
    _LOOKS[SHAPE[f"eyeLook{_name}"]] = _direction
_IS_LOOK = _LOOKS.any(axis=1)

# The shapes that an action unit stands for, by the start of their names. A minus takes the unit's negative range.
_STAND_INS = {
    "jaw_drop": ("jawOpen", "mouthLowerDown"),
    "jaw_z_push": ("jawForward",),
    "jaw_x_push": ("jawLeft",),
    "-jaw_x_push": ("jawRight",),
    "nose_wrinkler": ("noseSneer",),
    "upper_lip_raiser": ("mouthUpperUp",),
    "lip_stretcher": ("mouthStretch",),
    "-lip_stretcher": ("mouthPucker",),
    "lip_corner_depressor": ("mouthFrown",),
    "-lip_corner_depressor": ("mouthSmile",),
    "lip_presser": ("mouthPress",),
    "inner_brow_raiser_left": ("browInnerUp",),
    "inner_brow_raiser_right": ("browInnerUp",),
    **{
        f"{unit}_{side}": (shape + side.capitalize(),)
        for side in ("left", "right")
        for unit, shape in (
            ("outer_brow_raiser", "browOuterUp"),
            ("brow_lowerer", "browDown"),
            ("eye_closed", "eyeBlink"),
            ("lid_tightener", "eyeSquint"),
            ("upper_lid_raiser", "eyeWide"),
        )
    },
}
_FROM_ACTIONS = np.zeros((2, len(ACTION_UNITS), len(BLENDSHAPES)))
for _unit, _starts in _STAND_INS.items():
    _FROM_ACTIONS[int(_unit[0] == "-"), ACTION_UNITS.index(_unit.lstrip("-"))] = [
        name.startswith(_starts) for name in BLENDSHAPES
    ]
_FROM_ACTIONS /= np.maximum(_FROM_ACTIONS.sum(axis=(0, 1)), 1)


def shapes_from_actions(actions: Floats) -> Floats:
    """The nearest blendshapes to (..., 20) action units, for a face whose mesh is not known."""
    return np.asarray(np.maximum(actions, 0) @ _FROM_ACTIONS[0] + np.maximum(-actions, 0) @ _FROM_ACTIONS[1]).clip(0, 1)


def gaze_of(shapes: Floats) -> Floats:
    """For (..., 51) blendshapes, the degrees that the eyes look to the subject's left, and up."""
    return np.asarray(shapes @ _LOOKS / 2 * MOST_GAZE)


class ShapeReader:
    """Reads one person's blendshapes, so that all are 0 on the neutral face and the eyes move together."""

    def __init__(self, sightings: Sequence[Sighting]) -> None:
        """The neutral face is the median of the most neutral third of ``sightings``."""
        self._rest: Floats | None = None
        if len(sightings[0].points) == anatomy.MESH_POINTS:
            neutral = most_neutral(sightings)
            self._rest = np.median(
                [blendshapes_of(each.points) for each in neutral[:: len(neutral) // _MOST_NEUTRAL + 1]], axis=0
            )

    def read(self, sighting: Sighting, actions: Floats) -> Floats:
        """``actions`` are the same frame's, whose lids shut fully and tell a wink, as the network's do not."""
        if self._rest is None:
            return shapes_from_actions(actions)
        raw, blinks = blendshapes_of(sighting.points), actions[list(EYE_CLOSED)]
        shapes = (raw - self._rest) / (1 - np.minimum(self._rest, _HIGHEST_REST))
        # The network takes a closing lid for a look down.
        gaze = (raw - self._rest) @ _LOOKS / 2 * np.clip(1.4 * (1 - blinks.max()), 0, 1)
        shapes[_IS_LOOK], shapes[_BLINKS] = (_LOOKS @ gaze)[_IS_LOOK], blinks
        return np.asarray(shapes.clip(0, 1))
