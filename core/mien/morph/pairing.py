"""Brings the pictures of a morph to one size, depth and colour space."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from mien.imaging.arrays import Integers, Points
from mien.imaging.box import Box
from mien.imaging.colour import white_level
from mien.imaging.materials import MAPS, NORMAL_DX, NORMAL_GL, Material, with_normals_as
from mien.imaging.photo import Photo
from mien.imaging.profiles import in_srgb
from mien.imaging.torus import is_tileable


@dataclass(frozen=True, eq=False)
class Matched:
    """Materials of one size, bit depth and colour space, with the same maps, and how they came from the originals."""

    materials: tuple[Material, ...]
    crops: tuple[Box, ...]
    """The part of each original that was kept."""
    notes: tuple[str, ...]
    """What was done to them, in words."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.materials[0].colour.pixels.shape

    def fitted(self, which: int, plane: Integers) -> Integers:
        """Crop and scale a plane as the original ``which`` was."""
        return _fitted(plane, self.crops[which], self.shape)

    def point(self, which: int, point: Points) -> Points:
        """Map (count, 2) points from the original ``which`` to its matched picture."""
        crop = self.crops[which]
        zoom = np.divide(self.shape[1::-1], (crop.width, crop.height))
        return np.asarray((point + 0.5 - (crop.left, crop.top)) * zoom - 0.5)


def matched(materials: Sequence[Material]) -> Matched:
    """Bring materials to a common form, whatever their order. Those that already agree are left as they are."""
    photos, notes = [each.colour for each in materials], [note for each in materials for note in each.notes]
    shapes = [photo.pixels.shape[:2] for photo in photos]
    crops, shape = [Box.of_shape(each) for each in shapes], shapes[0]
    if len(set(shapes)) > 1:
        aspect = np.prod(sorted(width / height for height, width in shapes)) ** (1 / len(shapes))
        height = min(min(height, width / aspect) for height, width in shapes)
        shape = max(round(height), 1), max(round(height * aspect), 1)
        if not all(is_tileable(photo.pixels) for photo in photos):  # A crop would break the tiling.
            crops = [_central(each, aspect) for each in shapes]
        cropped = any(crop.shape != each for crop, each in zip(crops, shapes, strict=True))
        notes.append(f"{'Cropped about their centres and scaled' if cropped else 'Scaled'} to {shape[1]} x {shape[0]}.")
    if len({photo.icc_profile for photo in photos}) > 1:
        photos = [in_srgb(photo) for photo in photos]
        notes.append("Converted to sRGB.")
    differences: dict[str, set[int]] = {
        "All are taken as 16-bit.": {photo.bit_depth for photo in photos},
        "Grey is taken as colour.": {photo.grey for photo in photos},
        "A picture with no alpha is taken as opaque.": {photo.alpha is None for photo in photos},
    }
    notes += [note for note, kinds in differences.items() if len(kinds) > 1]

    for name in (NORMAL_GL, NORMAL_DX):
        if any(name in each.maps for each in materials):
            materials = [with_normals_as(each, name) for each in materials]
    maps = {}
    for name in MAPS:
        if all(name in each.maps for each in materials):
            sized = [_resized(each.maps[name], own) for each, own in zip(materials, shapes, strict=True)]
            maps[name] = _alike(sized, crops, shape)
        elif any(name in each.maps for each in materials):
            notes.append(f"{name} is left out, as not every material has it.")
    colours = _alike(photos, crops, shape)
    made = (
        Material(colour, {name: each[index] for name, each in maps.items()}) for index, colour in enumerate(colours)
    )
    return Matched(tuple(made), tuple(crops), tuple(notes))


def _resized(photo: Photo, shape: tuple[int, ...]) -> Photo:
    return replace(photo, pixels=_fitted(photo.pixels, Box.of_shape(photo.pixels.shape), shape))


def _alike(photos: Sequence[Photo], crops: Sequence[Box], shape: tuple[int, ...]) -> list[Photo]:
    """Each photo's crop at ``shape``, with the greatest depth, and with alpha if any has it."""
    dtype = np.result_type(*(photo.pixels for photo in photos))
    has_alpha, grey = any(photo.alpha is not None for photo in photos), all(photo.grey for photo in photos)

    def converted(photo: Photo, crop: Box) -> Photo:
        depth_gain = dtype.type(np.iinfo(dtype).max // white_level(photo.pixels))
        pixels, alpha = _fitted(photo.pixels, crop, shape) * depth_gain, None
        if has_alpha:
            opaque = np.full(shape, np.iinfo(dtype).max, dtype)
            alpha = opaque if photo.alpha is None else _fitted(photo.alpha, crop, shape) * depth_gain
        return Photo(pixels, alpha, photo.icc_profile, grey=grey)

    return list(map(converted, photos, crops))


def _central(shape: tuple[int, ...], aspect: float) -> Box:
    """Return the largest centred box whose width over its height is ``aspect``."""
    height, width = max(min(shape[0], round(shape[1] / aspect)), 1), max(min(shape[1], round(shape[0] * aspect)), 1)
    return Box(0, 0, width, height).moved((shape[1] - width) // 2, (shape[0] - height) // 2)


def _fitted(plane: Integers, crop: Box, shape: tuple[int, ...]) -> Integers:
    return cv2.resize(plane[crop.slices], (shape[1], shape[0]), interpolation=cv2.INTER_AREA)
