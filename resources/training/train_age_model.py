"""Trains the built-in age model: how shading, shape and wrinkles change with age across the normalised face.

Usage: python resources/training/train_age_model.py [DATA]

Every figure is a regression or a mean over many people, made symmetric; no one's photo is kept. Glasses, hair and
beards count for nothing. It takes about three minutes.
"""

import csv
import itertools
import sys
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from age_regression import Design, Traits, aligned
from age_shading import shading_and_fading
from scipy.spatial.transform import Rotation

from mien.aging.likeness import features_of
from mien.aging.normalised import ORIGIN, SHAPE, UNIT, Normalised, normalised, part
from mien.aging.typical import GRID, expression_of, portrait_of
from mien.face import anatomy, find_faces
from mien.face.skin import FaceSkin, find_face_skin
from mien.imaging import read_photo
from mien.imaging.arrays import Floats, Pixels, Points
from mien.imaging.colour import brightness
from mien.imaging.compiled import in_parallel, small_matrices
from mien.imaging.planes import blurred, multiplied, resized, smoothstep
from mien_resources import AGE_MODEL

# The blurs that part fine lines, wrinkles and folds, in pixels.
BANDS = (0.8, 2.0, 4.5, 10.0)
# In years. People between these ages count towards the slopes, but towards neither map of lines.
OLD, YOUNG = 58, 32
# The photos in wild/ have no dates. They are taken to be of this year, which is good to about three.
WILD_YEAR = 2015
# In log brightness. Contrast beyond this is hair, shadow or a highlight more often than skin.
MOST_LINE_CONTRAST = 0.15
# Added to the count of faces at each pixel, so that lines fade out where few people show skin.
PRIOR_COUNT = 6
# The typical face is of this age, at which every fold has begun to show.
MIDDLE_AGE = 45

# Mesh points.
EYE_CORNERS = (33, 133, 362, 263)
RIGHT_FOREHEAD, LEFT_FOREHEAD = 54, 284


class Person(NamedTuple):
    """One training photo, with its skin and what is known of its subject."""

    pixels: Pixels
    skin: FaceSkin
    traits: Traits


def people(data: Path) -> list[Person]:
    """Every photo whose subject has a known age."""
    listed = [(data / "older" / row["file"], row["age"], row["sex"]) for row in rows(data / "older" / "people.csv")]
    for row in rows(data / "london" / "people.csv"):
        listed += [
            (path, row["face_age"], row["face_gender"])
            for path in sorted(data.glob(f"london/*/{row['face_id']}_*.jpg"))
        ]
    for row in rows(data / "wild" / "people.csv"):
        listed.append((data / "wild" / row["file"], str(WILD_YEAR - int(row["born"])), row["sex"]))

    def person(entry: tuple[Path, str, str]) -> Person:
        path, age, sex = entry
        pixels = read_photo(path).pixels
        face = find_faces(pixels)[0]
        pitch = (face.mesh[anatomy.FOREHEAD_TOP, 2] - face.mesh[anatomy.CHIN, 2]) / face.pupil_distance
        traits = Traits(float(age), sex == "male", "london" in path.parts, *expression_of(face.mesh), pitch)
        return Person(pixels, find_face_skin(pixels, face), traits)

    return in_parallel(person, [entry for entry in listed if entry[1] != "NA"])


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def drift_of(everyone: list[Person], design: Design, mean: Points) -> Points:
    """How far each point of the mesh moves in a year, seen from the front and with the eyes held still."""
    meshes = [each.skin.face.mesh - each.skin.face.mesh.mean(axis=0) for each in everyone]
    front = next(mesh for mesh, each in zip(meshes, everyone, strict=True) if each.traits.in_studio)
    flat = np.array([Rotation.align_vectors(front, mesh)[0].apply(mesh)[:, :2] @ (1, 1j) for mesh in meshes])
    right, left = (flat[:, corners].mean(axis=1, keepdims=True) for corners in (EYE_CORNERS[:2], EYE_CORNERS[2:]))
    flat = (flat - (right + left) / 2) / (left - right) * UNIT
    drift = design.slope(design.fitted(np.stack([flat.real, flat.imag], axis=2)), "age")
    centred = mean - ORIGIN + 0.5
    twins = np.linalg.norm(centred[:, None] * (-1, 1) - centred, axis=2).argmin(axis=1)
    return np.asarray((drift + drift[twins] * (-1, 1)) / 2, np.float32)


