"""Rebuilds the sample portraits and the sample clip.

Usage: python resources/training/make_samples.py [DATA]

Face, ears and neck are each an average of many people of the London Set, and so are nobody's. Hair, clothes and fine
detail are drawn. The old portrait is the young one aged by Mien, and the clip is the young one brought to life.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from averaged_skin import averaged_skin
from young_portrait import young_portrait

from mien.aging import AgeSettings
from mien.edits import age
from mien.face import Face, find_faces
from mien.face.skin import find_face_skin
from mien.imaging import Photo, write_photo
from mien.imaging.animation import write_animation
from mien.imaging.arrays import Floats, Pixels
from mien.imaging.box import Box
from mien.imaging.clips import Frame
from mien.imaging.colour import from_log, to_log
from mien.imaging.planes import blurred
from mien.mirror import ACTION_UNITS, BLENDSHAPES
from mien.mirror.portrait.living import LivingPortrait
from mien.mirror.puppet import likeness_of
from mien.mirror.staging import Staging
from mien.mirror.take import AT_REST, Moment
from mien.progress import silent
from mien_resources import SAMPLE_CLIP, SAMPLE_PORTRAIT, SAMPLE_YOUNG

# Pixels between the pupils.
UNIT = 250
# The x, y and radius of each spot for Retouch to find, in pupil distances from between the pupils.
SPOTS = ((-0.58, 0.55, 0.018), (0.62, 0.48, 0.014), (0.4, -0.92, 0.016))
# Relief shows least in red, which goes deeper into skin.
RELIEF_BY_CHANNEL = (0.85, 1.05, 1.15)


def with_pores(pixels: Pixels, face: Face) -> Pixels:
    """Add synthetic mottle, pores and spots to the skin, in log brightness."""
    rng = np.random.default_rng(1)
    shape = pixels.shape[:2]
    y, x = (np.indices(shape) - face.pupils.mean(axis=0)[::-1, None, None]) / UNIT

    def noise(size: float) -> Floats:
        field = blurred(rng.standard_normal(shape).astype(np.float32), size)
        return np.asarray(field / field.std())

    mottle = 0.012 * noise(0.8) + 0.004 * noise(2.5) + 0.003 * noise(9)
    pores = 0.02 * np.maximum(noise(1.1) - 1.3, 0)
    relief = mottle - pores
    for cx, cy, radius in SPOTS:
        relief -= 0.3 * np.exp(-((np.hypot(x - cx, y - cy) / radius) ** 3))
    skin = find_face_skin(pixels, face)
    on_skin = blurred(
        sum(each.frame.restored(each.bare, Box.of_shape(shape)) for each in (skin, skin.neck))
        + np.zeros(shape, np.float32),
        5,
    )
    change = (relief * on_skin + 0.003 * noise(0.6))[..., None] * RELIEF_BY_CHANNEL
    # Blood lies unevenly under skin, and absorbs green most.
    change -= ((0.005 * noise(4) + 0.005 * noise(13)) * on_skin)[..., None] * (0.1, 1, 0.8)
    return from_log(to_log(pixels) + change.astype(np.float32), pixels)


def performance(portrait: Pixels) -> Iterator[Frame]:
    """Yield eight seconds of the portrait as it turns, talks, smiles, raises its brows and winks."""
    living = LivingPortrait(likeness_of(portrait), (520, 634), silent)
    # Each is the start of some action units' or blendshapes' names, the time and width of its peak, and its height.
    gestures = [("jaw_drop", 3.0, 0.25, 0.55), ("jaw_drop", 3.7, 0.2, 0.35), ("eye_closed", 1.2, 0.08, 1.1)]
    gestures += [("mouthSmile", 5, 0.6, 0.9), ("outer_brow", 6.2, 0.3, 0.8), ("eye_closed_left", 7.2, 0.3, 1.3)]

    def amounts(names: tuple[str, ...], time: float) -> Floats:
        peaks = [(start, height * np.exp(-(((time - at) / length) ** 2))) for start, at, length, height in gestures]
        return np.array([sum(amount for start, amount in peaks if name.startswith(start)) for name in names], float)

    for time in np.arange(240) / 30:
        sway = np.clip(time - 0.7, 0, 1) * np.array([20 * np.sin(1.6 * time), 7 * np.sin(2.3 * time), 6 * np.sin(time)])
        moment = Moment(
            time, True, np.r_[sway, 0, 0, 1], amounts(ACTION_UNITS, time).clip(0, 1), amounts(BLENDSHAPES, time)
        )
        yield Frame(living.drawn(moment, AT_REST.pose, Staging("portrait")), time)


def main() -> None:
    london = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data") / "london"
    plain = young_portrait(*averaged_skin(london))
    young = with_pores(plain, find_faces(plain)[0])
    write_photo(Photo(young), SAMPLE_YOUNG, quality=92)
    old = age(young, 64, settings=AgeSettings(wrinkles=1.2, sagging=0.7, hair=1.15)).apply(young)
    write_photo(Photo(old), SAMPLE_PORTRAIT, quality=92)
    write_animation(performance(young), SAMPLE_CLIP)


if __name__ == "__main__":
    main()
