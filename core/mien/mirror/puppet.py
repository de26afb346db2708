"""Candide-3 made ready to draw: with a texture, eyes that its lids close over, and the inside of a mouth.

Eyes and teeth are rigid pieces behind the skin, so nothing on them ever stretches.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from mien.errors import MienError
from mien.face.trackers import MeshTracker, Sighting
from mien.imaging.arrays import Floats, Integers, Pixels
from mien.imaging.colour import to_8_bit
from mien.imaging.warps import mapped, sampled
from mien.mirror import atlas, candide
from mien.mirror.candide import ACTION_UNITS, ACTIONS, TRIANGLES, VERTICES
from mien.mirror.performer import Likeness
from mien.mirror.pose import POSE, SCALE, X, rotation
from mien.mirror.rig import calibrate

_EYEBALL = range(67, 75)
_JAW_DROP, _JAW_X, _JAW_Z = (ACTION_UNITS.index(name) for name in ("jaw_drop", "jaw_x_push", "jaw_z_push"))
# In the model's units.
_EYE_DEPTH = 0.012
_LASHES = 0.028
_TEETH_DEPTH = 0.055


@dataclass(frozen=True, eq=False)
class Puppet:
    vertices: Floats
    """The first 113 are Candide's."""
    actions: Floats
    """(20, vertices, 3)"""
    triangles: Integers
    uv: Floats
    """(vertices, 2), from 0 to 1, with v running down."""
    texture: Pixels
    photographic: bool
    """The texture has its light in it, and needs none added."""

    def acted(self, actions: Floats) -> Floats:
        return np.asarray(self.vertices + np.einsum("a,avk->vk", actions, self.actions))


@dataclass(frozen=True, eq=False)
class _Piece:
    vertices: Floats
    actions: Floats
    triangles: Integers
    uv: Floats


def plain_puppet(vertices: Floats = VERTICES) -> Puppet:
    """A face of clay, in the shape of ``vertices``."""
    skin = _skin(vertices)
    eyes = []
    for side in range(2):
        eye = _eye(skin, side)
        across = (eye.vertices[:, :2] - eye.vertices[0, :2]) / np.ptp(eye.vertices[:, 0])
        eyes.append(_Piece(eye.vertices, eye.actions, eye.triangles, atlas.EYE.uv(0.5 + across * (1, -1))))
    return _assembled([skin, *eyes], atlas.CLAY.uv(np.full((len(vertices), 2), 0.5)), atlas.painted(None), False)


def portrait_puppet(likeness: Likeness) -> Puppet:
    """The face of a picture, in its own shape. It looks just like the picture when posed like it."""
    rig = calibrate([likeness.sighting])
    skin, seen = _skin(rig.vertices), rig.at_rest
    turn = seen[SCALE] * rotation(*seen[:X])[:2] * [[1], [-1]]

    def in_picture(piece: _Piece) -> Floats:
        acted = piece.vertices + np.tensordot(seen[POSE:], piece.actions, 1)
        return np.asarray(acted @ turn.T + seen[X : X + 2] * (1, -1))

    outline = in_picture(skin)
    side = 1.04 * np.ptp(outline, axis=0).max()
    corner = (outline.min(axis=0) + outline.max(axis=0) - side) / 2
    zoom = side / atlas.FACE.side
    face = sampled(likeness.pixels, np.column_stack([zoom * np.eye(2), corner + zoom / 2]), (atlas.FACE.side,) * 2)
    to_face = np.column_stack([np.eye(2), -corner]) / side
    eyes = [_eye(skin, which) for which in range(2)]
    eyes = [
        _Piece(eye.vertices, eye.actions, eye.triangles, atlas.FACE.uv(mapped(in_picture(eye), to_face)))
        for eye in eyes
    ]
    return _assembled([skin, *eyes], atlas.FACE.uv(mapped(outline, to_face)), atlas.painted(face), True)


def likeness_of(pixels: Pixels) -> Likeness:
    """The largest face in a photo, cropped so that the photo need not be kept."""
    pixels = to_8_bit(pixels)
    faces = MeshTracker().find(pixels, thorough=True)
    if not faces:
        raise MienError("no face was found to put on the model")
    crop = faces[0].crop
    zoom = max(crop.side / atlas.FACE.side, 1)
    side = round(1.3 * crop.side / zoom)
    to_photo = np.column_stack([zoom * np.eye(2), np.array([crop.x, crop.y]) - zoom * side / 2])
    points = np.column_stack(
        [mapped(faces[0].points[:, :2], cv2.invertAffineTransform(to_photo)), faces[0].points[:, 2] / zoom]
    )
    return Likeness(sampled(pixels, to_photo, (side, side)), Sighting(points, faces[0].ids))


