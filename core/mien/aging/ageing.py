"""Ages one face.

The costly analysis is done once, when an ``Ageing`` is made. Rendering an age then only scales the same layers, so it
is quick, and every wrinkle stays in its place from one age to the next.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import cv2
import numpy as np

from mien.aging import pigment
from mien.aging.capture import Capture
from mien.aging.expression import lines_at_rest
from mien.aging.freedom import facing, free_to_change
from mien.aging.generation import generate, groove_along
from mien.aging.hair import Hair
from mien.aging.hair_mask import HairMask
from mien.aging.model import age_model
from mien.aging.neck import Neck
from mien.aging.normalised import SHAPE, UNIT, Normalised, normalised, to_mean_face
from mien.aging.reconstruction import Donor, from_large_patches, from_small_patches, tone_of
from mien.aging.sagging import movements
from mien.aging.settings import AgeSettings
from mien.aging.typical import portrait_of
from mien.aging.volume import CREASE_COLOUR, Volume, fading, volume_of
from mien.face.skin import FaceSkin
from mien.imaging.arrays import Floats, Picture
from mien.imaging.box import Box
from mien.imaging.colour import brightness
from mien.imaging.compiled import meanwhile, small_matrices
from mien.imaging.planes import (
    blurred,
    dilated,
    distance_transform,
    multiplied,
    resized,
    scaled_shape,
    smoothstep,
    weighted_mean,
)
from mien.imaging.shapes import Stroke, rasterised

# In years: the age at which each layer starts to show, and the age at which all are at full strength. A layer takes at
# least the shortest span to come in, so that young donors do not make it jump.
_ONSETS = {"own": 22, "wrinkles": 27, "lines": 36, "spots": 40, "brows": 42, "shape": 20, "neck": 30}
_FULL_AGE, _SHORTEST_SPAN = 70, 15
# The first shading added changes a face more than its deepening does, so at an even pace the first ten years would
# hardly show. Each span of years, counted from the present age or from this one, is drawn as the span below it.
_PACED_FROM = 30
_SPANS = (0, 10, 20, 30, 40, 55)
_PACED_SPANS = (0, 16, 26, 32.5, 38.5, 52)
# The share of an expression's wrinkles that stays on the resting face at full strength.
_OWN_DEPTH = 0.9
# How much the lines that the photo has already deepen, as a share of that.
_DEEPENING = 0.8
# How much of the donors' texture is laid on the person's own lines, and how far the donors' wrinkles and the model's
# folds give way there. If they did not, two creases would run side by side.
_DONOR_TEXTURE, _DONOR_SUPPRESSION, _FOLD_SUPPRESSION = 0.6, 0.7, 0.6
# Caps, as a multiple of full strength and in years, beyond which brows would glow and lips would vanish.
_MOST_GREYING, _MOST_THINNING_YEARS = 1.2, 75
# A drawn crease's depth in log brightness, and the limits of its width in the normalised face's pixels.
_DRAWN_DEPTH, _DRAWN_WIDTHS = 0.3, (1.5, 5)
# In log levels, the red at which skin nears clipping; and how each channel then answers. Red has been pressed against
# white and has far to come down, so an even darkening would turn such skin grey.
_SHOULDER, _SHOULDER_RESPONSE = (-0.14, 0.02), np.array([-0.5, 0.1, 0.35], np.float32)
# In pupil distances: the margin round the mesh that takes in the forehead and all that moves.
_MARGIN = 0.55
# Pixels to the pupil distance, at most, of the planes that span the picture. It is ample for what is made at ``UNIT``.
_MOST_UNIT = 1.6 * UNIT
# The share of a year's sagging that going a year back lifts, since a young jaw has less to lose than the model's.
_LIFT = 0.8


@dataclass(frozen=True, eq=False)
class OldSkin:
    """The relief that age will add, as ``SHAPE`` planes of log brightness on the normalised face."""

    own: Floats
    """The person's own wrinkles, from their expressions and at rest."""
    wrinkles: Floats
    lines: Floats
    """The donors' wrinkles, and their fine lines."""
    folds: Floats
    """The model's folds, for one year."""
    shown_at: float = _FULL_AGE
    """The age of the faces that ``wrinkles`` and ``lines`` came from."""


class _Colouring(NamedTuple):
    """What age does to a face besides its relief, at full strength, in log RGB on the normalised face."""

    spots: Floats
    brows: Floats
    complexion: Floats
    headroom: Floats
    """The most that each place may lighten."""
    response: Floats
    """How strongly each channel answers to a change."""


