"""How each point of a portrait moves: with the skin's expression, and then with the head.

One smooth field carries face, hair, neck and shoulders, so nothing can tear or show a facet.
"""

import math

import cv2
import numpy as np

from mien.face import anatomy
from mien.face.blendshapes import blendshapes_of
from mien.face.parts import coarse_part
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats
from mien.imaging.box import Box
from mien.imaging.planes import blurred, distance_transform, resized, smoothstep
from mien.imaging.poisson import membrane
from mien.imaging.warps import Spline
from mien.mirror.portrait.controls import Controls
from mien.mirror.portrait.level import Level
from mien.mirror.portrait.mouth import CHIN_REACH, CORNER_SHARE, WIDEST_FALL
from mien.mirror.pose import rotation
from mien.mirror.shapes import SHAPE
from mien.mirror.take import ANGLES, POSITION, SIZE

# Cells of the field to the pupil distance.
_CELLS = 30
# In degrees of yaw, pitch and roll: what one photo supports. Further, the far cheek streaks and the ears slide.
_MOST_TURN = np.array([17.0, 12.0, 13.0])
# The share of the performer's turn that is followed near rest.
_FOLLOWING = 0.85
# In pupil distances: how far the head may shift, and the share by which it may grow. The shoulders take a part.
_MOST_SHIFT, _MOST_GROWTH, _SHOULDER_SHARE = 0.16, 0.04, 0.14
# In pupil distances: the depth from the face's edge back to the neck's axis, and the reach of the head's hold on
# the neck and on hair that hangs.
_TO_AXIS, _NECK_REACH, _HAIR_REACH = 0.22, 1.15, 2.2
# Fixed-point iterations that invert the field.
_INVERSE_ITERATIONS = 7


