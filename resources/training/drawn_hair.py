"""Grows the sample portrait's hair, strand by strand, since an average has only a blur for it.

Places are the portrait's pixels, with z towards the viewer. Hair with a negative z is behind ears, neck and shoulders.
"""

from typing import NamedTuple

import numpy as np
import scipy
from sample_canvas import Knots, curve
from strands import Strands

from mien.imaging.arrays import Floats
from mien.imaging.planes import smoothstep

BROWN = (0.037, 0.019, 0.0112)
ALONG = np.linspace(0, 1, 90, dtype=np.float32)
MIDDLE_OF_SKULL = (628, 520, 0)
HAIRS_IN_CLUMP = 36
# The shares of hairs that stray from their clump, and that stand clear of the head.
STRAYS, FLYAWAYS = 0.13, 0.035


class Lock(NamedTuple):
    """Hair that fills the space between guide curves, which run from root to tip and have equally many knots."""

    guides: tuple[Knots, ...]
    clumps: int
    thickness: float = 11
    """How far clumps lie above and below the guides."""
    wave: float = 0
    """How far the hair swings once it hangs free."""
    root_scatter: float = 0.017
    """The share of their length by which hairs start late, on average."""
    tip_scatter: float = 0.06
    opacity: float = 0.75
    clumping: float = 0.85
    """The share of the way to the middle of its clump that a hair goes."""