def lines_in(light: Floats, skin: Floats) -> Floats:
    """Measure the lines in log brightness, as ten half-size planes that are zero off the skin.

    Each of three bands gives its depth, and the weighted cosine and sine of twice its direction. The last plane is the
    skin itself, by which sums of the others are divided.
    """
    layers = []
    for fine, coarse in itertools.pairwise(BANDS):
        band = (blurred(light, fine) - blurred(light, coarse)).clip(-MOST_LINE_CONTRAST, MOST_LINE_CONTRAST)
        across, down = cv2.Sobel(band, -1, 1, 0), cv2.Sobel(band, -1, 0, 1)
        size = np.hypot(across, down) + 1e-6
        layers += [np.abs(band), (down * down - across * across) / size, -2 * across * down / size]
    return resized(multiplied(np.dstack([*layers, np.ones(SHAPE, np.float32)]), skin), GRID)


def lines_of(faces: list[Normalised], mean: Points) -> Floats:
    """The mean of ``lines_in`` over the faces and their mirror images, at half its size."""
    head = part(mean, anatomy.OUTLINE, 0.1) > 0.3
    top, left, right = np.rint(mean[[anatomy.FOREHEAD_CENTRE, RIGHT_FOREHEAD, LEFT_FOREHEAD], [1, 0, 0]]).astype(int)
    head[:top, left:right] = True
    total = np.zeros((*GRID, 10), np.float32)
    for face in faces:
        total += lines_in(brightness(face.log_rgb), face.skin & head)
    total = blurred(total + total[:, ::-1] * np.r_[np.tile([1, 1, -1], 3), 1], 3)
    return np.asarray(total[..., :9] / (total[..., 9:] + PRIOR_COUNT))[::2, ::2]


@small_matrices()
def main() -> None:
    everyone = people(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data"))
    design = Design([each.traits for each in everyone])
    # Libraries and projects hold faces that were warped to the mean mesh, so it must stay as it is.
    with np.load(AGE_MODEL) as released:
        mean = released["mesh"]
    portraits = aligned(
        in_parallel(lambda each: portrait_of(each.pixels, each.skin, mean, each.skin.glasses), everyone), design
    )
    terms = design.fitted_where_shown([each.relative for each in portraits], [each.shown for each in portraits])
    shown_when_old = np.mean(
        [portrait.shown for portrait, each in zip(portraits, everyone, strict=True) if each.traits.age >= OLD], axis=0
    )
    shading, fading = shading_and_fading(design.slope(terms, "age"), design.expected(terms, age=30), mean)
    typical = [design.expected(terms, age=MIDDLE_AGE, smile=0, lip_gap=0)]
    typical += [design.slope(terms, trait) for trait in ("smile", "lip_gap")]

    without_glasses = [each for each in everyone if not each.skin.glasses.any()]
    faces = in_parallel(lambda each: normalised(each.pixels, each.skin, mean), without_glasses)
    ages = np.array([each.traits.age for each in without_glasses])
    maps = {
        "shading": multiplied(shading, smoothstep(shown_when_old, 0.2, 0.6)),
        "fading": fading,
        "typical": np.dstack([brightness(each.astype(np.float32)) for each in typical]),
        "old_lines": lines_of(list(itertools.compress(faces, ages >= OLD)), mean),
        "young_lines": lines_of(list(itertools.compress(faces, ages <= YOUNG)), mean),
        "features": np.mean([features_of(face) for face in faces], axis=0),
    }
    halved: dict[str, Any] = {name: planes.astype(np.float16) for name, planes in maps.items()}
    np.savez_compressed(AGE_MODEL, version=1, mesh=mean, drift=drift_of(everyone, design, mean), **halved)
    print(f"{len(everyone)} photos. Without glasses, {(ages >= OLD).sum()} are old and {(ages <= YOUNG).sum()} young")


if __name__ == "__main__":
    main()
