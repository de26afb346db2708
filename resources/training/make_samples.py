"""Rebuilds the samples. The portrait is the average of many faces, and so of nobody, with made-up pores and lines.

Usage: python resources/training/make_samples.py [DATA]
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from mien.face import Face, find_faces
from mien.face.frame import FaceFrame
from mien.face.skin import find_face_skin
from mien.imaging import Photo, read_photo, write_photo
from mien.imaging.animation import write_animation
from mien.imaging.arrays import Floats, Pixels, Points
from mien.imaging.box import Box
from mien.imaging.clips import Frame
from mien.imaging.colour import from_log, to_log
from mien.imaging.planes import blurred
from mien.mirror import ACTION_UNITS
from mien.mirror.puppet import likeness_of, portrait_puppet
from mien.mirror.raster import draw
from mien.mirror.staging import on_stage
from mien_resources import SAMPLE_CLIP, SAMPLE_PORTRAIT

UNIT = 300


def thin_plate_maps(source: Points, target: Points, shape: tuple[int, int]) -> Floats:
    from scipy.interpolate import RBFInterpolator

    coarse = np.indices((shape[0] // 6, shape[1] // 6))[::-1].reshape(2, -1).T * 6.0 + 2.5
    field = RBFInterpolator(target, source, smoothing=300)(coarse).reshape(shape[0] // 6, shape[1] // 6, 2)
    return cv2.resize(field.astype(np.float32), shape[::-1])


def average_face(paths: list[Path]) -> Pixels:
    views, meshes = [], []
    for path in paths:
        pixels = read_photo(path).pixels
        frame = FaceFrame(find_faces(pixels)[0], UNIT)
        views.append(frame.view(pixels))
        meshes.append(frame.points)
    mean, shape = np.mean(meshes, axis=0), views[0].shape[:2]
    total = np.zeros(views[0].shape, np.float32)
    for view, mesh in zip(views, meshes, strict=True):
        total += cv2.remap(view, thin_plate_maps(mesh, mean, shape), None, cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE)
    average = total / len(views)
    return np.asarray((1.12 * (average + 0.8 * (average - blurred(average, 2.0)))).clip(0, 255), np.uint8)


def weathered(pixels: Pixels, face: Face) -> Pixels:
    rng = np.random.default_rng(1)
    shape = pixels.shape[:2]
    y, x = (np.indices(shape) - face.pupils.mean(axis=0)[::-1, None, None]) / UNIT

    def noise(size: float) -> Floats:
        field = blurred(rng.standard_normal(shape).astype(np.float32), size)
        return np.asarray(field / field.std())

    def crease(cx: float, cy: float, degrees: float, half: float, bend: float, width: float, depth: float) -> Floats:
        cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        along, across = (x - cx) * cosine + (y - cy) * sine, (y - cy) * cosine - (x - cx) * sine
        across = (across - bend * along**2 + 0.004 * noise(14)) / width
        profile = (
            0.3 * np.exp(-((across - 2.2) ** 2) / 3) - 0.6 * np.exp(-(across**2) / 2) - 0.4 * np.exp(-2 * abs(across))
        )
        return np.asarray(depth * profile * np.exp(-((along / half) ** 4)) * (1 + 0.25 * noise(12)))

    relief = 0.014 * noise(0.8) + 0.005 * noise(2.5) + 0.004 * noise(9) - 0.025 * np.maximum(noise(1.1) - 1.3, 0)
    for cx, cy, half in ((0.02, -0.56, 0.5), (-0.05, -0.68, 0.52), (0.08, -0.8, 0.4)):
        relief += crease(cx, cy, 0, half, 0.15, 0.01, 0.17)
    for side in (-1, 1):
        relief += crease(0.06 * side, -0.3, 90 + 6 * side, 0.11, 0, 0.008, 0.15)
        relief += crease(0.52 * side, 0.2, 6 * side, 0.2, -0.9, 0.007, 0.13)
        for cy, degrees in ((0.0, -8), (0.07, 14), (0.14, 32)):
            relief += crease(0.86 * side, cy, degrees * side, 0.09, 0, 0.006, 0.16)
    for cx, cy, radius in ((-0.58, 0.55, 0.018), (0.62, 0.48, 0.014), (0.4, -0.92, 0.016)):
        relief -= 0.3 * np.exp(-((np.hypot(x - cx, y - cy) / radius) ** 3))
    skin = find_face_skin(pixels, face)
    on_skin = blurred(skin.frame.restored(skin.bare, Box.of_shape(shape)), 5)
    change = (relief * on_skin + 0.006 * noise(0.6))[..., None] * (0.85, 1.05, 1.15)
    return from_log(to_log(pixels) + change.astype(np.float32), pixels)


def performance(portrait: Pixels) -> Iterator[Frame]:
    """The portrait as a puppet that turns, talks, smiles, raises its brows and winks its left eye."""
    puppet, size = portrait_puppet(likeness_of(portrait)), (640, 480)
    home = np.array([0, 0, 0, 0, 0, 1.0])
    gestures = [("jaw_drop", 3.0, 0.25, 0.55), ("jaw_drop", 3.7, 0.2, 0.35), ("eye_closed", 1.2, 0.08, 1.1)]
    gestures += [("lip_stretcher", 5, 0.5, 0.5), ("lip_corner", 5, 0.5, -0.5), ("outer_brow", 6.2, 0.3, 0.5)]
    gestures += [("eye_closed_left", 7.2, 0.3, 1.3)]
    for time in np.arange(240) / 30:
        actions = np.zeros(len(ACTION_UNITS))
        for start, at, length, amount in gestures:
            actions += [
                name.startswith(start) * amount * np.exp(-(((time - at) / length) ** 2)) for name in ACTION_UNITS
            ]
        sway = np.clip(time - 0.7, 0, 1) * np.array([20 * np.sin(1.6 * time), 7 * np.sin(2.3 * time), 6 * np.sin(time)])
        placing = on_stage(np.r_[sway, home[3:]], home, size)
        yield Frame(draw(puppet, actions.clip(-1, 1), placing, size, over=np.full((480, 640, 3), 96, np.uint8)), time)


def main() -> None:
    data = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data")
    average = average_face(sorted((data / "london" / "neutral").glob("*.jpg")))
    write_photo(Photo(weathered(average, find_faces(average)[0])), SAMPLE_PORTRAIT, quality=92)
    write_animation(performance(read_photo(SAMPLE_PORTRAIT).pixels), SAMPLE_CLIP)


if __name__ == "__main__":
    main()
