"""Gives a living portrait the creases of its expressions, which Age finds."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from mien.aging.expression import transferred
from mien.aging.generation import expression_lines
from mien.aging.model import age_model
from mien.aging.normalised import UNIT, Normalised, normalised, to_mean_face
from mien.face import Face, anatomy
from mien.face.skin import find_face_skin
from mien.imaging.compiled import small_matrices
from mien.imaging.planes import blurred, distance_transform, smoothstep
from mien.mirror.performer import Likeness
from mien.mirror.staging import Staging

# The depth of the model's creases, over that of the same lines at 70.
_DEPTH = 1.3


@small_matrices()
def creased(likeness: Likeness, expressions: Sequence[Normalised] = ()) -> Likeness:
    """The likeness with its ``creases``: the person's own where ``expressions`` show any, and the model's elsewhere."""
    mesh, model = likeness.sighting.points, age_model()
    if len(mesh) != anatomy.MESH_POINTS:
        return likeness
    face = Face(mesh.astype(float))
    neutral = normalised(likeness.pixels, find_face_skin(likeness.pixels, face), model.mesh)
    relief = _DEPTH * expression_lines(model, np.random.default_rng(0))
    if expressions:
        own = transferred(neutral, list(expressions))
        relief = own + relief * smoothstep(blurred(np.abs(own), 0.12 * UNIT), 0.006, 0.001)
    relief = relief * smoothstep(distance_transform(neutral.skin), 0, 0.06 * UNIT)
    places = to_mean_face(face, model.mesh).over(likeness.creases_box)
    relief = blurred(relief.astype(np.float32), max(0.45 * UNIT / face.pupil_distance, 0.3))
    return replace(likeness, creases=cv2.remap(relief, places, None, cv2.INTER_LINEAR))


def for_staging(likeness: Likeness, staging: Staging) -> Likeness:
    """The likeness, with creases if it is to be a living portrait."""
    return creased(likeness) if staging.is_portrait and likeness.creases is None else likeness
