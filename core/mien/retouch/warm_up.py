"""Compiles or loads the kernels by running them on a scrap, so that the first real use is not kept waiting."""

import numpy as np

from mien.face.skin import warm_up_skin
from mien.progress import Progress
from mien.retouch.grain import borrowed_grain
from mien.retouch.removal import remove_flaws
from mien.retouch.settings import RetouchSettings
from mien.retouch.survey import survey_skin


def warm_up(progress: Progress) -> None:
    """Remove one crease from a patch of noise."""
    warm_up_skin()
    pixels = np.random.default_rng(0).integers(150, 156, (96, 96, 3), dtype=np.uint8)
    pixels[47:50] -= 50
    settings, selection = RetouchSettings(pupil_distance=150), np.ones((96, 96), bool)
    remove_flaws(pixels, survey_skin(pixels, selection, selection, [], settings, progress), settings, None, progress)
    warm_up_last()


def warm_up_last() -> None:
    """Only the kernel that a retouch comes to last, which is also the slowest to compile."""
    gap = np.eye(16, dtype=bool)
    borrowed_grain(np.zeros((*gap.shape, 3), np.float32), gap, ~gap, 1.0, np.random.default_rng(0))