class Ageing:
    """One face, analysed so that it can be rendered at any age.

    ``rebuilt`` makes its old skin from donors, and the ``_at`` methods give each part's change at an age.
    ``face`` is the normalised face, and
    ``box`` is the part of the picture that may change.
    """

    @small_matrices()
    def __init__(self, pixels: Picture, face_skin: FaceSkin, seed: Sequence[int]) -> None:
        model, mesh = age_model(), face_skin.face.mesh[:, :2]
        self._seed, self._unit = seed, face_skin.face.pupil_distance
        with meanwhile(lambda: self._generated):
            self.face: Normalised = normalised(pixels, face_skin, model.mesh)
            self.face_skin = face_skin.detached()
            self._to_mean = to_mean_face(face_skin.face, model.mesh)
            self.box = Box.around(mesh).padded(_MARGIN * self._unit).overlap(Box.of_shape(pixels.shape))
            self._grid = scaled_shape(self.box.shape, min(_MOST_UNIT / self._unit, 1))
            self._map = self._to_mean.over(self.box, cells=80, shape=self._grid)
            self._portrait = portrait_of(pixels, self.face_skin, model.mesh, face_skin.frames)
            self._free = face_skin.frame.restored(free_to_change(face_skin), self.box, self._grid)
            self._free *= facing(self._map, UNIT / self._unit * self.box.height / self._grid[0])
            self._moves = movements(face_skin, model, self.box)
            self.capture = Capture.of(self.face, model.mesh)
            self._on_skin = smoothstep(distance_transform(dilated(self.face.skin, 0.025 * UNIT)), 0, 0.07 * UNIT)

    def prepare(self) -> None:
        """Do now what the first rendering would, on any thread."""
        _ = self.neck, self._colouring, self._volume, self._lines_at_rest

    @cached_property
    def _generated(self) -> tuple[Floats, Floats]:
        return generate(age_model(), np.random.default_rng([*self._seed, 1]))

    @cached_property
    def _lines_at_rest(self) -> Floats:
        return _DEEPENING * lines_at_rest(self.face)

    @cached_property
    def _volume(self) -> Volume:
        return volume_of(self._portrait, self.face_skin.face.mesh, age_model(), self.capture)

    @cached_property
    def _colouring(self) -> _Colouring:
        mesh, rng = age_model().mesh, np.random.default_rng(self._seed)
        brows = cv2.scaleAdd(fading(self.face, age_model()), _FULL_AGE - 30, pigment.grey_brows(self.face, mesh, rng))
        red = blurred(self.face.log_rgb[..., 0], 0.02 * UNIT)
        room = 0.03 - 0.5 * np.minimum(red, 0)
        return _Colouring(
            spots=pigment.spots(mesh, rng) * self._on_skin,
            brows=brows,
            complexion=pigment.complexion(self.face, mesh, self._on_skin, rng),
            response=1 + smoothstep(red, *_SHOULDER)[..., None] * _SHOULDER_RESPONSE,
            headroom=cv2.merge([np.maximum(room, 0.9 * brightness(brows))] * 3),
        )

    @cached_property
    def neck(self) -> Neck:
        return Neck(self.face_skin.face, self.face_skin.neck, self.capture, np.random.default_rng([*self._seed, 2]))

    def hair(self, mask: HairMask) -> Hair:
        return Hair(mask, self.capture.blur / UNIT, np.random.default_rng([*self._seed, 3]))

    @cached_property
    def generated_donors(self) -> list[Donor]:
        """Old faces generated from the built-in model, for use when there is no library of photos."""
        tone, everywhere = tone_of(self.face.log_rgb, self.face.skin), np.ones(SHAPE, bool)
        wrinkles, lines = self._generated
        # The model is symmetric, so a face's mirror image is a second face for nothing, and gives each patch a choice.
        return [Donor(wrinkles[:, ::way].copy(), lines[:, ::way].copy(), tone, everywhere) for way in (1, -1)]

    @small_matrices()
    def corrected(self, relief: Floats, strokes: Sequence[Stroke]) -> Floats:
        """Apply brush strokes, in the picture's pixels, to a ``SHAPE`` plane of wrinkles.

        A stroke draws a crease, or if it subtracts, erases those under it.
        """
        for stroke in strokes:
            path = tuple((x, y) for x, y in self._to_mean(np.array(stroke.points)).tolist())
            radius = stroke.radius * UNIT / self._unit
            if stroke.subtract:
                relief = relief * smoothstep(
                    distance_transform(~rasterised([Stroke(path, radius)], SHAPE)), 0, 0.02 * UNIT
                )
            else:
                width = float(np.clip(radius / 6, *_DRAWN_WIDTHS))
                relief = relief + _DRAWN_DEPTH * groove_along(np.array(path), SHAPE, width, 0.1 * UNIT)
        return relief

    def rebuilt(self, own: Floats, donors: Sequence[Donor]) -> OldSkin:
        """Build the old skin from ``donors`` and ``own``, a ``SHAPE`` plane of the person's wrinkles."""
        own = own + self._lines_at_rest
        light = brightness(self.face.log_rgb)
        detail = (light - weighted_mean(light, self.face.skin, 0.05 * UNIT)) * self.face.skin + own
        wrinkles, lines = from_large_patches(detail, tone_of(self.face.log_rgb, self.face.skin), donors)
        # The person's own lines keep their course, and take their texture from the library's.
        small = from_small_patches(own, donors)
        own = own + _DONOR_TEXTURE * (small - blurred(small, 0.012 * UNIT))
        near_own = smoothstep(blurred(np.abs(own), 0.02 * UNIT), 0.005, 0.04)
        elsewhere = self._on_skin * (1 - _DONOR_SUPPRESSION * near_own)
        wrinkles, lines = self.capture.matched(wrinkles) * elsewhere, self.capture.matched(lines) * self._on_skin
        return OldSkin(own * self._on_skin, wrinkles, lines, self._volume.folds * (1 - _FOLD_SUPPRESSION * near_own))

    def in_picture(self, plane: Floats) -> Floats:
        """Warp a plane of the normalised face onto a grid that spans ``box`` of the picture."""
        return cv2.remap(self._without_aliasing(plane), self._map, None, cv2.INTER_CUBIC)

    def shading_at(self, years: float, skin: OldSkin, settings: AgeSettings) -> Floats:
        """The change in log RGB, on that grid, that takes the face to an age above its present one."""
        progression, colouring = partial(_progression, settings.present, years), self._colouring
        elapsed = _elapsed(settings.present, years)
        relief = (
            skin.own * (_OWN_DEPTH * progression("own"))
            + skin.wrinkles * progression("wrinkles", skin.shown_at)
            + skin.lines * progression("lines", skin.shown_at)
            + skin.folds * elapsed
        )
        planes = cv2.merge([relief * settings.wrinkles, colouring.spots * (-settings.spots * progression("spots"))])
        change = cv2.transform(planes, np.column_stack([CREASE_COLOUR, pigment.MELANIN]))
        change = cv2.scaleAdd(self._volume.hollows, elapsed * settings.sagging, change)
        change = cv2.scaleAdd(colouring.complexion, settings.spots * progression("lines"), change)
        change = cv2.scaleAdd(colouring.brows, min(settings.brows * progression("brows"), _MOST_GREYING), change)
        # Skin that is nearly white has no room for a highlight, and would clip to a grey blotch.
        change = cv2.min(cv2.multiply(change, colouring.response), colouring.headroom)
        return multiplied(self.in_picture(change), self._free)

    def neck_at(self, years: float, settings: AgeSettings, box: Box) -> Floats:
        """The same for the neck, over a ``box`` of the picture."""
        amount = _progression(settings.present, years, "neck")
        relief = cv2.addWeighted(
            self.neck.lines, amount * settings.wrinkles, self.neck.slack, amount * settings.sagging, 0
        )
        light = self.neck.frame.restored(
            self._without_aliasing(relief), box, scaled_shape(box.shape, min(_MOST_UNIT / self._unit, 1))
        )
        return np.asarray(cv2.merge([light * share for share in CREASE_COLOUR]))

    def moves_at(self, years: float, settings: AgeSettings) -> Floats:
        """How far each pixel of ``box`` has moved by an age, in x and y. Before the present, the face is lifted."""
        elapsed = _elapsed(settings.present, years) * (1 if years > settings.present else _LIFT)
        lips = float(np.clip(elapsed * settings.lips, -_MOST_THINNING_YEARS / 4, _MOST_THINNING_YEARS))
        return resized(
            cv2.addWeighted(self._moves[0], elapsed * settings.sagging, self._moves[1], lips, 0), self.box.shape
        )

    def _without_aliasing(self, plane: Floats) -> Floats:
        """Without the blur, a small face would alias the finest lines."""
        zoom = self._unit / UNIT
        return blurred(plane, 0.45 / zoom) if zoom < 0.7 else plane


def _progression(present: float, years: float, layer: str, full_at: float = _FULL_AGE) -> float:
    """The share of a layer's full strength that is gained between two ages."""
    onset, start = _ONSETS[layer], max(present, _PACED_FROM)
    if years > start:
        years = start + float(np.interp(years - start, _SPANS, _PACED_SPANS))
    return (max(years - onset, 0) - max(present - onset, 0)) / max(full_at - onset, _SHORTEST_SPAN)


def _elapsed(present: float, years: float) -> float:
    """The years between two ages in which the face's shape changes."""
    return _progression(present, years, "shape") * (_FULL_AGE - _ONSETS["shape"])