PARTING = ((716, 312, 272), (709, 250, 245), (695, 190, 175), (678, 156, 60))
# fmt: off
HAIRLINE = (
    (354, 640, 60), (358, 560, 90), (392, 460, 150), (450, 372, 205), (540, 322, 245), (640, 306, 258),
    (716, 310, 256), (785, 336, 230), (848, 410, 180), (884, 510, 120), (900, 630, 60),
)
LOCKS = (
    # From the parting, across the forehead, over the top of the left ear and behind it.
    Lock((
        ((710, 308, 272), (640, 284, 296), (520, 316, 268), (428, 420, 205), (372, 540, 125), (322, 622, 45),
         (284, 690, 5), (290, 850, -50), (310, 1060, -60), (300, 1400, -70)),
        ((707, 250, 245), (620, 232, 275), (480, 272, 240), (378, 385, 175), (322, 520, 105), (286, 620, 40),
         (266, 710, 0), (258, 860, -35), (262, 1060, -45), (250, 1400, -60)),
        ((693, 190, 175), (600, 174, 195), (452, 222, 165), (340, 350, 115), (280, 500, 60), (255, 620, 15),
         (240, 720, -15), (228, 870, -40), (222, 1060, -55), (215, 1400, -70)),
        ((677, 156, 60), (590, 143, 60), (440, 198, 45), (322, 332, 20), (266, 490, -10), (236, 620, -40),
         (222, 730, -60), (208, 880, -80), (198, 1060, -90), (200, 1400, -100)),
    ), 250, wave=12),
    # From the parting to behind the right ear.
    Lock((
        ((722, 308, 272), (762, 302, 268), (826, 356, 220), (876, 455, 155), (908, 535, 70), (938, 586, -12),
         (950, 690, -50), (925, 850, -50), (920, 1060, -60), (930, 1400, -70)),
        ((711, 250, 245), (772, 250, 245), (858, 322, 195), (920, 430, 130), (950, 530, 55), (974, 605, -15),
         (978, 700, -35), (975, 860, -40), (975, 1060, -45), (985, 1400, -60)),
        ((697, 190, 175), (772, 192, 175), (882, 272, 135), (952, 400, 80), (982, 520, 25), (996, 615, -20),
         (1004, 710, -40), (1010, 870, -50), (1018, 1060, -55), (1020, 1400, -70)),
        ((679, 156, 60), (765, 160, 55), (892, 240, 35), (970, 380, 5), (1000, 510, -25), (1012, 620, -55),
         (1022, 720, -75), (1030, 880, -90), (1040, 1060, -95), (1030, 1400, -100)),
    ), 200, wave=12),
    # The back of the crown, which closes the parting.
    Lock((
        ((560, 165, 0), (670, 158, 20), (780, 178, 0)),
        ((540, 200, -30), (670, 185, -10), (800, 215, -30)),
    ), 12, thickness=3),
    # The hairline at each temple, combed back to the ear.
    Lock((
        ((715, 330, 258), (650, 302, 255), (560, 290, 235), (460, 330, 190)),
        ((570, 330, 255), (495, 338, 235), (410, 400, 180), (345, 500, 100)),
        ((452, 388, 205), (395, 425, 170), (350, 500, 110), (310, 590, 35)),
        ((392, 480, 150), (362, 520, 115), (335, 570, 70), (300, 630, 15)),
        ((362, 590, 80), (352, 615, 65), (348, 645, 50), (350, 690, 35)),
    ), 50, thickness=4, root_scatter=0.24, tip_scatter=0.15, opacity=0.4, clumping=0.25),
    Lock((
        ((715, 334, 258), (770, 318, 245), (840, 350, 195), (905, 440, 115)),
        ((800, 372, 215), (850, 390, 185), (898, 450, 130), (945, 545, 45)),
        ((852, 462, 155), (890, 500, 120), (918, 540, 70), (948, 588, 0)),
        ((890, 570, 90), (900, 580, 70), (912, 596, 40), (926, 604, -10)),
        ((897, 600, 70), (905, 625, 60), (907, 650, 50), (904, 690, 35)),
    ), 45, thickness=4, root_scatter=0.24, tip_scatter=0.15, opacity=0.4, clumping=0.25),
    # What hangs behind the ears and the neck.
    Lock((
        ((420, 480, -150), (480, 780, -150), (530, 1050, -150), (520, 1430, -150)),
        ((320, 480, -80), (345, 780, -90), (390, 1050, -90), (385, 1430, -100)),
        ((285, 480, -70), (250, 780, -80), (240, 1050, -90), (240, 1430, -100)),
    ), 110, thickness=14, wave=12),
    Lock((
        ((836, 480, -150), (776, 780, -150), (726, 1050, -150), (736, 1430, -150)),
        ((936, 480, -80), (900, 780, -80), (860, 1050, -65), (880, 1430, -90)),
        ((971, 480, -70), (995, 780, -70), (995, 1050, -70), (1000, 1430, -100)),
    ), 130, thickness=14, wave=12),
    # From behind the left ear, forwards over the shoulder.
    Lock((
        ((345, 600, -50), (362, 820, -35), (385, 990, -5), (368, 1130, 45), (335, 1270, 120), (352, 1440, 165)),
        ((285, 600, -5), (280, 820, -12), (305, 990, 15), (305, 1140, 65), (275, 1290, 135), (310, 1490, 175)),
        ((256, 600, 15), (232, 820, -5), (226, 990, 0), (222, 1140, 30), (205, 1290, 100), (245, 1450, 150)),
    ), 80, thickness=14, wave=15, root_scatter=0.1, tip_scatter=0.11, clumping=0.95),
)
# Single wisps that have escaped.
WISPS = (
    ((690, 302, 290), (600, 304, 305), (490, 365, 265), (405, 480, 200), (362, 620, 130), (352, 760, 100),
     (372, 880, 90)),
    ((560, 290, 295), (450, 360, 250), (365, 500, 170), (322, 640, 90), (312, 780, 70), (335, 920, 60),
     (330, 1040, 60)),
    ((770, 310, 275), (845, 400, 215), (895, 530, 140), (912, 660, 90), (903, 770, 70), (908, 860, 60)),
)
# fmt: on


def hairstyle(rng: np.random.Generator) -> Strands:
    """Long brown hair with a side parting, not yet lit."""
    wisps = [Lock((wisp, np.add(wisp, (2, 0, 0))), 1, thickness=8, tip_scatter=0.3, opacity=0.3) for wisp in WISPS]
    # Each lock has its own random numbers, so that changing one leaves the others as they were.
    locks = [_grown(lock, rng.spawn(1)[0]) for lock in (*LOCKS, *wisps)]
    locks += [_baby_hairs(rng), _frizz(locks, rng)]
    return Strands(*(np.concatenate(parts, dtype=np.float32) for parts in zip(*locks, strict=True)))


