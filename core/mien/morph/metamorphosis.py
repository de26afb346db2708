"""A solved morph, which renders any moment at any size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import cv2
import numpy as np

from mien.errors import MienError
from mien.imaging.arrays import Floats, Integers, Pixels
from mien.imaging.colour import to_float, white_level
from mien.imaging.compiled import in_parallel
from mien.imaging.materials import HEIGHT, NORMAL_DX, NORMAL_GL, Material, unit_normals
from mien.imaging.matting import alpha_bled
from mien.imaging.photo import Photo
from mien.imaging.planes import multiplied, resized, shape_within, smoothstep
from mien.imaging.torus import wrapped
from mien.morph.blending import blended
from mien.morph.channels import unit_rgb
from mien.morph.energy import carry
from mien.morph.handover import transition_times, working_shape
from mien.morph.people import composed, cut_of
from mien.morph.solid import Solidity
from mien.morph.solver import enlarged

_Item = TypeVar("_Item")

# Textures that tile are blended with this much of their neighbours round them.
_WRAP_MARGIN = 32
# Past its border a portrait fades into the other over this share of the longer side, so that no edge shows.
_BORDER_FADE = 0.02


@dataclass(frozen=True, eq=False)
class Flow:
    """The solved motion between two pictures, which does not depend on their size."""

    velocity: Floats
    """(2 ends, steps, rows, columns, 2): each step from the middle time towards each end, in cells of its own grid.

    The solver makes one step. A project of version 1 has two.
    """
    tiles: bool
    portraits: bool
    """The pictures were pinned by their faces."""
    backwards: bool
    """The velocity runs from the second picture to the first."""
    energies: tuple[tuple[float, ...], ...]
    """The energy at each iteration of each descent."""


@dataclass(frozen=True, eq=False)
class Morph:
    """Two pictures and the flow between them."""

    ends: tuple[Photo, Photo]
    """The two pictures, brought to one size and depth."""
    notes: tuple[str, ...]
    """How they were brought together."""
    flow: Flow
    solid: bool = False
    """Whether features are handed over whole, and portraits' backdrops stay still. Otherwise all is evenly blended."""
    maps: Mapping[str, tuple[Photo, Photo]] = field(default_factory=dict)
    """A material's other maps by name, for each end."""

    def frame(self, shape: float, appearance: float | None = None, map_name: str | None = None) -> Photo:
        """Render the morph at the time ``shape``, from 0 to 1.

        ``appearance`` gives colour and detail their own time. ``map_name`` asks for one of ``maps`` instead.
        """
        appearance = shape if appearance is None else appearance
        if not (0 <= shape <= 1 and 0 <= appearance <= 1):
            raise MienError("a morph's time must be from 0 to 1")
        if map_name is not None and map_name not in self.maps:
            raise MienError(f"this morph has no map called {map_name}")
        ends = self.ends if map_name is None else self.maps[map_name]
        if shape == appearance and shape in (0, 1):
            return ends[int(shape)]
        # From here on all is in the solver's order, so that swapping the pictures changes no bit.
        time, like = 1 - appearance if self.flow.backwards else appearance, ends[0]
        is_handed_over = self.solid and not self.flow.portraits
        margin = _WRAP_MARGIN * (self.flow.tiles and not is_handed_over and map_name is None)
        inner = np.s_[margin : margin + like.pixels.shape[0], margin : margin + like.pixels.shape[1]]
        ends, maps = self._ordered(ends), self._ordered(source_maps(self, shape, margin))
        planes = self._solid_planes(maps) if is_handed_over else None
        shares = np.full(like.pixels.shape[:2], time, np.float32) if planes is None else Solidity.shares(planes, time)
        if map_name is not None:
            values = self._mixed_map(map_name, ends, maps, shares)
        elif planes is not None:
            values = self._handed_over(maps, planes, shares, time)
        else:
            values = self._blended(maps, time)[inner]
        white = white_level(like.pixels)
        pixels = cv2.multiply(values, (white,) * 3, dtype=cv2.CV_8U if white == 255 else cv2.CV_16U)
        alphas = [
            self._warped(end.alpha, map_)[inner].astype(np.float32)
            for end, map_ in zip(ends, maps, strict=True)
            if end.alpha is not None
        ]
        alpha = np.rint(alphas[0] + shares * (alphas[1] - alphas[0])).astype(pixels.dtype) if alphas else None
        return replace(like, pixels=pixels, alpha=alpha)

    def material(self, end: int) -> Material:
        return Material(self.ends[end], {name: pair[end] for name, pair in self.maps.items()})

    def between(self, first: Material, second: Material) -> "Morph":
        """The same motion between other copies of its materials."""
        maps = {name: (photo, second.maps[name]) for name, photo in first.maps.items()}
        return replace(self, ends=(first.colour, second.colour), maps=maps)

    def _ordered(self, pair: Sequence[_Item]) -> tuple[_Item, _Item]:
        return (pair[1], pair[0]) if self.flow.backwards else (pair[0], pair[1])

    @cached_property
    def _pictures(self) -> list[Pixels]:
        """The ends' pixels, without the colours under transparency, which a blend would bring into view."""
        return [alpha_bled(end.pixels, end.alpha) for end in self._ordered(self.ends)]

    @cached_property
    def _colours(self) -> list[Floats]:
        return [to_float(pixels) for pixels in self._pictures]

    @cached_property
    def _solidity(self) -> Solidity:
        shape = working_shape(self.ends[0].pixels.shape)
        maps = self._ordered(source_maps(self, 0.5, shape=shape))
        heights = [end.pixels for end in self._ordered(self.maps[HEIGHT])] if HEIGHT in self.maps else None
        colours = [self._warped(unit_rgb(each, shape), map_) for each, map_ in zip(self._pictures, maps, strict=True)]
        times = transition_times(self._pictures, heights, list(maps), self.flow.tiles)
        return Solidity.of(times, colours, self.flow.tiles)

    def _solid_planes(self, maps: Sequence[Floats]) -> Floats:
        planes = self._solidity.planes
        zoom = np.divide(planes.shape[1::-1], maps[0].shape[1::-1])
        # A streamline is straight, so its middle is halfway between its ends.
        middle = cv2.transform(cv2.add(maps[0], maps[1]), np.column_stack([np.diag(zoom / 2), (zoom - 1) / 2]))
        return self._warped(planes, middle, cv2.INTER_LINEAR)

    def _handed_over(self, maps: Sequence[Floats], planes: Floats, shares: Floats, time: float) -> Floats:
        first, second = in_parallel(
            lambda end: self._solidity.harmonised(self._warped(self._colours[end], maps[end]), end, time), range(2)
        )
        return self._solidity.mixed(first, second, planes, shares, time)

    def _blended(self, maps: Sequence[Floats], time: float) -> Floats:
        cuts = [cut for end in self._ordered(self.ends) if self.solid and (cut := cut_of(end))]
        outside = [_outside(map_) for map_ in maps] if self.flow.portraits else []
        if len(cuts) == 2:
            people = in_parallel(lambda end: self._warped(cuts[end].person, maps[end]), range(2))
            grid = cuts[0].parts.shape[:2]
            zoom = np.divide(grid, maps[0].shape[:2])[::-1]
            to_grid = np.column_stack([np.diag(zoom), (zoom - 1) / 2])
            parts = [
                self._warped(cut.parts, cv2.transform(resized(map_, grid), to_grid), cv2.INTER_LINEAR)
                for cut, map_ in zip(cuts, maps, strict=True)
            ]
            return composed(people, parts, outside, [cut.backdrop for cut in cuts], time)
        colours = in_parallel(lambda end: self._warped(self._colours[end], maps[end]), range(2))
        if outside:  # Beyond its border a portrait has nothing to show, so the other one shows.
            colours = [
                colours[end] + multiplied(colours[1 - end] - colours[end], outside[end] * (1 - outside[1 - end]))
                for end in range(2)
            ]
        return blended(colours[0], colours[1], time, texture=not self.flow.portraits)

    def _mixed_map(self, name: str, ends: Sequence[Photo], maps: Sequence[Floats], shares: Floats) -> Floats:
        first, second = (self._warped(to_float(end.pixels), map_) for end, map_ in zip(ends, maps, strict=True))
        if name not in (NORMAL_GL, NORMAL_DX):
            return cv2.blendLinear(second, first, shares, 1 - shares)
        first, second = (_rotated_normals(each, map_, name) for each, map_ in zip((first, second), maps, strict=True))
        return unit_normals(cv2.blendLinear(second, first, shares, 1 - shares))

    def _warped(self, plane: Integers, map_: Floats, interpolation: int = cv2.INTER_CUBIC) -> Integers:
        # A texture goes on plausibly in a mirror, but a head does not.
        border = (
            cv2.BORDER_WRAP if self.flow.tiles else cv2.BORDER_REPLICATE if self.flow.portraits else cv2.BORDER_REFLECT
        )
        return cv2.remap(plane, map_, None, interpolation, borderMode=border)


