"""A material made ready to be cut into patches, and put together again from them."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from mien.errors import MienError
from mien.fill.texture import lighting, relit, unlit
from mien.imaging.arrays import Floats
from mien.imaging.colour import from_float, to_float
from mien.imaging.materials import NORMAL_DX, NORMAL_GL, Material, unit_normals
from mien.imaging.photo import Photo
from mien.imaging.planes import multiplied, resized

_SMALLEST = 16


class Swatch:
    """A material with its lighting divided out."""

    def __init__(self, material: Material) -> None:
        self.material, photo = material, material.colour
        if min(photo.pixels.shape[:2]) < _SMALLEST:
            raise MienError(f"the swatch must be at least {_SMALLEST} pixels a side")
        self.alpha = None if photo.alpha is None else to_float(photo.alpha)
        solid = np.ones(photo.pixels.shape[:2], bool) if self.alpha is None else self.alpha > 0.5
        if not solid.any():
            raise MienError("the swatch is wholly transparent")
        rgb = to_float(photo.pixels)
        light = lighting(rgb, solid)
        self.colour = relit(unlit(rgb, light), light.mean(axis=(0, 1), keepdims=True))
        self.matched = self.colour
        """What patches are compared by: the colour, over black or white where it is clear."""
        if self.alpha is not None:
            backdrop = np.float32(self.colour[solid].mean() < 0.35)
            self.matched = backdrop + multiplied(self.colour - backdrop, self.alpha)

    def rearranged(self, arranged: Callable[[Floats], Floats]) -> Material:
        """The material with every plane passed through ``arranged``, which takes (height, width, channels)."""
        photo = self.material.colour
        if self.alpha is None:
            colour, alpha = arranged(self.colour), None
        else:  # Premultiplied, or whatever lies under the clear parts would bleed out along the cuts.
            both = arranged(cv2.merge([*cv2.split(multiplied(self.colour, self.alpha)), self.alpha]))
            colour, alpha = multiplied(both[..., :3], 1 / np.maximum(both[..., 3], 1e-3)), both[..., 3]
        maps = {}
        for name, each in self.material.maps.items():
            values = arranged(resized(to_float(each.pixels), photo.pixels.shape))
            values = unit_normals(values) if name in (NORMAL_GL, NORMAL_DX) else values
            maps[name] = replace(each, pixels=from_float(values, each.pixels), alpha=None)
        return Material(self.photo_of(colour, alpha), maps, self.material.notes)

    def photo_of(self, colour: Floats, alpha: Floats | None) -> Photo:
        """Values from 0 to 1, at the swatch's depth and with its profile."""
        like = self.material.colour
        opacity = None if alpha is None else from_float(alpha, like.pixels)
        return Photo(from_float(colour, like.pixels), opacity, icc_profile=like.icc_profile, grey=like.grey)