class Motion:
    """The fields of one portrait, on a coarse grid over its picture."""

    def __init__(self, head: FaceSkin, level: Level, shape: tuple[int, ...]) -> None:
        self._level, self._step = level, max(round(level.unit / _CELLS), 2)
        self._shape, grid = shape[:2], tuple(math.ceil(side / self._step) for side in shape[:2])
        self._cells = np.dstack(list(np.indices(grid, np.float32)[::-1]))
        places = level.of(((self._cells + 0.5) * self._step - 0.5).reshape(-1, 2)).astype(np.float32)
        self._x, self._y = np.ascontiguousarray(places.T.reshape(2, *grid))
        self._box, self._per_unit = Box(0, 0, grid[1] * self._step, grid[0] * self._step), level.unit / self._step
        shapes = blendshapes_of(head.face.mesh)
        self.smiling = float(
            smoothstep((shapes[SHAPE["mouthSmileLeft"]] + shapes[SHAPE["mouthSmileRight"]]) / 2, 0.1, 0.9)
        )
        right, left = level.mesh[list(anatomy.EAR_FRONTS)]
        self._own_yaw = float(np.degrees(np.arctan2(right[2] - left[2], left[0] - right[0])))
        face = self._on_grid(head, head.frame.hull(anatomy.OUTLINE)) > 0.5
        self._hold, self._depth = self._head_hold(head, face), self._relief(face)
        self._pivot = np.array([(right[0] + left[0]) / 2, 0.6 * level.mesh[anatomy.CHIN, 1]], np.float32)
        self._skin = np.array(self._expressions(head, face), np.float32)

    def _on_grid(self, head: FaceSkin, plane: Floats) -> Floats:
        return head.frame.restored(plane, self._box, self._x.shape)

    def _head_hold(self, head: FaceSkin, face: Floats) -> Floats:
        """How much of the head's turn each point takes."""
        mesh, frame = self._level.mesh, head.segments.frame
        hair = frame.restored(coarse_part(head, "hair", frame), self._box, self._x.shape)
        beard = frame.restored(coarse_part(head, "beard", frame), self._box, self._x.shape) > 0.5
        skull = (np.hypot(self._x - mesh[anatomy.NASION, 0], self._y) < 2.0) | (hair > 0.5)
        rigid = face | beard | skull & (self._y < mesh[anatomy.EAR_LOBES, 1].mean())
        reach = _NECK_REACH + (_HAIR_REACH - _NECK_REACH) * np.minimum(2 * blurred(hair, 0.35 * self._per_unit), 1)
        return blurred(smoothstep(distance_transform(~rigid) / self._per_unit / reach, 1, 0), 0.08 * self._per_unit)

    def _relief(self, face: Floats) -> Floats:
        """The depth in front of the neck's axis: the mesh's on the face, falling smoothly away from its edge."""
        mesh = self._level.mesh
        back = mesh[anatomy.EAR_FRONTS, 2].mean() - _TO_AXIS
        depth = np.zeros(face.shape, np.float32)
        if face.any():
            points = mesh[: anatomy.MESH_POINTS - 10 : 2]
            depth[face] = Spline(points[:, :2], points[:, 2:] - back, 0.05)(
                np.column_stack([self._x[face], self._y[face]])
            )[:, 0]
        # The face's edge is a cliff. In a turn it would fold, or stretch a few pixels across the cheek.
        smooth = blurred(membrane(depth, ~face, reach=0.9 * self._per_unit, tolerance=1e-3), 0.2 * self._per_unit)
        inner = smoothstep(distance_transform(face), 0.15 * self._per_unit, 0.6 * self._per_unit)
        return np.asarray(smooth + inner * (blurred(depth, 0.04 * self._per_unit) - smooth))

    def _near(self, centre: Floats, across: float, down: float) -> Floats:
        return np.asarray(np.exp(-(((self._x - centre[0]) / across) ** 2) - ((self._y - centre[1]) / down) ** 2))

    def _expressions(self, head: FaceSkin, face: Floats) -> list[Floats]:
        """The (rows, columns, 2) movement of each control at 1, in the order of the amounts in ``offsets``."""
        mesh, x, y = self._level.mesh[:, :2], self._x, self._y
        top, bottom = mesh[anatomy.UPPER_LIP_INNER], mesh[anatomy.LOWER_LIP_INNER]
        middle, none = (top + bottom) / 2, np.zeros_like(x)
        outside = distance_transform(~face) / self._per_unit
        on_face = smoothstep(outside, 0.3, 0)
        # Glasses are rigid, and so is a fringe.
        free = 1 - np.minimum(2 * blurred(self._on_grid(head, head.glasses), 0.06 * self._per_unit), 1)
        beside = np.abs(x - middle[0])
        corners = CORNER_SHARE * smoothstep(y + 0.12 * beside, top[1] - 0.3, top[1] - 0.02)
        hinge = smoothstep(beside, 1.45, 0.35)
        hinge *= smoothstep(outside / (0.3 + 0.9 * smoothstep(y, top[1], mesh[anatomy.CHIN, 1])), 1, 0)
        lips, fields = self._near(middle, 0.62, 0.38), []
        # The chin takes over where the parted lips leave off, which is lower the wider they are. Hence two fields.
        for parting in (0, (1 - CORNER_SHARE) * WIDEST_FALL):
            below_lip = y - bottom[1] - parting * smoothstep(beside, 0.6, 0.2)
            jaw = hinge * (corners + (1 - CORNER_SHARE) * smoothstep(below_lip, 0.1, CHIN_REACH))
            fields.append((-0.15 * (x - middle[0]) * lips, jaw))
        fields.append((0.09 * jaw + 0.04 * lips, none))
        fields.append((-0.36 * (x - middle[0]) * lips, 0.22 * (y - middle[1]) * self._near(middle, 0.4, 0.26)))
        for side, outward in enumerate((-1, 1)):
            corner, pupil = mesh[anatomy.MOUTH_CORNERS[side]], mesh[anatomy.PUPILS[side]]
            pull = self._near(np.add(corner, (0.05 * outward, -0.02)), 0.3, 0.3) * on_face
            cheek = self._near((corner + pupil) / 2 + (0.15 * outward, 0.03), 0.33, 0.3) * on_face * free
            above_eye = smoothstep(y, pupil[1] - 0.05, pupil[1] - 0.26) * free * on_face
            outer = self._near(mesh[anatomy.BROW_PEAKS[side]] + (0.06 * outward, 0), 0.38, 0.4) * above_eye
            inner = self._near(mesh[anatomy.BROW_TOPS[side][4]], 0.26, 0.4) * above_eye
            fields += [
                (outward * (0.095 * pull + 0.02 * cheek), -0.105 * pull - 0.04 * cheek),
                (none, 0.06 * pull),
                (none, -0.085 * outer),
                (0.015 * outward * inner, -0.065 * inner),
            ]
        return [np.dstack(field) for field in fields]

    def offsets(self, controls: Controls, fall: float, pose: Floats, home: Floats, motion: float) -> Floats:
        """How far in x and y each pixel has come from its place in the photo. ``fall`` is the jaw's."""
        smile = controls.smile * (1 - 0.8 * self.smiling)
        wide = min(fall / WIDEST_FALL, 1)
        sides = np.column_stack([smile, controls.frown, controls.outer_brow, controls.inner_brow]).ravel()
        amounts = np.r_[fall * (1 - wide), fall * wide, controls.jaw_sideways, controls.pucker, sides].astype(
            np.float32
        )
        skin = np.einsum("a,aijk->ijk", amounts, self._skin)
        turn, shift, growth = self._head(pose, home, motion)
        points = cv2.merge(
            [self._x + skin[..., 0] - self._pivot[0], self._y + skin[..., 1] - self._pivot[1], self._depth]
        )
        head = cv2.transform(points, np.column_stack([((1 + growth) * turn - np.eye(3))[:2], shift]))
        sway = np.array([shift[0] + 0.8 * turn[0, 2] - 1.2 * turn[0, 1], shift[1]], np.float32) * np.float32(
            _SHOULDER_SHARE
        )
        moves = skin + sway + (head - sway) * self._hold[..., None]
        moves = cv2.transform(moves, self._level.axes.T * self._per_unit)
        # The field says where each point goes, and drawing needs where each came from.
        back = moves
        for _ in range(_INVERSE_ITERATIONS):
            found = cv2.remap(moves, self._cells - back, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
            back = cv2.addWeighted(back, 0.3, found, 0.7, 0)
        return np.asarray(resized(back * self._step, self._box.shape)[: self._shape[0], : self._shape[1]])

    def _head(self, pose: Floats, home: Floats, motion: float) -> tuple[Floats, Floats, float]:
        """The head's rotation in level coordinates, its shift and its growth, each limited softly."""
        wanted = motion * _FOLLOWING * ((pose[ANGLES] - home[ANGLES] + 180) % 360 - 180)
        most = _MOST_TURN.copy()
        # A turned portrait has little of its far cheek to show, and little room to turn further.
        most[0] *= 1 - 0.45 * min(abs(self._own_yaw) / 35, 1)
        flip = np.diag([1, -1, 1])
        turn = flip @ rotation(*np.radians(most * np.tanh(wanted / most))) @ flip
        moved = motion * 0.4 * (pose[POSITION] - home[POSITION]) / home[SIZE]
        growth = _MOST_GROWTH * np.tanh(motion * 4 * np.log(pose[SIZE] / home[SIZE]))
        return turn, _MOST_SHIFT * np.tanh(moved / _MOST_SHIFT) * (1, 0.5), float(growth)