def _grown(lock: Lock, rng: np.random.Generator) -> Strands:
    """Hairs gather into clumps as they leave the scalp, and neighbouring clumps rise and swing together."""
    clump = np.repeat(np.arange(lock.clumps), HAIRS_IN_CLUMP)
    count, centres = len(clump), rng.permutation((np.arange(lock.clumps) + 0.5) / lock.clumps)
    roots = (centres[clump] + rng.normal(0, 0.03, count)).clip(0, 1)
    sheet = _sheet(lock.guides)
    travelled = ALONG * np.linalg.norm(np.diff(sheet(0.5), axis=0), axis=1).sum()
    freed = smoothstep(travelled, -8, 110)[:, None]
    points = sheet(roots)
    # A parting zigzags.
    points[..., 0] += (1 - freed[:, 0]) * (1.5 * np.sin(13 * roots) + 0.7 * np.sin(47 * roots))[:, None]
    points += (sheet(centres)[clump] - points) * lock.clumping * smoothstep(travelled, 0, 260)[:, None]
    outwards = points - MIDDLE_OF_SKULL
    outwards[..., 1] = np.minimum(outwards[..., 1], 0)
    outwards /= np.linalg.norm(outwards, axis=2, keepdims=True)

    def wander(curves: int, period: float) -> Floats:
        knots = rng.standard_normal((curves, int(travelled[-1] / period) + 3, 3))
        spline = scipy.interpolate.CubicSpline(np.arange(knots.shape[1]), knots, axis=1)
        return np.asarray(spline(travelled / period + rng.uniform()))

    bundles = max(lock.clumps // 12, 1)
    bundle = (centres * bundles + rng.normal(0, 0.4, lock.clumps)).astype(int).clip(0, bundles - 1)[clump]
    hanging = smoothstep(points[..., 1], 640, 1050)[..., None]
    layer = rng.uniform(-1, 0.6, lock.clumps)[clump, None, None]
    points += lock.thickness * freed * outwards * layer
    drift = 0.5 * wander(bundles, 170)[bundle] + 0.3 * wander(lock.clumps, 150)[clump]
    points += lock.thickness * freed * (1 + 0.3 * hanging) * drift
    phase = points[..., 1] / 62 + 2.2 * roots[:, None] + rng.normal(0, 0.5, bundles)[bundle, None] + rng.uniform(0, 6)
    points += lock.wave * hanging * np.dstack([np.sin(phase), 0 * phase, np.cos(phase)])

    kind = rng.uniform(size=(count, 1, 1))
    points += (
        (0.5 + 0.5 * freed) * wander(count, 110) * np.where(kind < STRAYS, 0.55 * lock.thickness, 1.3 + 1.6 * hanging)
    )
    # Hairs leave the scalp in tufts, a few of which cross the parting.
    tufts = rng.standard_normal(111)[(110 * roots).astype(int), None]
    start = lock.root_scatter * (rng.gamma(3, 1 / 3, (count, 1)) - 0.36 + 0.2 * tufts)
    end = (
        1
        - rng.exponential(lock.tip_scatter / 2, (count, 1))
        - rng.uniform(0, lock.tip_scatter, centres.shape)[clump, None]
    )
    # A flyaway is a short hair whose tip curls away from the rest.
    loose = kind[:, 0, 0] < FLYAWAYS
    end[loose] = rng.uniform(0.03, 0.8, (loose.sum(), 1))
    lift = np.square((1 - (end[loose] - ALONG) * travelled[-1] / 130).clip(0, 1.1))[..., None]
    reach = lock.thickness * rng.exponential(1.4, (loose.sum(), 1, 1))
    points[loose] += lift * reach * (outwards[loose] + 0.55 * wander(int(loose.sum()), 55))

    opacity = smoothstep(ALONG - start, 0, 0.002 + 0.4 * lock.root_scatter) * smoothstep(end - ALONG, 0, 0.1)
    opacity *= lock.opacity * rng.uniform(0.6, 1.2, (count, 1))
    # Hair fades as it grows, some clumps more than others.
    tone = rng.normal(0, 0.16, bundles)[bundle] + rng.normal(0, 0.27, lock.clumps)[clump] + rng.normal(0, 0.28, count)
    fading = tone[:, None] + 0.7 * smoothstep(travelled, 0, 200) - 0.7
    return Strands(points, np.exp(fading[..., None] * (1, 1.05, 1)) * BROWN, opacity)


def _baby_hairs(rng: np.random.Generator, count: int = 1500) -> Strands:
    """The short, fine hairs in front of the hairline, which lean away from the parting."""
    line = curve(HAIRLINE, 500)
    index = rng.integers(0, len(line), count)
    onward = np.gradient(line, axis=0)[index]
    onward /= np.linalg.norm(onward, axis=1, keepdims=True)
    outwards = np.cross(onward, (0, 0, -1))
    onward *= np.tanh((line[index, :1] - PARTING[0][0]) / 25)
    roots = line[index] + outwards * (4 - rng.exponential(6, (count, 1)))
    reach, share = rng.uniform(12, 42, (count, 1, 1)), ALONG[:, None]
    heading = (onward + outwards * rng.normal(0.45, 0.25, (count, 1)))[:, None]
    points = roots[:, None] + reach * (share * heading + share**2 * rng.normal(0, 0.22, (count, 1, 3)))
    opacity = rng.uniform(0.15, 0.65, (count, 1)) * smoothstep(ALONG, -0.1, 0.25) * smoothstep(ALONG, 1.1, 0.6)
    return Strands(points, np.full(points.shape, BROWN) * 1.3, opacity)


def _frizz(locks: list[Strands], rng: np.random.Generator, count: int = 1500) -> Strands:
    """Broken hairs that curl out of the locks, and soften their outline."""
    grown = np.concatenate([lock.points[lock.opacity.max(axis=1) > 0.5] for lock in locks])
    hair, index = rng.integers(0, len(grown), count), (rng.beta(1, 1.8, count) * 0.75 * len(ALONG)).astype(int)
    roots, onward = grown[hair, index], grown[hair, index + 2] - grown[hair, index]
    onward /= np.linalg.norm(onward, axis=1, keepdims=True)
    outwards = (roots - MIDDLE_OF_SKULL) / np.linalg.norm(roots - MIDDLE_OF_SKULL, axis=1, keepdims=True)
    share, lean = ALONG[:, None], outwards * rng.uniform(0.1, 0.7, (count, 1))
    curl = rng.normal(0, 0.07, (count, 1, 3)) * np.sin(rng.uniform(3, 8, (count, 1, 1)) * share)
    paths = share * (onward + lean)[:, None] + share**2 * (rng.normal(0, 0.2, (count, 3)) - 0.5 * lean)[:, None] + curl
    opacity = rng.uniform(0.3, 0.8, (count, 1)) * smoothstep(ALONG, 1.05, 0.6)
    return Strands(roots[:, None] + rng.uniform(30, 120, (count, 1, 1)) * paths, np.full(paths.shape, BROWN), opacity)


def _sheet(guides: tuple[Knots, ...]) -> scipy.interpolate.CubicSpline:
    """The curve, at ``ALONG``, for any place from 0 at the first guide to 1 at the last."""
    knots = np.array(guides, float)
    lengths = np.r_[0, np.linalg.norm(np.diff(knots, axis=1), axis=2).mean(axis=0).cumsum()]
    curves = scipy.interpolate.CubicSpline(lengths / lengths[-1], knots, axis=1)(ALONG)
    return scipy.interpolate.CubicSpline(np.linspace(0, 1, len(guides)), curves, bc_type="natural")
