"""Draws a morph's frames on the canvas."""

import time
from typing import NamedTuple

import cv2
import numpy as np

from mien.imaging import Photo
from mien.imaging.arrays import Floats, Pixels
from mien.imaging.colour import to_8_bit
from mien.imaging.materials import Material, lighting_maps, lit
from mien.morph import Morph
from mien.morph.metamorphosis import no_larger_than, source_maps
from mien.progress import Progress
from mien_app.shell.jobs import Jobs
from mien_app.widgets.canvas import Canvas
from mien_app.widgets.pyramid import Pyramid, levels_of

# The longest side of a frame, in pixels: small enough to keep up while time moves, and sharper once it stands still.
_MOVING_SIDE, _STILL_SIDE = 512, 2048
# A sharp frame takes the cores for long, so it waits out the pauses within a drag.
_SECONDS_OF_REST = 0.15
_MOVING, _STILL = "moving frame", "still frame"
_GRID_LINES = 16


class Sizes(NamedTuple):
    """One morph at the sizes that are drawn."""

    moving: Morph
    still: Morph


class Shrinker:
    """Makes the ``Sizes`` of morphs on a worker, and shrinks each material only once."""

    def __init__(self) -> None:
        self._copies: dict[tuple[Photo, int], Material] = {}

    def sizes_of(self, morphs: tuple[Morph, ...]) -> tuple[Sizes, ...]:
        return tuple(Sizes(self._within(morph, _MOVING_SIDE), self._within(morph, _STILL_SIDE)) for morph in morphs)

    def _within(self, morph: Morph, side: int) -> Morph:
        for end, photo in enumerate(morph.ends):
            if (photo, side) not in self._copies:
                self._copies[photo, side] = no_larger_than(morph.material(end), side)
        return morph.between(*(self._copies[photo, side] for photo in morph.ends))


class Frame(NamedTuple):
    """A frame to show. ``shape`` and ``appearance`` are its times, from 0 to 1."""

    sizes: Sizes
    shape: float
    appearance: float
    has_grid: bool
    is_lit: bool


class MorphPreview:
    """Draws the newest frame small, and once time stands still sharp. The small one never waits for a sharp one."""

    def __init__(self, canvas: Canvas, jobs: Jobs) -> None:
        self._canvas, self._jobs = canvas, jobs
        self._wanted: Frame | None = None
        self._shown: Frame | None = None

    def show(self, frame: Frame) -> None:
        if frame != self._wanted:
            self._wanted = frame
            self._jobs.cancel(_STILL)
            self._catch_up()

    def clear(self) -> None:
        self._wanted = self._shown = None
        self._jobs.cancel(_MOVING, _STILL)

    def _catch_up(self) -> None:
        """A small frame is never cancelled, or a slider that keeps moving would show nothing."""
        frame = self._wanted
        if frame is None or self._jobs.is_busy(_MOVING):
            return

        def sharpen(progress: Progress) -> tuple[Pyramid, Pyramid]:
            time.sleep(_SECONDS_OF_REST)
            progress(0)
            return _drawn(frame, frame.sizes.still)

        def put_up(pictures: tuple[Pyramid, Pyramid]) -> None:
            self._shown = frame
            self._canvas.show_pictures(*pictures, frame.sizes.still.ends[0].icc_profile, keep_view=True)

        def go_on(pictures: tuple[Pyramid, Pyramid]) -> None:
            put_up(pictures)
            self._catch_up()

        moving, still = (morph.ends[0].pixels.shape for morph in frame.sizes)
        if frame != self._shown:
            self._jobs.start(_MOVING, lambda _: _drawn(frame, frame.sizes.moving), go_on)
        elif moving != still:
            self._jobs.start(_STILL, sharpen, put_up)


def _drawn(frame: Frame, morph: Morph) -> tuple[Pyramid, Pyramid]:
    """A plain fade to compare with, and the morph."""
    shape, appearance = frame.shape, frame.appearance
    photo, (first, second) = morph.frame(shape, appearance), morph.ends
    pixels = photo.pixels
    if frame.is_lit and morph.maps:
        pixels = lit(pixels, {name: morph.frame(shape, appearance, name).pixels for name in lighting_maps(morph.maps)})
    if frame.has_grid:
        pixels = _with_grid(pixels, source_maps(morph, shape)[0])
    fade = cv2.addWeighted(first.pixels, 1 - appearance, second.pixels, appearance, 0)
    alpha, size = None if photo.alpha is None else to_8_bit(photo.alpha), frame.sizes.still.ends[0].pixels.shape
    return Pyramid(levels_of(to_8_bit(fade), alpha), size), Pyramid(levels_of(to_8_bit(pixels), alpha), size)


def _with_grid(pixels: Pixels, to_first: Floats) -> Pixels:
    """Lines that are straight in the first picture."""
    spacing = max(pixels.shape[:2]) / _GRID_LINES
    nearest = np.abs((to_first + spacing / 2) % spacing - spacing / 2).min(axis=2)
    ink = np.clip(1.2 - nearest * _MOVING_SIDE / max(*pixels.shape[:2], _MOVING_SIDE), 0, 0.85)[..., None]
    return np.asarray(to_8_bit(pixels) * (1 - ink) + ink * (25, 215, 230), np.uint8)
