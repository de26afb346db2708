"""Where the puppet stands in a view. The OpenGL pane and the rasteriser both draw from this."""

import numpy as np

from mien.imaging.arrays import Floats, Integers
from mien.mirror.candide import TRIANGLES
from mien.mirror.pose import rotation

STYLES = ("textured", "shaded", "wireframe")
BACKGROUND = (27, 27, 27)
WIRE = (110, 200, 255)
LIGHT: Floats = np.array([-0.35, 0.45, 0.82]) / np.linalg.norm([-0.35, 0.45, 0.82])
AMBIENT = 0.3
EDGES: Integers = np.unique(np.sort(TRIANGLES[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)

# Model units across the view's shorter side, and the point of the model that is put in its middle.
_VIEW = 2.7
_MIDDLE = np.array([0, 0.08, -0.15])
# The head follows the performer's only so far, and so never leaves the view.
_FARTHEST = 0.35


def in_picture(pose: Floats) -> Floats:
    """The (3, 4) map from the model to the tracked picture: x right, y down and z towards the viewer, in pixels."""
    linear = pose[5] * rotation(*np.radians(pose[:3])) * [[1], [-1], [1]]
    return np.column_stack([linear, [pose[3] + 0.5, pose[4] + 0.5, 0]])


def on_stage(
    pose: Floats, home: Floats, size: tuple[int, int], orbit: tuple[float, float] = (0, 0), zoom: float = 1
) -> Floats:
    """The same for a view of its own, ``size`` pixels wide and high, in which the pose ``home`` is in the middle."""
    shift = _FARTHEST * np.tanh(0.6 * (pose[3:5] - home[3:5]) / home[5] / _FARTHEST) * (1, -1)
    scale = zoom * min(size) / _VIEW * (1 + 0.15 * np.tanh(4 * np.log(pose[5] / home[5])))
    camera = scale * rotation(*np.radians([*orbit, 0.0])) * [[1], [-1], [1]]
    linear = camera @ rotation(*np.radians(pose[:3]))
    return np.column_stack([linear, camera @ np.r_[shift, 0] - linear @ _MIDDLE + (size[0] / 2, size[1] / 2, 0)])
