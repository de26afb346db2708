"""Runs the two networks of Google's Face Landmarker."""

from dataclasses import dataclass

import cv2
import numpy as np

from mien.face import anatomy
from mien.face.inference import Network
from mien.imaging.arrays import Floats, Pixels, Points
from mien.imaging.warps import mapped, sampled
from mien_resources import FACE_MODEL

# The networks' input sizes in pixels, and the side of the mesh's crop over the face's, are fixed by Google's models.
DETECTOR_SIDE = 128
MESH_SIDE = 256
_CROP_PER_FACE = 1.5
# The detector's white is this multiple of a bright quantile of the tile, which raises a dim picture. The floor, in
# 8-bit levels, keeps the noise of a black one from being raised too.
_BRIGHT_QUANTILE, _HEADROOM, _DIMMEST_WHITE = 0.97, 1.5, 16
# The mean level of half a face, as a share of white, below which it is brightened.
_DIM = 0.2
# In the mesh's input: the windows in which the two halves are metered, and the columns between which gain changes.
_METERED_HALVES = (np.s_[80:176, 72:120], np.s_[80:176, 136:184])
_GAIN_RAMP = (96, 160)


_detector = Network(FACE_MODEL, ("regressors", "classificators"), "face_detector.tflite")
_mesh = Network(FACE_MODEL, ("Identity", "Identity_1"), "face_landmarks_detector.tflite")


@dataclass(frozen=True)
class Crop:
    """A rotated square that is thought to hold one upright face. Its centre and side are in the picture's pixels."""

    x: float
    y: float
    side: float
    angle: float
    """Of the line from the picture's left eye to its right, in radians."""
    logit: float = 0.0
    """How sure the detector is, if it proposed this crop."""

    @staticmethod
    def around(mesh: Points, eye_corners: tuple[int, int] = anatomy.OUTER_EYE_CORNERS) -> "Crop":
        """The crop that the mesh network expects round these points; ``eye_corners`` are the two that set its angle."""
        angle = _angle_of(mesh[eye_corners[1]] - mesh[eye_corners[0]])
        level = mesh[:, :2] @ _rotation(angle)
        low, high = level.min(axis=0), level.max(axis=0)
        x, y = _rotation(angle) @ (low + high) / 2
        return Crop(x, y, _CROP_PER_FACE * float((high - low).max()), angle)

    def holds_centre_of(self, other: "Crop") -> bool:
        """Whether the centres are so close that both crops show the same face."""
        return bool(np.hypot(self.x - other.x, self.y - other.y) < self.side / 4)


def _angle_of(step: Floats) -> float:
    return float(np.arctan2(step[1], step[0]))


def _rotation(angle: float) -> Floats:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _cell_centres(cells: int, each: int) -> Points:
    """The detector's anchors on a grid of ``cells`` a side, ``each`` to a cell, as (count, 2) pixels."""
    centres = (np.indices((cells, cells))[::-1].reshape(2, -1).T + 0.5) * DETECTOR_SIDE / cells
    return np.repeat(centres, each, axis=0)


_ANCHORS = np.concatenate([_cell_centres(16, 2), _cell_centres(8, 6)])


def detect(tile: Pixels, least_logit: float = 0.0) -> list[Crop]:
    """The faces in an 8-bit tile of at most ``DETECTOR_SIDE`` a side, likeliest first."""
    square = np.zeros((DETECTOR_SIDE, DETECTOR_SIDE, 3), np.float32)
    square[: tile.shape[0], : tile.shape[1]] = tile
    sample = square[::4, ::4].ravel()
    white = np.clip(np.sort(sample)[int(_BRIGHT_QUANTILE * len(sample))] * _HEADROOM, _DIMMEST_WHITE, 255)
    rows, logits = _detector(np.minimum(square * (2 / white), 2) - 1)
    rows, logits = rows.reshape(-1, 8, 2), logits.ravel()
    crops: list[Crop] = []
    for index in sorted(np.flatnonzero(logits > least_logit), key=lambda index: -logits[index]):
        offset, size, first_eye, second_eye = rows[index, :4]
        x, y = _ANCHORS[index] + offset
        crop = Crop(x, y, _CROP_PER_FACE * float(size.max()), _angle_of(second_eye - first_eye), float(logits[index]))
        if crop.side > 0 and not any(kept.holds_centre_of(crop) for kept in crops):
            crops.append(crop)
    return crops


def view_of(pixels: Pixels, crop: Crop, side: int) -> tuple[Pixels, Floats]:
    """A crop as a level picture ``side`` pixels square, and the (2, 3) map from its pixels to the picture's."""
    zoom = crop.side / side
    linear = _rotation(crop.angle) * zoom
    to_picture = np.column_stack([linear, np.array([crop.x, crop.y]) - linear @ np.full(2, (side - 1) / 2)])
    return sampled(pixels, to_picture, (side, side)), to_picture


def _well_lit(view: Pixels) -> Floats:
    """Scale a view to the range 0 to 1, raising dim light and evening out light from one side.

    A well lit face is only scaled.
    """
    levels = view * np.float32(1 / 255)
    left, right = (sum(cv2.mean(levels[half])) / 3 + 0.004 for half in _METERED_HALVES)
    if min(left, right) > _DIM:
        return levels
    gains = np.maximum(_DIM / np.array([left, right]), 1)
    gain = np.interp(np.arange(MESH_SIDE), _GAIN_RAMP, gains).astype(np.float32)
    # Gain raises the sensor's noise too.
    quiet = cv2.GaussianBlur(levels, (0, 0), 0.3 + 0.12 * min(gains.max(), 10))
    return np.asarray(np.minimum(quiet * gain[:, None], 1))


def fit_mesh(pixels: Pixels, crop: Crop) -> tuple[Floats, float]:
    """The (478, 3) mesh of the face in a crop of 8-bit pixels, in pixels, and the logit that a face is there."""
    view, to_picture = view_of(pixels, crop, MESH_SIDE)
    points, presence = _mesh(_well_lit(view))
    points = points.reshape(-1, 3)
    depth = points[:, 2] * crop.side / MESH_SIDE
    return np.column_stack([mapped(points[:, :2] - 0.5, to_picture), depth]), float(presence.item())