def _rotated_normals(normals: Floats, map_: Floats, name: str) -> Floats:
    """Warped normals, from 0 to 1, turned as the warp turns the surface there."""
    if min(map_.shape[:2]) < 2:
        return normals
    down, across = np.gradient(map_, axis=(0, 1))
    # The map leads back to the picture, and rows run down. OpenGL's green runs up.
    angle = np.arctan2(down[..., 0] - across[..., 1], across[..., 0] + down[..., 1]) * (-1 if name == NORMAL_GL else 1)
    x, y, cosine, sine = normals[..., 0] - 0.5, normals[..., 1] - 0.5, np.cos(angle), np.sin(angle)
    return np.dstack([cosine * x - sine * y + 0.5, sine * x + cosine * y + 0.5, normals[..., 2]])


def _outside(map_: Floats) -> Floats:
    """Return a (height, width) weight that is 0 where a map points into its picture, and rises to 1 outside."""
    size = np.array(map_.shape[1::-1], np.float32)
    past = np.abs(map_ - (size - 1) / 2) - size / 2
    return smoothstep(np.maximum(past[..., 0], past[..., 1]), 0, _BORDER_FADE * float(size.max()))


def source_maps(morph: Morph, time: float, margin: int = 0, shape: tuple[int, int] | None = None) -> list[Floats]:
    """Return a (height, width, 2) map for each picture: the x and y in it of every pixel at ``time``.

    The maps are extended by ``margin`` pixels on each side, by wrapping. They are for pictures of ``shape``, if given.
    """
    velocity, (height, width) = morph.flow.velocity, shape or morph.ends[0].pixels.shape[:2]
    to_ends = np.empty((2, *velocity.shape[2:]), np.float32)
    carry(velocity, 1.0 - time if morph.flow.backwards else float(time), morph.flow.tiles, to_ends)
    maps = []
    for shift in to_ends[::-1] if morph.flow.backwards else to_ends:
        map_ = wrapped(enlarged(shift, (height, width), morph.flow.tiles), margin)
        map_[..., 0] += np.arange(-margin, width + margin, dtype=np.float32)
        map_[..., 1] += np.arange(-margin, height + margin, dtype=np.float32)[:, None]
        maps.append(map_)
    return maps


def no_larger_than(material: Material, side: int) -> Material:
    """A copy that is at most ``side`` pixels a side, or the material itself if it is that already."""
    shape = shape_within(material.colour.pixels.shape, side)

    def small(photo: Photo) -> Photo:
        alpha = None if photo.alpha is None else resized(photo.alpha, shape)
        return (
            photo
            if shape == photo.pixels.shape[:2]
            else replace(photo, pixels=resized(photo.pixels, shape), alpha=alpha)
        )

    return Material(small(material.colour), {name: small(photo) for name, photo in material.maps.items()})
