"""Compiles or loads each method's kernels by running it on a scrap, so that its first real use is not kept waiting."""

import numpy as np

from mien.aging.reconstruction import warm_up_reconstruction
from mien.face.skin import warm_up_skin
from mien.fill import FillSettings, fill
from mien.mirror.performer import Performer
from mien.morph import morph
from mien.progress import Progress
from mien.retouch import RetouchSettings
from mien.retouch.removal import remove_flaws
from mien.retouch.survey import survey_skin


def _scrap() -> np.ndarray:
    pixels = np.random.default_rng(0).integers(150, 156, (96, 96, 3), dtype=np.uint8)
    pixels[47:50] -= 50
    return pixels


def warm_retouch(progress: Progress) -> None:
    warm_up_skin()
    settings, selection = RetouchSettings(pupil_distance=150), np.ones((96, 96), bool)
    remove_flaws(
        _scrap(), survey_skin(_scrap(), selection, selection, [], settings, progress), settings, None, progress
    )


def warm_age(progress: Progress) -> None:
    warm_up_reconstruction()
    warm_retouch(progress)


def warm_fill(progress: Progress) -> None:
    fill(_scrap(), np.pad(np.ones((8, 8), bool), 44), settings=FillSettings(kernel="empirical"), progress=progress)


def warm_morph(progress: Progress) -> None:
    morph(_scrap()[40:56, :16], _scrap()[44:60, :16], progress=progress).frame(0.4)


def warm_mirror(progress: Progress) -> None:
    Performer.warm_up()
