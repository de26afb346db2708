"""How the work grows with the photo and with the history, and what first use costs."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
from measuring import DATA, apart, peak_gigabytes, row, seconds

from mien.edits import age
from mien.edits.edit import Edit, rendered
from mien.edits.faces import Faces
from mien.edits.retouching import healing
from mien.imaging import Photo, read_photo, write_photo
from mien.imaging.change import Change, Patch, extent_of
from mien.imaging.shapes import Stroke
from mien.progress import silent
from mien.project.document import State
from mien.project.storage import open_project, save_project
from mien.project.workspace import PhotoWork, Workspace
from mien.retouch import RetouchSettings, retouch


def portrait(megapixels):
    pixels = read_photo(DATA / "portraits/glasses-30mp.jpg").pixels
    zoom = (megapixels * 3e6 / pixels.size) ** 0.5
    return cv2.resize(pixels, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)


def at_size(megapixels):
    pixels = portrait(megapixels)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.jpg")
        steps = {"write": lambda: write_photo(Photo(pixels), path), "read": lambda: read_photo(path)}
        for name, work in (steps | {"retouch": lambda: retouch(pixels), "age": lambda: age(pixels, 70)}).items():
            row(f"{megapixels} MP: {name}", seconds(work, 2), "s")
    row(f"{megapixels} MP: peak memory", peak_gigabytes(), "GB")


def long_history():
    """Fifty edits the size of a whole face's retouch, and 450 spot heals."""
    pixels = portrait(24)
    faces, settings, whole = Faces(pixels), RetouchSettings(), retouch(pixels)
    edits = [
        Edit("Remove", Change(*(Patch(each.box, each.levels.copy()) for each in whole.patches)), 0.02)
        for _ in range(50)
    ]
    x, y = faces.get(silent)[0].face.mesh[50, :2]

    def heal():
        return healing(pixels, tuple(edits), faces, (Stroke(((x, y),), 20),), settings, silent, use_fill=True)

    spot = heal()
    edits += [
        Edit("Spot heal", Change(*(Patch(each.box, each.levels.copy()) for each in spot.patches))) for _ in range(450)
    ]
    row("500 edits: another spot heal", seconds(heal, 3), "s")
    row("500 edits: hiding a spot heal", seconds(lambda: rendered(pixels, edits, extent_of(spot))), "s")
    row("500 edits: hiding a whole face's edit", seconds(lambda: rendered(pixels, edits, extent_of(whole)), 3), "s")
    with tempfile.TemporaryDirectory() as folder:
        path, work = Path(folder, "a.mien"), Workspace(PhotoWork(Photo(pixels), "a", None, State(tuple(edits))))
        row("500 edits: saving", seconds(lambda: save_project(work, path), 1), "s")
        row("500 edits: peak memory", peak_gigabytes(), "GB", most=2)
        row("500 edits: opening", seconds(lambda: open_project(path), 1), "s")


def first_use():
    for method in ("retouch", "age", "fill", "morph", "mirror"):
        script = f"from mien.edits.warming import warm_{method} as warm; warm(lambda _: None)"
        with tempfile.TemporaryDirectory() as cache:
            for when in ("after installing", "in later runs"):
                start = time.perf_counter()
                subprocess.run([sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
                row(f"{method} is ready, {when}", time.perf_counter() - start, "s")


if __name__ == "__main__":
    apart(at_size, 2.4)
    apart(at_size, 24)
    apart(long_history)
    first_use()