def _skin(vertices: Floats) -> _Piece:
    """Candide without its own eyeballs, and with lids that meet and carry their lashes down unstretched."""
    vertices, actions = vertices.copy(), ACTIONS.copy()
    for side, closed in enumerate(candide.EYE_CLOSED):
        upper, lower, above, below = (
            list(rows[side])
            for rows in (candide.UPPER_LIDS, candide.LOWER_LIDS, candide.ABOVE_LIDS, candide.BELOW_LIDS)
        )
        vertices[above] = vertices[upper] + (0, _LASHES, 0.004)
        vertices[below] = vertices[lower] - (0, 0.7 * _LASHES, 0)
        gap = vertices[upper] - vertices[lower]
        actions[closed, upper], actions[closed, lower] = -0.88 * gap + (0, 0, 0.012), 0.14 * gap + (0, 0, 0.01)
        actions[:, above] = 0.9 * actions[:, upper]
    # Candide drops the lip twice as far as the chin, and to a point; a photo shows that up.
    actions[_JAW_DROP, [10, 32, 65, 30, 63, 83, 84, 85, 86, 88, 89, 31, 64], 1] = np.repeat(
        [-0.23, -0.22, -0.07, -0.235, -0.06], [1, 2, 2, 4, 4]
    )
    triangles = TRIANGLES[~np.isin(TRIANGLES, _EYEBALL).any(axis=1)]
    return _Piece(vertices, actions, triangles, np.zeros((len(vertices), 2)))


def _fan(count: int) -> Integers:
    """Triangles from vertex 0 to a closed ring of those after it."""
    return np.array([(0, 1 + index, 1 + (index + 1) % count) for index in range(count)])


def _eye(skin: _Piece, side: int) -> _Piece:
    """A patch behind the lids, a little larger than their opening."""
    outer, inner = candide.EYE_CORNERS[side]
    ring = skin.vertices[[outer, *candide.UPPER_LIDS[side], inner, *candide.LOWER_LIDS[side][::-1]]]
    centre = ring[[2, 6]].mean(axis=0)
    ring = ring + np.outer([0, 1, 1.5, 1, 0, -0.4, -0.4, -0.4], (0, 0.022, -0.012))
    vertices = np.vstack([centre, ring]) - (0, 0, _EYE_DEPTH)
    return _Piece(vertices, np.zeros((len(ACTIONS), *vertices.shape)), _fan(len(ring)), vertices[:, :2])


def _throat(skin: _Piece) -> _Piece:
    """A cone from the lips to the back of the mouth, so that no view finds a hole."""
    lips = list(candide.INNER_LIPS)
    back = skin.vertices[lips].mean(axis=0) - (0, 0.03, 0.4)
    actions = np.concatenate([skin.actions[:, lips].mean(axis=1, keepdims=True), skin.actions[:, lips]], axis=1)
    angles = np.arange(len(lips)) * 2 * np.pi / len(lips)
    uv = 0.5 + 0.45 * np.vstack([[0, 0], np.column_stack([np.cos(angles), -np.sin(angles)])])
    return _Piece(np.vstack([back, skin.vertices[lips]]), actions, _fan(len(lips)), atlas.THROAT.uv(uv))


def _teeth(skin: _Piece, *, upper: bool) -> _Piece:
    """A curved strip behind the lips, fixed to the skull or to the jaw."""
    corner, middle = skin.vertices[[88, 89]], skin.vertices[[87, 40]].mean(axis=0)
    across = np.linspace(-1, 1, 9)
    sweep = middle[2] - corner[:, 2].mean() + 0.07
    arch = middle + np.column_stack(
        [across * 0.5 * np.ptp(corner[:, 0]), 0.012 * across**2, -_TEETH_DEPTH - sweep * np.abs(across) ** 1.6]
    )
    edge, root = ((0, -0.05, 0), (0, 0.11, -0.01)) if upper else ((0, -0.015, -0.025), (0, -0.13, -0.05))
    vertices = np.vstack([arch + root, arch + edge])
    actions = np.zeros((len(ACTIONS), *vertices.shape))
    if not upper:
        actions[_JAW_DROP], actions[[_JAW_X, _JAW_Z]] = (0, -0.215, -0.11), skin.actions[[_JAW_X, _JAW_Z], 40, None]
    triangles = np.array([corners for at in range(8) for corners in ((at, at + 1, at + 9), (at + 1, at + 10, at + 9))])
    uv = np.column_stack([np.tile(0.5 + 0.5 * across, 2), np.repeat([0.0, 1.0], 9)])
    return _Piece(vertices, actions, triangles, (atlas.UPPER_TEETH if upper else atlas.LOWER_TEETH).uv(uv))


def _assembled(pieces: list[_Piece], skin_uv: Floats, texture: Pixels, photographic: bool) -> Puppet:
    skin = pieces[0]
    pieces = [*pieces, _throat(skin), _teeth(skin, upper=True), _teeth(skin, upper=False)]
    starts = np.cumsum([0] + [len(piece.vertices) for piece in pieces])
    vertices = np.vstack([piece.vertices for piece in pieces])
    triangles = np.vstack([piece.triangles + start for piece, start in zip(pieces, starts, strict=False)])
    # Candide's own winding is mixed. Every triangle here faces forwards, which glTF calls anticlockwise.
    first, second = (vertices[triangles[:, corner], :2] - vertices[triangles[:, 0], :2] for corner in (1, 2))
    backwards = first[:, 0] * second[:, 1] < first[:, 1] * second[:, 0]
    triangles[backwards] = triangles[backwards, ::-1]
    actions = np.concatenate([piece.actions for piece in pieces], axis=1)
    return Puppet(
        vertices, actions, triangles, np.vstack([skin_uv, *(p.uv for p in pieces[1:])]), texture, photographic
    )
