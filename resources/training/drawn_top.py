"""Draws the sample portrait's knitted top. The set's white T-shirts are burnt out, so they have no shading to lend."""

import cv2
import numpy as np
from sample_canvas import X, Y, curve, filled, nearest_on, noise, to_linear

from mien.imaging.arrays import Floats
from mien.imaging.planes import blurred, smoothstep

BLUE = (70, 92, 118)
LAMP = (-0.25, -0.62, 0.74)
NECKLINE = (
    (366, 1209),
    (362, 1262),
    (398, 1360),
    (495, 1436),
    (630, 1460),
    (765, 1433),
    (860, 1355),
    (894, 1260),
    (890, 1208),
)
SHOULDERS = (
    ((366, 1209), (338, 1214), (280, 1243), (170, 1284), (70, 1322), (5, 1378), (-50, 1540)),
    ((890, 1208), (918, 1213), (978, 1243), (1085, 1287), (1182, 1328), (1245, 1386), (1298, 1540)),
)
SLEEVE_SEAMS = (((84, 1312), (112, 1390), (124, 1540)), ((1168, 1318), (1140, 1395), (1128, 1540)))
COLLAR_WIDTH, COLLAR_RIBS, STITCH_WIDTH = 30, 135, 4.2
# Each fold's path, and its width and height in pixels.
FOLDS = (
    (((935, 1265), (985, 1370), (1000, 1540)), 20, 9),
    (((1010, 1280), (1062, 1390), (1070, 1560)), 15, -8),
    (((1130, 1340), (1108, 1440), (1098, 1580)), 11, 8),
    (((1215, 1390), (1180, 1470), (1160, 1580)), 14, -8),
    (((925, 1340), (880, 1450), (790, 1540)), 14, 5),
    (((950, 1262), (1030, 1305), (1130, 1345)), 10, 4),
    (((120, 1335), (150, 1440), (158, 1580)), 13, 9),
    (((35, 1385), (72, 1470), (92, 1580)), 14, -8),
    (((345, 1370), (410, 1470), (520, 1540)), 14, 5),
    (((500, 1492), (630, 1516), (790, 1484)), 9, -3),
)


def knitted_top(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the top's linear light and its mask."""
    left, right = (curve(shoulder, 1500) for shoulder in SHOULDERS)
    neckline = curve(NECKLINE, 3000)
    mask = filled(np.vstack([left[::-1], neckline, right]), 1.6)
    from_neckline, round_neckline = nearest_on(neckline)
    from_edge = nearest_on(np.vstack([left, right]))[0]
    collar = smoothstep(from_neckline, COLLAR_WIDTH + 1, COLLAR_WIDTH - 2)
    seams = np.minimum(
        np.abs(from_neckline - COLLAR_WIDTH), nearest_on(np.vstack([curve(each, 600) for each in SLEEVE_SEAMS]))[0]
    )

    height = blurred(150 * np.sqrt(1 - np.square(1 - np.minimum((from_edge + 3) / 260, 1))), 7)
    for path, width, rise in FOLDS:
        distance, along = nearest_on(curve(path, 800))
        height += blurred(1.7 * rise * np.exp(-np.square(distance / width) / 2) * np.sin(np.pi * along) ** 2, 3)
    # Cloth puckers beside a seam.
    height += 1.5 * noise(rng, 24) + 0.45 * noise(rng, 6) * np.exp(-seams / 20)
    height += 3 * smoothstep(from_neckline, -3, 7) - 1.6 * np.exp(-np.square(seams / 3))

    down, across = np.gradient(height)
    facing = (LAMP[2] - LAMP[0] * across - LAMP[1] * down) / np.sqrt(1 + across**2 + down**2)
    light = (0.16 + 1.05 * facing.clip(0) ** 2) * (1 - 0.35 * np.exp(-np.square(seams / 2)))
    # Columns of stitches follow the folds and lean with the shoulders.
    wales = X + 0.35 * height * np.tanh((X - 628) / 300)
    heather = cv2.GaussianBlur(rng.standard_normal(X.shape, np.float32), (0, 0), 1.7, sigmaY=0.6)
    stitches = 0.1 * np.sin(2 * np.pi * wales / STITCH_WIDTH + 0.5 * noise(rng, 3))
    ribs = 0.17 * np.sin(2 * np.pi * COLLAR_RIBS * round_neckline + 0.4 * noise(rng, 4)) - 0.1
    yarn = collar * ribs + (1 - collar) * stitches + 0.4 * heather + 0.025 * noise(rng, 3) - (Y - 1300) / 1200
    fuzzy = (mask + 0.25 * mask * (1 - mask) * noise(rng, 1)).clip(0, 1)
    return (light * np.exp(yarn))[..., None] * to_linear(BLUE), fuzzy
