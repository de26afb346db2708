"""Candide-3 (Ahlberg, 2001). +x is the subject's left, +y is up, and +z is towards the viewer."""

import json

import numpy as np

from mien.imaging.arrays import Floats, Integers
from mien_resources import CANDIDE

_model = json.loads(CANDIDE.read_text())

VERTICES: Floats = np.array(_model["vertices"])
TRIANGLES: Integers = np.array(_model["triangles"])


def _dense(rows: list[list[float]]) -> Floats:
    """Expand rows of a vertex and its x, y and z displacement into a (113, 3) array."""
    unit = np.zeros_like(VERTICES)
    for vertex, *step in rows:
        unit[int(vertex)] = step
    return unit


def _action_units() -> dict[str, Floats]:
    """Return each action unit's (113, 3) displacement by name.

    Those of the eyes and brows are split into left and right, which share the vertices on the midline equally.
    """
    left = 0.5 + 0.5 * np.sign(VERTICES[:, :1])
    units: dict[str, Floats] = {}
    for name, rows in _model["action_units"].items():
        if any(part in name for part in ("brow", "eye", "lid")):
            units |= {f"{name}_left": _dense(rows) * left, f"{name}_right": _dense(rows) * (1 - left)}
        else:
            units[name] = _dense(rows)
    return units


ACTION_UNITS: tuple[str, ...] = tuple(_action_units())
ACTIONS: Floats = np.array(list(_action_units().values()))
"""(20, 113, 3)"""
SHAPES: Floats = np.array([_dense(rows) for rows in _model["shape_units"].values()])
"""(38, 113, 3)"""

OPPOSITES = {
    "jaw_z_push": "jaw_z_pull",
    "jaw_x_push": "jaw_x_pull",
    "lip_stretcher": "lip_pucker",
    "lip_corner_depressor": "lip_corner_puller",
}
"""The units that run below zero, each with the name of what it does there."""
LOWEST: Floats = np.array([-1.0 if name in OPPOSITES else 0.0 for name in ACTION_UNITS])
"""Each action unit runs from this to 1."""

# fmt: off
MESH_POINT = {
    15: 300, 16: 334, 18: 282, 17: 336, 48: 70, 49: 105, 51: 52, 50: 107,
    20: 263, 23: 362, 21: 386, 22: 374, 97: 387, 105: 385, 99: 373, 107: 380,
    53: 33, 56: 133, 54: 159, 55: 145, 98: 160, 106: 158, 100: 144, 108: 153,
    5: 4, 6: 2, 94: 197, 26: 327, 59: 98, 111: 326, 112: 97,
    31: 291, 64: 61, 7: 0, 8: 17, 33: 267, 66: 37, 79: 270, 80: 40, 85: 321, 86: 91,
    87: 13, 40: 14, 81: 311, 82: 81, 83: 402, 84: 178, 88: 308, 89: 78,
    10: 152, 32: 400, 65: 176, 30: 365, 63: 136, 28: 361, 61: 132, 29: 356, 62: 127,
}
"""The point of the dense mesh at each vertex that has one (model-labelled)."""
# fmt: on

# The upper and lower lids' edges from the outer corner in, and the row above the upper: the subject's left, then right.
UPPER_LIDS = ((97, 21, 105), (98, 54, 106))
LOWER_LIDS = ((99, 22, 107), (100, 55, 108))
ABOVE_LIDS = ((95, 19, 103), (96, 52, 104))
BELOW_LIDS = ((101, 24, 109), (102, 57, 110))
EYE_CORNERS = ((20, 23), (53, 56))
EYE_CLOSED = tuple(ACTION_UNITS.index(f"eye_closed_{side}") for side in ("left", "right"))
INNER_LIPS = (88, 81, 87, 82, 89, 84, 40, 83)

# Further vertices by name. Pairs are the subject's left, then right.
NOSE_MIDLINE = (5, 6, 94)
NOSTRILS = (111, 112)
NOSE_WINGS = (26, 59)
BROW_TOPS = (16, 49)
INNER_BROWS = (17, 50)
TEMPLES = (29, 62)
CHEEK_EDGES = (28, 61)
JAW_CORNERS = (30, 63)
CHIN = 10
CHIN_SIDES = (32, 65)
MOUTH_CORNERS = (31, 64)
INNER_MOUTH_CORNERS = (88, 89)
UPPER_LIP_MIDDLE, LOWER_LIP_MIDDLE = 87, 40
"""On the lips' inner edges."""
LOWER_LIP_SIDES = (83, 84, 85, 86)
