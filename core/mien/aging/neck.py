"""The lines and the slack of an old neck."""

import cv2
import numpy as np

from mien.aging.capture import Capture
from mien.aging.generation import Spacing, creases, lit_groove, noise
from mien.aging.normalised import SHAPE, UNIT
from mien.face import Face, anatomy, neck
from mien.face.frame import Extent, FaceFrame
from mien.imaging.arrays import Floats
from mien.imaging.planes import blurred, distance_transform, smoothstep

# It has the size of the normalised face, so that the same noise and creases serve.
_EXTENT: Extent = (-1.5, 0.8, 1.5, 4.8)
# Depths are in log brightness, and spacings in pupil distances.
_RINGS, _RING_DEPTH = Spacing(apart=0.2, width=0.016), 0.17
_FOLDS, _FOLD_DEPTH = Spacing(apart=0.085, width=0.013), 0.065
_CREPE, _CREPE_DEPTH = Spacing(apart=0.034, width=0.006), 0.05
# The two cords of the platysma: how far each stands from the middle, its half width, and its height.
_CORD_OFFSET, _CORD_WIDTH, _CORD_HEIGHT = 0.2, 0.08, 0.08
_DOUBLE_CHIN = 0.1


class Neck:
    """``lines`` and ``slack`` are planes of log brightness in ``frame``. ``box`` holds them in the picture."""

    def __init__(self, face: Face, found: neck.Neck, capture: Capture, rng: np.random.Generator) -> None:
        self.frame = frame = FaceFrame(face, UNIT, _EXTENT)
        bare = frame.carried(smoothstep(distance_transform(found.bare), 0, 0.05 * found.frame.unit), found.frame)
        bare *= smoothstep(distance_transform(np.pad(np.ones(SHAPE, bool), 1))[1:-1, 1:-1], 0, 0.3 * UNIT)
        self.box = frame.box_of(bare > 0)
        if self.box.is_empty:
            self.lines = self.slack = bare
            return
        chin, jaw = frame.points[anatomy.CHIN], frame.points[list(anatomy.JAW_ANGLES), 0]
        # The neck turns less than the chin does.
        middle = float(0.35 * chin[0] + 0.65 * jaw.mean())
        y, x = np.indices(SHAPE, np.float32)
        x, y = (x - middle) / UNIT, (y - float(chin[1])) / UNIT
        below_jaw = distance_transform(~frame.hull(anatomy.OUTLINE)) / UNIT
        # Rings follow the jaw near it, and flatten towards the collar bones, below which the chest has only crepe.
        level = 0.45 * below_jaw + 0.55 * (y + 0.42 * x * x) + 0.014 * noise(rng, 0.1) + 0.004 * noise(rng, 0.025)
        on_neck = smoothstep(level, 1.15, 0.75) * smoothstep(np.abs(x), 1.05, 0.7)
        spacing = _RINGS.apart * rng.uniform(0.85, 1.2)
        rings = lit_groove(
            ((level / spacing + rng.random()) % 1 - 0.5) * spacing * UNIT,
            _RINGS.width * UNIT,
            _RING_DEPTH * on_neck * smoothstep(noise(rng, 0.11), -1.8, 1.2),
        )
        across, down = (cv2.Sobel(blurred(level, 0.08 * UNIT), -1, dx, 1 - dx) for dx in (1, 0))
        # Slack skin hangs from under the ears towards the pit of the throat, more steeply than the rings.
        steep = 2.2 * across
        along, hanging = (_axis(each, down) for each in (across, steep))
        depth = (0.45 + 0.55 * on_neck) * (bare > 0)
        lines = rings + creases(hanging, _FOLDS, _FOLD_DEPTH * on_neck * (bare > 0), rng, length=3.5)
        lines += creases(along, _CREPE, _CREPE_DEPTH * depth, rng, length=2.2)
        lines += creases(-along, _CREPE, 0.6 * _CREPE_DEPTH * depth, rng, length=1.2)
        slack = _cords(x + 0.022 * noise(rng, 0.12), y, rng) + lit_groove(
            (below_jaw - 0.13 - 0.1 * np.exp(-np.square(x / 0.4))) * UNIT,
            0.035 * UNIT,
            _DOUBLE_CHIN * smoothstep(np.abs(x), 0.8, 0.35),
        )
        self.lines, self.slack = capture.matched(lines) * bare, capture.matched(slack) * bare


def _axis(across: Floats, down: Floats) -> Floats:
    """The cosine and sine of twice the direction of the lines that have this gradient."""
    size = across * across + down * down + 1e-12
    return np.dstack([(down * down - across * across) / size, -2 * across * down / size])


def _cords(x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
    """Two ridges that run down from under the chin, with a hollow between them and one outside each."""
    shading = np.zeros(SHAPE, np.float32)
    for side in (-1, 1):
        away = (side * x - _CORD_OFFSET * rng.uniform(0.85, 1.15) * (1.15 - 0.35 * y)) / _CORD_WIDTH
        ridge = (
            0.3 * np.exp(-away * away)
            - np.exp(-np.square((away - 1.9) / 1.2))
            - 0.7 * np.exp(-np.square((away + 1.8) / 1.2))
        )
        shading += rng.uniform(0.6, 1.1) * ridge * (1 + 0.3 * noise(rng, 0.12))
    return np.asarray(_CORD_HEIGHT * shading * smoothstep(y, -0.05, 0.2) * smoothstep(y, 1.15, 0.45), np.float32)
