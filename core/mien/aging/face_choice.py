"""Chooses the face to work on, and refuses one that cannot be aged well."""

from collections.abc import Sequence

import numpy as np

from mien.errors import MienError
from mien.face import anatomy
from mien.face.cache import Faces
from mien.face.finding import Face
from mien.face.skin import FaceSkin, find_face_skin
from mien.imaging.arrays import Pixels
from mien.imaging.shapes import Point
from mien.progress import Progress, silent

# The least pupil distance in pixels. Below it a wrinkle is much narrower than a pixel.
_SMALLEST = 40
# In degrees. The model is of frontal faces, and a greater turn hides much of one cheek.
_MOST_TURN = 40
# In pupil distances: how far a corrected point drags its neighbours. Less kinks the mesh; more moves other features.
_CORRECTION_REACH = 0.14

Corrections = tuple[tuple[int, Point], ...]
"""Points of the mesh, each with where it should be."""


def chosen_face(faces: Sequence[Face], near: Point | None) -> Face:
    """The first of ``faces``, or the one nearest a point.

    Raises ``MienError`` if there is none, or if it is too small or turned too far.
    """
    if not faces:
        raise MienError("no face was found")
    face = (
        faces[0] if near is None else min(faces, key=lambda face: np.hypot(*(face.mesh[anatomy.NOSE_TIP, :2] - near)))
    )
    if face.pupil_distance < _SMALLEST:
        raise MienError(
            f"the face is too small: its pupils are {face.pupil_distance:.0f} pixels apart, and {_SMALLEST} are needed"
        )
    right_corner, left_corner = face.mesh[anatomy.OUTER_EYE_CORNERS, :]
    forward = np.cross(left_corner - right_corner, face.mesh[anatomy.CHIN] - face.mesh[anatomy.FOREHEAD_TOP])
    turn = np.degrees(np.arccos(abs(forward[2]) / np.linalg.norm(forward)))
    if turn > _MOST_TURN:
        raise MienError(f"the face is turned {turn:.0f} degrees from the camera, and at most {_MOST_TURN} will do")
    return face


def corrected_face(face: Face, corrections: Corrections) -> Face:
    """A copy of ``face`` with each corrected point moved, and its neighbours following by a Gaussian weight."""
    mesh = face.mesh.copy()
    for index, point in corrections:
        nearness = np.linalg.norm(mesh[:, :2] - mesh[index, :2], axis=1) / (_CORRECTION_REACH * face.pupil_distance)
        mesh[:, :2] += np.exp(-(nearness**2))[:, None] * (point - mesh[index, :2])
    return Face(mesh)


def face_to_age(faces: Faces, near: Point | None, progress: Progress) -> Face:
    """The photo's largest face, or the one nearest a point."""
    return chosen_face((faces.prominent(progress) if near is None else []) or faces.every(progress), near)


def largest_face_skin(pixels: Pixels) -> FaceSkin:
    """The skin of the largest face in a photo that lends its wrinkles to another."""
    return find_face_skin(pixels, face_to_age(Faces(pixels), None, silent))
