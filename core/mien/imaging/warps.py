"""Affine resampling. A map is (2, 3) and takes the pixels of the result to those of the source."""

import cv2
import numpy as np

from mien.imaging.arrays import Floats, Pixels, Points
from mien.imaging.box import Box


def mapped(points: Points, affine: Floats) -> Points:
    return np.asarray(points @ affine[:, :2].T + affine[:, 2])


def sampled(source: Pixels, to_source: Floats, shape: tuple[int, int]) -> Pixels:
    """Resample, repeating the border. A large source is averaged down first, or it would alias."""
    zoom = float(np.hypot(*to_source[:, 0]))
    shrink = int(zoom + 0.2)
    if shrink > 1:
        corners = mapped(np.array([[0, 0], [shape[1], 0], [0, shape[0]], shape[::-1]]), to_source)
        box = Box.around(corners).grown(shrink).overlap(Box.of_shape(source.shape))
        rows, columns = box.height // shrink, box.width // shrink
        if rows and columns:
            crop = source[box.top : box.top + rows * shrink, box.left : box.left + columns * shrink]
            source = cv2.resize(crop, (columns, rows), interpolation=cv2.INTER_AREA)
            to_source = to_source / shrink
            to_source[:, 2] -= (np.array([box.left, box.top]) - 0.5) / shrink + 0.5
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(source, to_source, shape[::-1], flags=flags, borderMode=cv2.BORDER_REPLICATE)
